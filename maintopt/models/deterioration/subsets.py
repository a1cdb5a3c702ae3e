"""The optimum of a small instance, by dynamic programming over sets of jobs. A set is a bit mask.

For each machine, one recursion finds the best way to split each set into blocks. A second adds the machines one at a time,
and finds the least makespan of each set on the machines so far. Both pass over what cannot beat the incumbent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import Plan, to_schedule
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import ProblemData, to_arrays
from maintopt.runtime.jit import kernel
from maintopt.runtime.run import Run

METHOD = "dynamic programming over sets of jobs"
MOST_STEPS = 1.1e10  # a machine takes up to 3^n steps for n jobs
MOST_TABLE_CELLS = 2**23  # and its tables have 2^n cells
MOST_JOBS_ON_TWO_MACHINES = 21  # with two, the second recursion takes next to no time
LONGEST_BLOCK = 1e200  # keeps times finite, however far a block wears
NO_CUTOFF = 1e250  # above any sum of blocks, and below the inf that marks a set as passed over


class SetTable(NamedTuple):
    """The result of a recursion."""

    time: FloatArray  # [set] the least; inf for a set that was passed over
    choice: NDArray[np.int32]  # [set] the part of it that the last step took, on the way to that time


def _new_table(num_sets: int) -> SetTable:
    return SetTable(time=np.full(num_sets, np.inf), choice=np.zeros(num_sets, np.int32))


def in_reach(num_jobs: int, num_machines: int) -> bool:
    if num_machines <= 2 and num_jobs <= MOST_JOBS_ON_TWO_MACHINES:
        return True
    return num_machines * 3**num_jobs <= MOST_STEPS and num_machines * 2**num_jobs <= MOST_TABLE_CELLS


def _set_sums(values: FloatArray) -> FloatArray:
    """For each set, the sum of its jobs' values."""
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def block_times(data: ProblemData, machine: int) -> FloatArray:
    """For each set, its time as one block in the best order, with one maintenance."""
    job_sets = np.zeros(1, np.int64)
    times = np.zeros(1)
    for job in data.order[machine, ::-1]:  # put the job in front of each block so far
        with_job = data.duration[machine, job] + data.factor[machine, job] * times
        times = np.concatenate([times, np.minimum(with_job, LONGEST_BLOCK)])
        job_sets = np.concatenate([job_sets, job_sets | (1 << job)])
    time_of_set = np.empty_like(times)
    time_of_set[job_sets] = times + data.maintenance_time[machine]
    return time_of_set


@kernel
def _split_into_blocks(
    block_time: FloatArray, work: FloatArray, cutoff: float, table: SetTable, halt: IntArray
) -> None:
    """An unsigned index spares the inner loop numba's test for a negative one."""
    time = table.time
    for job_set in range(1, len(time)):
        if work[job_set] > cutoff or halt[0]:
            continue
        lowest_job = job_set & -job_set
        other_jobs = job_set ^ lowest_job
        best_time = block_time[job_set]
        best_block = job_set
        rest = other_jobs  # the jobs that are not in the lowest job's block
        while rest:
            split_time = time[np.uint64(rest)] + block_time[np.uint64(job_set ^ rest)]
            if split_time < best_time:
                best_time = split_time
                best_block = job_set ^ rest
            rest = (rest - 1) & other_jobs  # the next smaller subset
        time[job_set] = best_time
        table.choice[job_set] = best_block


def machine_loads(data: ProblemData, machine: int, cutoff: float, halt: IntArray) -> SetTable:
    """The least load of a machine with each set. The choice is the block that holds the set's lowest job."""
    table = _new_table(2**data.num_jobs)
    _split_into_blocks(block_times(data, machine), _set_sums(data.duration[machine]), cutoff, table, halt)
    table.time[:] -= data.maintenance_time[machine]  # none follows the last block
    table.time[0] = 0
    return table


@kernel
def _add_machine(
    makespan_before: FloatArray,
    load: FloatArray,
    least_work: FloatArray,
    cutoff: float,
    num_later_machines: int,
    table: SetTable,
    halt: IntArray,
) -> None:
    """Fill `table` with each set's least makespan on one machine more. The choice is that machine's share of the set."""
    all_jobs = len(load) - 1
    for done in range(len(load)):
        free = all_jobs ^ done
        if makespan_before[done] > cutoff or least_work[free] > (num_later_machines + 1) * cutoff or halt[0]:
            continue
        share = free
        while True:
            if load[np.uint64(share)] <= cutoff:
                makespan = max(makespan_before[done], load[share])
                if makespan < table.time[done | share]:
                    table.time[done | share] = makespan
                    table.choice[done | share] = share
            if share == 0 or num_later_machines == 0:  # the last machine must take all that is left
                break
            share = (share - 1) & free


def _trace_back(data: ProblemData, shares: list[NDArray[np.int32]], first_blocks: list[NDArray[np.int32]]) -> Plan:
    """Follow each machine's choices in both recursions, from the set of all jobs."""
    plan: Plan = [[] for _ in range(data.num_machines)]
    jobs_left = 2**data.num_jobs - 1
    for machine in reversed(range(data.num_machines)):
        share = int(shares[machine][jobs_left])
        jobs_left ^= share
        while share:
            block = int(first_blocks[machine][share])
            plan[machine].append([job for job in data.order[machine].tolist() if (block >> job) & 1])
            share ^= block
    return plan


def close_gap(instance: Deterioration, run: Run[Schedule]) -> None:
    """Hand the ledger an optimal schedule, and its makespan as the bound. If the run ends first, it gets nothing."""
    data = to_arrays(instance)
    cutoff = min(run.ledger.target() * (1 + 1e-9) + 1e-9, NO_CUTOFF)  # rounding must not cut off the incumbent itself
    least_work = _set_sums(data.duration.min(axis=0))

    makespan = np.full(2**data.num_jobs, np.inf)  # on no machines
    makespan[0] = 0.0
    first_blocks = []
    shares = []
    with run.halt_flag() as halt:
        for machine in range(data.num_machines):
            loads = machine_loads(data, machine, cutoff, halt)
            with_machine = _new_table(len(makespan))
            num_later_machines = data.num_machines - 1 - machine
            _add_machine(makespan, loads.time, least_work, cutoff, num_later_machines, with_machine, halt)
            makespan = with_machine.time
            first_blocks.append(loads.choice)
            shares.append(with_machine.choice)
        optimum = float(makespan[-1])
        if halt[0] or optimum == np.inf:
            return
    run.submit(to_schedule(instance, _trace_back(data, shares, first_blocks)))
    run.ledger.raise_bound(optimum, METHOD)
