"""Pins that clash by no more than the tolerance lets them move, as times typed with six decimals do."""

import math
from collections import defaultdict

from maintopt.instances.annual_plan import AnnualPlan, Pin
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.checker import check, only_pins


def with_pins(instance: AnnualPlan, pins: dict[str, Pin]) -> AnnualPlan:
    jobs = (job.model_copy(update={"pinned": pins[job.id]}) if job.id in pins else job for job in instance.jobs)
    return instance.model_copy(update={"jobs": tuple(jobs)})


def eased(instance: AnnualPlan) -> AnnualPlan:
    """The instance with its pins moved within the tolerance, if they are valid only so."""
    as_given = only_pins(instance)
    if not as_given.jobs or check(instance, as_given).feasible:
        return instance
    give, pinned = 0.97 * TOLERANCE, [(job, job.pinned) for job in instance.jobs if job.pinned]
    for shift in (0.0, -give / 2, give / 2, -give, give):
        free: dict[tuple[str, str], float] = defaultdict(lambda: -math.inf)
        pins = {}
        for job, pin in sorted(pinned, key=lambda pair: pair[1].start):
            resources = [("team", pin.team), ("machine", job.machine)] if job.duration > TOLERANCE else []
            start = max([pin.start + shift, job.earliest - give, *(free[own] - give for own in resources)])
            free |= dict.fromkeys(resources, start + job.duration)
            pins[job.id] = pin.model_copy(update={"start": start})
        if check(instance, only_pins(moved := with_pins(instance, pins))).feasible:
            return moved
    return instance
