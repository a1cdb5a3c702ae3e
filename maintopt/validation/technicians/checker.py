"""The rules and the objective of the technicians problem. An instance and a schedule go in, and a verdict comes out."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.validation.verdict import Verdict, Violation, naming_faults, overlaps, show


class Occurrence(NamedTuple):
    """One maintenance of a schedule, with the tolerance window that the one before it has set."""

    number: int  # from 1
    technician: str
    start: float
    end: float
    window_opens: float
    window_closes: float
    earliness: float
    lateness: float

    @property
    def name(self) -> str:
        return f"maintenance {self.number}"


def timed_occurrences(instance: Technicians, schedule: Schedule) -> Iterator[Occurrence]:
    maintenance = instance.maintenance
    competence = {technician.id: technician.competence for technician in instance.technicians}
    window_opens, first_window_closes = maintenance.first_window
    window_width = first_window_closes - window_opens
    for number, visit in enumerate(schedule.maintenance, 1):
        end = visit.start + maintenance.duration / competence[visit.technician]
        yield Occurrence(
            number=number,
            technician=visit.technician,
            start=visit.start,
            end=end,
            window_opens=window_opens,
            window_closes=window_opens + window_width,
            earliness=max(0.0, window_opens - visit.start),
            lateness=max(0.0, end - window_opens - window_width),
        )
        window_opens = end + maintenance.period


def _listing_violations(instance: Technicians, schedule: Schedule) -> Iterator[Violation]:
    """Every job is listed once, every technician is known, and the number of occurrences is right."""
    known_jobs = dict.fromkeys(job.id for job in instance.jobs)
    yield from naming_faults("job", (entry.job for entry in schedule.jobs), known_jobs, all_needed=True)

    known_technicians = {technician.id for technician in instance.technicians}
    named_technicians = dict.fromkeys(visit.technician for visit in schedule.maintenance)
    yield from naming_faults("technician", named_technicians, known_technicians, all_needed=False)

    num_listed = len(schedule.maintenance)
    num_needed = instance.maintenance.occurrences
    if num_listed != num_needed:
        message = f"the schedule has {num_listed} maintenance occurrences, but needs {num_needed}"
        yield Violation("occurrences", message, amount=abs(num_listed - num_needed))


def _jobs_among(*activity_names: str) -> tuple[str, ...]:
    return tuple(name.removeprefix("job ") for name in activity_names if name.startswith("job "))


def _machine_violations(
    instance: Technicians, schedule: Schedule, occurrences: list[Occurrence]
) -> Iterator[Violation]:
    """The machine does one thing at a time, from time 0 on."""
    duration = {job.id: job.duration for job in instance.jobs}
    spans = [(entry.start, entry.start + duration[entry.job], f"job {entry.job}") for entry in schedule.jobs]
    spans += [(occurrence.start, occurrence.end, occurrence.name) for occurrence in occurrences]
    for start, _, name in spans:
        if start < -TOLERANCE:
            yield Violation("negative-start", f"{name} starts at {show(start)}", jobs=_jobs_among(name), amount=-start)
    for first, second, amount in overlaps(spans):
        message = f"{first} and {second} overlap by {show(amount)}"
        yield Violation("overlap", message, jobs=_jobs_among(first, second), amount=amount)


def _maintenance_violations(instance: Technicians, occurrences: list[Occurrence]) -> Iterator[Violation]:
    """The occurrences come in order, each within an interval of its technician, and none too late."""
    available = {technician.id: technician.available for technician in instance.technicians}
    max_lateness = instance.maintenance.max_lateness
    previous = None
    for occurrence in occurrences:
        technician = occurrence.technician
        if previous is not None and occurrence.start < previous.start:
            yield Violation("maintenance-order", f"{occurrence.name} starts before {previous.name}")
        if not any(
            opens - TOLERANCE <= occurrence.start and occurrence.end <= closes + TOLERANCE
            for opens, closes in available[technician]
        ):
            times = f"from {show(occurrence.start)} to {show(occurrence.end)}"
            message = f"{occurrence.name}, {times}, is in no interval of technician {technician}"
            yield Violation("availability", message, resource=technician)
        if max_lateness is not None and occurrence.lateness > max_lateness + TOLERANCE:
            message = f"{occurrence.name} is {show(occurrence.lateness)} late, and the limit is {show(max_lateness)}"
            yield Violation("max-lateness", message, resource=technician, amount=occurrence.lateness - max_lateness)
        previous = occurrence


def _costs(instance: Technicians, schedule: Schedule, occurrences: list[Occurrence]) -> dict[str, float]:
    start = {entry.job: entry.start for entry in schedule.jobs}
    tardiness = math.fsum(max(0.0, start[job.id] + job.duration - job.due) for job in instance.jobs)
    earliness = math.fsum(occurrence.earliness for occurrence in occurrences)
    lateness = math.fsum(occurrence.lateness for occurrence in occurrences)
    return {
        "job_tardiness": instance.alpha * tardiness,
        "maintenance_earliness": (1 - instance.alpha) * earliness,
        "maintenance_lateness": (1 - instance.alpha) * lateness,
    }


def check(instance: Technicians, schedule: Schedule) -> Verdict:
    """A schedule that lists the wrong things cannot be timed, and so has no objective."""
    violations = tuple(_listing_violations(instance, schedule))
    if violations:
        return Verdict(objective=None, violations=violations)
    occurrences = list(timed_occurrences(instance, schedule))
    violations = (
        *_machine_violations(instance, schedule, occurrences),
        *_maintenance_violations(instance, occurrences),
    )
    costs = _costs(instance, schedule, occurrences)
    return Verdict(objective=math.fsum(costs.values()), violations=violations, breakdown=costs)
