"""The days that a plan covers, and each job's window within them."""

import math
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from maintopt.errors import InputError
from maintopt.formats.annual_plan.dates import Time, day_of
from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.annual_plan.settings import PlanSettings
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.wording import counted_and_listed
from maintopt.instances.annual_plan.calendar import midnight, to_hours
from maintopt.instances.notes import Notes

_AFTER_THE_LAST_DATE = timedelta(weeks=4)  # room for late work
_YEARS_THAT_MEAN_NEVER = 5  # a date such as 9999-12-31 must not stretch the plan
# Excel has no earlier dates, and sums of dates must stay short of Python's last year, 9999.
_YEARS_OF_A_FIRST_DAY = range(1901, 9000)
_END_OF_ALL_PLANS = date(9900, 1, 1)


def choose_days(book: Book, settings: PlanSettings, jobs: list[JobRow]) -> tuple[date, date]:
    """The plan's first and last day. Each is the option's, else an earlier plan's, else the setting's, else a default."""
    reading = book.reading
    given_today = reading.today or reading.recorded.get("today") or settings.today
    today = day_of(given_today or date.today())
    if today.year not in _YEARS_OF_A_FIRST_DAY:
        raise InputError(f"{book.source}: today, {today}, is out of range")

    is_same_round = today == reading.recorded.get("today")  # a later round does not keep the earlier plan's last day
    recorded_until = reading.recorded.get("until") if is_same_round else None
    given_until = reading.until or recorded_until or settings.until
    until = day_of(given_until) if given_until else _last_date(jobs, today) + _AFTER_THE_LAST_DATE
    if not today <= until < _END_OF_ALL_PLANS:
        raise InputError(f"{book.source}: the plan would run from {today} to {until}; set --today and --until")

    why_today = "" if given_today else " (today; --today sets it)"
    why_until = "" if given_until else " (four weeks after the last date; --until sets it)"
    book.notes.say(f"the plan runs from {today}{why_today} to {until}{why_until}")
    return today, until


def _last_date(jobs: Iterable[JobRow], today: date) -> date:
    times: set[Time | None] = set()
    for job in jobs:
        times.update((job.earliest, job.due, job.latest, job.target, job.next_due, job.pinned_start))
    days = [day_of(time) for time in times if isinstance(time, date)]
    return max([today, *(day for day in days if day.year <= today.year + _YEARS_THAT_MEAN_NEVER)])


class Horizon:
    """The days from `today` to `until`, both included. Either may be None, which leaves that end open.

    Times are compared as hours since `origin`, as a table may give them as dates or as hours.
    """

    def __init__(self, today: date | None, until: date | None, origin: date | None) -> None:
        self.today = today
        self.until = until
        origin = origin or today or until or date.today()
        self._origin = origin if isinstance(origin, datetime) else midnight(origin)
        self.start = -math.inf if today is None else self.as_start(today)
        self.end = math.inf if until is None else self.as_end(until)

    def as_start(self, time: Time) -> float:
        return to_hours(time, self._origin) if isinstance(time, date) else time

    def as_end(self, time: Time) -> float:
        """A date includes its whole day."""
        return to_hours(time, self._origin, closing=True) if isinstance(time, date) else time

    def earliest(self, job: JobRow) -> float:
        return self.start if job.earliest is None else self.as_start(job.earliest)


def jobs_within(horizon: Horizon, jobs: list[JobRow], notes: Notes, *, is_export: bool) -> list[JobRow]:
    """The jobs that can start within the horizon, with their windows cut to it. A pinned job stays wherever it is."""
    kept = []
    too_late = []
    for job in jobs:
        if job.pinned_start is None and horizon.earliest(job) >= horizon.end:
            too_late.append(job.id)
        else:
            kept.append(job)
    _warn_of_jobs("left out, as they start after the plan ends", too_late, notes)

    free_jobs = [job for job in kept if job.pinned_start is None]
    if is_export:
        _relax_hopeless_deadlines(horizon, free_jobs, notes)
        for job in kept:
            _complete_window(horizon, job)
    for job in free_jobs:
        _cut_window(horizon, job)
    return kept


def _relax_hopeless_deadlines(horizon: Horizon, jobs: list[JobRow], notes: Notes) -> None:
    """The work in an export has to be done even if its deadline cannot be met, so that becomes a due date."""
    passed = []
    before_start = []
    for job in jobs:
        if not isinstance(job.latest, date):
            continue
        latest = horizon.as_end(job.latest)
        if latest <= horizon.start:
            passed.append(job.id)
        elif latest <= horizon.earliest(job):
            before_start.append(job.id)
        else:
            continue
        job.due = min(job.due, job.latest, key=day_of) if isinstance(job.due, date) else job.latest
        if job.occurrence is None:
            job.latest = horizon.until
    _warn_of_jobs("past their deadline, and planned as late", passed, notes)
    _warn_of_jobs("with a deadline before their start, and planned as late", before_start, notes)


def _complete_window(horizon: Horizon, job: JobRow) -> None:
    """An export need not give windows. That of a job that is pinned before today opens at its pin."""
    if horizon.earliest(job) <= horizon.start:
        is_under_way = job.pinned_start is not None and horizon.as_start(job.pinned_start) < horizon.start
        job.earliest = job.pinned_start if is_under_way else horizon.today
    if job.latest is None:
        job.latest = horizon.until


def _cut_window(horizon: Horizon, job: JobRow) -> None:
    """A date of recurring work keeps its latest end, so that one on the plan's last day still has its tolerance."""
    if horizon.today and job.earliest is not None and horizon.as_start(job.earliest) <= horizon.start:
        job.earliest = horizon.today
    if job.occurrence is not None:
        return
    if horizon.until and job.latest is not None and horizon.as_end(job.latest) >= horizon.end:
        job.latest = horizon.until


def _warn_of_jobs(what: str, ids: list[str], notes: Notes) -> None:
    if ids:
        notes.warn(f"{what}: {counted_and_listed(ids, 'job')}")
