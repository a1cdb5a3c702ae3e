"""The ways to do a job, as the relaxations see them: by one of its deadlines, at the cost of those before it.

A job with no late cost has one mode. One that can be on time or late has two.
"""

from dataclasses import dataclass

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.kernels.annual_plan.earliest_times import EarliestTimes


@dataclass(frozen=True)
class Modes:
    """Each array is indexed by mode. A job's modes stand together, the cheapest first. Only placeable jobs have any."""

    job: IntArray
    earliest: IntArray  # start, in ticks
    latest: IntArray  # end
    cost: FloatArray
    first: IntArray  # by job: job j has the modes from first[j] up to first[j + 1]

    def of(self, job: int) -> range:
        return range(self.first[job], self.first[job + 1])

    def cheapest(self) -> FloatArray:
        """1 for each job's first mode, and 0 for the others."""
        return (self.first[self.job] == np.arange(len(self.job))).astype(float)

    def summed_by_job(self, values: FloatArray) -> FloatArray:
        return np.bincount(self.job, values, len(self.first) - 1).astype(float)


def modes_of(earliest: EarliestTimes) -> Modes:
    data = earliest.data
    steps = data.end_costs
    step_job = steps.jobs()
    can_be_met = earliest.end[step_job] <= steps.deadline
    can_be_missed = steps.deadline < data.jobs.latest[step_job]
    is_a_choice = can_be_met & can_be_missed & (steps.cost > 0)
    placeable = np.flatnonzero(earliest.is_placeable)

    job = np.concatenate([step_job[is_a_choice], placeable])
    latest = np.concatenate([steps.deadline[is_a_choice], data.jobs.latest[placeable]])
    order = np.lexsort((latest, job))
    job = job[order]
    latest = latest[order]
    cost = np.zeros(len(job))
    for mode in np.flatnonzero(np.diff(steps.first)[job]).tolist():
        own = slice(steps.first[job[mode]], steps.first[job[mode] + 1])
        cost[mode] = steps.cost[own][steps.deadline[own] < latest[mode]].sum()
    first = np.searchsorted(job, np.arange(data.num_jobs + 1))
    return Modes(job=job, earliest=earliest.start[job], latest=latest, cost=cost, first=first)
