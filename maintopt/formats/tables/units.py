"""Units of time, in a column's title or after a number, and the intervals at which work recurs."""

import re
from typing import NamedTuple

from maintopt.formats.tables import cells
from maintopt.formats.tables.cells import Cell, plain_word

HOURS_IN_A_DAY = 24


class Interval(NamedTuple):
    """The time between two dates of recurring work. Days, months and years are counted on the calendar."""

    number: float
    unit: str


_SPELLINGS_OF_UNIT = {
    "seconds": "s sec secs second seconds seg segundos",
    "minutes": "min mins minute minutes minuto minutos minuten",
    "hours": "h hr hrs hour hours hora horas std stunden hh hhmm hmm hhmmss",
    "days": "d day days dia dias tag tage",
    "weeks": "w wk wks week weeks semana semanas",
    "months": "mo mon mth mths month months mes meses",
    "quarters": "quarter quarters",
    "years": "y yr yrs year years ano anos",
}
_UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS_OF_UNIT.items() for word in words.split()}

_SPELLINGS_OF_INTERVAL = {
    Interval(1, "days"): "daily diario diaria",
    Interval(7, "days"): "weekly semanal",
    Interval(14, "days"): "fortnightly biweekly otherweek quinzenal",
    Interval(1, "months"): "monthly mensal",
    Interval(3, "months"): "quarterly trimestral",
    Interval(6, "months"): "semiannual semiannually halfyearly semestral",
    Interval(1, "years"): "annual annually yearly anual",
}
_INTERVAL_OF_WORD = {word: interval for interval, words in _SPELLINGS_OF_INTERVAL.items() for word in words.split()}
_NO_INTERVAL = frozenset(("", "0", "no", "none", "once", "never", "onetime", "oneoff", "na"))
_NO_TOLERANCE = re.compile(r"0+([.,]0+)?\s*[^\W\d]*|no|none")  # a zero may have any unit
_EVERY = re.compile(r"^(every|each|a cada|cada)\s+")
_INTERVAL = re.compile(r"(?P<number>[\d.,]*)[\s-]*(?P<unit>[^\W\d]*)\.?")
_LONGEST_INTERVAL = 100_000  # in any unit

_UNIT_AT_END_OF_TITLE = re.compile(
    r"""
    (?: ^ | [\s_,.-]+ (?: in[\s_]+ | em\s+ )? | (?<=[a-z])(?=[A-Z]) )    # alone, after a gap or "in", or in camelCase
    (?P<unit> (?i: sec(?:ond)?s? | min(?:ute|uto)?s? | h | hrs? | hours | horas | days | dias | weeks | months ) )
    \.?$
    """,
    re.VERBOSE,
)
_IN_BRACKETS = re.compile(r"(?<=.)[(\[](.*)[)\]]")
_RATE = re.compile(r"(?:/|\bper\b|\bpor\b)\s*(?P<per>\w+)|\b(?P<adverb>weekly|daily|hourly|monthly)\b", re.IGNORECASE)
_AMOUNT = re.compile(r"(?P<number>[\d.,]+)\s*(?P<unit>[^\W\d]*)[\s,.]*")  # either half of '1h 30m'


def unit_named(word: Cell) -> str | None:
    """The unit that a word stands for: 'hrs' is 'hours'."""
    return _UNIT_OF_WORD.get(plain_word(word)) if isinstance(word, str) else None


def text_in_brackets(title: str) -> str:
    match = _IN_BRACKETS.search(title)
    return match[1].strip() if match else ""


def unit_of_title(title: str) -> str | None:
    """The unit of 'Duration (min)', 'duration_days' or 'Minutes'."""
    for word in re.split(r"[\s,]+", text_in_brackets(title)):
        if unit := unit_named(word):
            return unit
    match = _UNIT_AT_END_OF_TITLE.search(title)
    return unit_named(match["unit"]) if match else None


def title_without_unit(title: str) -> str:
    return _UNIT_AT_END_OF_TITLE.sub("", title)


def is_rate(title: str) -> bool:
    """Whether a title is of an amount for each unit of time, such as 'Available (h/week)' or 'Cost per hour'."""
    return any(match["adverb"] or unit_named(match["per"]) for match in _RATE.finditer(title))


def as_hours(cell: Cell, mark: str | None, unit: str | None, day_hours: float) -> float:
    """A length of time. `unit` is that of a bare number, and gives way to the cell's own, as in '1h 30m' or '2:30'."""
    if isinstance(cell, str) and (amounts := _amounts_with_units(cell)):
        return sum(_in_hours(cells.as_number(number, mark), own_unit, day_hours) for number, own_unit in amounts)
    is_clock_time = not isinstance(cell, int | float) and ":" in str(cell)
    if unit is None or is_clock_time:
        unit = "hours"
    return _in_hours(cells.as_number(cell, mark), unit, day_hours)


def _amounts_with_units(text: str) -> list[tuple[str, str]]:
    """'1h 30' as [('1', 'hours'), ('30', 'minutes')]. Empty unless the whole text has that form."""
    matches = list(_AMOUNT.finditer(text))
    if not matches or not matches[0]["unit"] or _AMOUNT.sub("", text):
        return []
    amounts = []
    for match in matches:
        unit = "minutes" if match["unit"].lower() in ("m", "") else unit_named(match["unit"])
        if unit is None:
            return []
        amounts.append((match["number"], unit))
    return amounts


def _in_hours(amount: float, unit: str, day_hours: float) -> float:
    """A week has seven whole days, or five working days."""
    if unit == "hours":
        return amount
    if unit == "seconds":
        return amount / 3600
    if unit == "minutes":
        return amount / 60
    if unit == "days":
        return amount * day_hours
    if unit == "weeks":
        days_in_a_week = 7 if day_hours == HOURS_IN_A_DAY else 5
        return amount * (days_in_a_week * day_hours)
    raise ValueError(f"is in {unit}, which differ in length; give it in hours, days or weeks")


def as_interval(cell: Cell, mark: str | None, unit: str | None) -> Interval | None:
    """'weekly', 'every 2 weeks', '3M', or a number in `unit`. None for work that does not recur."""
    text = _EVERY.sub("", cells.as_text(cell).lower())
    word = plain_word(text)
    if word in _NO_INTERVAL:
        return None
    if word in _INTERVAL_OF_WORD:
        return _INTERVAL_OF_WORD[word]
    interval = _number_and_unit(text, mark, unit)
    if interval is None or not _is_possible(interval):
        raise ValueError(f"should be an interval such as weekly, 2 weeks or 90 days, not {cells.quoted(cell)}")
    if interval.unit == "weeks":
        return Interval(7 * interval.number, "days")
    if interval.unit == "quarters":
        return Interval(3 * interval.number, "months")
    return interval


def as_tolerance(cell: Cell, mark: str | None, unit: str | None) -> Interval | None:
    """As an interval, except that 0 is a value of its own: the work is to be done on its very day."""
    if _NO_TOLERANCE.fullmatch(cells.as_text(cell).lower()):
        return Interval(0, "days")
    return as_interval(cell, mark, unit)


def _number_and_unit(text: str, mark: str | None, unit: str | None) -> Interval | None:
    match = _INTERVAL.fullmatch(text)
    if match is None:
        return None
    number = cells.as_number(match["number"], mark) if match["number"] else 1
    if match["unit"] == "m":  # in an interval this is months, and in a duration minutes
        unit = "months"
    elif match["unit"]:
        unit = unit_named(match["unit"].removesuffix("ly"))  # as in '6-monthly'
    return None if unit is None else Interval(number, unit)


def _is_possible(interval: Interval) -> bool:
    """Only hours may have a fraction."""
    is_whole = interval.number % 1 == 0
    return 0 < interval.number < _LONGEST_INTERVAL and (is_whole or interval.unit == "hours")
