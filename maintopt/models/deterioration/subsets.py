"""The optimum of a small instance, by dynamic programming over sets of jobs as bit masks."""

import numpy as np

from maintopt.instances.deterioration import Deterioration
from maintopt.instances.deterioration.arrays import Shop, make_shop, to_schedule
from maintopt.runtime.jit import Array, kernel
from maintopt.runtime.run import Run

METHOD = "dynamic programming over sets of jobs"


def in_reach(jobs: int, machines: int) -> bool:
    return jobs <= 21 and machines <= 2 or machines * 3**jobs <= 1.1e10 and machines * 2**jobs <= 2**23


def _sums(values: Array) -> Array:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _block_times(shop: Shop, k: int) -> Array:
    """Each set as one block, in its best order, with a maintenance."""
    time, members = np.zeros(1), np.zeros(1, np.int64)
    for job in shop.order[k, ::-1]:
        time = np.concatenate([time, np.minimum(shop.duration[k, job] + shop.factor[k, job] * time, 1e200)])
        members = np.concatenate([members, members | 1 << job])
    by_set = np.empty_like(time)
    by_set[members] = time + shop.maintenance[k]
    return by_set


@kernel
def _split_into_blocks(block: Array, work: Array, longest: float, time: Array, first: Array, halt: Array) -> None:
    """`time` of each set whose `work` is no longer than `longest`, and the block that holds its lowest job."""
    for jobs in range(1, len(time)):
        if work[jobs] <= longest and not halt[0]:
            lowest = jobs & -jobs
            others = part = jobs ^ lowest
            best, choice = block[jobs], jobs
            while part:
                cost = time[np.uint64(part)] + block[np.uint64(jobs ^ part)]
                if cost < best:
                    best, choice = cost, jobs ^ part
                part = part - 1 & others
            time[jobs], first[jobs] = best, choice


@kernel
def _add_machine(
    before: Array, time: Array, work: Array, longest: float, later: int, after: Array, own: Array, halt: Array
) -> None:
    """The least makespan of each set with one more machine, where `later` machines still come for the other jobs."""
    everyone = len(time) - 1
    for done in range(len(time)):
        free = jobs = everyone ^ done
        if before[done] > longest or work[free] > (later + 1) * longest or halt[0]:
            continue
        while True:
            if time[np.uint64(jobs)] <= longest and max(before[done], time[jobs]) < after[done | jobs]:
                after[done | jobs], own[done | jobs] = max(before[done], time[jobs]), jobs
            if jobs == 0 or later == 0:
                break
            jobs = jobs - 1 & free


def close_gap(instance: Deterioration, run: Run) -> None:
    shop, (m, n) = make_shop(instance), (len(instance.machines), len(instance.jobs))
    longest, least_work = run.ledger.target() * (1 + 1e-9) + 1e-9, _sums(shop.duration.min(axis=0))
    first, own = np.zeros((2, m, 2**n), np.int32)
    makespan = np.where(np.arange(2**n), np.inf, 0.0)
    with run.halt_flag() as halt:
        for k in range(m):
            time, after = np.full((2, 2**n), np.inf)
            _split_into_blocks(_block_times(shop, k), _sums(shop.duration[k]), longest, time, first[k], halt)
            time -= shop.maintenance[k]  # none follows the last block
            time[0] = 0
            _add_machine(makespan, time, least_work, min(longest, 1e250), m - 1 - k, after, own[k], halt)
            makespan = after
        if halt[0] or makespan[-1] == np.inf:
            return
    plan: list[list[list[int]]] = [[] for _ in range(m)]
    left = 2**n - 1
    for k in range(m - 1, -1, -1):
        left ^= (jobs := int(own[k, left]))
        while jobs:
            plan[k].append([job for job in shop.order[k].tolist() if first[k, jobs] >> job & 1])
            jobs ^= int(first[k, jobs])
    run.submit(to_schedule(instance, plan))
    run.ledger.raise_bound(float(makespan[-1]), METHOD)
