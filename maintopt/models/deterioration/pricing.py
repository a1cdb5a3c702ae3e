"""The pricing subproblems of column generation: the best blocks of a machine, given a price for each job.

A machine's weight is what a unit of its time costs. A block's reduced cost is the weight times the block's time, with one
maintenance, less the prices of its jobs.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.deterioration.arrays import ProblemData
from maintopt.models.deterioration.hull import EMPTY_BLOCK, NUM_NODES, NUM_POINTS, SIDE, Hull, extend, reset
from maintopt.runtime.jit import inner, kernel

LEAST_PROFIT = 1e-9  # a reduced cost nearer to 0 may be a rounding error


class Column(NamedTuple):
    """A block on a machine."""

    machine: int
    jobs: tuple[int, ...]


class _ClaimedBlocks(NamedTuple):
    job: IntArray  # the jobs of one block after another
    first: IntArray  # [block] its jobs are job[first[block] : first[block + 1]]
    machine: IntArray  # [block]


@inner
def _build_hull(data: ProblemData, hull: Hull, machine: int, price: FloatArray, least_slope: float) -> bool:
    """False if the hull got full, and so lacks some blocks."""
    reset(hull)
    for position in range(data.num_jobs - 1, -1, -1):
        job = data.order[machine, position]
        duration = data.duration[machine, job]
        is_worth_its_time = price[job] > least_slope * duration
        if is_worth_its_time and not extend(hull, job, duration, data.factor[machine, job], price[job], least_slope):
            return False
    return True


@kernel
def best_ratio(data: ProblemData, hull: Hull, machine: int, price: FloatArray, least: float) -> float:
    """The highest price per unit of time of any block, its maintenance included; or `least` if that is higher.

    So this is a weight at which no block has a negative reduced cost. It is inf if the hull got full.
    """
    if not _build_hull(data, hull, machine, price, least):
        return np.inf
    side = hull.state[SIDE]
    ratio = least
    for point in range(1, hull.state[NUM_POINTS]):
        ratio = max(ratio, hull.price[side, point] / (hull.time[side, point] + data.maintenance_time[machine]))
    return ratio


@kernel
def _claim_blocks(
    data: ProblemData, hull: Hull, price: FloatArray, weight: FloatArray, turns: IntArray, claimed: _ClaimedBlocks
) -> int:
    """Returns the number of blocks. Overwrites `price` and `turns`."""
    num_blocks = 0
    num_claimed_jobs = 0
    num_active = len(turns)
    while num_active > 0:
        num_still_active = 0
        for turn in range(num_active):
            machine = turns[turn]
            _build_hull(data, hull, machine, price, weight[machine])
            side = hull.state[SIDE]
            best = hull.state[NUM_POINTS] - 1  # each point adds more in price than its time costs
            profit = hull.price[side, best] - weight[machine] * (hull.time[side, best] + data.maintenance_time[machine])
            are_nodes_intact = hull.state[NUM_NODES] < len(hull.node_job)
            if not (profit > LEAST_PROFIT and are_nodes_intact):
                continue

            node = hull.node[side, best]
            while node != EMPTY_BLOCK:
                job = hull.node_job[node]
                claimed.job[num_claimed_jobs] = job
                num_claimed_jobs += 1
                price[job] = 0.0  # so no other block takes it
                node = hull.node_tail[node]
            claimed.machine[num_blocks] = machine
            num_blocks += 1
            claimed.first[num_blocks] = num_claimed_jobs
            turns[num_still_active] = machine
            num_still_active += 1
        num_active = num_still_active
    return num_blocks


def solve_subproblems(
    data: ProblemData, hull: Hull, price: FloatArray, weight: FloatArray, turns: IntArray
) -> list[Column]:
    """Blocks of negative reduced cost that share no job, and so fit together in the master.

    The machines take turns, in the order `turns`, to claim their best block of the jobs that are still free.
    """
    claimed = _ClaimedBlocks(
        job=np.zeros(data.num_jobs, np.int64),
        first=np.zeros(data.num_jobs + 1, np.int64),
        machine=np.zeros(data.num_jobs, np.int64),
    )
    num_blocks = _claim_blocks(data, hull, price.copy(), weight, turns.copy(), claimed)
    columns = []
    for block in range(num_blocks):
        jobs = claimed.job[claimed.first[block] : claimed.first[block + 1]]
        columns.append(Column(machine=int(claimed.machine[block]), jobs=tuple(jobs.tolist())))
    return columns
