"""An instance on slots, as the kernels take it. Times are slot numbers, and truth values are 0 or 1."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.moves.costs import Costs
from maintopt.instances.annual_plan import ragged
from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.ragged import Ragged
from maintopt.instances.annual_plan.slots import Slots
from maintopt.instances.array_types import IntArray
from maintopt.kernels.annual_plan import bits
from maintopt.runtime.jit import inner


class SlotJobs(NamedTuple):
    """Each array is indexed by job."""

    earliest: IntArray
    latest: IntArray
    duration: IntArray
    is_pausable: IntArray
    skill: IntArray
    machine: IntArray  # a job with none has the number after the last machine's
    first_seat: IntArray
    rank: IntArray  # in an order in which each job comes after its predecessors
    predecessors: Ragged
    successors: Ragged


class Resources(NamedTuple):
    num_slots: int
    num_words: int  # in a row of bits, which has one for each slot
    num_machines: int
    pools_of_skill: Ragged
    first_level: IntArray  # by pool: a pool of n teams has n + 1 levels, one for each number that can be busy
    horizon: IntArray  # by pool
    at_work: IntArray  # a row of bits for each pool
    jobs_of_machine: Ragged


class SlotData(NamedTuple):
    jobs: SlotJobs
    resources: Resources
    costs: Costs


def make_slot_data(slots: Slots, costs: Costs) -> SlotData:
    data = slots.data
    num_words = slots.count // 64 + 2
    machine = np.where(slots.jobs.machine == NO_MACHINE, data.num_machines, slots.jobs.machine)
    jobs = SlotJobs(
        earliest=slots.jobs.earliest,
        latest=slots.jobs.latest,
        duration=slots.jobs.duration,
        is_pausable=slots.jobs.is_pausable.astype(np.int64),
        skill=slots.jobs.skill,
        machine=machine,
        first_seat=slots.jobs.first_seat,
        rank=data.precedences.rank,
        predecessors=data.precedences.predecessors,
        successors=data.precedences.successors,
    )

    def hiring_order(pool: int) -> tuple[float, int]:
        return slots.pool_cost[pool], -slots.horizon[pool]

    resources = Resources(
        num_slots=slots.count,
        num_words=num_words,
        num_machines=data.num_machines,
        pools_of_skill=ragged.from_lists(sorted(pools, key=hiring_order) for pools in slots.pools_of_skill),
        first_level=ragged.offsets(slots.pool_size + 1),
        horizon=slots.horizon,
        at_work=bits.packed(map(slots.pool_works, range(len(slots.pools))), num_words),
        jobs_of_machine=ragged.from_pairs(slots.jobs.machine, np.arange(data.num_jobs), data.num_machines + 1),
    )
    return SlotData(jobs=jobs, resources=resources, costs=costs)


@inner
def occurrences(values: IntArray, first: int, stop: int, value: int) -> int:
    """How often a value stands in values[first:stop]."""
    count = 0
    for index in range(first, stop):
        if values[index] == value:
            count += 1
    return count
