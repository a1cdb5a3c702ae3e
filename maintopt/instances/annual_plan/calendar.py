"""Dates and weekly shifts as hours since a plan's origin, and the arithmetic of lists of periods."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from operator import itemgetter
from typing import TypeVar

from maintopt.instances.annual_plan import shifts

DAY = 24  # hours; a plan knows no daylight saving
WEEK = 7 * DAY

Span = tuple[float, float]  # a period, as its start and its end
Calendar = list[Span]  # periods that are sorted and do not overlap
Time = TypeVar("Time", int, float)  # whole ticks, or hours

start_of = itemgetter(0)
end_of = itemgetter(1)

_ONE_HOUR = timedelta(hours=1)
_MILLISECONDS_PER_HOUR = 3_600_000
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?P<time>[T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?")


def as_date(value: object) -> date | None:
    """A date, a date-time with no time zone, or either as ISO text. None for anything else."""
    if isinstance(value, str):
        return _parse_iso(value)
    if isinstance(value, datetime) and value.tzinfo is not None:
        return None
    return value if isinstance(value, date) else None


@lru_cache(maxsize=4096)  # A large plan gives the same few dates many times.
def _parse_iso(text: str) -> date | None:
    match = _ISO_DATE.fullmatch(text)
    if match is None:
        return None
    try:
        return datetime.fromisoformat(text) if match["time"] else date.fromisoformat(text)
    except ValueError:  # such as the 30th of February
        return None


def midnight(day: date) -> datetime:
    """The moment at which the day begins."""
    return datetime.combine(day, time())


def to_hours(moment: date, origin: datetime, *, closing: bool = False) -> float:
    """The hours since `origin`. A date with no time stands for its start, or for its end if it is `closing` a period."""
    if isinstance(moment, datetime):
        return (moment - origin) / _ONE_HOUR
    hours = (midnight(moment) - origin) / _ONE_HOUR
    return hours + DAY if closing else hours


def to_moment(hours: float, origin: datetime) -> datetime:
    """The date-time so many hours after `origin`, to the millisecond, and no further than Python's dates go."""
    try:
        return origin + timedelta(milliseconds=round(hours * _MILLISECONDS_PER_HOUR))
    except OverflowError:
        return datetime.max if hours > 0 else datetime.min


def first_monday(origin: datetime | None) -> float:
    """The hour at which the week of `origin` begins, which is 0 or less. With no origin, time 0 is a Monday at 00:00."""
    if origin is None:
        return 0.0
    return to_hours(origin.date(), origin) - DAY * origin.weekday()


@lru_cache(maxsize=256)
def off_shift(pattern: str, origin: datetime | None, until: float) -> tuple[Span, ...]:
    """The periods outside the shifts of a weekly pattern, from an hour before time 0 to an hour after `until`."""
    monday = first_monday(origin)
    last_week = int((until - monday) // WEEK)
    on_shift: list[Span] = []
    for week in range(-1, last_week + 1):  # A night shift of the week before may reach into the first.
        week_start = monday + WEEK * week
        on_shift += [(week_start + start, week_start + end) for start, end in shifts.parse(pattern)]
    return tuple(gaps(merged(on_shift), -1, until + 1))


def merged(spans: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """The union of the spans, as sorted spans that are not empty and do not touch."""
    union: list[tuple[Time, Time]] = []
    for start, end in sorted(spans):
        if end <= start:
            continue
        if union and start <= union[-1][1]:
            last_start, last_end = union.pop()
            union.append((last_start, max(end, last_end)))
        else:
            union.append((start, end))
    return union


def touching(spans: list[tuple[Time, Time]], start: float, end: float) -> list[tuple[Time, Time]]:
    """Those of the sorted, disjoint spans that end after `start`, and begin no later than `end`."""
    first = bisect_right(spans, start, key=end_of)
    stop = bisect_right(spans, end, key=start_of)
    return spans[first:stop]


def gaps(spans: Iterable[tuple[Time, Time]], start: Time, end: Time) -> list[tuple[Time, Time]]:
    """What sorted, disjoint spans leave free between `start` and `end`."""
    free = []
    free_from = start
    for busy_from, busy_to in spans:
        if busy_from >= end:
            break
        if busy_from > free_from:
            free.append((free_from, busy_from))
        free_from = max(free_from, busy_to)
    if free_from < end:
        free.append((free_from, end))
    return free
