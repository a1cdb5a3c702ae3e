"""An annual plan as tables."""

from datetime import date, datetime, time, timedelta
from typing import Any

from maintopt.formats.tables.book import Book, Record, restored
from maintopt.formats.tables.cells import as_names, is_serial
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Table
from maintopt.instances.annual_plan import Schedule, calendar
from maintopt.instances.annual_plan.data import AnnualPlan

TABLES = [
    Table(
        "jobs",
        {
            "id": "name",
            "skill": "name",
            "machine": "name",
            "earliest": "time",
            "latest": "time",
            "duration": "number",
            "penalty": "number",
        },
        {"pinned_team": "name", "pinned_start": "time"},
        item="job",
    ),
    Table(
        "teams",
        {"id": "name", "skills": "name"},
        {"available_until": "time", "cost": "number", "shifts": "text"},
        item="team",
    ),
    Table("machines", {"id": "name"}, required=False, item="machine"),
    Table("unavailable", {"from": "time", "to": "time"}, {"team": "name", "machine": "name"}, required=False),
    Table("holidays", {"date": "date"}, required=False),
]
SCHEDULE = Table("schedule", {"job": "name"}, {"team": "name", "start": "time"})


def as_cell(instance: AnnualPlan, hours: float | None, tolerance: float = 0.0) -> Any:
    """A date-time where the plan has dates and whole seconds say the same; otherwise the hours."""
    if instance.origin is None or hours is None:
        return hours
    moment = calendar.to_moment(hours, instance.origin)
    return (
        moment
        if not moment.microsecond and abs(calendar.to_hours(moment, instance.origin) - hours) <= tolerance
        else hours
    )


def as_limit(instance: AnnualPlan, hours: float | None, name: str) -> Any:
    """The same for one end of a period, where midnight is written as the day that it begins or closes."""
    cell = as_cell(instance, hours)
    if not isinstance(cell, datetime) or cell.time() != time() or cell.year < 2:
        return cell
    return cell.date() - timedelta(days=name in ("latest", "available_until", "to"))


def _write(plan: AnnualPlan) -> tuple[dict[str, Any], dict[str, Any]]:
    def timed(item: Any, *times: str) -> dict[str, Any]:
        return fields_of(item, "pinned", "unavailable") | {
            name: as_limit(plan, getattr(item, name), name) for name in times
        }

    def pin(job: Any) -> dict[str, Any]:
        return {"pinned_team": job.pinned.team, "pinned_start": as_cell(plan, job.pinned.start)} if job.pinned else {}

    owners: list[tuple[str, Any]] = [
        *(("team", team) for team in plan.teams),
        *(("machine", machine) for machine in plan.machines),
    ]
    return {"origin": plan.origin, "shifts": plan.shifts}, {
        "jobs": (timed(job, "earliest", "latest") | pin(job) for job in plan.jobs),
        "teams": (timed(team, "available_until") for team in plan.teams),
        "machines": map(timed, plan.machines),
        "unavailable": (
            {kind: owner.id, "from": as_limit(plan, start, "from"), "to": as_limit(plan, end, "to")}
            for kind, owner in owners
            for start, end in owner.unavailable
        ),
        "holidays": ({"date": day} for day in plan.holidays),
    }


def _refuse_serials(book: Book, records: list[Record], name: str) -> None:
    if records and book.reading.dates != "hours" and all(is_serial(record.get(name)) for record in records):
        cause = "looks like a date that has lost its format; say what it is with --dates serial or --dates hours"
        book.fault(records[0], name, f"{records[0][name]:g} {cause}")


def _require_dates_throughout(book: Book) -> None:
    """With no origin given, a number among dates is most likely a date that a spreadsheet turned into one."""
    columns = {"jobs": ("earliest", "latest", "pinned_start"), "unavailable": ("from", "to")}
    times = [
        (record, name) for table, names in columns.items() for record in book[table] for name in names if name in record
    ]
    if "origin" not in book.settings and any(isinstance(record[name], date) for record, name in times):
        for record, name in times:
            if not isinstance(record[name], date):
                book.fault(record, name, f"is the number {record[name]:g}, but other times are dates")


def _read(book: Book) -> dict[str, Any]:
    _require_dates_throughout(book)
    if "version" not in book.settings:
        _refuse_serials(book, book["jobs"], "earliest")
    jobs, teams = book.items("jobs"), book.items("teams")
    machines: list[Any] = book.items("machines")
    for index, job in enumerate(jobs):
        if pin := {key: job.pop(f"pinned_{key}") for key in ("team", "start") if f"pinned_{key}" in job}:
            job["pinned"] = pin
            book.locate(("jobs", index, "pinned"), job, {"team": "pinned_team", "start": "pinned_start"})
    skills = {job["skill"] for job in jobs}
    for team in teams:
        try:  # a skill's own name may hold a comma
            is_one = team["skills"] in skills and "; " not in team["skills"] and team["skills"][0] != "["
            team["skills"] = [team["skills"]] if is_one else as_names(team["skills"])
        except ValueError:
            book.fault(team, "skills", "should be names with ; between them")
    known = {"team": book.index("teams"), "machine": book.index("machines")}
    in_use = {job["machine"] for job in jobs}
    for record in book["unavailable"]:
        if ("team" in record) == ("machine" in record):
            book.fault(record, None, "should name either a team or a machine")
            continue
        kind, owners = ("team", teams) if "team" in record else ("machine", machines)
        if (
            kind == "machine"
            and record[kind] in in_use
            and known[kind].setdefault(record[kind], len(machines)) == len(machines)
        ):
            machines.append({"id": record[kind]})
        if (at := book.lookup(record, kind, known[kind])) is not None:
            periods = owners[at].setdefault("unavailable", [])
            book.locate((f"{kind}s", at, "unavailable", len(periods)), record, {0: "from", 1: "to"})
            periods.append([record["from"], record["to"]])
    days = [
        record["date"].date() if isinstance(record["date"], datetime) else record["date"]
        for record in book.items("holidays")
    ]
    return {**book.settings, "jobs": jobs, "teams": teams, "machines": machines, "holidays": days}


def _read_schedule(book: Book, plan: AnnualPlan) -> dict[str, Any]:
    """A row with no team is an outsourced job."""
    jobs, teams = restored(job.id for job in plan.jobs), restored(team.id for team in plan.teams)
    book.require_columns("schedule", "team", "start")
    entries: list[Any] = []
    for record in book["schedule"]:
        record["job"] = jobs.get(record["job"], record["job"])
        if "team" in record:
            record["team"] = teams.get(record["team"], record["team"])
            entries.append(book.locate(("jobs", len(entries)), record))
    if plan.origin is not None and not is_serial(plan.end()):
        _refuse_serials(book, entries, "start")
    return {"jobs": entries}


LAYOUT = Layout(
    AnnualPlan, Schedule, {"origin": "date", "shifts": "text"}, TABLES, _write, _read, SCHEDULE, _read_schedule
)
