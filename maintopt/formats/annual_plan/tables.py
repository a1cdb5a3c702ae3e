"""Writes an annual plan as tables. `LAYOUT` joins that to how they are read."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from maintopt.formats.annual_plan import schema
from maintopt.formats.annual_plan.opening import open_book
from maintopt.formats.annual_plan.reading import read_plan
from maintopt.formats.annual_plan.schedule import read_schedule
from maintopt.formats.annual_plan.spelling import folded
from maintopt.formats.tables.layout import Document, Layout, RecordsByTable, Settings, fields_of
from maintopt.instances.annual_plan import Schedule, calendar
from maintopt.instances.annual_plan.data import NEWER_JOB_FIELDS, AnnualPlan, Job, Team
from maintopt.instances.annual_plan.dates import CLOSING_TIMES


def as_cell(instance: AnnualPlan, hours: float | None, tolerance: float = 0.0) -> datetime | float | None:
    """A moment as a date-time, if the plan has dates and whole seconds say it within `tolerance`. Otherwise the hours."""
    if instance.origin is None or hours is None:
        return hours
    moment = calendar.to_moment(hours, instance.origin)
    error = abs(calendar.to_hours(moment, instance.origin) - hours)
    return moment if moment.microsecond == 0 and error <= tolerance else hours


def as_limit(instance: AnnualPlan, hours: float | None, name: str) -> date | float | None:
    """The same for the column `name` at one end of a period. Midnight is written as the day that it begins or closes."""
    cell = as_cell(instance, hours)
    if not isinstance(cell, datetime) or cell.time() != time():
        return cell
    if cell.year == date.min.year:  # there may be no day before it
        return cell
    is_closing = name in CLOSING_TIMES or name == "to"
    return cell.date() - timedelta(days=1) if is_closing else cell.date()


def _write(plan: AnnualPlan) -> tuple[Settings, RecordsByTable]:
    records: RecordsByTable = {
        "jobs": (_job_record(plan, job) for job in plan.jobs),
        "teams": (_team_record(plan, team) for team in plan.teams),
        "machines": (fields_of(machine, "unavailable") for machine in plan.machines),
        "unavailable": _absence_records(plan),
        "holidays": ({"date": day} for day in plan.holidays),
    }
    named_columns = _named_column_records(plan)
    if named_columns and plan.version > 1:
        records = {**records, "columns": named_columns}
    return _settings(plan), records


def _settings(plan: AnnualPlan) -> Settings:
    settings: dict[str, object] = {"origin": plan.origin, "shifts": plan.shifts}
    if plan.version == 1:
        return settings
    settings["pausable"] = plan.pausable
    for name, value in {"today": plan.today, "until": plan.until, "points": plan.points}.items():
        if value is not None:
            settings[name] = value
    # These two keep the reader from merging names, and from finding rules in the user's own columns.
    if _has_names_that_look_alike(plan):
        settings["exact_names"] = True
    items = (*plan.jobs, *plan.teams, *plan.machines)
    own_titles = dict.fromkeys(title for item in items for title in item.extra or ())
    if own_titles:
        settings["text_columns"] = list(own_titles)
    return settings


def _has_names_that_look_alike(plan: AnnualPlan) -> bool:
    skills = {job.skill for job in plan.jobs} | {skill for team in plan.teams for skill in team.skills}
    machines = {job.machine for job in plan.jobs if job.machine} | {machine.id for machine in plan.machines}
    return any(len(set(map(folded, names))) < len(names) for names in (skills, machines))


def _job_record(plan: AnnualPlan, job: Job) -> Document:
    record = fields_of(job, "pinned", *NEWER_JOB_FIELDS) if plan.version == 1 else fields_of(job, "pinned")
    times = {"earliest": job.earliest, "latest": job.latest, "due": job.due, "target": job.target}
    for name, hours in times.items():
        if name in record:
            record[name] = as_limit(plan, hours, name)
    if job.pinned is not None:
        record["pinned_team"] = job.pinned.team
        record["pinned_start"] = as_cell(plan, job.pinned.start)
        if job.pinned.partners is not None:
            record["pinned_partners"] = job.pinned.partners
    return record


def _team_record(plan: AnnualPlan, team: Team) -> Document:
    record = fields_of(team, "unavailable")
    record["available_until"] = as_limit(plan, team.available_until, "available_until")
    if plan.version > 1:
        record["count"] = None  # an empty column, for the planner to fill
    return record


def _absence_records(plan: AnnualPlan) -> Iterator[Document]:
    for team in plan.teams:
        for start, end in team.unavailable:
            yield {"team": team.id, **_period(plan, start, end)}
    for machine in plan.machines:
        for start, end in machine.unavailable:
            yield {"machine": machine.id, **_period(plan, start, end)}


def _period(plan: AnnualPlan, start: float, end: float) -> Document:
    return {"from": as_limit(plan, start, "from"), "to": as_limit(plan, end, "to")}


def _named_column_records(plan: AnnualPlan) -> list[Document]:
    """The titles that the user gave with --column, so that the file can be the site of the next export."""
    return [
        {"field": name, "title": title}
        for name, title in plan._notes.columns.items()
        if name.removeprefix("jobs.") in schema.JOBS.columns
    ]


LAYOUT = Layout(
    instance_class=AnnualPlan,
    schedule_class=Schedule,
    settings=schema.SETTINGS,
    # The columns that every file is written with. A newer field adds its own, and `open_book` chooses those to read.
    tables=[schema.FIRST_VERSION_JOBS, *schema.FIRST_VERSION_SITE],
    write=_write,
    read=read_plan,
    schedule=schema.SCHEDULE,
    read_schedule=read_schedule,
    open=open_book,
    is_for_a_plant=True,
)
