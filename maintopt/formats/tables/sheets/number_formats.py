"""A workbook's cell as the user sees it. The file stores only a number, and a number format that says how to show it."""

import re
from datetime import datetime, time
from functools import cache

from maintopt.formats.tables.cells import Cell

_COLOUR_OR_QUOTED_TEXT = re.compile(r'\[.*?\]|".*?"')


def whole_as_int(number: float) -> float:
    return int(number) if number.is_integer() else number


@cache
def shows_hours(number_format: str) -> bool:
    return "h" in _COLOUR_OR_QUOTED_TEXT.sub("", number_format.lower())


@cache
def pads_with_zeros(number_format: str) -> bool:
    return re.fullmatch("00+", number_format) is not None


def as_shown(value: Cell, number_format: str) -> Cell:
    """Midnight is a date unless its format shows the time of day, and 7 in the format 000 is the text '007'."""
    if isinstance(value, datetime) and value.time() == time() and not shows_hours(number_format):
        return value.date()
    if type(value) is int and pads_with_zeros(number_format):
        return str(value).zfill(len(number_format))
    return value
