"""The rules of the technicians problem."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.validation.verdict import Verdict, Violation, naming_faults, overlaps, show


class Occurrence(NamedTuple):
    number: int
    technician: str
    start: float
    end: float
    window: tuple[float, float]
    earliness: float
    lateness: float


def occurrences(instance: Technicians, schedule: Schedule) -> Iterator[Occurrence]:
    rule, competence = instance.maintenance, {t.id: t.competence for t in instance.technicians}
    opens, width = rule.first_window[0], rule.first_window[1] - rule.first_window[0]
    for number, visit in enumerate(schedule.maintenance, 1):
        start, end = visit.start, visit.start + rule.duration / competence[visit.technician]
        early, late = max(0.0, opens - start), max(0.0, end - opens - width)
        yield Occurrence(number, visit.technician, start, end, (opens, opens + width), early, late)
        opens = end + rule.period


def check(instance: Technicians, schedule: Schedule) -> Verdict:
    jobs, staff = {job.id: job for job in instance.jobs}, {t.id: t for t in instance.technicians}
    violations = list(naming_faults("job", (entry.job for entry in schedule.jobs), jobs, all_needed=True))
    violations += naming_faults(
        "technician", dict.fromkeys(v.technician for v in schedule.maintenance), staff, all_needed=False
    )
    if (count := len(schedule.maintenance)) != instance.maintenance.occurrences:
        message = f"the schedule has {count} maintenance occurrences, but needs {instance.maintenance.occurrences}"
        violations.append(Violation("occurrences", message, amount=abs(count - instance.maintenance.occurrences)))
    if violations:
        return Verdict(None, tuple(violations))

    visits = list(occurrences(instance, schedule))
    spans = [(entry.start, entry.start + jobs[entry.job].duration, f"job {entry.job}") for entry in schedule.jobs]
    spans += [(visit.start, visit.end, f"maintenance {visit.number}") for visit in visits]

    def jobs_among(*names: str) -> tuple[str, ...]:
        return tuple(name.removeprefix("job ") for name in names if name.startswith("job "))

    for start, _, name in spans:
        if start < -TOLERANCE:
            violations.append(
                Violation("negative-start", f"{name} starts at {show(start)}", jobs_among(name), None, -start)
            )
    for first, second, amount in overlaps(spans):
        message = f"{first} and {second} overlap by {show(amount)}"
        violations.append(Violation("overlap", message, jobs_among(first, second), None, amount))
    for previous, visit in zip([None, *visits], visits, strict=False):
        name, limit = f"maintenance {visit.number}", instance.maintenance.max_lateness
        if previous is not None and visit.start < previous.start:
            violations.append(Violation("maintenance-order", f"{name} starts before maintenance {previous.number}"))
        if not any(
            a - TOLERANCE <= visit.start and visit.end <= b + TOLERANCE for a, b in staff[visit.technician].available
        ):
            message = f"{name}, from {show(visit.start)} to {show(visit.end)}, is in no interval of technician {visit.technician}"
            violations.append(Violation("availability", message, (), visit.technician))
        if limit is not None and visit.lateness > limit + TOLERANCE:
            message = f"{name} is {show(visit.lateness)} late, and the limit is {show(limit)}"
            violations.append(Violation("max-lateness", message, (), visit.technician, visit.lateness - limit))

    tardiness = math.fsum(max(0.0, e.start + jobs[e.job].duration - jobs[e.job].due) for e in schedule.jobs)
    costs = {
        "job_tardiness": instance.alpha * tardiness,
        "maintenance_earliness": (1 - instance.alpha) * math.fsum(visit.earliness for visit in visits),
        "maintenance_lateness": (1 - instance.alpha) * math.fsum(visit.lateness for visit in visits),
    }
    return Verdict(math.fsum(costs.values()), tuple(violations), costs)
