"""Makes room for a job, by lifting those that are in its way and some of their neighbours."""

import math

from maintopt.heuristics.annual_plan.rules.board import Board, Plant, free_row, holders_at, seats_of
from maintopt.heuristics.annual_plan.rules.fitting import Fitter, limits
from maintopt.heuristics.annual_plan.rules.journal import Journal
from maintopt.heuristics.annual_plan.rules.pile import FORWARDS, Pile, aim_of, pile_up
from maintopt.kernels import bits
from maintopt.runtime.jit import below, inner, uniform, whole


@inner
def _site(plant: Plant, board: Board, fitter: Fitter, job: int, low: int, high: int) -> tuple[int, int, int]:
    """A pool, a start and an end at which to make room: of a few, that with the least in the way. The pool is -1 for none."""
    first, duration = plant.pools_first[plant.skill[job]], max(plant.duration[job], 1)
    count, size = plant.pools_first[plant.skill[job] + 1] - first, plant.crew_first[job + 1] - plant.crew_first[job]
    best, least = (whole(-1), low, low), math.inf
    for _ in range(1 + below(fitter.random, 5) if count and high > low else 0):
        pool = plant.pools[first + below(fitter.random, count)]
        row = pool * plant.words
        spare = bits.count_set(plant.work, row, low, high) - duration
        if spare < 0 or board.capacity[pool] == 0:
            continue
        start = bits.past_set(plant.work, row, low, 1 + below(fitter.random, spare + 1)) - 1
        end = bits.past_set(plant.work, row, start, duration)
        if not plant.pausable[job] and end - start > duration:  # move it back into the shift
            end = bits.next_clear(plant.work, row, start, high)
            start = max(low, end - duration)
        needed = free_row(plant, pool, min(size, board.capacity[pool]))
        blocked = 2 * (end - start) - bits.count_set(board.free, needed, start, end)
        blocked -= bits.count_set(board.machine_free, plant.machine[job] * plant.words, start, end)
        if blocked < least:
            best, least = (pool, start, end), blocked
    return best


@inner
def _choose_partners(plant: Plant, board: Board, fitter: Fitter, pile: Pile, job: int, start: int, end: int) -> int:
    """Fill the seats after the first with teams that work most of that time and have least to do. Returns the last seat."""
    first, leader = plant.pools_first[plant.skill[job]], plant.crew_first[job]
    count = plant.pools_first[plant.skill[job] + 1] - first
    wanted = bits.count_set(plant.work, pile.crew[leader] * plant.words, start, end)
    for seat in range(leader + 1, plant.crew_first[job + 1]):
        least = math.inf
        for option in range(first, first + count):
            pool = plant.pools[option]
            teams = seats_of(pile.crew, leader, seat, pool) + 1
            if teams <= board.capacity[pool]:
                shared = 0
                for slot in range(start, end):
                    shared += bits.is_set(plant.work, pool * plant.words, slot) & bits.is_set(
                        plant.work, pile.crew[leader] * plant.words, slot
                    )
                blocked = end - start - bits.count_set(board.free, free_row(plant, pool, teams), start, end)
                score = (wanted - shared) * plant.slots + (blocked + 1) * (0.5 + uniform(fitter.random))
                if score < least:
                    least, pile.crew[seat] = score, pool
        if least == math.inf:
            return int(seat - 1)
    return int(plant.crew_first[job + 1] - 1)


@inner
def _lift_holder(
    plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, pool: int, slot: int, order: int
) -> None:
    """Of two jobs that a pool works on in a slot, the one with the wider window."""
    used = whole(board.used[pool * plant.slots + slot])
    if used:
        one = whole(board.holders[holders_at(plant, pool, slot) + below(fitter.random, used)])
        other = whole(board.holders[holders_at(plant, pool, slot) + below(fitter.random, used)])
        is_wider = aim_of(plant, pile, one) - plant.opens[one] > aim_of(plant, pile, other) - plant.opens[other]
        pile_up(plant, board, fitter, journal, pile, one if is_wider else other, order)


@inner
def make_room(
    plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, job: int, ends_by: int, order: int
) -> int:
    """Returns the start at which it may now fit on the pools in `pile.crew`, or -1."""
    low, high = limits(plant, board, fitter, job)
    if (
        high - low < plant.duration[job]
        or uniform(fitter.random) < 0.5
        or min(high, ends_by) - low < plant.duration[job]
    ):
        for arc in range(plant.before_first[job], plant.before_first[job + 1]):
            pile_up(plant, board, fitter, journal, pile, plant.before[arc], order)
        for arc in range(plant.after_first[job], plant.after_first[job + 1]):
            pile_up(plant, board, fitter, journal, pile, plant.after[arc], order)
        low, high = limits(plant, board, fitter, job)
    high = min(high, ends_by)
    if low <= plant.home_start[job] < high and uniform(fitter.random) < 0.5:
        low, high = plant.home_start[job], min(high, plant.home_start[job] + 2 * plant.duration[job] + 1)
    pool, start, end = _site(plant, board, fitter, job, low, high)
    if pool < 0:
        return -1
    machine = plant.machine[job]
    if bits.next_clear(board.machine_free, machine * plant.words, start, end) < end:
        for entry in range(plant.on_machine_first[machine], plant.on_machine_first[machine + 1]):
            other = plant.on_machine[entry]
            if journal.owned[other] and 0 <= board.start[other] < end and board.end[other] > start:
                pile_up(plant, board, fitter, journal, pile, other, order)
    pile.crew[plant.crew_first[job]] = pool
    last = _choose_partners(plant, board, fitter, pile, job, start, end)
    reach = (end - start) * below(fitter.random, 3) + 2 + below(fitter.random, 30) * (order >= FORWARDS)
    for seat in range(plant.crew_first[job], last + 1):
        pool = pile.crew[seat]
        teams = seats_of(pile.crew, plant.crew_first[job], seat + 1, pool)
        for slot in range(start, end):
            if board.used[pool * plant.slots + slot] + teams > board.capacity[pool]:
                _lift_holder(plant, board, fitter, journal, pile, pool, slot, order)
        for _ in range(below(fitter.random, 4 if order < FORWARDS else 24) * (teams == 1)):
            slot = start - reach + below(fitter.random, end - start + 2 * reach)
            if fitter.span[0] <= slot < fitter.span[1]:
                _lift_holder(plant, board, fitter, journal, pile, pool, slot, order)
    return start if last + 1 == plant.crew_first[job + 1] else -1
