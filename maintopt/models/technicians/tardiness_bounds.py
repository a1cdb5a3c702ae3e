"""A bound on a partial sequence from the tardiness of the jobs that remain, as if no more maintenance were needed."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians.arrays import ProblemData
from maintopt.kernels.tardiness import least_tardiness
from maintopt.models.technicians import piecewise
from maintopt.models.technicians.sequences import Node
from maintopt.runtime.jit import inlined

MAX_TABLE_JOBS = 16  # the table has a row for each set of jobs
MAX_TABLE_ENTRIES = 2**22
MAX_TIME_CELLS = 256


class TardinessBounds(NamedTuple):
    jobs_by_due_date: IntArray
    jobs_by_duration: IntArray
    table: FloatArray  # [bit set of jobs, cell]: their least cost from the cell's beginning on. Empty for many jobs.
    cell_width: float  # in time


def make_tardiness_bounds(data: ProblemData) -> TardinessBounds:
    table = np.zeros((0, 1))
    cell_width = data.table_horizon()
    if data.num_jobs <= MAX_TABLE_JOBS:
        num_cells = min(MAX_TIME_CELLS, MAX_TABLE_ENTRIES // 2**data.num_jobs)
        cell_width /= num_cells
        weight = np.full(data.num_jobs, data.alpha)
        table = least_tardiness(data.jobs.duration, data.jobs.due, weight, cell_width * np.arange(num_cells))
    return TardinessBounds(
        jobs_by_due_date=data.jobs_by_due_date(),
        jobs_by_duration=np.argsort(data.jobs.duration, kind="stable"),
        table=table,
        cell_width=cell_width,
    )


@inlined
def tardiness_to_come(data: ProblemData, bounds: TardinessBounds, remaining: int, time: float) -> float:
    """The least that a set of jobs can cost from `time` on.

    With no table: the kth job to end does so no sooner than with the shortest jobs first, and tardiness is least if
    that end is set against the kth due date.
    """
    if len(bounds.table) > 0:
        cell = int(min(max(time, 0.0) / bounds.cell_width, bounds.table.shape[1] - 1))
        return bounds.table[remaining, cell]
    tardiness = 0.0
    due_rank = 0
    for job in bounds.jobs_by_duration:
        if (remaining >> job) & 1:
            while not (remaining >> bounds.jobs_by_due_date[due_rank]) & 1:
                due_rank += 1
            time += data.jobs.duration[job]
            tardiness += max(0.0, time - data.jobs.due[bounds.jobs_by_due_date[due_rank]])
            due_rank += 1
    return data.alpha * tardiness


@inlined
def tardiness_bound(data: ProblemData, bounds: TardinessBounds, node: Node) -> float:
    """The least, over the segments of the node's cost, of the segment's lower end plus the tardiness to come.

    That tardiness only grows with time, so it is taken at the segment's left end.
    """
    last_vertex = piecewise.num_vertices(node.cost) - 1
    least = np.inf
    for i in range(max(1, last_vertex)):  # a single point counts as a segment
        cost_so_far = min(piecewise.y_of(node.cost, i), piecewise.y_of(node.cost, min(i + 1, last_vertex)))
        if cost_so_far < least:
            time = piecewise.x_of(node.cost, i) + node.work
            least = min(least, cost_so_far + tardiness_to_come(data, bounds, node.remaining, time))
    return least
