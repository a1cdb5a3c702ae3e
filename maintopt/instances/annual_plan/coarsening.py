"""An annual plan in longer ticks: for a search on slots, or for a solver that could not tell finer times apart."""

from dataclasses import replace

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.arrays import Jobs, ProblemData
from maintopt.instances.array_types import IntArray


class _Rounding:
    """From fine ticks to coarse ones. Hour 0 lies on both."""

    def __init__(self, fine_zero: int, step: int) -> None:
        self._fine_zero = fine_zero
        self.step = step
        self.zero = fine_zero // step + 2

    def down(self, ticks: IntArray) -> IntArray:
        return (ticks - self._fine_zero) // self.step + self.zero

    def up(self, ticks: IntArray) -> IntArray:
        return self.down(ticks + self.step - 1)

    def periods_down(self, spans: IntArray) -> IntArray:
        return periods.union([self.down(spans)]) if len(spans) else spans

    def periods_outward(self, spans: IntArray) -> IntArray:
        return periods.union([np.column_stack([self.down(spans[:, 0]), self.up(spans[:, 1])])]) if len(spans) else spans

    def periods_inward(self, spans: IntArray) -> IntArray:
        return periods.union([np.column_stack([self.up(spans[:, 0]), self.down(spans[:, 1])])])


def _relaxed_jobs(jobs: Jobs, rounding: _Rounding) -> Jobs:
    duration = jobs.duration // rounding.step
    return jobs._replace(
        earliest=rounding.down(jobs.earliest),
        latest=rounding.down(jobs.latest),
        duration=duration,
        is_pausable=jobs.is_pausable & (duration > 0),
    )


def _restricted_jobs(jobs: Jobs, rounding: _Rounding) -> Jobs:
    """A job whose window rounding would leave too short is fixed at its earliest start, and takes every tick it touches."""
    earliest = rounding.up(jobs.earliest)
    latest = rounding.down(jobs.latest)
    duration = (jobs.duration + rounding.step - 1) // rounding.step
    is_fixed = (earliest + duration > latest) & (jobs.earliest + jobs.duration <= jobs.latest)
    earliest = np.where(is_fixed, rounding.down(jobs.earliest), earliest)
    latest = np.where(is_fixed, rounding.up(jobs.earliest + jobs.duration), latest)
    return jobs._replace(earliest=earliest, latest=latest, duration=np.where(is_fixed, latest - earliest, duration))


def coarsened(data: ProblemData, step: int, *, relaxed: bool) -> ProblemData:
    """The same data, with one tick for each `step` ticks.

    If `relaxed`, every plan has a like one here: times are rounded down, and a tick is worked if any of it is.
    Otherwise every plan here is a valid one, once no job starts before its true window opens.
    """
    rounding = _Rounding(data.axis.zero, step)
    round_work = rounding.periods_outward if relaxed else rounding.periods_inward
    round_blocked = rounding.periods_down if relaxed else rounding.periods_outward
    horizon = rounding.down(data.teams.horizon)
    if not relaxed:  # a horizon that no window passes should not come to limit a job
        horizon = np.where(data.teams.horizon >= data.jobs.latest.max(), rounding.up(data.teams.horizon), horizon)
    return replace(
        data,
        axis=data.axis._replace(zero=rounding.zero, step=data.axis.step * step),
        jobs=_relaxed_jobs(data.jobs, rounding) if relaxed else _restricted_jobs(data.jobs, rounding),
        end_costs=data.end_costs._replace(deadline=rounding.down(data.end_costs.deadline)),
        teams=data.teams._replace(horizon=horizon, blocked=[round_blocked(spans) for spans in data.teams.blocked]),
        calendars=[round_work(spans) for spans in data.calendars],
        machine_blocked=[round_blocked(spans) for spans in data.machine_blocked],
    )
