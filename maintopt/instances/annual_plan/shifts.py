"""Weekly patterns of shifts, such as 'Mon-Fri 7am-3:30pm, Sat 8-12'."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

_DAYS = {
    name: number % 7 for number, name in enumerate("mon tue wed thu fri sat sun seg ter qua qui sex sab dom".split())
} | {"sáb": 5}
_CLOCK = r"(\d{1,2})(?:[:h](\d\d)?|\.?(\d\d))?\s*(?:([ap])\.?m\b\.?)?"
_HOURS = re.compile(rf"{_CLOCK}\s*-\s*{_CLOCK}")
DAY = 24 * 60


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    if int(minute or 0) > 59 or (half and not 1 <= int(hour) <= 12):
        raise ValueError
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    return 60 * hours + int(minute or 0)


def _period(match: re.Match[str]) -> tuple[int, int]:
    """In minutes. A night shift ends on the next day."""
    start, end = _minutes(match[1], match[2] or match[3], match[4]), _minutes(match[5], match[6] or match[7], match[8])
    if match[8] == "p" and not match[4] and start + DAY // 2 < end:  # 1-5pm
        start += DAY // 2
    if match[4] and not match[8] and end < start < end + DAY // 2:  # 7am-3:30
        end += DAY // 2
    if max(start, end) > DAY:
        raise ValueError
    return start, end + DAY * (end <= start)


def _days(text: str) -> list[int]:
    days = []
    for word in re.sub(r"\s*-\s*", "-", text).replace(",", " ").split():
        ends = [_DAYS.get(name[:3], -1) if name.isalpha() else -1 for name in word.split("-")]
        if -1 in ends or len(ends) > 2:
            raise ValueError
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _pieces(part: str) -> Iterator[int | tuple[int, int]]:
    """The days and the periods, in the order in which they stand."""
    at = 0
    for match in _HOURS.finditer(part):
        yield from _days(part[at : match.start()])
        yield _period(match)
        at = match.end()
    yield from _days(part[at:])


def _tidy(pattern: str) -> str:
    return re.sub(r"\s+to\s+|–", "-", pattern.lower())


@lru_cache(maxsize=256)
def parse(pattern: str) -> tuple[tuple[float, float], ...]:
    """The working hours since Monday 00:00. Each run of days has the periods that follow it, or else that precede it."""
    spans = []
    try:
        for part in filter(str.strip, _tidy(pattern).split(";")):
            runs = [list(run) for _, run in groupby(_pieces(part), key=type)]
            if len(runs) < 2:
                raise ValueError
            groups = [runs[at] + runs[at + 1] for at in range(0, len(runs) - 1, 2)]
            groups[-1] += runs[-1] * (len(runs) % 2)
            for group in groups:
                days, periods = [p for p in group if isinstance(p, int)], [p for p in group if isinstance(p, tuple)]
                spans += [((DAY * day + start) / 60, (DAY * day + end) / 60) for day in days for start, end in periods]
    except ValueError:
        spans = []
    if not spans:
        raise ValueError(f"should be a weekly pattern such as 'Mon-Fri 08:00-16:00; Sat 8-12', not {pattern!r:.60}")
    return tuple(sorted(spans))


def doubt(pattern: str) -> str | None:
    """7-3:30 is a shift of over twenty hours, which is hardly what was meant."""
    for match in _HOURS.finditer(_tidy(pattern)):
        start, end = _period(match)
        if DAY // 2 < end - start < DAY and end > DAY and start <= DAY // 2 + 60 and not match[8]:
            hours, minutes = divmod(end - DAY // 2, 60)
            return (
                f"the shift {match[0].strip()} lasts {(end - start) / 60:g} hours, into the next day; "
                f"if it ends in the afternoon, write {hours}:{minutes:02}"
            )
    return None
