"""What a solution file and the terminal say of a technicians schedule."""

from collections.abc import Iterator
from typing import Any

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.reports.terminal import counted, figure
from maintopt.validation.technicians.checker import occurrences


def details(instance: Technicians, schedule: Schedule, initial: Schedule | None) -> dict[str, Any]:
    found = {t.id: {"technician": t.id, "occurrences": 0, "hours": 0.0} for t in instance.technicians}
    for visit in occurrences(instance, schedule):
        own: dict[str, Any] = found[visit.technician]
        own["occurrences"] += 1
        own["hours"] += visit.end - visit.start
    return {"workloads": list(found.values())}


def rows(instance: Technicians, schedule: Schedule, found: dict[str, Any]) -> list[tuple[str, str]]:
    slack = {job.id: job.due - job.duration for job in instance.jobs}
    tardy = sum(entry.start > slack[entry.job] + TOLERANCE for entry in schedule.jobs)
    hours = [
        (w["technician"], f"{figure(w['hours'])} hours in {counted(w['occurrences'], 'occurrence')}")
        for w in found["workloads"]
    ]
    return [("tardy jobs", f"{tardy:,} of {len(instance.jobs):,}"), *hours[:20]]


def table(instance: Technicians, schedule: Schedule, found: dict[str, Any]) -> Iterator[dict[str, Any]]:
    jobs = {job.id: job for job in instance.jobs}
    lines: list[dict[str, Any]] = [
        {"start": entry.start, "job": job.id, "end": entry.start + job.duration, "due": job.due, "extra": job.extra}
        for entry in schedule.jobs
        for job in [jobs[entry.job]]
    ]
    lines += [
        {"start": visit.start, "technician": visit.technician, "end": visit.end, "due": visit.window[1]}
        for visit in occurrences(instance, schedule)
    ]
    yield from sorted(lines, key=lambda line: (line["start"], line["end"]))
