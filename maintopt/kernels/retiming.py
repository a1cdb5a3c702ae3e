"""Turns the order and crews of a relaxed or padded annual plan into exact starts."""

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.rule_ticks import Placement, RuleTicks
from maintopt.kernels.diaries import Diary, Timing, enter, first_fit, limits, make_diary, make_timing
from maintopt.runtime.jit import Array, kernel


def retimed(ticks: RuleTicks, rough: Placement, not_before: Array | int = 0) -> Schedule:
    """In the order of their rough starts, jobs start as soon as they can on their teams. One that cannot is left out."""
    placed = np.flatnonzero(rough.start >= 0)
    order = placed[np.lexsort((np.argsort(ticks.order)[placed], rough.start[placed]))]
    timing, exact = make_timing(ticks), Placement(np.full(len(ticks.crew), FOREVER), rough.crew)
    timing = timing._replace(earliest=np.maximum(timing.earliest, not_before))
    _start_in_order(make_diary(ticks, ticks.bookings(rough)), timing, order, exact, exact.start.copy())
    return ticks.schedule(Placement(np.where(exact.start < FOREVER, exact.start, -1), rough.crew))


@kernel
def _start_in_order(diary: Diary, timing: Timing, order: Array, plan: Placement, end: Array) -> None:
    for job in order:
        crew = plan.crew[timing.crew_first[job] : timing.crew_first[job + 1]]
        low, high = limits(timing, plan.start, end, job)
        for team in crew:
            high = min(high, timing.horizon[team])
        plan.start[job], end[job] = first_fit(
            diary, crew, len(crew), timing.machine[job], timing.duration[job], timing.pausable[job], low, high
        )
        if end[job] < FOREVER:
            enter(diary, crew, timing.machine[job], plan.start[job], end[job])
