"""Gathers a pool's free time in one place, at no cost: justification (Valls, Ballestín and Quintanilla, 2005).

The jobs before a pivot start as early as they can, and those after it as late. A tightly packed pool has its free time in
pieces that are each too short for a job, and a ruin takes out too few jobs to join them.
"""

from maintopt.heuristics.annual_plan.moves.insertion import EARLIEST, LATEST, best_insertion
from maintopt.heuristics.annual_plan.moves.removed_jobs import Move
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData
from maintopt.heuristics.annual_plan.moves.solution import Solution, holder_row
from maintopt.heuristics.annual_plan.moves.undo_log import change_in_cost, take_out, undo
from maintopt.runtime.jit import below, inner, uniform, whole

MOST_JOBS_A_SIDE = 100  # about; counted in jobs as long as the one that needs the room


@inner
def _shift_jobs(data: SlotData, solution: Solution, move: Move, pool: int, outermost: int, pivot: int) -> bool:
    """Move the pool's jobs away from the pivot, beginning with those in the outermost slot. False if one is lost."""
    resources = data.resources
    positions = solution.positions
    step = 1 if outermost < pivot else -1
    criterion = whole(EARLIEST if outermost < pivot else LATEST)
    for slot in range(outermost, pivot, step):
        level = whole(solution.num_busy[pool * resources.num_slots + slot]) - 1
        while level >= 0:
            job = whole(solution.holder[holder_row(resources, pool, level) + slot])
            level -= 1
            if move.log.touched.has[job] or not move.space.owns[job]:
                continue
            ends_by = max(positions.end[job], data.costs.target[job])
            take_out(data, solution, move.log, job)
            if not best_insertion(data, solution, move.space, job, ends_by, criterion):
                return False
            level = whole(solution.num_busy[pool * resources.num_slots + slot]) - 1  # its holders have changed levels
    return True


@inner
def justify(data: SlotData, solution: Solution, move: Move, job: int) -> bool:
    """Around a random time in the job's window, on one of its pools. As with any move, True means that it is kept."""
    jobs = data.jobs
    pools = data.resources.pools_of_skill
    rng = move.space.rng
    first = pools.first[jobs.skill[job]]
    pool = pools.items[first + below(rng, pools.first[jobs.skill[job] + 1] - first)]
    earliest = max(jobs.earliest[job], move.space.span[0])
    window = min(data.costs.target[job], move.space.span[1]) - earliest
    if window <= 0 or solution.capacity[pool] == 0:
        return False
    pivot = earliest + below(rng, window)
    farthest = min(2 * window, MOST_JOBS_A_SIDE * jobs.duration[job] // solution.capacity[pool])
    reach = jobs.duration[job] + int(uniform(rng) * farthest)
    is_whole = True
    for outermost in (max(pivot - reach, move.space.span[0]), min(pivot + reach, move.space.span[1] - 1)):
        is_whole = is_whole and _shift_jobs(data, solution, move, pool, outermost, pivot)
    if is_whole and change_in_cost(data, solution.positions, move.log) <= 0:
        return True
    undo(jobs, data.resources, solution, move.log)
    return False
