"""The best blocks of one machine, given a prize for each job.

A block is built from its last job backwards: a job in front turns (cost, prize) into (duration + factor × cost, prize +
its own). Jobs further in front only multiply the cost, so of all tails only the upper convex hull of (cost, prize) can
matter, and that hull stays small.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.deterioration.arrays import Shop
from maintopt.runtime.jit import Array, allocating_kernel, inner, kernel

HULL_POINTS = 2048


class Hull(NamedTuple):
    """Two hulls, the old and the new, side by side. A point's node is a job and the node of the tail behind it."""

    cost: Array
    prize: Array
    node: Array
    node_job: Array
    node_tail: Array
    state: Array  # which side is current, its size, the nodes in use


def make_hull(jobs: int) -> Hull:
    nodes = np.zeros((2, 64 * jobs + HULL_POINTS), np.int64)
    return Hull(*np.zeros((2, 2, HULL_POINTS)), np.zeros((2, HULL_POINTS), np.int64), *nodes, np.zeros(3, np.int64))  # type: ignore[call-arg]


@inner
def _reset(hull: Hull) -> None:
    hull.state[0], hull.state[1], hull.state[2] = 0, 1, 0
    hull.cost[0, 0], hull.prize[0, 0], hull.node[0, 0] = 0.0, 0.0, -1


@inner
def _extend(hull: Hull, job: int, duration: float, factor: float, prize: float, slope: float) -> bool:
    """Merge the hull with its copy behind `job`. Points that gain less than `slope` a unit of cost go. False if full."""
    old, size = hull.state[0], hull.state[1]
    if 2 * size > HULL_POINTS:
        return False
    new, count, i, k = 1 - old, 0, 0, 0
    while k < size or i < size:
        longer = duration + factor * hull.cost[old, k] if k < size else np.inf
        if i < size and hull.cost[old, i] <= longer:
            cost, gain, node = hull.cost[old, i], hull.prize[old, i], hull.node[old, i]
            i += 1
        else:
            cost, gain, node = longer, hull.prize[old, k] + prize, -3 - hull.node[old, k]  # a node yet to be made
            k += 1
        if count and not gain - hull.prize[new, count - 1] > slope * (cost - hull.cost[new, count - 1]):
            continue
        while count > 1:
            run, rise = cost - hull.cost[new, count - 2], gain - hull.prize[new, count - 2]
            middle_run = hull.cost[new, count - 1] - hull.cost[new, count - 2]
            if (hull.prize[new, count - 1] - hull.prize[new, count - 2]) * run > rise * middle_run:
                break
            count -= 1
        hull.cost[new, count], hull.prize[new, count], hull.node[new, count] = cost, gain, node
        count += 1
    for i in range(count):
        if hull.node[new, i] < -1:
            made = min(hull.state[2], len(hull.node_job) - 1)
            hull.node_job[made], hull.node_tail[made] = job, -3 - hull.node[new, i]
            hull.node[new, i], hull.state[2] = made, made + 1
    hull.state[0], hull.state[1] = new, count
    return True


@inner
def _sweep(shop: Shop, hull: Hull, k: int, prize: Array, slope: float) -> bool:
    _reset(hull)
    for position in range(len(prize) - 1, -1, -1):
        job = shop.order[k, position]
        if prize[job] > slope * shop.duration[k, job]:
            if not _extend(hull, job, shop.duration[k, job], shop.factor[k, job], prize[job], slope):
                return False
    return True


@kernel
def best_ratio(shop: Shop, hull: Hull, k: int, prize: Array, least: float) -> float:
    """The most prize that a block of machine k earns a unit of time, its maintenance included; or `least` if more."""
    if not _sweep(shop, hull, k, prize, least):
        return np.inf
    ratio, side = least, hull.state[0]
    for i in range(1, hull.state[1]):
        ratio = max(ratio, hull.prize[side, i] / (hull.cost[side, i] + shop.maintenance[k]))
    return ratio


@kernel
def disjoint_blocks(
    shop: Shop, hull: Hull, prize: Array, weight: Array, turns: Array, jobs: Array, machine: Array
) -> int:
    """Machines take turns to claim their most gainful block of the jobs still free, until none gains.

    Fills `jobs`, and `machine` with the machine at each block's first job and -1 elsewhere. Spends `prize` and `turns`.
    """
    count, active = 0, len(turns)
    while active:
        still = 0
        for turn in range(active):
            k = turns[turn]
            _sweep(shop, hull, k, prize, weight[k])
            side, last = hull.state[0], hull.state[1] - 1
            gain = hull.prize[side, last] - weight[k] * (hull.cost[side, last] + shop.maintenance[k])
            if gain > 1e-9 and hull.state[2] < len(hull.node_job):
                node, first = hull.node[side, last], count
                while node >= 0:
                    jobs[count], machine[count] = hull.node_job[node], k if count == first else -1
                    prize[jobs[count]] = 0.0
                    node, count = hull.node_tail[node], count + 1
                turns[still] = k
                still += 1
        active = still
    return count


@allocating_kernel
def _suffix_hulls(shop: Shop, hull: Hull, k: int, prize: Array, weight: float, points: Array, first: Array) -> bool:
    """Store, for each position, the hull of the jobs from there on: points[first[position + 1]:first[position]]."""
    _reset(hull)
    first[len(prize) + 1] = 0
    for position in range(len(prize), -1, -1):
        if position < len(prize):
            job = shop.order[k, position]
            if not _extend(hull, job, shop.duration[k, job], shop.factor[k, job], prize[job], weight):
                return False
        first[position] = first[position + 1] + hull.state[1]
        if first[position] > len(points):
            return False
        for i in range(hull.state[1]):
            points[first[position + 1] + i, 0] = hull.cost[hull.state[0], i]
            points[first[position + 1] + i, 1] = hull.prize[hull.state[0], i]
    return True


@allocating_kernel
def list_blocks(
    shop: Shop, hull: Hull, k: int, prize: Array, weight: float, slack: float, longest: float, out: Array
) -> int:
    """Every block of machine k with a reduced cost up to `slack`, no longer than `longest`, that no cut would shorten.

    Writes each block's jobs and then -1 to `out`. Returns the cells used, or -1 if they do not suffice.
    """
    n = len(prize)
    points, first = np.empty((200 * (n + 1), 2)), np.zeros(n + 2, np.int64)
    if not _suffix_hulls(shop, hull, k, prize, weight, points, first):
        return -1
    at, time, wear, gain = np.zeros(n + 1, np.int64), np.zeros(n + 1), np.ones(n + 1), np.zeros(n + 1)
    depth, used, at[0] = 0, 0, -1
    while depth >= 0:
        at[depth] += 1
        if at[depth] == n:
            depth -= 1
            continue
        job = shop.order[k, at[depth]]
        end, worn, earned = (
            time[depth] + wear[depth] * shop.duration[k, job],
            wear[depth] * shop.factor[k, job],
            gain[depth] + prize[job],
        )
        reduced, hope, needless = weight * (end + shop.maintenance[k]) - earned, 0.0, end > longest
        for i in range(first[at[depth] + 2], first[at[depth] + 1]):
            hope = max(hope, points[i, 1] - weight * worn * points[i, 0])
        for cut in range(1, depth + 1):
            needless |= (end - time[cut]) * (1 - 1 / wear[cut]) > shop.maintenance[k] + 1e-9
        if needless or reduced - hope > slack:
            continue
        if reduced <= slack:
            if used + depth + 2 > len(out):
                return -1
            for level in range(depth + 1):
                out[used + level] = shop.order[k, at[level]]
            out[used + depth + 1] = -1
            used += depth + 2
        depth += 1
        at[depth], time[depth], wear[depth], gain[depth] = at[depth - 1], end, worn, earned
    return used
