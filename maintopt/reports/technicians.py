"""What a solution file, the terminal and the report show of a technicians schedule."""

from collections.abc import Iterator
from typing import Any

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.reports.figures import BLUE, GREEN, ORANGE, PALE, RED, ZOOM, Bar, Grid, Section, gantt
from maintopt.reports.terminal import counted, figure
from maintopt.reports.views import Views
from maintopt.validation.technicians.checker import occurrences

COLOURS = {"available": PALE, "job": BLUE, "tardy job": RED, "maintenance": ORANGE, "tolerance window": GREEN}


def details(
    instance: Technicians, schedule: Schedule, initial: Schedule | None, noted: dict[str, Any]
) -> dict[str, Any]:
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


def sections(instance: Technicians, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    jobs, visits = {job.id: job for job in instance.jobs}, list(occurrences(instance, schedule))
    lane = {technician.id: f"technician {technician.id}" for technician in instance.technicians}
    bars = [Bar(lane[t.id], *span, "available") for t in instance.technicians for span in t.available]
    for entry in schedule.jobs:
        job, end = jobs[entry.job], entry.start + jobs[entry.job].duration
        bars.append(
            Bar(
                "machine",
                entry.start,
                end,
                "tardy job" if end > job.due + TOLERANCE else "job",
                job.id,
                f"(due {figure(job.due)})",
            )
        )
    for visit in visits:
        bars += [
            Bar(own, visit.start, visit.end, "maintenance", f"M{visit.number}")
            for own in ("machine", lane[visit.technician])
        ]
        bars.append(Bar("windows", *visit.window, "tolerance window", f"M{visit.number}"))
    header = ("occurrence", "technician", "window opens", "closes", "start", "end", "earliness", "lateness")
    rows = [
        (f"M{v.number}", v.technician, *map(figure, (*v.window, v.start, v.end, v.earliness, v.lateness)))
        for v in visits
    ]
    return [
        Section(
            "The schedule, with windows and availability",
            ZOOM,
            gantt(bars, ["machine", "windows", *lane.values()], COLOURS),
        ),
        Section("Maintenance occurrences", grid=Grid(header, rows, 2)),
    ]


VIEWS = Views(details, rows, table, sections)
