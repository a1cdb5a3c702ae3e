"""Reads one cell as a value of its column's kind."""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import NamedTuple

from maintopt.formats.reading import DECIMAL_MARKS, ReadOptions
from maintopt.formats.tables import cells, units
from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import DATED_KINDS, Kind

Value = str | list[str] | bool | float | date | units.Interval

_TEXT_READERS: dict[Kind, Callable[[Cell], Value]] = {
    "text": cells.as_text,
    "name": cells.as_name,
    "names": cells.as_names,
    "truth": cells.as_truth,
}


class Notation(NamedTuple):
    """How a column writes its numbers and dates. With None, a cell that could be read in two ways is refused.

    Attributes:
        decimal_mark: A point or a comma.
        date_order: One of the values of the option --dates.
        day_hours: The hours in a day, for a time that is given in days.
    """

    decimal_mark: str | None
    date_order: str | None
    day_hours: float = units.HOURS_IN_A_DAY


def choose_decimal_mark(
    reading: ReadOptions, sheet: Sheet, evidence: Collection[str], column: Iterable[Cell]
) -> str | None:
    """The user's, else the one that cells give `evidence` of, else a point where commas part the cells of a file."""
    if reading.decimal:
        return DECIMAL_MARKS[reading.decimal]
    if evidence:
        return _the_only(evidence)
    if sheet.delimiter == "," and not any("," in cell for cell in column if isinstance(cell, str)):
        return "."
    return None


def choose_date_order(reading: ReadOptions, evidence: Collection[str]) -> str | None:
    """The user's, else the one that cells give `evidence` of."""
    return reading.dates or _the_only(evidence)


def _the_only(choices: Collection[str]) -> str | None:
    return next(iter(choices)) if len(choices) == 1 else None


def value_of(cell: Cell, kind: Kind, notation: Notation, unit: str | None = None) -> Value | None:
    """None for a cell which says that there is no value. `unit` is the unit of time of a bare number."""
    if kind in _TEXT_READERS:
        return _TEXT_READERS[kind](cell)
    if kind == "interval":
        return units.as_interval(cell, notation.decimal_mark, unit)
    if kind == "tolerance":
        return units.as_tolerance(cell, notation.decimal_mark, unit)
    if kind in DATED_KINDS and (moment := _as_date(cell, notation)):
        return moment
    if kind == "date":
        raise ValueError(f"should be a date such as 2027-03-04, not {cells.quoted(cell)}")
    number = _as_number(cell, kind, notation, unit)
    return int(number) if kind == "whole" and number % 1 == 0 else number


def _as_date(cell: Cell, notation: Notation) -> date | None:
    order = notation.date_order if notation.date_order in ("dmy", "mdy") else None
    moment = cells.as_date(cell, order)
    if moment is None and notation.date_order == "serial":
        days = cells.as_number(cell, notation.decimal_mark)
        if cells.is_serial(days):
            return cells.from_serial(days)
    return moment


def _as_number(cell: Cell, kind: Kind, notation: Notation, unit: str | None) -> float:
    try:
        if unit or kind == "length":
            return units.as_hours(cell, notation.decimal_mark, unit, notation.day_hours)
        return cells.as_number(cell, notation.decimal_mark)
    except ValueError as error:
        if kind == "time":
            raise ValueError(str(error).replace("a number,", "a number or a date,")) from None
        raise
