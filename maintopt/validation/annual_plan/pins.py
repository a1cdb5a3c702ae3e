"""Pins that no plan can keep."""

from maintopt.instances.annual_plan import AnnualPlan, Pin
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.checker import check, only_pins
from maintopt.validation.annual_plan.spans import Spans
from maintopt.validation.verdict import Violation

MOST_GIVE = 3.5 * TOLERANCE


def with_pins(instance: AnnualPlan, pins: dict[str, Pin]) -> AnnualPlan:
    jobs = (job.model_copy(update={"pinned": pins[job.id]}) if job.id in pins else job for job in instance.jobs)
    return instance.model_copy(update={"jobs": tuple(jobs)})


def pin_faults(instance: AnnualPlan) -> list[Violation]:
    """The rules that the pins break as they stand. That a pinned job waits for a free one is no fault yet."""
    pins = only_pins(instance)
    violations = check(instance, pins).violations if pins.jobs else ()
    return [violation for violation in violations if violation.rule != "after" or violation.amount is not None]


def _on_an_edge(instance: AnnualPlan) -> set[str]:
    """The pinned jobs for which a start within the tolerance of the pin makes the difference of a whole pause."""
    spans, found = Spans(instance), set()
    for job in instance.jobs:
        if job.pinned and instance.may_pause(job):
            teams, start = job.pinned.teams, job.pinned.start
            sooner = spans.stretches(job, teams, start - TOLERANCE)
            stops_at_once = sooner[0][0] < start and sooner[0][1] < start + TOLERANCE
            if stops_at_once or spans.end(job, teams, start) - sooner[-1][1] > 2 * TOLERANCE:
                found.add(job.id)
    return found


def pin_clashes(instance: AnnualPlan) -> str | None:
    """Why no plan exists. Outsourcing is always open to other jobs, so only pins can make it so.

    A pin holds to the tolerance, like every rule. So two pinned jobs can give way to each other by that much each.
    """
    faults = [fault for fault in pin_faults(instance) if fault.amount is None or fault.amount > MOST_GIVE]
    doubtful = _on_an_edge(instance) if faults else set()
    clashes = [fault.message for fault in faults if fault.amount is None or doubtful.isdisjoint(fault.jobs)]
    return "the pins clash: " + "; ".join(clashes[:10]) if clashes else None
