"""Cells that hold dates: 2027-03-04, 04/03/2027 08:30, 4 Mar 2027, 20270304, and Excel's count of days."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from maintopt.formats.tables.cells.cell import Cell
from maintopt.formats.tables.cells.numbers import is_number
from maintopt.formats.tables.cells.texts import as_text

_LONGEST_DATE = 50  # characters
# In lower case. Which of the three parts is the year, the month and the day is settled later.
_DATE = re.compile(
    r"""
    (?P<first>\w{1,9}) [-/., ]+ (?P<second>\w{1,9}) [-/., ]+ (?P<third>\d{1,4})
    (?:
        [t, ]+ (?P<hours>\d\d?) [:h] (?P<minutes>\d\d) (?: : (?P<seconds>\d\d(?:\.\d+)?) )?
        \s* (?P<am_or_pm>[ap]m)?
    )?
    """,
    re.ASCII | re.VERBOSE,
)
_COMPACT_DATE = re.compile(r"(?P<day>(?:19|20|99)\d{6})[T ]?(?P<time>\d{4}|\d{6})?", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PORTUGUESE_OF = re.compile(r"\bde\b")  # 4 de março de 2027
_MONTHS_BY_LANGUAGE = {
    "English": "jan feb mar apr may jun jul aug sep oct nov dec",
    "Portuguese": "jan fev mar abr mai jun jul ago set out nov dez",
}
_MONTH_NUMBERS = {
    name: number for names in _MONTHS_BY_LANGUAGE.values() for number, name in enumerate(names.split(), 1)
}
_NO_DATE = re.compile(r"0+[-/.]0+[-/.]0+( 0+:00(:00)?)?|0{8}|-|#|null|n/a", re.IGNORECASE)
_UTC_OFFSET = re.compile(
    r"""
    (?<=\d:\d\d) (?:\.0+)? \s* (?P<after_clock> z | utc | gmt | [+-]\d\d(?::?\d\d)? ) $
    | (?<=\.\d{3}) (?P<after_milliseconds> z | [+-]\d\d:?\d\d ) $
    """,
    re.IGNORECASE | re.VERBOSE,
)
# Excel keeps a date as a serial number: the days since this one.
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL_OF_2000 = 36_526
_SERIAL_OF_2100 = 73_051


def _match_date(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST_DATE:
        return None
    text = cell.lower().replace("ç", "c")
    text = _WEEKDAY.sub("", text)
    text = _PORTUGUESE_OF.sub("", text)
    match = _DATE.fullmatch(text)
    return None if match is None or is_number(cell) else match  # 1.234.567 has three parts too


def date_orders(cells: Iterable[Cell]) -> set[str]:
    """The orders, dmy or mdy, that a column gives evidence of: 13/04/2027 shows dmy, but 03/04/2027 shows nothing."""
    orders = set()
    for cell in set(cells):
        match = _match_date(cell)
        if match is None or not _begins_with_day_and_month(match):
            continue
        first = int(match["first"])
        second = int(match["second"])
        if first > 12 and second > 12:  # no date in either order
            continue
        has_dots = "." in match[0][:3]  # nobody writes the month first in 04.03.2027
        if first > 12 or has_dots:
            orders.add("dmy")
        if second > 12:
            orders.add("mdy")
    return orders


def _begins_with_day_and_month(match: re.Match[str]) -> bool:
    return match["first"].isdecimal() and match["second"].isdecimal() and len(match["first"]) <= 2


def as_date(cell: Cell, order: str | None) -> date | None:
    """A date or a date-time, or None if the cell looks like neither. `order`, dmy or mdy, settles 03/04/2027."""
    if isinstance(cell, date):
        return cell
    match = _match_date(cell)
    if match is None:
        return None
    if order is None and _is_ambiguous(match):
        raise ValueError(f"{cell} could be day/month or month/day; say which with --dates dmy or --dates mdy")
    try:
        day = _day(match, order)
        if match["hours"] is None:
            return day
        return datetime.combine(day, time()) + _time_of_day(match)
    except (ValueError, OverflowError):
        in_order = f" in the order {order}" if order else ""
        raise ValueError(f"{cell} is not a valid date{in_order}") from None


def _begins_with_year(match: re.Match[str]) -> bool:
    return len(match["first"]) == 4 and match["first"].isdecimal()


def _is_ambiguous(match: re.Match[str]) -> bool:
    if _begins_with_year(match) or not (match["first"].isdecimal() and match["second"].isdecimal()):
        return False
    return int(match["first"]) != int(match["second"])


def _day(match: re.Match[str], order: str | None) -> date:
    first, second, third = match.group("first", "second", "third")
    if _begins_with_year(match):
        return _from_parts(year=first, month=second, day=third)
    is_month_first = not first.isdecimal() or (second.isdecimal() and order == "mdy")
    if is_month_first:
        return _from_parts(month=first, day=second, year=third)
    return _from_parts(day=first, month=second, year=third)


def _from_parts(*, year: str, month: str, day: str) -> date:
    century = 2000 if len(year) <= 2 else 0
    month_number = _MONTH_NUMBERS.get(month[:3]) or int(month)
    return date(century + int(year), month_number, int(day))


def _time_of_day(match: re.Match[str]) -> timedelta:
    """24:00 is allowed, as the end of the day."""
    hours = int(match["hours"])
    minutes = int(match["minutes"])
    seconds = float(match["seconds"] or 0)
    if match["am_or_pm"] == "am":
        hours %= 12
    elif match["am_or_pm"] == "pm":
        hours = hours % 12 + 12
    if 60 * hours + minutes > 60 * 24 or minutes >= 60 or seconds >= 60:
        raise ValueError("no such time of day")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def means_no_date(text: str) -> bool:
    """Whether the text is what a system writes for a date that is not set, such as 00.00.0000."""
    return _NO_DATE.fullmatch(text) is not None


def split_utc_offset(text: str) -> tuple[str, str | None]:
    """A date-time without its UTC offset, and that offset in the form +0100. Other text comes back whole, with None."""
    match = _UTC_OFFSET.search(text)
    if match is None:
        return text, None
    local_time = text[: match.start()]
    if _match_date(local_time) is None:
        return text, None
    offset = match["after_clock"] or match["after_milliseconds"]
    if offset.isalpha():  # Z, UTC or GMT
        return local_time, "+0000"
    return local_time, offset.replace(":", "").ljust(5, "0")


def from_compact(cell: Cell) -> date | None:
    """The date of 20270301, or the date-time of 202703010830. None for any other cell."""
    if isinstance(cell, date):
        return None
    match = _COMPACT_DATE.fullmatch(as_text(cell))
    if match is None:
        return None
    try:
        if match["time"]:
            return datetime.fromisoformat(f"{match['day']}T{match['time']}")
        return date.fromisoformat(match["day"])
    except ValueError:
        return None


def is_serial(value: object) -> bool:
    """Whether a number could be a date from 2000 to 2099 that has lost its format, and shows Excel's count of days."""
    return isinstance(value, int | float) and _SERIAL_OF_2000 <= value < _SERIAL_OF_2100


def from_serial(days: float) -> date:
    """A whole number of days gives a date, and any other a date-time."""
    moment = _EXCEL_DAY_ZERO + timedelta(seconds=round(days * 86_400))
    return moment if days % 1 else moment.date()
