"""Turns a row of recurring work into one job for each of its dates.

The job PM7@2027-03-04 has that date as its target. It opens its tolerance before that, is due as long after it, and must
end before the next one opens. The dates that have been missed become one overdue job.
"""

import calendar
import itertools
import math
from collections.abc import Iterator
from datetime import date, timedelta

from maintopt import limits
from maintopt.formats.annual_plan.dates import day_of
from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.units import Interval
from maintopt.formats.tables.wording import counted, counted_and_listed
from maintopt.instances.annual_plan.calendar import midnight
from maintopt.instances.notes import Notes

_DAY = timedelta(days=1)
_CALENDAR_UNITS = ("days", "months", "years")  # an interval in any other unit is a machine's running time
# For tolerances only: the dates themselves follow the calendar.
_DAYS_IN_UNIT = {"seconds": 1 / 86_400, "minutes": 1 / 1440, "hours": 1 / 24, "days": 1, "months": 30, "years": 365}
_TOLERANCES_IN_AN_INTERVAL = 10  # by default
_ROUNDING_ERROR = 1e-9  # of a number of days, which must not be rounded up to one more


def with_occurrences(book: Book, rows: list[JobRow], today: date, until: date) -> list[JobRow]:
    """The rows, with each that recurs replaced by its jobs up to `until`."""
    jobs = []
    recurring = []
    not_due = []
    for row in rows:
        if row.every is None or row.every.unit not in _CALENDAR_UNITS:
            jobs.append(row)
            if row.due is None:
                row.due = row.next_due
            continue
        recurring.append(row.id)
        if row.next_due is None and isinstance(row.due, int | float):
            book.fault(row.record, "due", "should be a date, as the work recurs")
            continue
        try:
            occurrences = list(_occurrences(row, row.every, today, until))
        except (OverflowError, ValueError):
            book.fault(row.record, "every", "gives dates that no calendar has")
            continue
        if not occurrences:
            not_due.append(row.id)
        jobs += occurrences
        if len(jobs) > limits.JOBS:
            cause = f"makes more than the limit of {limits.JOBS:,} jobs; choose an earlier --until"
            book.fault(row.record, "every", cause)
            break
    book.stop_at_faults()

    if recurring:
        num_occurrences = len(jobs) - (len(rows) - len(recurring))
        outcome = f"{counted(recurring, 'row')} give {num_occurrences:,} jobs"
        book.notes.say(f"recurring work: {outcome}; missed dates are one overdue job")
    undated = [row.id for row in rows if row.every and (row.next_due, row.due, row.last_done) == (None, None, None)]
    by_running_time = [row.id for row in rows if row.every and row.every.unit not in _CALENDAR_UNITS]
    _warn_of_rows("not due before the plan ends", not_due, book.notes)
    _warn_of_rows("with no next or last date, first due today", undated, book.notes)
    _warn_of_rows("planned only once, as running hours are not on the calendar", by_running_time, book.notes)
    return jobs


def _warn_of_rows(what: str, ids: list[str], notes: Notes) -> None:
    if ids:
        notes.warn(f"recurring work {what}: {counted_and_listed(ids, 'row')}")


def _occurrences(row: JobRow, every: Interval, today: date, until: date) -> Iterator[JobRow]:
    tolerance = _tolerance(row, every)
    for index, (day, next_day) in enumerate(itertools.pairwise(_dates(row, every, today))):
        if day > until:
            return
        is_missed = day + tolerance < today
        if is_missed and index > 0:  # the first missed date stands for them all
            continue
        job = row.copy()
        job.id = f"{row.id}@{day}"
        job.occurrence = day
        job.earliest = day - tolerance
        job.target = day
        job.due = day + tolerance
        # However wide the tolerance, a job may use all of its own day, and all of today.
        job.latest = until if is_missed else midnight(max(next_day - tolerance, day + _DAY, today + _DAY))
        yield job


def _tolerance(row: JobRow, every: Interval) -> timedelta:
    """In whole days, rounded up."""
    days = _in_days(every) / _TOLERANCES_IN_AN_INTERVAL if row.tolerance is None else _in_days(row.tolerance)
    return _DAY * math.ceil(days - _ROUNDING_ERROR)


def _in_days(interval: Interval) -> float:
    return interval.number * _DAYS_IN_UNIT[interval.unit]


def _dates(row: JobRow, every: Interval, today: date) -> Iterator[date]:
    """Without end. They begin at the next due date, else one interval after the work was last done, else today."""
    next_due = row.next_due or row.due
    if isinstance(next_due, date):
        return _series(day_of(next_due), every, first_step=0)
    if row.last_done is not None:
        return _series(day_of(row.last_done), every, first_step=1)
    return _series(today, every, first_step=0)


def _series(anchor: date, every: Interval, first_step: int) -> Iterator[date]:
    """Each date is counted from the anchor, so the 31st comes back after a short month."""
    for step in itertools.count(first_step):
        if every.unit == "days":
            yield anchor + _DAY * every.number * step
        elif every.unit == "months":
            yield _months_later(anchor, int(every.number) * step)
        else:
            yield _months_later(anchor, 12 * int(every.number) * step)


def _months_later(day: date, months: int) -> date:
    """The same day of that month, or its last."""
    years, month_index = divmod(day.month - 1 + months, 12)
    year = day.year + years
    month = month_index + 1
    _, days_in_month = calendar.monthrange(year, month)
    return date(year, month, min(day.day, days_in_month))
