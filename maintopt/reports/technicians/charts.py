"""The charts of a technicians schedule."""

from typing import Any

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.reports.figures import BLUE, GREEN, ORANGE, PALE, RED, ZOOM, Bar, Grid, Section, gantt
from maintopt.reports.terminal import figure
from maintopt.validation.technicians.checker import occurrences

COLOURS = {"available": PALE, "job": BLUE, "tardy job": RED, "maintenance": ORANGE, "tolerance window": GREEN}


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
