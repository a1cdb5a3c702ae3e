"""Work that recurs becomes one job for each of its dates."""

import calendar
import itertools
import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from maintopt import limits
from maintopt.formats.tables.account import counted, few
from maintopt.formats.tables.book import Book, Record
from maintopt.formats.tables.units import Interval
from maintopt.instances.annual_plan.calendar import midnight

DAY = timedelta(days=1)
_DAYS_IN = {"days": 1, "months": 30, "years": 365, "hours": 1 / 24}


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def _later(first: date, every: Interval, times: int) -> date:
    """Months count from the first date, so the 31st comes back after a short month."""
    if every.unit == "days":
        return first + DAY * every.number * times
    year, month = divmod(
        12 * first.year + first.month - 1 + int(every.number) * times * (12 if every.unit == "years" else 1), 12
    )
    return date(year, month + 1, min(first.day, calendar.monthrange(year, month + 1)[1]))


def _occurrences(row: Record, today: date, until: date) -> Iterator[Record]:
    every, given = row["every"], row.get("next_due") or row.get("due")
    first, skipped = (given, 0) if given else (row.get("last_done") or today, "last_done" in row)
    tolerance = row.get("tolerance") or Interval(
        every.number * _DAYS_IN[every.unit] / 10 * ("tolerance" not in row), "days"
    )
    leeway = DAY * math.ceil(tolerance.number * _DAYS_IN[tolerance.unit] - 1e-9)
    dates = (_later(day_of(first), every, times) for times in itertools.count(skipped))
    is_first = True
    for day, following in itertools.pairwise(dates):
        if day > until:
            return
        is_missed = day + leeway < today
        if is_first or not is_missed:
            latest = until if is_missed else midnight(max(following - leeway, day + DAY, today + DAY))
            times = {"earliest": day - leeway, "target": day, "due": day + leeway, "latest": latest}
            yield row.but(id=f"{row['id']}@{day}", occurrence=day, **times)
        is_first = False


def expanded(book: Book, rows: list[Record], today: date, until: date) -> list[Record]:
    jobs, recurring, idle = [], [], []
    by_meter = [row["id"] for row in rows if "every" in row and row["every"].unit not in ("days", "months", "years")]
    undated = [row["id"] for row in rows if "every" in row and not row.keys() & {"next_due", "due", "last_done"}]
    for row in rows:
        if "every" not in row or row["every"].unit not in ("days", "months", "years"):
            jobs.append(row.but(due=row["next_due"]) if "next_due" in row and "due" not in row else row)
            continue
        before = len(jobs)
        try:
            jobs += _occurrences(row, today, until)
        except (OverflowError, ValueError, AttributeError):
            book.fault(row, "every", "gives dates that no calendar has")
        recurring.append(row)
        idle += [row["id"]] * (len(jobs) == before)
        if len(jobs) > limits.JOBS:
            book.fault(row, "every", f"makes more than the limit of {limits.JOBS:,} jobs; choose an earlier --until")
            book.stop_at_faults()
    if recurring:
        made = len(jobs) - len(rows) + len(recurring)
        book.notes.say(
            f"recurring work: {counted(recurring, 'row')} give {made:,} jobs; missed dates are one overdue job"
        )
    for ids, cause in (
        (idle, "not due before the plan ends"),
        (undated, "with no next or last date, first due today"),
        (by_meter, "planned only once, as running hours are not on the calendar"),
    ):
        if ids:
            book.notes.warn(f"recurring work {cause}: {counted(ids, 'row')} ({few(ids)})")
    return jobs
