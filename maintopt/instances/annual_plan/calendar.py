"""Dates and weekly shifts, as hours since the plan's origin."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from operator import itemgetter
from typing import Any

from maintopt.instances.annual_plan import shifts

Span = tuple[Any, Any]  # hours, or ticks
HOUR = timedelta(hours=1)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?")


def as_date(value: object) -> date | None:
    """A date, a date-time, or either in ISO text. None for anything else."""
    if isinstance(value, str) and (match := _ISO.fullmatch(value)):
        try:
            return datetime.fromisoformat(value) if match[1] else date.fromisoformat(value)
        except ValueError:
            return None
    return value if isinstance(value, date) and getattr(value, "tzinfo", None) is None else None


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def to_hours(moment: date, origin: datetime, *, closing: bool = False) -> float:
    """A closing date with no time includes its whole day."""
    if isinstance(moment, datetime):
        return (moment - origin) / HOUR
    return (midnight(moment) - origin) / HOUR + 24 * closing


def to_moment(hours: float, origin: datetime) -> datetime:
    """The date-time, to the millisecond, and no further than the calendar goes."""
    try:
        return origin + timedelta(milliseconds=round(hours * 3_600_000))
    except OverflowError:
        return datetime.max if hours > 0 else datetime.min


@lru_cache(maxsize=256)
def off_shift(pattern: str, origin: datetime | None, until: float) -> tuple[Span, ...]:
    """The periods outside the shifts, from 0 to `until`. With no origin, time 0 is a Monday at 00:00."""
    monday = 0.0 if origin is None else to_hours(origin.date(), origin) - 24 * origin.weekday()
    weeks = range(-1, int((until - monday) // 168) + 1)
    worked = [(monday + 168 * week + a, monday + 168 * week + b) for week in weeks for a, b in shifts.parse(pattern)]
    return tuple(gaps(merged(worked), -1, until + 1))


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that are not empty and do not touch."""
    result: list[Span] = []
    for start, end in sorted(span for span in spans if span[1] > span[0]):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return result


def touching(spans: list[Span], start: float, end: float) -> list[Span]:
    """Those of the sorted, disjoint spans that reach into the period."""
    return spans[bisect_right(spans, start, key=itemgetter(1)) : bisect_right(spans, end, key=itemgetter(0))]


def gaps(spans: Iterable[Span], start: float, end: float) -> list[Span]:
    """What sorted, disjoint spans leave free between `start` and `end`."""
    result = []
    for busy_from, busy_to in [*spans, (end, end)]:
        if min(busy_from, end) > start:
            result.append((start, min(busy_from, end)))
        start = max(start, busy_to)
    return result
