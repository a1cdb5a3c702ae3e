"""What the checkers of the two parallel-machine problems share: the rules on ids, the makespan and its breakdown."""

from collections.abc import Iterator
from typing import NamedTuple

from maintopt.instances.base import TOLERANCE
from maintopt.instances.blocks import ParallelInstance, Schedule
from maintopt.validation.verdict import Verdict, Violation, naming_faults

NEVER = 1e100  # wear can grow beyond any float, so a job that ends this late counts as one that never ends


class Step(NamedTuple):
    """A job or a maintenance on a machine's timeline. Wear is the product of the factors, or the age."""

    machine: str
    job: str | None  # None for a maintenance
    start: float
    end: float
    planned: float  # how long it would take with no wear and no repairs
    wear_before: float
    wear_after: float


def check_blocks(instance: ParallelInstance, schedule: Schedule, steps: Iterator[Step], delay_name: str) -> Verdict:
    """A schedule is valid if it has each job once, on machines that exist, and comes to an end.

    `steps` is the schedule's timeline, and is read only once all ids are known to be right. `delay_name` is what the
    breakdown calls the time that jobs take beyond the planned.
    """
    violations = tuple(_naming_faults(instance, schedule))
    if violations:
        return Verdict(objective=None, violations=violations)

    timeline = list(steps)
    for step in timeline:
        if not step.end < NEVER:  # true of NaN too
            return Verdict(objective=None, violations=(_overflow(step),))

    last_job = max((step for step in timeline if step.job is not None), key=lambda step: step.end)
    makespan = last_job.end
    critical_steps = [step for step in timeline if step.machine == last_job.machine and step.end <= makespan]
    return Verdict(objective=makespan, breakdown=_breakdown(critical_steps, makespan, delay_name))


def _naming_faults(instance: ParallelInstance, schedule: Schedule) -> Iterator[Violation]:
    known_machines = {machine.id for machine in instance.machines}
    listed_machines = (plan.machine for plan in schedule.machines)
    yield from naming_faults("machine", listed_machines, known_machines, all_needed=False)

    known_jobs = dict.fromkeys(job.id for job in instance.jobs)  # missing jobs are reported in this order
    listed_jobs = (job for plan in schedule.machines for block in plan.blocks for job in block)
    yield from naming_faults("job", listed_jobs, known_jobs, all_needed=True)


def _overflow(step: Step) -> Violation:
    message = f"machine {step.machine} wears so far that job {step.job} never ends"
    return Violation("overflow", message, jobs=(step.job or "",), resource=step.machine)


def _breakdown(steps: list[Step], makespan: float, delay_name: str) -> dict[str, float]:
    """How the machine that ends last spends its time."""
    work = sum(step.planned for step in steps if step.job is not None)
    delay = sum(step.end - step.start - step.planned for step in steps)
    maintenance = sum(step.planned for step in steps if step.job is None)
    idle = makespan - (work + delay + maintenance)

    breakdown = {"work": work, delay_name: max(delay, 0.0), "maintenance": maintenance}
    if idle > TOLERANCE:
        breakdown["idle"] = idle
    return breakdown
