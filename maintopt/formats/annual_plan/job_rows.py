"""Makes a `JobRow` of each row of the table of jobs that is a job."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from operator import attrgetter

from maintopt.formats.annual_plan.dates import Time
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_names
from maintopt.formats.tables.records import Record
from maintopt.formats.tables.units import Interval
from maintopt.formats.tables.wording import counted_and_listed

_TOTAL = re.compile(r"\*+|(grand |sub-?)?(totals?|sum|soma)( geral)?:?", re.IGNORECASE)  # in the place of an id
_ACTIVITY_DIGITS = 4  # as SAP writes them: 0010
PIN_COLUMNS = {"team": "pinned_team", "start": "pinned_start", "partners": "pinned_partners"}


@dataclass(slots=True)
class JobRow:
    """A job on its way from a row to the instance. None is an empty cell, or a column that the table does not have."""

    record: Record  # where the row stands, for messages

    # Fields of the instance's `Job`, not yet validated.
    id: str
    skill: str = ""
    machine: str | None = None
    earliest: Time | None = None
    latest: Time | None = None
    duration: float | None = None
    penalty: float | None = None
    pausable: bool | None = None
    crew: float | None = None
    after: list[str] | None = None
    due: Time | None = None
    late_penalty: float | None = None
    target: Time | None = None
    description: str | None = None
    priority: str | None = None
    extra: dict[str, str] | None = None
    pinned_team: str | None = None
    pinned_start: Time | None = None
    pinned_partners: list[str] | None = None

    # What is only needed while reading.
    order: str | None = None  # the work order, where the job is one of its activities
    activity: str | None = None
    status: str | None = None
    work: float | None = None  # the hours of the whole crew together
    every: Interval | None = None
    next_due: date | None = None
    last_done: date | None = None
    tolerance: Interval | None = None
    occurrence: date | None = None  # which date of recurring work this job is

    @property
    def crew_size(self) -> float:
        return self.crew or 1

    def copy(self) -> "JobRow":
        """Quicker than `dataclasses.replace`. That matters, as recurring work makes thousands of copies."""
        return JobRow(*_field_values(self))

    def as_document(self) -> dict[str, object]:
        """The job as the instance has it. Its status is kept among the user's own columns."""
        extra = self.extra
        if self.status is not None:
            extra = {self.record.header.title("status"): self.status, **(extra or {})}
        pin = {"team": self.pinned_team, "start": self.pinned_start, "partners": self.pinned_partners}
        fields = {
            "id": self.id,
            "skill": self.skill,
            "machine": self.machine,
            "earliest": self.earliest,
            "latest": self.latest,
            "duration": self.duration,
            "penalty": self.penalty,
            "pinned": {name: value for name, value in pin.items() if value is not None} or None,
            "pausable": self.pausable,
            "crew": self.crew,
            "after": self.after,
            "due": self.due,
            "late_penalty": self.late_penalty,
            "target": self.target,
            "description": self.description,
            "priority": self.priority,
            "extra": extra,
        }
        return {name: value for name, value in fields.items() if value is not None}


_field_values = attrgetter(*JobRow.__dataclass_fields__)


def read_job_rows(book: Book, *, is_export: bool) -> list[JobRow]:
    """Finished jobs are still among them. An activity's id is its order's and its own: 4000123-0010."""
    jobs = []
    rows_left_out = []
    for record in book["jobs"]:
        if _is_a_job(record, is_export=is_export):
            jobs.append(_job_row(record))
        else:
            rows_left_out.append(record.row)
    if rows_left_out:
        book.notes.warn(f"left out, as totals or for want of an id: {counted_and_listed(rows_left_out, 'row')}")

    ids = {job.id for job in jobs}
    for job in jobs:
        if "after" in job.record:
            job.after = _predecessors(book, job.record, ids)
    book.stop_at_faults()
    return jobs


def _is_a_job(record: Record, *, is_export: bool) -> bool:
    if "id" not in record:
        return False
    return not (is_export and _TOTAL.fullmatch(record["id"]))


def _job_row(record: Record) -> JobRow:
    job = JobRow(record, **record)
    job.after = None  # its text can be split only once all ids are known
    if job.activity is not None:
        job.order = job.id
        job.id = f"{job.order}-{job.activity.zfill(_ACTIVITY_DIGITS)}"
    return job


def _predecessors(book: Book, record: Record, ids: Collection[str]) -> list[str]:
    """A text that is a job's id is not split, even if it holds a comma."""
    if record["after"] in ids:
        return [record["after"]]
    try:
        return as_names(record["after"])
    except ValueError:
        book.fault(record, "after", "should be ids with ; between them")
        return []
