"""Moves pins within the tolerance, where they are valid only so.

Times that were typed with six decimals, such as thirds of an hour, can make pinned jobs overlap by a little more than the
checker allows. But a pin itself holds only to the tolerance, so a valid plan may exist with each job a little off its pin.
"""

import math

from maintopt.instances.annual_plan import AnnualPlan, Job, Pin
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.pins import pin_violations, with_pins
from maintopt.validation.annual_plan.timing import Resource, Timing, held_by

SLACK = 0.97 * TOLERANCE  # nearly all of the tolerance; the rest is a margin for rounding
OFFSETS_TRIED = (0.0, -SLACK / 2, SLACK / 2, -SLACK, SLACK)  # the smallest moves first


class SerialSchedule:
    """Jobs that are placed one after another, each behind those on its teams and machine, and behind its predecessors."""

    def __init__(self, instance: AnnualPlan) -> None:
        self._timing = Timing(instance)
        self._free_from: dict[Resource, float] = {}
        self._ends: dict[str, float] = {}

    def ready_time(self, job: Job, teams: tuple[str, ...]) -> float:
        """When the last of the placed jobs that this one must wait for ends; minus infinity if there is none."""
        ready = -math.inf
        for resource in held_by(job, teams):
            ready = max(ready, self._free_from.get(resource, -math.inf))
        for predecessor in job.predecessors:
            ready = max(ready, self._ends.get(predecessor, -math.inf))
        return ready

    def first_working_moment(self, job: Job, teams: tuple[str, ...], moment: float) -> float:
        """When work on the job begins if it is taken up at `moment`. A pausable job waits for its teams to be at work."""
        start, _ = self._timing.stretches(job, teams, moment)[0]
        return start

    def place(self, job: Job, teams: tuple[str, ...], start: float) -> None:
        end = self._timing.end(job, teams, start)
        self._ends[job.id] = end
        for resource in held_by(job, teams):
            self._free_from[resource] = end


def eased(instance: AnnualPlan) -> AnnualPlan:
    """The instance with its pins moved within the tolerance, if that makes them valid. Otherwise it is unchanged."""
    if not pin_violations(instance):
        return instance
    for offset in OFFSETS_TRIED:
        pins = _moved_pins(instance, offset)
        if pins is None:
            continue
        moved = with_pins(instance, pins)
        if not pin_violations(moved):
            return moved
    return instance


def _moved_pins(instance: AnnualPlan, offset: float) -> dict[str, Pin] | None:
    """Each pin moved by `offset`, and then delayed as far as its window and the pins before it require.

    None if that takes any pin further than the tolerance.
    """
    pins = {job.id: job.pinned for job in instance.jobs if job.pinned}
    pinned_jobs = [job for job in instance.jobs if job.pinned]
    placed = SerialSchedule(instance)
    moved = {}
    for job in sorted(pinned_jobs, key=lambda job: pins[job.id].start):
        pin = pins[job.id]
        start = max(pin.start + offset, job.earliest - SLACK, placed.ready_time(job, pin.teams) - SLACK)
        if abs(start - pin.start) > TOLERANCE:
            return None
        placed.place(job, pin.teams, start)
        moved[job.id] = pin.model_copy(update={"start": start})
    return moved
