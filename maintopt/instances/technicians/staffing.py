"""A first maintenance plan, made greedily: each occurrence in turn goes as near to its window as it can.

This is Algorithm 2 of Touat et al., kept to starts that leave room for all later occurrences, so it fails only where no
plan exists. It needs no kernel, and both the searches and the MILP begin with it.
"""

from typing import Literal, NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.technicians.arrays import (
    USABLE_SLACK,
    MaintenancePlan,
    ProblemData,
    make_problem_data,
    to_schedule,
)
from maintopt.instances.technicians.data import Schedule, Technicians
from maintopt.instances.technicians.feasibility import feasible_starts, starts_after

Strategy = Literal["efficiency", "training", "equity", "first-available"]


class Staffing(NamedTuple):
    """A maintenance plan, with the data in which it is valid."""

    data: ProblemData
    plan: MaintenancePlan


def preference_rank(data: ProblemData, strategy: Strategy, hours_worked: FloatArray) -> FloatArray:
    """By slot: the strategy prefers the lowest. `hours_worked` is indexed by technician."""
    if strategy == "efficiency":
        return data.slots.length
    if strategy == "training":
        return -data.slots.length
    if strategy == "equity":
        return hours_worked[data.slots.technician]
    return data.slots.earliest


def greedy_plan(data: ProblemData, strategy: Strategy) -> MaintenancePlan | None:
    """Of the slots that meet an occurrence's window, take the preferred one. If none does, take the nearest."""
    plan = MaintenancePlan(slot=np.zeros(data.num_occurrences, np.int64), start=np.zeros(data.num_occurrences))
    hours_worked = np.zeros(data.slots.technician.max(initial=0) + 1)
    previous_end = data.origin
    for k, feasible in enumerate(feasible_starts(data)):
        options = starts_after(data, feasible, previous_end) if k > 0 else feasible
        if len(options.slot) == 0:
            return None
        window_opens = previous_end + data.period
        length = data.slots.length[options.slot]
        start = np.clip(window_opens, options.earliest, options.latest)
        end = start + length
        deviation = (window_opens - start).clip(0) + (end - previous_end - data.soft_deadline).clip(0)
        meets_window = (start < previous_end + data.soft_deadline) & (end > window_opens)
        rank = preference_rank(data, strategy, hours_worked)[options.slot]
        criteria = [~meets_window, np.where(meets_window, rank, 0), deviation, rank]
        best = np.lexsort(criteria[::-1])[0]  # lexsort takes the weightiest criterion last

        plan.slot[k] = options.slot[best]
        plan.start[k] = start[best]
        hours_worked[data.slots.technician[plan.slot[k]]] += length[best]
        previous_end = end[best]
    return plan


def first_staffing(instance: Technicians, strategy: Strategy = "efficiency") -> Staffing | None:
    """The greedy plan. It uses the checker's tolerance only if the maintenance cannot be staffed otherwise."""
    for slack in (0.0, USABLE_SLACK):
        data = make_problem_data(instance, slack)
        plan = greedy_plan(data, strategy)
        if plan is not None:
            return Staffing(data, plan)
    return None


def plain_schedule(instance: Technicians) -> Schedule | None:
    """The jobs by earliest due date, around the greedy plan."""
    staffing = first_staffing(instance)
    if staffing is None:
        return None
    return to_schedule(instance, staffing.data, staffing.data.jobs_by_due_date(), staffing.plan)
