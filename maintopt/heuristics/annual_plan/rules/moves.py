"""Ruin and recreate: make room for a job that is late or out, and put back those that had to go."""

from maintopt.heuristics.annual_plan.rules import fitting
from maintopt.heuristics.annual_plan.rules.board import Board, Plant, job_cost, take
from maintopt.heuristics.annual_plan.rules.fitting import Fitter, limits, place, place_at
from maintopt.heuristics.annual_plan.rules.journal import Journal, change_in_cost, forget, full_cost, lift, undo
from maintopt.heuristics.annual_plan.rules.pile import FORWARDS, MOST_LIFTED, Pile, aim_of, loss_of, pile_up, stack
from maintopt.heuristics.annual_plan.rules.ruin import make_room
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, truth, uniform, whole
from maintopt.runtime.pointers import pointers


@inner
def _insert(
    plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, job: int, ends_by: int, taste: int
) -> bool:
    """Place a job, and before it those that it waits for, as early as they can be."""
    pile.chain[0], count, seen = job, 1, 0
    while seen < count:
        for arc in range(plant.before_first[pile.chain[seen]], plant.before_first[pile.chain[seen] + 1]):
            earlier, is_listed = plant.before[arc], False
            for link in range(count):
                is_listed |= pile.chain[link] == earlier
            if board.start[earlier] < 0 and not is_listed:
                if count == MOST_LIFTED:
                    return False
                pile.chain[count] = earlier
                count += 1
        seen += 1
    while count > 1:
        first = 1
        for link in range(2, count):
            first = link if plant.rank[pile.chain[link]] < plant.rank[pile.chain[first]] else first
        earlier, count = pile.chain[first], count - 1
        pile.chain[first] = pile.chain[count]
        lift(plant, board, journal, earlier)
        if not place(plant, board, fitter, earlier, ends_by - plant.duration[job], whole(fitting.EARLIEST)):
            return False
    for arc in range(plant.after_first[job], plant.after_first[job + 1]):
        if board.start[plant.after[arc]] < 0 and uniform(fitter.random) < 0.8:
            taste = fitting.EARLIEST
    return place(plant, board, fitter, job, ends_by, taste)


@inner
def _force(
    plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, job: int, ends_by: int, order: int
) -> bool:
    """Make room for a job, and place it."""
    start = make_room(plant, board, fitter, journal, pile, job, ends_by, order)
    if _insert(plant, board, fitter, journal, pile, job, ends_by, below(fitter.random, 4)):
        return True
    for arc in range(plant.before_first[job], plant.before_first[job + 1]):
        start = start if board.start[plant.before[arc]] >= 0 else -1
    return place_at(plant, board, fitter, job, start, pile.crew, limits(plant, board, fitter, job)[1])


@inner
def _settle(plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, taste: int) -> None:
    """Place late what has missed its aim. A job that stays out takes its followers with it."""
    entry = 0
    while entry < journal.length[0]:
        job, entry = journal.jobs[entry], entry + 1
        has_followers = plant.after_first[job + 1] > plant.after_first[job]
        if board.start[job] < 0 and (plant.late_penalty[job] < plant.penalty[job] or has_followers):
            _insert(plant, board, fitter, journal, pile, job, plant.closes[job], taste)
    is_settled = False
    while not is_settled:
        is_settled, entry = True, 0
        while entry < journal.length[0]:
            job, entry, is_needed = journal.jobs[entry], entry + 1, False
            for arc in range(plant.after_first[job], plant.after_first[job + 1]):
                if board.start[plant.after[arc]] >= 0:
                    is_needed = True
                    if board.start[job] < 0:
                        lift(plant, board, journal, plant.after[arc])
                        is_settled = False
            if (
                board.start[job] >= 0
                and not is_needed
                and full_cost(plant, board, job) > plant.penalty[job] + plant.away_cost
            ):
                take(plant, board, job)


@inner
def _recreate(
    plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, order: int, allowed: float
) -> bool:
    """Place the pile. A job that finds no place may make room in its turn. False once the move cannot pay."""
    ejections, lost = below(fitter.random, 4), 0.0
    taste = whole(fitting.CHEAPEST) if uniform(fitter.random) < 0.5 else below(fitter.random, whole(fitting.CHEAPEST))
    if order >= FORWARDS:
        taste = fitting.EARLIEST if order == FORWARDS else fitting.LATEST
    while pile.height[0]:
        pile.height[0] -= 1
        job = pile.jobs[pile.height[0]]
        ends_by = aim_of(plant, pile, job)
        if board.start[job] >= 0 or _insert(plant, board, fitter, journal, pile, job, ends_by, taste):
            continue
        if ejections and journal.start[job] >= 0 and journal.end[job] <= ends_by:
            ejections -= 1
            if _force(plant, board, fitter, journal, pile, job, ends_by, order):
                continue
        lost += loss_of(plant, pile, job) - pile.floor[job]
        at_stake = allowed
        for entry in range(journal.length[0]):
            at_stake += journal.cost[journal.jobs[entry]] - pile.floor[journal.jobs[entry]]
        if lost > at_stake + plant.away_cost:
            return False
    _settle(plant, board, fitter, journal, pile, taste)
    return True


@kernel
def anneal(
    plant: Plant,
    board: Board,
    fitter: Fitter,
    journal: Journal,
    pile: Pile,
    aims: Array,
    others: Array,
    moves: int,
    temperature: float,
    halt: Array,
) -> None:
    """Most moves are for one of `aims`, in which neighbours compete for the same teams. The rest are for `others`."""
    plant, board, fitter, journal, pile = (
        pointers(plant),
        pointers(board),
        pointers(fitter),
        pointers(journal),
        pointers(pile),
    )
    for _ in range(moves if len(others) else 0):
        if halt[0]:
            return
        order, at = below(fitter.random, 7), below(fitter.random, len(aims))
        is_aimed = len(aims) > 0 and uniform(fitter.random) < (0.7 if order < FORWARDS else 0.2)
        if is_aimed:  # of two, the one with more to gain
            other = below(fitter.random, len(aims))
            gain = job_cost(plant, board, aims[at]) - pile.floor[aims[at]]
            at = other if job_cost(plant, board, aims[other]) - pile.floor[aims[other]] > gain else at
        job = aims[at] if is_aimed else others[below(fitter.random, len(others))]
        ends_by = aim_of(plant, pile, job)
        if board.start[job] < 0 and uniform(fitter.random) < 0.5:
            ends_by = plant.closes[job]
        pile.height[0] = 0
        lift(plant, board, journal, job)
        if is_aimed or order < FORWARDS:
            _force(plant, board, fitter, journal, pile, job, ends_by, order)
        else:
            make_room(plant, board, fitter, journal, pile, job, ends_by, order)
            stack(plant, fitter, journal, pile, job, order)
        for _ in range(below(fitter.random, 4) * truth(is_aimed)):
            rival = aims[min(max(at - 6 + below(fitter.random, 13), 0), len(aims) - 1)]
            if job_cost(plant, board, rival) > pile.floor[rival]:
                pile_up(plant, board, fitter, journal, pile, rival, order)
        allowed = allowance(fitter.random, temperature)
        is_whole = _recreate(plant, board, fitter, journal, pile, order, allowed)
        if not is_whole or change_in_cost(plant, board, journal) > allowed + 1e-3 * plant.away_cost:
            undo(plant, board, journal)
        forget(journal)


@kernel
def fill(
    plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, jobs: Array, may_be_late: bool
) -> None:
    """Add each of these jobs that is out, where that pays."""
    plant, board, fitter, journal, pile = (
        pointers(plant),
        pointers(board),
        pointers(fitter),
        pointers(journal),
        pointers(pile),
    )
    for job in jobs:
        if board.start[job] < 0:
            lift(plant, board, journal, job)
            _insert(plant, board, fitter, journal, pile, job, aim_of(plant, pile, job), whole(fitting.EARLIEST))
            if may_be_late:
                _settle(plant, board, fitter, journal, pile, whole(fitting.EARLIEST))
            if board.start[job] < 0 or change_in_cost(plant, board, journal) > 0:
                undo(plant, board, journal)
            forget(journal)


@kernel
def adopt(plant: Plant, board: Board, fitter: Fitter, in_order: Array, start: Array, crew: Array) -> None:
    """Place each job where another plan has it, if it fits there."""
    for job in in_order:
        is_ready = board.start[job] < 0 <= start[job]
        for arc in range(plant.before_first[job], plant.before_first[job + 1]):
            is_ready &= board.start[plant.before[arc]] >= 0
        if is_ready:
            flat_plant, flat_board, flat_fitter = pointers(plant), pointers(board), pointers(fitter)
            high = limits(flat_plant, flat_board, flat_fitter, job)[1]
            place_at(flat_plant, flat_board, flat_fitter, job, start[job], crew, high)
