"""An annual plan from its tables."""

from datetime import date
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.annual_plan import days, defaults, recurring, resources, rows
from maintopt.formats.annual_plan.recurring import day_of
from maintopt.formats.tables.account import few
from maintopt.formats.tables.book import Book, Record, restored
from maintopt.formats.tables.cells import as_names, is_serial
from maintopt.instances.annual_plan.data import AnnualPlan

_SPENT = ("order", "activity", "work", "status", "every", "next_due", "last_done", "tolerance", "occurrence")


def _refuse_serials(book: Book, records: list[Record], name: str) -> None:
    if records and book.reading.dates != "hours" and all(is_serial(record.get(name)) for record in records):
        cause = "looks like a date that has lost its format; say what it is with --dates serial or --dates hours"
        book.fault(records[0], name, f"{records[0][name]:g} {cause}")


def _require_dates_throughout(book: Book) -> None:
    """With no origin given, a number among dates is most likely a date that a spreadsheet turned into one."""
    columns = {"jobs": ("earliest", "latest", "due", "target", "pinned_start"), "unavailable": ("from", "to")}
    times = [
        (record, name) for table, names in columns.items() for record in book[table] for name in names if name in record
    ]
    if "origin" not in book.settings and any(isinstance(record[name], date) for record, name in times):
        for record, name in times:
            if not isinstance(record[name], date):
                book.fault(record, name, f"is the number {record[name]:g}, but other times are dates")
        for team in book["teams"]:
            if isinstance(hours := team.get("available_until"), int | float):
                book.notes.warn(
                    f"{team.place('available_until')}: the team leaves for good {hours:g} hours into the plan; hours a "
                    "week are set by shifts"
                )


def _dated_jobs(book: Book, is_export: bool) -> list[Record]:
    """The open jobs, one for each date of recurring work, within the days of the plan."""
    reading, settings = book.reading, book.settings
    jobs, gone = rows.jobs_of(book, is_export)
    today, until = reading.today, reading.until
    if is_export or any("every" in job for job in jobs):
        today, until = days.choose_days(book, jobs)
        jobs = recurring.expanded(book, jobs, today, until)
    if today or until:
        if not is_export and "origin" not in settings and not any(isinstance(job.get("latest"), date) for job in jobs):
            raise InputError(f"{book.source}: has no dates, so --today and --until cannot apply")
        before = {job["id"] for job in jobs}
        jobs = days.within(book, jobs, today, until, is_export)
        if not is_export:  # a job cannot do without one that comes too late for the plan
            jobs = _without_followers(book, jobs, before - {job["id"] for job in jobs})
        settings |= {name: day for name, day in (("today", today), ("until", until)) if day}
    rows.link(book, jobs, gone, is_export)
    if not jobs and book["jobs"]:
        causes = "; ".join(
            note.text for note in book.notes.lines if note.text.startswith(("left out", "not planned", "recurring"))
        )
        raise InputError(f"{book.source}: has no job to plan: {causes}")
    return jobs


def _without_followers(book: Book, jobs: list[Record], beyond: set[str]) -> list[Record]:
    while lost := [
        job["id"] for job in jobs if job["id"] not in beyond and not beyond.isdisjoint(job.get("after", ()))
    ]:
        book.notes.warn(f"left out, as they wait for jobs that start after the plan ends: {few(lost)}")
        beyond.update(lost)
    return [job for job in jobs if job["id"] not in beyond]


def _match_names(book: Book, jobs: list[Record]) -> None:
    resources.split_skills(book, {job["skill"] for job in jobs})
    teams, absences = book["teams"], book["unavailable"]
    skill = resources.one_spelling(
        book, "skills", [*(j["skill"] for j in jobs), *(s for t in teams for s in t["skills"])]
    )
    places = [(record, "machine") for record in (*jobs, *absences) if "machine" in record]
    places += [(record, "id") for record in book["machines"]]
    machine = resources.one_spelling(book, "machines", (record[name] for record, name in places))
    for record, name in places:
        record[name] = machine(record[name])
    for job in jobs:
        job["skill"] = skill(job["skill"])
    for team in teams:
        team["skills"] = list(map(skill, team["skills"]))


def _finish_jobs(book: Book, jobs: list[Record]) -> list[Record]:
    """What was only needed to read a row is dropped, but its status stays among the user's own columns."""
    book.keep("jobs", jobs)
    for index, job in enumerate(book.items("jobs")):
        if "status" in job:
            job["extra"] = {job.header.title("status"): job["status"], **job.get("extra", {})}
        for name in job.keys() & _SPENT:
            del job[name]
        if pin := {key: job.pop(f"pinned_{key}") for key in ("team", "start", "partners") if f"pinned_{key}" in job}:
            job["pinned"] = pin
            book.locate(("jobs", index, "pinned"), job, {key: f"pinned_{key}" for key in ("team", "start", "partners")})
    return jobs


def _tell_of_gaps(book: Book, jobs: list[Record], teams: list[Any], is_export: bool) -> None:
    header = book.headers["jobs"][0]
    if "machine" not in header.found:
        book.notes.warn(f"{header.sheet.place}: has no column machine, so jobs never wait for each other's equipment")
    skills = {skill for team in teams for skill in team["skills"]}
    if is_export and (lacking := {job["skill"]: None for job in jobs if job["skill"] not in skills}):
        book.notes.warn(f"no team has these skills: {few(lacking)}")
    if "due" in header.found and any("due" in job for job in jobs) and not any("late_penalty" in job for job in jobs):
        book.notes.warn(f"{header.sheet.place}: has due dates but no late_penalty, so being late costs nothing")


def read_plan(book: Book) -> dict[str, Any]:
    is_export, settings = "penalty" not in book.headers["jobs"][0].found, book.settings
    _require_dates_throughout(book)
    if "version" not in settings:
        _refuse_serials(book, book["jobs"], "earliest")
    book.stop_at_faults()
    jobs = _dated_jobs(book, is_export)
    if is_export:
        defaults.fill_jobs(book, jobs)
        defaults.fill_settings(book)
        pins = [job["pinned_start"] for job in jobs if isinstance(job.get("pinned_start"), date)]
        settings["origin"] = min(map(day_of, [settings["today"], *pins]))
        for team in (team for team in book["teams"] if isinstance(team.get("available_until"), date)):
            if day_of(team["available_until"]) < settings["origin"]:
                team["available_until"] = 0
    _match_names(book, jobs)
    named = resources.count_out(book)
    teams: list[Any] = book.items("teams")
    if is_export and "teams" not in book.headers:
        teams = defaults.guessed_teams(book, jobs)
        named = {team["id"]: [index] for index, team in enumerate(teams)}
    if not book.is_first_version:
        spelt = {resources.folded(name): name for name in named}
        for record in (record for record in book["unavailable"] if "team" in record and record["team"] not in named):
            record["team"] = spelt.get(resources.folded(record["team"]), record["team"])
    machines = resources.add_absences(book, teams, named, {job["machine"] for job in jobs if "machine" in job})
    holidays = [day_of(record["date"]) for record in book.items("holidays")]
    _tell_of_gaps(book, jobs, teams, is_export)
    own = {name: value for name, value in settings.items() if name in AnnualPlan.model_fields}
    own |= {name: day_of(own[name]) for name in ("today", "until") if name in own}
    return own | {"jobs": _finish_jobs(book, jobs), "teams": teams, "machines": machines, "holidays": holidays}


def read_schedule(book: Book, plan: AnnualPlan) -> dict[str, Any]:
    """A row with no team is an outsourced job."""
    jobs, teams = restored(job.id for job in plan.jobs), restored(team.id for team in plan.teams)
    book.require_columns("schedule", "team", "start")
    entries: list[Any] = []
    has_crews = plan.version > 1  # before that, a column of this name is the user's own
    for record in book["schedule"]:
        record["job"] = jobs.get(record["job"], record["job"])
        if "team" in record:
            record["team"] = teams.get(record["team"], record["team"])
            if (partners := record.pop("partners", None)) and has_crews:
                record["partners"] = [teams.get(name, name) for name in _names(book, record, partners, plan)]
            entries.append(book.locate(("jobs", len(entries)), record))
    if plan.origin is not None and not is_serial(plan.end()):
        _refuse_serials(book, entries, "start")
    return {"jobs": entries}


def _names(book: Book, record: Record, text: str, plan: AnnualPlan) -> list[str]:
    try:
        return [text] if any(team.id == text for team in plan.teams) else as_names(text)
    except ValueError:
        book.fault(record, "partners", "should be names with ; between them")
        return []
