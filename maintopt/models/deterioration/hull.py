"""The dynamic program behind pricing: all blocks of one machine that can be the best, given a price for each job.

A block is built from its last job backwards. A job in front turns a block's (time, price) into (duration + factor × time,
price + its own). Jobs further in front only multiply the time, so of all blocks so far only those on the upper convex hull
of (time, price) can matter, and that hull stays small.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.runtime.jit import inner

MOST_POINTS = 2048
NODES_PER_JOB = 64  # blocks can be read back while a job adds no more points than this, on average
EMPTY_BLOCK = -1  # in place of a node
# While `extend` merges, a new point that may yet be dropped has UNMADE - tail as its node, which is below EMPTY_BLOCK.
UNMADE = -3

# The cells of `Hull.state`.
SIDE = 0  # which of the two sides is the current one
NUM_POINTS = 1  # on that side
NUM_NODES = 2  # in use; if that is all of them, some may have been overwritten


class Hull(NamedTuple):
    """Points by rising time, starting with the empty block. `extend` reads one side and writes the other.

    A point's block is a linked list of nodes, and blocks share their tails.
    """

    time: FloatArray  # [side, point] without maintenance
    price: FloatArray  # [side, point]
    node: IntArray  # [side, point] that of the block's first job
    node_job: IntArray  # [node]
    node_tail: IntArray  # [node] the node of the next job, or EMPTY_BLOCK
    state: IntArray


def new_hull(num_jobs: int) -> Hull:
    num_nodes = NODES_PER_JOB * num_jobs + MOST_POINTS
    return Hull(
        time=np.zeros((2, MOST_POINTS)),
        price=np.zeros((2, MOST_POINTS)),
        node=np.zeros((2, MOST_POINTS), np.int64),
        node_job=np.zeros(num_nodes, np.int64),
        node_tail=np.zeros(num_nodes, np.int64),
        state=np.zeros(3, np.int64),
    )


@inner
def reset(hull: Hull) -> None:
    """Leave only the empty block."""
    hull.state[SIDE] = 0
    hull.state[NUM_POINTS] = 1
    hull.state[NUM_NODES] = 0
    hull.time[0, 0] = 0.0
    hull.price[0, 0] = 0.0
    hull.node[0, 0] = EMPTY_BLOCK


@inner
def extend(hull: Hull, job: int, duration: float, factor: float, job_price: float, least_slope: float) -> bool:
    """Merge the blocks so far with the same blocks behind `job`. False, with nothing changed, if the hull is full.

    A point is dropped if it adds no more than `least_slope` in price for each unit of time that it adds.
    """
    old = hull.state[SIDE]
    new = 1 - old
    num_old = hull.state[NUM_POINTS]
    if 2 * num_old > MOST_POINTS:
        return False

    count = 0
    next_without = 0  # the next old point to take as it is
    next_with = 0  # the next to take with the job in front
    while next_with < num_old or next_without < num_old:
        time_with = duration + factor * hull.time[old, next_with] if next_with < num_old else np.inf
        if next_without < num_old and hull.time[old, next_without] <= time_with:
            time = hull.time[old, next_without]
            price = hull.price[old, next_without]
            node = hull.node[old, next_without]
            next_without += 1
        else:
            time = time_with
            price = hull.price[old, next_with] + job_price
            node = UNMADE - hull.node[old, next_with]
            next_with += 1

        if count > 0 and not price - hull.price[new, count - 1] > least_slope * (time - hull.time[new, count - 1]):
            continue
        while count > 1:  # drop the last point unless it lies above the line from the one before it to the new one
            base_time = hull.time[new, count - 2]
            base_price = hull.price[new, count - 2]
            last_run = hull.time[new, count - 1] - base_time
            last_rise = hull.price[new, count - 1] - base_price
            if last_rise * (time - base_time) > (price - base_price) * last_run:
                break
            count -= 1
        hull.time[new, count] = time
        hull.price[new, count] = price
        hull.node[new, count] = node
        count += 1

    for point in range(count):  # only the new points that have stayed get a node
        if hull.node[new, point] < EMPTY_BLOCK:
            node = min(hull.state[NUM_NODES], len(hull.node_job) - 1)
            hull.node_job[node] = job
            hull.node_tail[node] = UNMADE - hull.node[new, point]
            hull.node[new, point] = node
            hull.state[NUM_NODES] = node + 1
    hull.state[SIDE] = new
    hull.state[NUM_POINTS] = count
    return True
