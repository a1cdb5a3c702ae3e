"""The Lagrangian multipliers, which are prices on machine time, and the subproblem that each job solves at them."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.technicians.arrays import ProblemData, StartRanges
from maintopt.runtime.jit import kernel

ROUNDING_SHARE = 1e-11  # of the value of all time: so much comes off a bound, for the rounding in its sums


class Multipliers(NamedTuple):
    """A step function of time that never rises: a unit of time costs `price[i]` from `breakpoints[i]` on.

    The first breakpoint is 0, and so is the last price.
    """

    breakpoints: FloatArray
    price: FloatArray

    def cumulative_value(self) -> FloatArray:
        """By breakpoint: the price of all the time before it."""
        return np.concatenate([[0], (self.price[:-1] * np.diff(self.breakpoints)).cumsum()])

    def total_value(self) -> float:
        return float(self.cumulative_value()[-1])

    def value_between(self, start: FloatArray, end: FloatArray) -> FloatArray:
        cumulative = self.cumulative_value()
        return np.interp(end, self.breakpoints, cumulative) - np.interp(start, self.breakpoints, cumulative)

    def least_prices(self, data: ProblemData, ranges: StartRanges) -> FloatArray:
        """By range: the least that an occurrence pays there. Prices never rise, so that is at its latest start."""
        return self.value_between(ranges.latest, ranges.latest_end(data))


ZERO_MULTIPLIERS = Multipliers(breakpoints=np.zeros(1), price=np.zeros(1))


class JobChoices(NamedTuple):
    """Both arrays are indexed by job."""

    cost: FloatArray  # the least sum of its tardiness cost and the price of its time
    start: FloatArray  # at which it has that


@kernel
def _choose_starts(
    data: ProblemData, multipliers: Multipliers, cumulative_value: FloatArray, release: float, choices: JobChoices
) -> None:
    """Prices never rise, so no job gains by ending before it is due.

    From then on, its cost is linear until its start or its end meets a breakpoint. Only those starts need be tried.
    """
    breakpoints = multipliers.breakpoints
    price = multipliers.price
    last_step = len(price) - 1  # its price of 0 holds for ever
    for job in range(data.num_jobs):
        duration = data.jobs.duration[job]
        due = data.jobs.due[job]
        start = max(release, due - duration)
        start_step = 0  # the steps of the price in which the job starts and ends
        end_step = 0
        choices.cost[job] = np.inf
        while True:
            while start_step < last_step and breakpoints[start_step + 1] <= start:
                start_step += 1
            while end_step < last_step and breakpoints[end_step + 1] - duration <= start:
                end_step += 1
            end = start + duration
            tardiness_cost = data.alpha * max(0.0, end - due)
            value_until_end = cumulative_value[end_step] + price[end_step] * (end - breakpoints[end_step])
            paid = (
                value_until_end - cumulative_value[start_step] - price[start_step] * (start - breakpoints[start_step])
            )
            if tardiness_cost + paid < choices.cost[job]:
                choices.cost[job] = tardiness_cost + paid
                choices.start[job] = start
            if start_step == last_step or tardiness_cost >= choices.cost[job]:
                break
            start = breakpoints[start_step + 1]
            if end_step < last_step:
                start = min(start, breakpoints[end_step + 1] - duration)


def solve_job_subproblems(data: ProblemData, multipliers: Multipliers, release: float = 0.0) -> JobChoices:
    """Each job takes its cheapest start from `release` on, as if it had the machine to itself."""
    choices = JobChoices(cost=np.zeros(data.num_jobs), start=np.zeros(data.num_jobs))
    _choose_starts(data, multipliers, multipliers.cumulative_value(), release, choices)
    return choices
