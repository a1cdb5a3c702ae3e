"""Kernels on a whole solution: make it show a given plan, add jobs to it greedily, and survey it."""

from typing import NamedTuple

from maintopt.heuristics.annual_plan.moves.costs import differs, is_moved, job_cost
from maintopt.heuristics.annual_plan.moves.insertion import EARLIEST, Workspace, insert_at
from maintopt.heuristics.annual_plan.moves.recreate import (
    are_all_placed,
    drop_unfit_jobs,
    insert_with_predecessors,
)
from maintopt.heuristics.annual_plan.moves.removed_jobs import Move
from maintopt.heuristics.annual_plan.moves.slot_data import Resources, SlotData, occurrences
from maintopt.heuristics.annual_plan.moves.solution import Solution, level_row, remove
from maintopt.heuristics.annual_plan.moves.undo_log import change_in_cost, clear, take_out, undo
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.kernels.annual_plan.bits import count_ones
from maintopt.runtime.jit import inner, kernel, whole
from maintopt.runtime.pointers import pointers


class Survey(NamedTuple):
    job_cost: FloatArray
    is_moved: BoolArray  # by job: it is placed, and not as the earlier plan had it
    teams_used: IntArray  # by pool: the most that are busy at one time
    peak_slots: IntArray  # by pool: for how long they are


@kernel
def load(data: SlotData, solution: Solution, space: Workspace, plan: Placement, in_order: IntArray) -> None:
    """Make the solution show a plan. A job that does not fit there, or whose predecessor does not, is left out."""
    data = pointers(data)
    solution = pointers(solution)
    space = pointers(space)
    plan = pointers(plan)
    jobs = data.jobs
    positions = solution.positions
    for job in range(len(in_order)):
        if positions.start[job] != LEFT_OUT and differs(jobs.first_seat, positions, plan.start, plan.crew, job):
            remove(jobs, data.resources, solution, job)
    for job in in_order:
        is_placed = positions.start[job] != LEFT_OUT
        is_ready = are_all_placed(jobs.predecessors, positions, job)
        if is_placed and not is_ready:
            remove(jobs, data.resources, solution, job)
        elif not is_placed and is_ready and plan.start[job] != LEFT_OUT:
            insert_at(data, solution, space, job, plan.start[job], plan.crew, jobs.latest[job])


@inner
def _add(data: SlotData, solution: Solution, move: Move, job: int, ends_by: int) -> bool:
    """Add a job that is out, with its predecessors, if that fits and pays."""
    take_out(data, solution, move.log, job)
    insert_with_predecessors(data, solution, move, job, ends_by, whole(EARLIEST))
    drop_unfit_jobs(data, solution, move)
    if solution.positions.start[job] == LEFT_OUT or change_in_cost(data, solution.positions, move.log) > 0:
        undo(data.jobs, data.resources, solution, move.log)
        return False
    clear(move.log.touched)
    return True


@kernel
def fill(data: SlotData, solution: Solution, move: Move, jobs: IntArray, deadlines: IntArray, may_hire: bool) -> None:
    """Add each of the jobs that is out, as early as it fits before its deadline.

    With `may_hire`, a job that does not fit tries a further crew from each of its pools in turn, whatever that costs.
    """
    data = pointers(data)
    solution = pointers(solution)
    move = pointers(move)
    first_level = data.resources.first_level
    pools = data.resources.pools_of_skill
    for job in jobs:
        if solution.positions.start[job] != LEFT_OUT or _add(data, solution, move, job, deadlines[job]) or not may_hire:
            continue
        skill = data.jobs.skill[job]
        crew_size = data.jobs.first_seat[job + 1] - data.jobs.first_seat[job]
        for option in range(pools.first[skill], pools.first[skill + 1]):
            pool = pools.items[option]
            pool_size = first_level[pool + 1] - first_level[pool] - 1
            hired = min(pool_size - solution.capacity[pool], crew_size)
            solution.capacity[pool] += hired
            if hired > 0 and _add(data, solution, move, job, deadlines[job]):
                break
            solution.capacity[pool] -= hired


@inner
def _slots_above(resources: Resources, solution: Solution, pool: int, level: int) -> int:
    """In how many slots more than `level` of a pool's teams are busy."""
    available = (resources.first_level[pool + 1] - 1) * resources.num_words
    at_most = level_row(resources, pool, level)
    count = 0
    for word in range(resources.num_words):
        count += count_ones(solution.at_most_busy[available + word] ^ solution.at_most_busy[at_most + word])
    return count


@kernel
def survey(data: SlotData, solution: Solution, found: Survey) -> None:
    data = pointers(data)
    solution = pointers(solution)
    positions = solution.positions
    first_seat = data.jobs.first_seat
    for pool in range(len(found.teams_used)):
        for level in range(solution.capacity[pool] - 1, -1, -1):
            found.peak_slots[pool] = _slots_above(data.resources, solution, pool, level)
            if found.peak_slots[pool] > 0:
                found.teams_used[pool] = level + 1
                break
    for job in range(len(found.job_cost)):
        found.job_cost[job] = job_cost(data.costs, positions, job)
        if positions.start[job] == LEFT_OUT:
            continue
        found.is_moved[job] = is_moved(data.costs, first_seat, positions, job)
        if positions.start[job] == positions.end[job]:  # it keeps no team busy, but it needs its crew
            for seat in range(first_seat[job], first_seat[job + 1]):
                pool = positions.crew[seat]
                teams = occurrences(positions.crew, first_seat[job], seat + 1, pool)
                found.teams_used[pool] = max(found.teams_used[pool], teams)
