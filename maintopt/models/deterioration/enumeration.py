"""Lists all blocks of a machine whose reduced cost is low, by a depth-first search that adds jobs in the best order.

The search turns back where even the best jobs that could follow would leave the reduced cost too high. It also leaves out
blocks that a maintenance inside them would shorten, since an optimum needs none of those.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.deterioration.arrays import ProblemData
from maintopt.models.deterioration.hull import NUM_POINTS, SIDE, Hull, extend, new_hull, reset
from maintopt.models.deterioration.pricing import Column
from maintopt.runtime.jit import kernel

POINTS_PER_POSITION = 200  # the room for completion bounds, on average
ROUNDING = 1e-9  # each limit is widened by this, so that rounding loses no block
END_OF_BLOCK = -1
TOO_MANY = -1


class Subproblem(NamedTuple):
    machine: int
    price: FloatArray  # [job]
    weight: float


class Limits(NamedTuple):
    reduced_cost: float
    time: float  # without maintenance


class CompletionBounds(NamedTuple):
    """For each position in the best order, the hull of the blocks that the jobs after that position can form.

    Its points are those from end[position + 1] up to end[position].
    """

    time: FloatArray  # [point]
    price: FloatArray  # [point]
    end: IntArray  # [position]


class _Path(NamedTuple):
    """The block at hand, which has one job at each depth."""

    position: IntArray  # [depth] the job's, in the best order
    start: FloatArray  # [depth] the time of the jobs before it
    wear: FloatArray  # [depth] the product of their factors
    price: FloatArray  # [depth] the sum of their prices


@kernel
def _fill_completion_bounds(data: ProblemData, subproblem: Subproblem, hull: Hull, bounds: CompletionBounds) -> bool:
    """False if they do not fit."""
    machine = subproblem.machine
    reset(hull)
    for position in range(data.num_jobs - 1, -1, -1):
        first = bounds.end[position + 1]
        bounds.end[position] = first + hull.state[NUM_POINTS]
        if bounds.end[position] > len(bounds.time):
            return False
        for point in range(hull.state[NUM_POINTS]):
            bounds.time[first + point] = hull.time[hull.state[SIDE], point]
            bounds.price[first + point] = hull.price[hull.state[SIDE], point]

        job = data.order[machine, position]
        duration = data.duration[machine, job]
        if not extend(hull, job, duration, data.factor[machine, job], subproblem.price[job], subproblem.weight):
            return False
    return True


@kernel
def _enumerate(
    data: ProblemData, subproblem: Subproblem, limits: Limits, bounds: CompletionBounds, path: _Path, cells: IntArray
) -> int:
    """Write each block's jobs, and then END_OF_BLOCK, to `cells`. Returns how many cells that took, or TOO_MANY."""
    machine = subproblem.machine
    maintenance_time = data.maintenance_time[machine]
    num_used = 0
    depth = 0
    path.position[0] = -1
    while depth >= 0:
        path.position[depth] += 1
        position = path.position[depth]
        if position == data.num_jobs:
            depth -= 1
            continue
        job = data.order[machine, position]
        time = path.start[depth] + path.wear[depth] * data.duration[machine, job]
        wear = path.wear[depth] * data.factor[machine, job]
        price = path.price[depth] + subproblem.price[job]
        reduced_cost = subproblem.weight * (time + maintenance_time) - price

        most_to_gain = 0.0  # by further jobs
        for point in range(bounds.end[position + 1], bounds.end[position]):
            most_to_gain = max(most_to_gain, bounds.price[point] - subproblem.weight * wear * bounds.time[point])
        if time > limits.time + ROUNDING or reduced_cost - most_to_gain > limits.reduced_cost + ROUNDING:
            continue

        most_to_save = 0.0  # by a maintenance inside the block
        for cut in range(1, depth + 1):
            most_to_save = max(most_to_save, (time - path.start[cut]) * (1 - 1 / path.wear[cut]))
        if most_to_save > maintenance_time + ROUNDING:
            continue

        size = depth + 1
        if reduced_cost <= limits.reduced_cost + ROUNDING:
            if num_used + size + 1 > len(cells):
                return TOO_MANY
            for i in range(size):
                cells[num_used + i] = data.order[machine, path.position[i]]
            cells[num_used + size] = END_OF_BLOCK
            num_used += size + 1

        depth += 1
        path.position[depth] = position
        path.start[depth] = time
        path.wear[depth] = wear
        path.price[depth] = price
    return num_used


def list_blocks(data: ProblemData, subproblem: Subproblem, limits: Limits, room: int) -> list[Column] | None:
    """The blocks within the limits, or None if they need more `room`. A block needs one cell more than it has jobs."""
    length = data.num_jobs + 1
    bounds = CompletionBounds(
        time=np.empty(POINTS_PER_POSITION * length),
        price=np.empty(POINTS_PER_POSITION * length),
        end=np.zeros(length, np.int64),
    )
    if not _fill_completion_bounds(data, subproblem, new_hull(data.num_jobs), bounds):
        return None

    path = _Path(
        position=np.zeros(length, np.int64), start=np.zeros(length), wear=np.ones(length), price=np.zeros(length)
    )
    cells = np.zeros(room, np.int64)
    num_used = _enumerate(data, subproblem, limits, bounds, path, cells)
    if num_used == TOO_MANY:
        return None

    columns = []
    first = 0
    for end in np.flatnonzero(cells[:num_used] == END_OF_BLOCK).tolist():
        columns.append(Column(machine=subproblem.machine, jobs=tuple(cells[first:end].tolist())))
        first = end + 1
    return columns
