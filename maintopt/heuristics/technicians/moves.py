"""The annealing's random moves: of jobs in the order, and of occurrences to other slots and times."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.technicians.solution import Solution, Timing
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.technicians.arrays import ProblemData
from maintopt.runtime.jit import below, inner, move_item, uniform, whole

MAX_RETIMED = 6  # occurrences that one move draws anew
MAX_SLOT_DISTANCE = 40  # from the slot at the wanted time, in the order of the slots
KEEP_TIME_CHANCE = 0.4  # that a new slot is sought near the present start, and not in or after the window
WAIT_FOR_ALL_CHANCE = 0.6  # that an occurrence lets as many jobs go first as its slot allows

# The kinds of start that `draw_start` draws from, each as likely as the others. Two numbers mean the earliest start.
END_AS_WINDOW_CLOSES = 0
START_AS_WINDOW_OPENS = 1
NEXT_AS_WINDOW_OPENS = 2
NEXT_AT_SOFT_DEADLINE = 3
NEXT_AT_HARD_DEADLINE = 4
JOB_JUST_IN_TIME = 5
NEARBY = 6
LATEST = 7
NUM_START_KINDS = 10


class UndoLog(NamedTuple):
    """By occurrence: these fields of the solution, as they were after the last move that was accepted."""

    slot: IntArray
    release: FloatArray
    wait_until: FloatArray


@inner
def draw_slot_near(earliest: FloatArray, num_slots: int, time: float, rng: WordArray) -> int:
    """Mostly the last slot to open by `time` or a neighbour of it, and now and then one from further away."""
    num_open = 0  # found by bisection
    high = num_slots
    while num_open < high:
        middle = (num_open + high) // 2
        if earliest[middle] <= time:
            num_open = middle + 1
        else:
            high = middle
    max_distance = 1 + int(min(num_slots, MAX_SLOT_DISTANCE) * uniform(rng) ** 6)
    offset = below(rng, 2 * max_distance + 1) - max_distance
    return min(num_slots - 1, max(0, num_open - 1 + offset))


@inner
def draw_start(
    data: ProblemData, solution: Solution, timing: Timing, k: int, previous_end: float, rng: WordArray
) -> float:
    """A start for occurrence k, mostly one at which the cost has a breakpoint: a best timing has each start at one.

    It need not lie in the slot. Minus and plus infinity stand for the slot's two ends.
    """
    kind = below(rng, whole(NUM_START_KINDS))
    length = data.slots.length[solution.slot[k]]
    start = -np.inf
    if kind == END_AS_WINDOW_CLOSES:
        start = previous_end + (data.soft_deadline - length)
    elif kind == START_AS_WINDOW_OPENS:
        start = previous_end + data.period
    elif kind <= NEXT_AT_HARD_DEADLINE and k + 1 < data.num_occurrences:
        gap = data.period  # from this one's end to the next one's start
        if kind != NEXT_AS_WINDOW_OPENS:
            deadline = data.soft_deadline if kind == NEXT_AT_SOFT_DEADLINE else data.hard_deadline
            gap = deadline - data.slots.length[solution.slot[k + 1]]
        start = timing.start[k + 1] - gap - length
    elif kind == JOB_JUST_IN_TIME and timing.step[k] < data.num_jobs:
        position = min(data.num_jobs - 1, timing.step[k] + below(rng, whole(4)))  # one of the next few jobs
        start = timing.start[k] + data.jobs.due[solution.order[position]] - timing.time[position + 1]
    elif kind == NEARBY:
        start = timing.start[k] + length * (2 * uniform(rng) - 1)
    elif kind == LATEST:
        start = np.inf
    return start


@inner
def retime_occurrences(
    data: ProblemData, solution: Solution, timing: Timing, first: int, last: int, rng: WordArray
) -> int:
    """Give the occurrences from `first` to `last` new times, and some of them new slots.

    Earlier ones are put off where these would otherwise miss their deadlines. Returns the first that has changed.
    """
    slots = data.slots
    previous_end = timing.start[first - 1] + slots.length[solution.slot[first - 1]] if first > 0 else data.origin
    new_slot_chance = uniform(rng)
    for k in range(first, last + 1):
        if uniform(rng) < new_slot_chance:
            wanted_start = timing.start[k]
            if uniform(rng) >= KEEP_TIME_CHANCE:
                longest_wait = min(data.hard_deadline, 3 * data.soft_deadline) - data.period
                wanted_start = previous_end + data.period + uniform(rng) ** 2 * longest_wait
            solution.slot[k] = draw_slot_near(slots.earliest, data.num_slots, wanted_start, rng)
        slot = solution.slot[k]
        release = draw_start(data, solution, timing, k, previous_end, rng)
        solution.release[k] = min(max(release, slots.earliest[slot]), slots.latest[slot])
        if uniform(rng) < WAIT_FOR_ALL_CHANCE:
            solution.wait_until[k] = np.inf
        else:
            solution.wait_until[k] = draw_start(data, solution, timing, k, previous_end, rng)
        previous_end = solution.release[k] + slots.length[slot]

    first_changed = first
    for k in range(min(last + 1, data.num_occurrences - 1), max(0, first - MAX_RETIMED), -1):
        end = solution.release[k] + slots.length[solution.slot[k]]
        needed_release = end - data.hard_deadline - slots.length[solution.slot[k - 1]]
        if needed_release > solution.release[k - 1]:
            solution.release[k - 1] = needed_release
            first_changed = min(first_changed, k - 1)
    return first_changed


@inner
def move_job(order: IntArray, position: int, target: int, is_swap: bool) -> None:
    """Swap two jobs, or else shift one to `target`. With the two positions exchanged, the move undoes itself."""
    if is_swap:
        order[position], order[target] = order[target], order[position]
    else:
        move_item(order, position, target)
