"""Makes an annual plan's document of its tables. The steps are listed in this package's docstring."""

from datetime import date

from maintopt.errors import InputError
from maintopt.formats.annual_plan import defaults, jobs_table, lost_dates, precedences, resources, spelling, statuses
from maintopt.formats.annual_plan.dates import day_of
from maintopt.formats.annual_plan.estimates import estimated_jobs
from maintopt.formats.annual_plan.horizon import Horizon, choose_days, jobs_within
from maintopt.formats.annual_plan.job_rows import PIN_COLUMNS, JobRow, read_job_rows
from maintopt.formats.annual_plan.recurring import with_occurrences
from maintopt.formats.annual_plan.resources import Resources
from maintopt.formats.annual_plan.settings import PlanSettings
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.layout import Document
from maintopt.formats.tables.wording import listed

_NOTES_ON_LOST_JOBS = ("left out", "not planned", "recurring")  # how they begin


def read_plan(book: Book) -> Document:
    settings = PlanSettings(**book.settings)
    is_export = jobs_table.is_export(book.headers["jobs"][0])
    if settings.origin is None:
        lost_dates.refuse_numbers_among_dates(book)
    if settings.version is None:  # a file that we wrote has one, and its numbers are hours
        lost_dates.refuse_column_of_serials(book, book["jobs"], "earliest")
    book.stop_at_faults()

    jobs = _jobs_to_plan(book, settings, is_export=is_export)
    if is_export:
        defaults.fill_export(book, settings, jobs)
    resources.split_skills(book, {job.skill for job in jobs})
    if not (book.is_first_version or settings.exact_names):
        spelling.unify_skills(book, jobs)
        spelling.unify_machines(book, jobs)
    teams, machines = _teams_and_machines(book, settings, jobs, is_export=is_export)
    _warn_of_gaps(book, jobs, is_export=is_export)

    return {
        **settings.as_document(),
        "jobs": _job_documents(book, jobs),
        "teams": teams.items,
        "machines": machines.items,
        "holidays": [day_of(record["date"]) for record in book.items("holidays")],
    }


def _jobs_to_plan(book: Book, settings: PlanSettings, *, is_export: bool) -> list[JobRow]:
    """The open jobs that have a duration and lie within the plan's days, linked to their predecessors."""
    all_rows = read_job_rows(book, is_export=is_export)
    open_rows = statuses.open_jobs(all_rows, settings, book.notes)
    jobs = estimated_jobs(open_rows, settings, book.notes, is_export=is_export)

    today = book.reading.today
    until = book.reading.until
    if is_export or any(job.every for job in jobs):
        today, until = choose_days(book, settings, jobs)
        jobs = with_occurrences(book, jobs, today, until)
    if today or until:
        jobs = _cut_to_horizon(book, settings, jobs, Horizon(today, until, settings.origin), is_export=is_export)

    precedences.link_jobs(jobs, statuses.finished_ids(all_rows, open_rows), book.notes, is_export=is_export)
    if not jobs and book["jobs"]:
        causes = [note.text for note in book.notes.lines if note.text.startswith(_NOTES_ON_LOST_JOBS)]
        raise InputError(f"{book.source}: has no job to plan: {'; '.join(causes)}")
    return jobs


def _cut_to_horizon(
    book: Book, settings: PlanSettings, jobs: list[JobRow], horizon: Horizon, *, is_export: bool
) -> list[JobRow]:
    has_dates = is_export or settings.origin is not None or any(isinstance(job.latest, date) for job in jobs)
    if not has_dates:
        raise InputError(f"{book.source}: has no dates, so --today and --until cannot apply")
    settings.today = horizon.today or settings.today
    settings.until = horizon.until or settings.until
    kept = jobs_within(horizon, jobs, book.notes, is_export=is_export)
    if is_export:  # there a job does without a predecessor that is not among the jobs to plan
        return kept
    beyond_horizon = {job.id for job in jobs} - {job.id for job in kept}
    return precedences.without_successors(kept, beyond_horizon, book.notes)


def _teams_and_machines(
    book: Book, settings: PlanSettings, jobs: list[JobRow], *, is_export: bool
) -> tuple[Resources, Resources]:
    if is_export and "teams" not in book.headers:
        teams = Resources.of("teams", defaults.guessed_teams(jobs, settings, book.notes))
    else:
        teams = resources.read_teams(book)
    if not book.is_first_version:
        spelling.respell_absent_teams(book, teams.indices)
    machines = resources.read_machines(book)
    machines_in_use = {job.machine for job in jobs if job.machine is not None}
    resources.add_absences(book, teams, machines, machines_in_use)
    return teams, machines


def _warn_of_gaps(book: Book, jobs: list[JobRow], *, is_export: bool) -> None:
    """Of what is valid, but gives a plan that the user may not expect."""
    header = book.headers["jobs"][0]
    if "machine" not in header.found:
        book.notes.warn(f"{header.sheet.place}: has no column machine, so jobs never wait for each other's equipment")

    if is_export and "teams" in book.headers:  # guessed teams have every skill
        team_skills = {skill for team in book["teams"] for skill in team["skills"]}
        lacking = dict.fromkeys(job.skill for job in jobs if job.skill not in team_skills)
        if lacking:
            book.notes.warn(f"no team has these skills: {listed(lacking)}")

    has_due_dates = "due" in header.found and any(job.due is not None for job in jobs)
    if has_due_dates and all(job.late_penalty is None for job in jobs):
        book.notes.warn(f"{header.sheet.place}: has due dates but no late_penalty, so being late costs nothing")


def _job_documents(book: Book, jobs: list[JobRow]) -> list[Document]:
    documents: list[Document] = []
    for index, job in enumerate(jobs):
        document = job.as_document()
        book.locate(("jobs", index), job.record)
        if "pinned" in document:
            book.locate(("jobs", index, "pinned"), job.record, PIN_COLUMNS)
        documents.append(document)
    return documents
