"""Puts the removed jobs back, and keeps the rules that tie jobs together. One move is `ruin_and_recreate`."""

from maintopt.heuristics.annual_plan.moves.costs import Positions, weighed_cost
from maintopt.heuristics.annual_plan.moves.insertion import (
    CHEAPEST,
    EARLIEST,
    LATEST,
    NUM_CRITERIA,
    best_insertion,
    insert_at,
)
from maintopt.heuristics.annual_plan.moves.removed_jobs import (
    BY_DEADLINE,
    FORWARDS,
    MOST_REMOVED,
    Move,
    eject,
    is_packing,
    push,
)
from maintopt.heuristics.annual_plan.moves.ruin import make_room
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData, SlotJobs, occurrences
from maintopt.heuristics.annual_plan.moves.solution import Solution, remove
from maintopt.heuristics.annual_plan.moves.undo_log import change_in_cost, take_out, undo
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.annual_plan.ragged import Ragged
from maintopt.instances.array_types import IntArray
from maintopt.runtime.jit import below, inner, uniform, whole

MOST_EJECTIONS = 3  # removed jobs that may make room in their turn
CHANCE_OF_ROOM_FOR_A_SUCCESSOR = 0.8  # that a job goes early because one is still out
TOO_MANY = -1


@inner
def count_placed(tied: Ragged, positions: Positions, job: int) -> int:
    """How many of a job's predecessors, or successors, are placed."""
    count = 0
    for arc in range(tied.first[job], tied.first[job + 1]):
        if positions.start[tied.items[arc]] != LEFT_OUT:
            count += 1
    return count


@inner
def are_all_placed(tied: Ragged, positions: Positions, job: int) -> bool:
    return bool(count_placed(tied, positions, job) == tied.first[job + 1] - tied.first[job])


@inner
def _list_missing_predecessors(jobs: SlotJobs, positions: Positions, job: int, listed: IntArray) -> int:
    """List the job and all that it waits for and are out, each after its predecessors. Returns how many, or TOO_MANY."""
    listed[0] = job
    count = whole(1)
    index = 0
    while index < count:
        for arc in range(jobs.predecessors.first[listed[index]], jobs.predecessors.first[listed[index] + 1]):
            predecessor = jobs.predecessors.items[arc]
            if positions.start[predecessor] == LEFT_OUT and occurrences(listed, whole(0), count, predecessor) == 0:
                if count == MOST_REMOVED:
                    return TOO_MANY
                listed[count] = predecessor
                count += 1
        index += 1
    for index in range(1, count):  # insertion sort
        place = index
        while place > 0 and jobs.rank[listed[place - 1]] > jobs.rank[listed[place]]:
            listed[place - 1], listed[place] = listed[place], listed[place - 1]
            place -= 1
    return count


@inner
def insert_with_predecessors(
    data: SlotData, solution: Solution, move: Move, job: int, ends_by: int, criterion: int
) -> bool:
    """Insert a job, and before it those that it waits for, as early as they can be."""
    jobs = data.jobs
    count = _list_missing_predecessors(jobs, solution.positions, job, move.missing_predecessors)
    if count == TOO_MANY:
        return False
    for index in range(count - 1):
        predecessor = move.missing_predecessors[index]
        take_out(data, solution, move.log, predecessor)
        if not best_insertion(data, solution, move.space, predecessor, ends_by - jobs.duration[job], whole(EARLIEST)):
            return False
    is_awaited = not are_all_placed(jobs.successors, solution.positions, job)
    if is_awaited and uniform(move.space.rng) < CHANCE_OF_ROOM_FOR_A_SUCCESSOR:
        criterion = EARLIEST
    return best_insertion(data, solution, move.space, job, ends_by, criterion)


@inner
def _force_in(data: SlotData, solution: Solution, move: Move, job: int, ends_by: int) -> bool:
    """Make room for a job, and insert it."""
    start = make_room(data, solution, move, job, ends_by)
    if insert_with_predecessors(data, solution, move, job, ends_by, below(move.space.rng, NUM_CRITERIA)):
        return True
    if start == LEFT_OUT or not are_all_placed(data.jobs.predecessors, solution.positions, job):
        return False
    return insert_at(data, solution, move.space, job, start, move.cleared_crew, data.jobs.latest[job])


@inner
def insert_late(data: SlotData, solution: Solution, move: Move, criterion: int) -> None:
    """Give each touched job that is still out its whole window, if that can cost less or others wait for it."""
    costs = data.costs
    successors = data.jobs.successors
    index = 0
    while index < move.log.touched.size[0]:  # the log may grow
        job = move.log.touched.jobs[index]
        index += 1
        may_pay = costs.lower_bound[job] + costs.loss[job] < costs.penalty[job]
        has_successors = successors.first[job + 1] > successors.first[job]
        if solution.positions.start[job] == LEFT_OUT and (may_pay or has_successors):
            insert_with_predecessors(data, solution, move, job, data.jobs.latest[job], criterion)


@inner
def drop_unfit_jobs(data: SlotData, solution: Solution, move: Move) -> None:
    """A job that stays out takes its successors with it. One that costs less left out goes too, unless it is needed."""
    jobs = data.jobs
    costs = data.costs
    positions = solution.positions
    has_changed = True
    while has_changed:
        has_changed = False
        index = 0
        while index < move.log.touched.size[0]:  # the log may grow
            job = move.log.touched.jobs[index]
            index += 1
            is_needed = count_placed(jobs.successors, positions, job) > 0
            if positions.start[job] == LEFT_OUT and is_needed:
                for arc in range(jobs.successors.first[job], jobs.successors.first[job + 1]):
                    take_out(data, solution, move.log, jobs.successors.items[arc])
                has_changed = True
            elif positions.start[job] != LEFT_OUT and not is_needed:
                cost_if_out = costs.weight[job] * (costs.penalty[job] - costs.lower_bound[job]) + costs.moving_cost
                if weighed_cost(costs, jobs.first_seat, positions, job) > cost_if_out:
                    remove(jobs, data.resources, solution, job)


@inner
def _choose_criterion(move: Move) -> int:
    if is_packing(move):
        return EARLIEST if move.removed.order[0] in (FORWARDS, BY_DEADLINE) else LATEST
    return CHEAPEST if uniform(move.space.rng) < 0.5 else below(move.space.rng, CHEAPEST)


@inner
def _is_hopeless(move: Move, lost: float, allowed: float) -> bool:
    """Whether the loss so far is more than the touched jobs could gain, with what the move is allowed."""
    for index in range(move.log.touched.size[0]):
        allowed += move.log.cost_before[move.log.touched.jobs[index]]
    return lost > allowed


@inner
def ruin_and_recreate(
    data: SlotData, solution: Solution, move: Move, jobs: IntArray, count: int, is_forced: bool, allowed: float
) -> bool:
    """Make room for the first of the `count` jobs, and reinsert them with all that had to go, in the move's order.

    If `is_forced`, that job comes before all others. The move is kept if it adds at most `allowed` to the weighed cost;
    the log then has its jobs, for the caller to clear. Otherwise it is undone.
    """
    costs = data.costs
    positions = solution.positions
    removed = move.removed
    rng = move.space.rng
    job = jobs[0]
    ends_by = costs.target[job]
    if positions.start[job] == LEFT_OUT and uniform(rng) < 0.5:
        ends_by = data.jobs.latest[job]
    removed.size[0] = 0
    take_out(data, solution, move.log, job)
    if is_forced:
        _force_in(data, solution, move, job, ends_by)
    else:
        make_room(data, solution, move, job, ends_by)
        push(data, move, job)
    for index in range(1, count):
        eject(data, solution, move, jobs[index])

    criterion = _choose_criterion(move)
    ejections_left = below(rng, MOST_EJECTIONS + 1)
    lost = 0.0
    while removed.size[0] > 0:
        removed.size[0] -= 1
        job = removed.jobs[removed.size[0]]
        target = costs.target[job]
        if positions.start[job] != LEFT_OUT or insert_with_predecessors(data, solution, move, job, target, criterion):
            continue
        was_on_target = move.log.before.start[job] != LEFT_OUT and move.log.before.end[job] <= target
        if was_on_target and ejections_left > 0:
            ejections_left -= 1
            if _force_in(data, solution, move, job, target):
                continue
        lost += costs.weight[job] * costs.loss[job]
        if _is_hopeless(move, lost, allowed + costs.moving_cost):
            undo(data.jobs, data.resources, solution, move.log)
            return False
    insert_late(data, solution, move, criterion)
    drop_unfit_jobs(data, solution, move)
    if change_in_cost(data, positions, move.log) > allowed + 1e-3 * costs.moving_cost:
        undo(data.jobs, data.resources, solution, move.log)
        return False
    return True
