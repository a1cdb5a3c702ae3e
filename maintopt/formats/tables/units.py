"""Units of time: in a column's title, in a column of their own, or after a number."""

import re
from typing import Any, NamedTuple

from maintopt.formats.tables import cells
from maintopt.formats.tables.cells import plain_word

_SPELLINGS = {
    "seconds": "s sec secs second seconds seg segundos",
    "minutes": "min mins minute minutes minuto minutos minuten",
    "hours": "h hr hrs hour hours hora horas std stunden hh hhmm hmm hhmmss",
    "days": "d day days dia dias tag tage",
    "weeks": "w wk wks week weeks semana semanas",
    "months": "mo mon mth mths month months mes meses",
    "quarters": "quarter quarters",
    "years": "y yr yrs year years ano anos",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_NAMED_INTERVALS = {
    (1, "days"): "daily diario diaria",
    (1, "weeks"): "weekly semanal",
    (2, "weeks"): "fortnightly biweekly otherweek quinzenal",
    (1, "months"): "monthly mensal",
    (3, "months"): "quarterly trimestral",
    (6, "months"): "semiannual semiannually halfyearly semestral",
    (1, "years"): "annual annually yearly anual",
}
_INTERVALS = {word: interval for interval, words in _NAMED_INTERVALS.items() for word in words.split()}
_AT_END = re.compile(
    r"(?:^|[\s_,.-]+(?:in[\s_]+|em\s+)?|(?<=[a-z])(?=[A-Z]))((?i:sec(?:ond)?s?|min(?:ute|uto)?s?|h|hrs?|hours|horas|days|dias|weeks|months))\.?$"
)
_RATE = re.compile(r"(?:/|\bper\b|\bpor\b)\s*(\w+)|\b(weekly|daily|hourly|monthly)\b", re.IGNORECASE)
_AMOUNT = re.compile(r"([\d.,]+)\s*([^\W\d]*)[\s,.]*")
# The fields, of any problem, that are lengths or moments of time.
TIMES = frozenset(
    "duration work earliest latest due target available_until from to release scale age maintenance_time repair_time "
    "repair_scale interval time low mode high mean sd value".split()
)


class Interval(NamedTuple):
    """In days, months or years, which are counted on the calendar; or in hours, which no calendar has."""

    number: float
    unit: str


def named(word: Any) -> str | None:
    return _UNITS.get(plain_word(word)) if isinstance(word, str) else None


def in_brackets(title: str) -> str:
    found = re.search(r"(?<=.)[(\[](.*)[)\]]", title)
    return found[1].strip() if found else ""


def of_title(title: str) -> str | None:
    """The unit of 'Duration (min)', 'duration_days' or 'Minutes'."""
    if unit := next(filter(None, map(named, re.split(r"[\s,]+", in_brackets(title)))), None):
        return unit
    found = _AT_END.search(title)
    return named(found[1]) if found else None


def without_unit(title: str) -> str:
    return _AT_END.sub("", title)


def is_rate(title: str) -> bool:
    """Such as 'Available (h/week)' or 'Cost per hour'."""
    return any(word or named(unit) for unit, word in _RATE.findall(title))


def _hours(amount: float, unit: str, day: float) -> float:
    week = 168 if day == 24 else 5 * day
    if unit in ("seconds", "minutes"):
        return amount / (60 if unit == "minutes" else 3600)
    if unit not in ("hours", "days", "weeks"):
        raise ValueError(f"is in {unit}, which differ in length; give it in hours, days or weeks")
    return amount * {"hours": 1, "days": day, "weeks": week}[unit]


def as_hours(cell: Any, mark: str | None, unit: str | None, day: float) -> float:
    """`unit` is that of a bare number. A day has `day` hours, and a week of working days has five."""
    if isinstance(cell, str) and (parts := _AMOUNT.findall(cell)) and parts[0][1] and not _AMOUNT.sub("", cell):
        units = [named(word) or ("minutes" if word.lower() in ("m", "") else None) for _, word in parts]
        if all(units):
            return sum(_hours(cells.as_number(n, mark), str(u), day) for (n, _), u in zip(parts, units, strict=True))
    is_clock = not isinstance(cell, int | float) and ":" in str(cell)
    return _hours(cells.as_number(cell, mark), "hours" if is_clock else unit or "hours", day)


def as_interval(cell: Any, mark: str | None, unit: str | None) -> Interval | None:
    """'weekly', 'every 2 weeks', '3M', or a number in `unit`. None for work that does not recur."""
    text = re.sub(r"^(every|each|a cada|cada)\s+", "", cells.as_text(cell).lower())
    if plain_word(text) in ("", "0", "no", "none", "once", "never", "onetime", "oneoff", "na"):
        return None
    number: float = 1
    if plain_word(text) in _INTERVALS:
        number, unit = _INTERVALS[plain_word(text)]
    elif found := re.fullmatch(r"([\d.,]*)[\s-]*([^\W\d]*)\.?", text):
        number = cells.as_number(found[1], mark) if found[1] else 1
        if found[2]:
            unit = "months" if found[2] == "m" else named(re.sub("ly$", "", found[2]))
    else:
        unit = None
    if unit is None or (number % 1 and unit != "hours") or not 0 < number < 1e5:
        raise ValueError(f"should be an interval such as weekly, 2 weeks or 90 days, not {cells.as_text(cell)!r:.40}")
    larger = {"weeks": (7, "days"), "quarters": (3, "months")}.get(unit, (1, unit))
    return Interval(number * larger[0], larger[1])
