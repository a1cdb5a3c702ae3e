"""Dates and weekly shifts, as hours since the plan's origin."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from operator import itemgetter
from typing import Any

Span = tuple[Any, Any]  # hours, or ticks
HOUR = timedelta(hours=1)
_DAYS = {
    name: number % 7 for number, name in enumerate("mon tue wed thu fri sat sun seg ter qua qui sex sab dom".split())
} | {"sáb": 5}
_CLOCK = r"(\d{1,2})(?:[:h](\d\d)?)?"
_HOURS = re.compile(rf"{_CLOCK}\s*-\s*{_CLOCK}")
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
def parse_shifts(pattern: str) -> tuple[Span, ...]:
    """'Mon-Fri 08:00-12:00 13:00-17:00; Sat 8-12' as working hours since Monday 00:00."""
    fault = ValueError(f"should be a weekly pattern such as 'Mon-Fri 08:00-16:00; Sat 8-12', not {pattern!r:.60}")
    spans = []
    for part in filter(str.strip, pattern.lower().replace("–", "-").split(";")):
        days: list[int] = []
        for word in re.sub(r"\s*-\s*", "-", _HOURS.sub(" ", part)).replace(",", " ").split():
            ends = [_DAYS.get(name[:3], -1) if name.isalpha() else -1 for name in word.split("-")]
            if -1 in ends or len(ends) > 2:
                raise fault
            days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
        hours = [[int(digits or 0) for digits in groups] for groups in _HOURS.findall(part)]
        if not days or not hours:
            raise fault
        for from_hour, from_minute, to_hour, to_minute in hours:
            start, end = 60 * from_hour + from_minute, 60 * to_hour + to_minute
            if max(from_minute, to_minute) > 59 or max(start, end) > 1440:
                raise fault
            end += 1440 * (end <= start)  # a night shift ends on the next day
            spans += [((1440 * day + start) / 60, (1440 * day + end) / 60) for day in days]
    if not spans:
        raise fault
    return tuple(sorted(spans))


@lru_cache(maxsize=256)
def off_shift(pattern: str, origin: datetime | None, until: float) -> tuple[Span, ...]:
    """The periods outside the shifts, from 0 to `until`. With no origin, time 0 is a Monday at 00:00."""
    monday = 0.0 if origin is None else to_hours(origin.date(), origin) - 24 * origin.weekday()
    weeks = range(-1, int((until - monday) // 168) + 1)
    shifts = [(monday + 168 * week + a, monday + 168 * week + b) for week in weeks for a, b in parse_shifts(pattern)]
    return tuple(gaps(merged(shifts), -1, until + 1))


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
