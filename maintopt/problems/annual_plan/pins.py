"""Pins that clash by no more than the tolerance lets them move, as times typed with six decimals do."""

import math
from collections import defaultdict

from maintopt.instances.annual_plan import AnnualPlan, Job
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.pins import pin_faults, with_pins
from maintopt.validation.annual_plan.spans import Spans, held_by


class Queue:
    """When a job can start at the earliest, behind those that have been placed before it."""

    def __init__(self, instance: AnnualPlan) -> None:
        self._spans = Spans(instance)
        self._free: dict[tuple[str, str], float] = defaultdict(lambda: -math.inf)

    def ready(self, job: Job, teams: tuple[str, ...]) -> float:
        awaited = [*held_by(job, teams), *(("job", name) for name in job.predecessors)]
        return max((self._free[each] for each in awaited), default=-math.inf)

    def first_moment_at_work(self, job: Job, teams: tuple[str, ...], moment: float) -> float:
        return self._spans.stretches(job, teams, moment)[0][0]

    def place(self, job: Job, teams: tuple[str, ...], start: float) -> None:
        self._free |= dict.fromkeys([*held_by(job, teams), ("job", job.id)], self._spans.end(job, teams, start))


def eased(instance: AnnualPlan) -> AnnualPlan:
    """The instance with its pins moved within the tolerance, if they are valid only so."""
    if not pin_faults(instance):
        return instance
    give, pinned = 0.97 * TOLERANCE, [(job, job.pinned) for job in instance.jobs if job.pinned]
    for shift in (0.0, -give / 2, give / 2, -give, give):
        queue, pins = Queue(instance), {}
        for job, pin in sorted(pinned, key=lambda pair: pair[1].start):
            start = max(pin.start + shift, job.earliest - give, queue.ready(job, pin.teams) - give)
            queue.place(job, pin.teams, start)
            pins[job.id] = pin.model_copy(update={"start": start})
        is_near = all(abs(pins[job.id].start - pin.start) <= TOLERANCE for job, pin in pinned)
        if is_near and not pin_faults(moved := with_pins(instance, pins)):
            return moved
    return instance
