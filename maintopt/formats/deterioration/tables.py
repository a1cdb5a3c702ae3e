"""A deterioration instance as tables. A job's own `duration` and `factor` hold wherever `times` gives none."""

from collections.abc import Iterable, Mapping, Sequence

from maintopt.formats.tables.blocks import SCHEDULE, read_schedule
from maintopt.formats.tables.book import Book, Record
from maintopt.formats.tables.grid import grid
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Table
from maintopt.instances.blocks import require_size
from maintopt.instances.deterioration import Deterioration, Schedule

JOBS = Table("jobs", needed={"id": "name"}, optional={"duration": "number", "factor": "number"}, item="job")
MACHINES = Table("machines", needed={"id": "name", "maintenance_time": "number"}, item="machine")
TIMES = Table(
    "times",
    needed={"job": "name", "machine": "name", "factor": "number"},
    optional={"duration": "number"},
    required=False,
)
FIELD_OF_COLUMN = {"duration": "durations", "factor": "factors"}  # a job's fields that have a value for each machine


def _write(instance: Deterioration) -> tuple[dict[str, object], dict[str, Iterable[Mapping[str, object]]]]:
    """The settings, of which there are none, and the rows of each table."""
    jobs = (fields_of(job, "durations", "factors") for job in instance.jobs)
    times = (
        {"job": job.id, "machine": machine.id, "duration": duration, "factor": factor}
        for job in instance.jobs
        for machine, duration, factor in zip(instance.machines, job.durations, job.factors, strict=True)
    )
    return {}, {"jobs": jobs, "machines": map(fields_of, instance.machines), "times": times}


def _read_times_of_job(book: Book, job_index: int, job: Record, times: Sequence[Record]) -> None:
    """Give a job its `durations` and `factors`. `times` has the job's row for each machine."""
    for column, field in FIELD_OF_COLUMN.items():
        source_rows = [row if column in row else job for row in times]
        if not all(column in row for row in source_rows):
            book.fault(job, column, "is empty, and the table times does not give it for every machine")
        for machine_index, row in enumerate(source_rows):
            book.locate(("jobs", job_index, field, machine_index), row, column)
        job[field] = [row.get(column) for row in source_rows]
        job.pop(column, None)


def _read(book: Book) -> dict[str, object]:
    """The instance in its JSON form."""
    jobs = book.items("jobs")
    machines = book.items("machines")
    require_size(len(jobs), len(machines))

    def own_row(job_index: int, _machine_index: int) -> Record | None:
        """Stands in for a row that `times` lacks."""
        job = jobs[job_index]
        return job if "factor" in job else None

    axes = {"job": book.index("jobs"), "machine": book.index("machines")}
    times = grid(book, "times", book["times"], axes, own_row)
    for j, job in enumerate(jobs):
        _read_times_of_job(book, j, job, [times[j, k] for k in range(len(machines))])
    return {**book.settings, "jobs": jobs, "machines": machines}


LAYOUT = Layout(
    instance_class=Deterioration,
    schedule_class=Schedule,
    settings={},
    tables=[JOBS, MACHINES, TIMES],
    write=_write,
    read=_read,
    schedule=SCHEDULE,
    read_schedule=read_schedule,
)
