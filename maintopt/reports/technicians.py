"""What a solution file, the terminal and the report show of a technicians schedule."""

from collections.abc import Iterator
from operator import itemgetter
from typing import TypedDict

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.reports.figures import BLUE, GREEN, ORANGE, PALE, RED, ZOOM, Bar, Grid, Section, gantt
from maintopt.reports.terminal import counted, figure
from maintopt.reports.views import Details, Views
from maintopt.validation.technicians.checker import Occurrence, timed_occurrences

COLOURS = {"available": PALE, "job": BLUE, "tardy job": RED, "maintenance": ORANGE, "tolerance window": GREEN}
MAX_TECHNICIANS_IN_SUMMARY = 20


class Workload(TypedDict):
    technician: str
    occurrences: int
    hours: float


def _workloads(instance: Technicians, schedule: Schedule) -> list[Workload]:
    by_technician = {
        technician.id: Workload(technician=technician.id, occurrences=0, hours=0.0)
        for technician in instance.technicians
    }
    for occurrence in timed_occurrences(instance, schedule):
        workload = by_technician[occurrence.technician]
        workload["occurrences"] += 1
        workload["hours"] += occurrence.end - occurrence.start
    return list(by_technician.values())


def solution_details(instance: Technicians, schedule: Schedule, initial: Schedule | None, noted: Details) -> Details:
    return {"workloads": _workloads(instance, schedule)}


def summary_rows(instance: Technicians, schedule: Schedule, details: Details) -> list[tuple[str, str]]:
    latest_start = {job.id: job.due - job.duration for job in instance.jobs}
    tardy_jobs = [entry.job for entry in schedule.jobs if entry.start > latest_start[entry.job] + TOLERANCE]
    rows = [("tardy jobs", f"{len(tardy_jobs):,} of {len(instance.jobs):,}")]
    for workload in _workloads(instance, schedule)[:MAX_TECHNICIANS_IN_SUMMARY]:
        occurrences = counted(workload["occurrences"], "occurrence")
        rows.append((workload["technician"], f"{figure(workload['hours'])} hours in {occurrences}"))
    return rows


def spreadsheet_rows(instance: Technicians, schedule: Schedule, details: Details) -> list[dict[str, object]]:
    """One row for each job and each occurrence, in the order of time. An occurrence is due when its window closes."""
    jobs = {job.id: job for job in instance.jobs}
    rows: list[dict[str, object]] = []
    for entry in schedule.jobs:
        job = jobs[entry.job]
        end = entry.start + job.duration
        rows.append({"start": entry.start, "job": job.id, "end": end, "due": job.due, "extra": job.extra})
    for occurrence in timed_occurrences(instance, schedule):
        rows.append(
            {
                "start": occurrence.start,
                "technician": occurrence.technician,
                "end": occurrence.end,
                "due": occurrence.window_closes,
            }
        )
    return sorted(rows, key=itemgetter("start", "end"))


def _lane(technician_id: str) -> str:
    return f"technician {technician_id}"


def _label(occurrence: Occurrence) -> str:
    return f"M{occurrence.number}"


def _bars(instance: Technicians, schedule: Schedule) -> Iterator[Bar]:
    for technician in instance.technicians:
        for opens, closes in technician.available:
            yield Bar(_lane(technician.id), opens, closes, kind="available")
    jobs = {job.id: job for job in instance.jobs}
    for entry in schedule.jobs:
        job = jobs[entry.job]
        end = entry.start + job.duration
        kind = "tardy job" if end > job.due + TOLERANCE else "job"
        yield Bar("machine", entry.start, end, kind=kind, name=job.id, about=f"(due {figure(job.due)})")
    for occurrence in timed_occurrences(instance, schedule):
        name = _label(occurrence)
        yield Bar("machine", occurrence.start, occurrence.end, kind="maintenance", name=name)
        yield Bar(_lane(occurrence.technician), occurrence.start, occurrence.end, kind="maintenance", name=name)
        yield Bar("windows", occurrence.window_opens, occurrence.window_closes, kind="tolerance window", name=name)


def _occurrence_grid(instance: Technicians, schedule: Schedule) -> Grid:
    header = ("occurrence", "technician", "window opens", "closes", "start", "end", "earliness", "lateness")
    rows = [
        (
            _label(occurrence),
            occurrence.technician,
            figure(occurrence.window_opens),
            figure(occurrence.window_closes),
            figure(occurrence.start),
            figure(occurrence.end),
            figure(occurrence.earliness),
            figure(occurrence.lateness),
        )
        for occurrence in timed_occurrences(instance, schedule)
    ]
    return Grid(header, rows, first_number=2)


def report_sections(instance: Technicians, schedule: Schedule, details: Details) -> list[Section]:
    lanes = ["machine", "windows", *(_lane(technician.id) for technician in instance.technicians)]
    chart = gantt(_bars(instance, schedule), lanes, COLOURS)
    return [
        Section("The schedule, with windows and availability", note=ZOOM, figure=chart),
        Section("Maintenance occurrences", grid=_occurrence_grid(instance, schedule)),
    ]


VIEWS = Views(details=solution_details, rows=summary_rows, table=spreadsheet_rows, sections=report_sections)
