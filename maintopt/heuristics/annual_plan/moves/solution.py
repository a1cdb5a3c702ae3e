"""A plan on slots, with the resource profiles that say where there is room."""

import mmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.heuristics.annual_plan.moves.costs import Positions
from maintopt.heuristics.annual_plan.moves.slot_data import Resources, SlotJobs
from maintopt.instances.annual_plan.placement import LEFT_OUT, nothing_placed
from maintopt.instances.annual_plan.slots import Slots
from maintopt.instances.array_types import IntArray
from maintopt.kernels.annual_plan import bits
from maintopt.runtime.jit import inner, whole


class Solution(NamedTuple):
    positions: Positions
    capacity: IntArray  # by pool: how many of its teams may be used
    num_busy: NDArray[np.int16]  # by pool and slot
    holder: NDArray[np.int32]  # by level and slot: a pool's first `num_busy` levels hold the jobs that it works on
    at_most_busy: IntArray  # a row of bits for each level n: the pool is available, and at most n teams are busy
    machine_is_free: IntArray  # a row of bits for each machine, and one for no machine


def _sparse_zeros(count: int) -> NDArray[np.int32]:
    """An array whose unused parts take no memory. numpy's own would be given huge pages, each whole at its first use."""
    return np.frombuffer(mmap.mmap(-1, 4 * max(count, 1), access=mmap.ACCESS_COPY), np.int32, count)


def empty_solution(slots: Slots, resources: Resources) -> Solution:
    num_pools = len(slots.pools)
    nothing = nothing_placed(slots.data)
    available = bits.packed(map(slots.pool_is_clear, range(num_pools)), resources.num_words)
    machines = bits.packed(map(slots.machine_is_clear, range(resources.num_machines)), resources.num_words)
    no_machine = bits.packed([np.ones(slots.count, bool)], resources.num_words)
    return Solution(
        positions=Positions(start=nothing.start, end=nothing.start.copy(), crew=nothing.crew),
        capacity=slots.pool_size.copy(),
        num_busy=np.zeros(num_pools * slots.count, np.int16),
        holder=_sparse_zeros(int(resources.first_level[-1]) * slots.count),
        at_most_busy=np.repeat(available.reshape(-1, resources.num_words), slots.pool_size + 1, axis=0).ravel(),
        machine_is_free=np.concatenate([machines, no_machine]),
    )


@inner
def level_row(resources: Resources, pool: int, level: int) -> int:
    """Its row in `at_most_busy`."""
    return int((resources.first_level[pool] + level) * resources.num_words)


@inner
def holder_row(resources: Resources, pool: int, level: int) -> int:
    """Where its slots begin in `holder`."""
    return int((resources.first_level[pool] + level) * resources.num_slots)


@inner
def _flip_machine(resources: Resources, solution: Solution, machine: int, start: int, end: int) -> None:
    if machine != resources.num_machines:
        bits.flip_range(solution.machine_is_free, machine * resources.num_words, start, end)


@inner
def _end_of_level(solution: Solution, first_cell: int, slot: int, end: int) -> int:
    """The next slot, up to `end`, in which another number of a pool's teams is busy."""
    level = solution.num_busy[first_cell + slot]
    while slot < end and solution.num_busy[first_cell + slot] == level:
        slot += 1
    return slot


@inner
def _add_holder(resources: Resources, solution: Solution, pool: int, job: int, start: int, end: int) -> None:
    first_cell = pool * resources.num_slots
    while start < end:
        stop = _end_of_level(solution, first_cell, start, end)
        level = whole(solution.num_busy[first_cell + start])
        holders = holder_row(resources, pool, level)
        for slot in range(start, stop):
            solution.num_busy[first_cell + slot] = level + 1
            solution.holder[holders + slot] = job
        bits.flip_range(solution.at_most_busy, level_row(resources, pool, level), start, stop)
        start = stop


@inner
def _drop_holder(resources: Resources, solution: Solution, pool: int, job: int, start: int, end: int) -> None:
    """In each slot, the pool's top holder takes the job's level."""
    first_cell = pool * resources.num_slots
    while start < end:
        stop = _end_of_level(solution, first_cell, start, end)
        level = whole(solution.num_busy[first_cell + start]) - 1
        top_holders = holder_row(resources, pool, level)
        for slot in range(start, stop):
            solution.num_busy[first_cell + slot] = level
            own = top_holders + slot
            while solution.holder[own] != job:
                own -= resources.num_slots
            solution.holder[own] = solution.holder[top_holders + slot]
        bits.flip_range(solution.at_most_busy, level_row(resources, pool, level), start, stop)
        start = stop


@inner
def insert(jobs: SlotJobs, resources: Resources, solution: Solution, job: int, start: int, end: int) -> None:
    """Place a job that fits, on the pools that its seats name."""
    positions = solution.positions
    positions.start[job] = start
    positions.end[job] = end
    _flip_machine(resources, solution, jobs.machine[job], start, end)
    for seat in range(jobs.first_seat[job], jobs.first_seat[job + 1]):
        _add_holder(resources, solution, positions.crew[seat], job, start, end)


@inner
def remove(jobs: SlotJobs, resources: Resources, solution: Solution, job: int) -> None:
    """Take out a placed job."""
    positions = solution.positions
    _flip_machine(resources, solution, jobs.machine[job], positions.start[job], positions.end[job])
    for seat in range(jobs.first_seat[job], jobs.first_seat[job + 1]):
        _drop_holder(resources, solution, positions.crew[seat], job, positions.start[job], positions.end[job])
    positions.start[job] = LEFT_OUT
