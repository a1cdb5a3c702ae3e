"""A deterioration instance as tables. A job's own `duration` and `factor` hold wherever `times` gives none."""

from typing import Any

from maintopt.formats.tables.blocks import SCHEDULE, read_schedule
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.grid import grid
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Table
from maintopt.instances.blocks import require_size
from maintopt.instances.deterioration import Schedule
from maintopt.instances.deterioration.data import Deterioration

TABLES = [
    Table("jobs", {"id": "name"}, {"duration": "number", "factor": "number"}, item="job"),
    Table("machines", {"id": "name", "maintenance_time": "number"}, item="machine"),
    Table("times", {"job": "name", "machine": "name", "factor": "number"}, {"duration": "number"}, required=False),
]


def _write(shop: Deterioration) -> tuple[dict[str, Any], dict[str, Any]]:
    return {}, {
        "jobs": (fields_of(job, "durations", "factors") for job in shop.jobs),
        "machines": map(fields_of, shop.machines),
        "times": (
            {"job": job.id, "machine": machine.id, "duration": duration, "factor": factor}
            for job in shop.jobs
            for machine, duration, factor in zip(shop.machines, job.durations, job.factors, strict=True)
        ),
    }


def _read(book: Book) -> dict[str, Any]:
    jobs, machines = book.items("jobs"), book.items("machines")
    require_size(len(jobs), len(machines))
    axes = {"job": book.index("jobs"), "machine": book.index("machines")}
    times = grid(book, "times", book["times"], axes, lambda j, _: jobs[j] if "factor" in jobs[j] else None)
    for j, job in enumerate(jobs):
        for name in ("duration", "factor"):
            sources = [times[j, k] if name in times[j, k] else job for k in range(len(machines))]
            if not all(name in source for source in sources):
                book.fault(job, name, "is empty, and the table times does not give it for every machine")
            job[f"{name}s"] = [
                book.locate(("jobs", j, f"{name}s", k), row, name).get(name) for k, row in enumerate(sources)
            ]
            job.pop(name, None)
    return {**book.settings, "jobs": jobs, "machines": machines}


LAYOUT = Layout(Deterioration, Schedule, {}, TABLES, _write, _read, SCHEDULE, read_schedule)
