"""The jobs that a move has removed and has yet to put back, in the order in which it will."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.moves.insertion import CACHE_LINE, Workspace, make_workspace
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData
from maintopt.heuristics.annual_plan.moves.solution import Solution
from maintopt.heuristics.annual_plan.moves.undo_log import UndoLog, make_undo_log, take_out
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.runtime.jit import inner, uniform

MOST_REMOVED = 48

# The orders. The first five have much noise, and the others pack the jobs to one side.
LARGEST_FIRST = 0
TIGHTEST_FIRST = 1
BEST_YIELD_FIRST = 2  # the loss for each hour
COSTLIEST_FIRST = 3
RANDOM_ORDER = 4
FORWARDS = 5  # as they stood, each as early as it fits, so that the free time gathers behind them
BACKWARDS = 6  # the mirror of that
BY_DEADLINE = 7  # each as early as it fits
BY_RELEASE = 8  # the mirror of that


class RemovedJobs(NamedTuple):
    """A stack of size[0] jobs, with the most urgent on top."""

    order: IntArray  # one cell
    size: IntArray
    jobs: IntArray
    urgency: FloatArray


class Move(NamedTuple):
    """All that one worker needs for a move."""

    space: Workspace
    log: UndoLog
    removed: RemovedJobs
    cleared_crew: IntArray  # by seat: the pools on which room was made for a job
    missing_predecessors: IntArray  # scratch


def make_move(data: SlotData, rng: WordArray) -> Move:
    removed = RemovedJobs(
        order=np.zeros(CACHE_LINE, np.int64),
        size=np.zeros(CACHE_LINE, np.int64),
        jobs=np.zeros(MOST_REMOVED, np.int64),
        urgency=np.zeros(MOST_REMOVED),
    )
    return Move(
        space=make_workspace(data, rng),
        log=make_undo_log(data),
        removed=removed,
        cleared_crew=np.zeros(data.jobs.first_seat[-1], np.int64),
        missing_predecessors=np.zeros(MOST_REMOVED, np.int64),
    )


@inner
def is_packing(move: Move) -> bool:
    """Whether the move's order packs the jobs to one side."""
    return bool(move.removed.order[0] >= FORWARDS)


@inner
def _urgency(data: SlotData, move: Move, job: int) -> float:
    jobs = data.jobs
    costs = data.costs
    before = move.log.before
    order = move.removed.order[0]
    noise = 0.5 + uniform(move.space.rng)
    size = (jobs.duration[job] + 0.1) * (jobs.first_seat[job + 1] - jobs.first_seat[job])
    loss = costs.weight[job] * (costs.loss[job] + costs.lower_bound[job])
    if order == LARGEST_FIRST:
        urgency = noise * size
    elif order == TIGHTEST_FIRST:
        urgency = noise * size / (1 + max(0, costs.target[job] - jobs.earliest[job]))
    elif order == BEST_YIELD_FIRST:
        urgency = noise * loss / size
    elif order == COSTLIEST_FIRST:
        urgency = noise * loss
    elif order == RANDOM_ORDER:
        urgency = noise
    elif order == FORWARDS:
        urgency = noise - (data.resources.num_slots if before.start[job] == LEFT_OUT else before.start[job])
    elif order == BACKWARDS:
        urgency = noise + (0 if before.start[job] == LEFT_OUT else before.end[job])
    elif order == BY_DEADLINE:
        urgency = noise - costs.target[job]
    else:
        urgency = noise + jobs.earliest[job]
    return float(urgency)


@inner
def push(data: SlotData, move: Move, job: int) -> None:
    """Add a job that has been taken out."""
    removed = move.removed
    urgency = _urgency(data, move, job)
    place = removed.size[0]
    while place > 0 and removed.urgency[place - 1] > urgency:
        removed.jobs[place] = removed.jobs[place - 1]
        removed.urgency[place] = removed.urgency[place - 1]
        place -= 1
    removed.jobs[place] = job
    removed.urgency[place] = urgency
    removed.size[0] += 1


@inner
def eject(data: SlotData, solution: Solution, move: Move, job: int) -> None:
    """Take a job out and add it, unless it is another worker's, the stack is full, or this move has it out already."""
    is_out_already = move.log.touched.has[job] and solution.positions.start[job] == LEFT_OUT
    if move.space.owns[job] and move.removed.size[0] < MOST_REMOVED - 1 and not is_out_already:
        take_out(data, solution, move.log, job)
        push(data, move, job)
