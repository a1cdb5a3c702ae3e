"""Weekly patterns of shifts as people write them, such as "Mon-Fri 7am-3:30pm, Sat 8-12".

`parse` turns a pattern into working hours since Monday 00:00. Within this module, times are minutes since midnight.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

HOUR = 60
HALF_A_DAY = 12 * HOUR
DAY = 24 * HOUR

# By the first three letters of a day's name. Monday is 0.
_ENGLISH_WEEKDAYS = {"mon": 0, "tue": 1, "wed": 2, "thu": 3, "fri": 4, "sat": 5, "sun": 6}
_PORTUGUESE_WEEKDAYS = {"seg": 0, "ter": 1, "qua": 2, "qui": 3, "sex": 4, "sab": 5, "sáb": 5, "dom": 6}
_WEEKDAYS = _ENGLISH_WEEKDAYS | _PORTUGUESE_WEEKDAYS


def _clock_pattern(name: str) -> str:
    """A time of day, such as 7, 7h, 7:30, 7h30, 7.30, 0730 or 7:30 a.m. Its groups' names begin with `name`."""
    return rf"""
        (?P<{name}_hour> \d{{1,2}} )
        (?: [:h] (?P<{name}_minute> \d\d )? | \.? (?P<{name}_bare_minute> \d\d ) )?
        \s*
        (?: (?P<{name}_half> [ap] ) \.? m \b \.? )?
    """


_SHIFT = re.compile(rf"{_clock_pattern('start')} \s* - \s* {_clock_pattern('end')}", re.VERBOSE)


class _Shift(NamedTuple):
    """In minutes since the midnight before its start, so a night shift's end is more than a day."""

    start: int
    end: int


_Token = int | _Shift  # a weekday, or a shift


@lru_cache(maxsize=256)
def parse(pattern: str) -> tuple[tuple[float, float], ...]:
    """The working periods of a week, sorted, in hours since Monday 00:00. A bad pattern raises `ValueError`."""
    parts = [part for part in _normalised(pattern).split(";") if part.strip()]
    try:
        periods = [period for part in parts for period in _working_periods(part)]
    except ValueError:
        periods = []
    if not periods:
        raise ValueError(f"should be a weekly pattern such as 'Mon-Fri 08:00-16:00; Sat 8-12', not {pattern!r:.60}")
    return tuple(sorted(periods))


def doubt(pattern: str) -> str | None:
    """A warning about a shift such as 7-3:30. That lasts over twenty hours, and 7-15:30 was probably meant."""
    for match in _SHIFT.finditer(_normalised(pattern)):
        shift = _shift(match)
        length = shift.end - shift.start
        starts_by_1_pm = shift.start <= HALF_A_DAY + HOUR
        ends_next_day = shift.end > DAY
        if HALF_A_DAY < length < DAY and starts_by_1_pm and ends_next_day and not match["end_half"]:
            hour, minute = divmod(shift.end - HALF_A_DAY, HOUR)
            return (
                f"the shift {match[0].strip()} lasts {length / HOUR:g} hours, into the next day; "
                f"if it ends in the afternoon, write {hour}:{minute:02}"
            )
    return None


def _normalised(pattern: str) -> str:
    """In lower case, and with a hyphen in every range."""
    return re.sub(r"\s+to\s+|–", "-", pattern.lower())


def _working_periods(part: str) -> Iterator[tuple[float, float]]:
    """The working periods of one part of a pattern, between semicolons."""
    for group in _groups(part):
        weekdays = [token for token in group if isinstance(token, int)]
        shifts = [token for token in group if isinstance(token, _Shift)]
        for weekday in weekdays:
            for shift in shifts:
                yield (DAY * weekday + shift.start) / HOUR, (DAY * weekday + shift.end) / HOUR


def _groups(part: str) -> list[list[_Token]]:
    """The days and the shifts that belong together.

    Runs of days and runs of shifts alternate. They are paired from the left, so both "Mon 8-12 Tue 9-13" and
    "8-12 Mon 9-13 Tue" work. A last run with no partner joins the pair before it.
    """
    runs = [list(run) for _, run in groupby(_tokens(part), key=type)]
    if len(runs) < 2:
        raise ValueError("a pattern needs both days and hours")
    groups = [runs[i] + runs[i + 1] for i in range(0, len(runs) - 1, 2)]
    if len(runs) % 2 == 1:
        groups[-1] += runs[-1]
    return groups


def _tokens(part: str) -> Iterator[_Token]:
    """The weekdays and the shifts, in the order in which they are written."""
    position = 0
    for match in _SHIFT.finditer(part):
        yield from _weekdays(part[position : match.start()])
        yield _shift(match)
        position = match.end()
    yield from _weekdays(part[position:])


def _weekdays(text: str) -> Iterator[int]:
    """The days of a text such as "mon-wed, fri". A range may wrap around the weekend."""
    for word in re.sub(r"\s*-\s*", "-", text).replace(",", " ").split():
        names = word.split("-")
        if len(names) > 2:
            raise ValueError("a range has two ends")
        first = _weekday(names[0])
        last = _weekday(names[-1])
        for days_later in range((last - first) % 7 + 1):
            yield (first + days_later) % 7


def _weekday(name: str) -> int:
    if not name.isalpha() or name[:3] not in _WEEKDAYS:
        raise ValueError("no such day")
    return _WEEKDAYS[name[:3]]


def _shift(match: re.Match[str]) -> _Shift:
    start = _minutes(match, "start")
    end = _minutes(match, "end")
    # Where only one end says am or pm, the other may be in the afternoon too: 1-5pm, or 7am-3:30.
    if match["end_half"] == "p" and not match["start_half"] and start + HALF_A_DAY < end:
        start += HALF_A_DAY
    if match["start_half"] and not match["end_half"] and end < start < end + HALF_A_DAY:
        end += HALF_A_DAY
    if max(start, end) > DAY:
        raise ValueError("no such time")
    if end <= start:  # a night shift
        end += DAY
    return _Shift(start, end)


def _minutes(match: re.Match[str], name: str) -> int:
    """The "start" or the "end" of a shift, in minutes since midnight."""
    hour = int(match[f"{name}_hour"])
    minute = int(match[f"{name}_minute"] or match[f"{name}_bare_minute"] or 0)
    half = match[f"{name}_half"]
    if minute > 59 or (half and not 1 <= hour <= 12):
        raise ValueError("no such time")
    if half == "a":
        hour %= 12
    elif half == "p":
        hour = hour % 12 + 12
    return HOUR * hour + minute
