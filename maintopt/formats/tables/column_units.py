"""Finds the unit of time that a column is in: from its title, or from a column of units such as SAP has."""

import re
from typing import NamedTuple

from maintopt.formats.tables import units
from maintopt.formats.tables.cells import Cell, plain_word
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.table import INTERVAL_KINDS, NUMERIC_KINDS, Table
from maintopt.formats.tables.vocabulary import FIELDS_OF_TIME

_TITLE_OF_UNITS = re.compile(r"\b(un|uom)\b|unit|unid", re.IGNORECASE)
# The fields that may have a column of units, and the part of its title that points to each: 'Norm. duration un.'.
_HINT_FOR_FIELD = {"duration": "dur", "work": "work", "every": "freq"}


class ColumnUnits(NamedTuple):
    """The unit of each row, or None where none is given; and the column of units that they came from, if any."""

    by_row: list[str | None]
    column: int | None = None


def day_hours(table: Table, name: str) -> float:
    """A day of work is a shift, and any other day is a whole one."""
    return table.day_hours if table.columns[name] == "length" else units.HOURS_IN_A_DAY


def units_of(header: Header, name: str, cells: list[Cell], context: FileContext) -> ColumnUnits:
    """The units of a field, whose `cells` are given. The user is told of every conversion."""
    kind = header.table.columns[name]
    is_time = kind in INTERVAL_KINDS or (name in FIELDS_OF_TIME and kind in NUMERIC_KINDS)
    if context.is_first_version or not is_time:
        return ColumnUnits([None] * len(cells))
    title = header.title(name)
    unit = None if units.is_rate(title) else units.unit_of_title(title)
    if unit is None:
        column = _find_column_of_units(header, name)
        if column is not None:
            return ColumnUnits(_read_column_of_units(header, name, cells, column, context), column)
    _tell_of_unit_in_title(header, name, unit, context)
    return ColumnUnits([unit or header.table.default_units.get(name)] * len(cells))


def _find_column_of_units(header: Header, name: str) -> int | None:
    """One whose title points to the field. Else the one on its right, or any if no other field could have it."""
    if name not in _HINT_FOR_FIELD:
        return None
    other_hints = [hint for other, hint in _HINT_FOR_FIELD.items() if other != name]
    candidates = [
        column
        for column, title in enumerate(header.titles)
        if _holds_units(header, column) and not any(hint in plain_word(title) for hint in other_hints)
    ]
    for column in candidates:
        if _HINT_FOR_FIELD[name] in plain_word(header.titles[column]):
            return column
    has_rivals = any(other in header.found for other in _HINT_FOR_FIELD if other != name)
    for column in candidates:
        if column == header.column(name) + 1 or not has_rivals:
            return column
    return None


def _holds_units(header: Header, column: int) -> bool:
    title = header.titles[column]
    if title in header.table.text_columns or not _TITLE_OF_UNITS.search(title):
        return False
    return any(map(units.unit_named, set(header.cells(column))))


def _read_column_of_units(
    header: Header, name: str, cells: list[Cell], column: int, context: FileContext
) -> list[str | None]:
    context.notes.say(f"{header.place(name)}: is in the units of column {header.titles[column]}")
    words = header.cells(column)
    unit_of_word = {word: units.unit_named(word) for word in set(words)}
    for row, word, cell in zip(header.body, words, cells, strict=True):
        if word is not None and cell is not None and unit_of_word[word] is None:
            cause = f"has the unit {word!r:.20}; use minutes, hours, days or weeks"
            context.faults.add_at(header, row.number, name, cause)
    return [unit_of_word[word] for word in words]


def _tell_of_unit_in_title(header: Header, name: str, unit: str | None, context: FileContext) -> None:
    kind = header.table.columns[name]
    place = header.place(name)
    if unit is None:
        in_brackets = units.text_in_brackets(header.title(name))
        if in_brackets and kind != "time":  # there it is more likely a date's format
            context.notes.warn(f"{place}: {in_brackets} is no unit that is known, so nothing is converted")
    elif unit != "hours" and kind not in INTERVAL_KINDS:
        conversion = f"is in {unit}, and is turned into hours"
        if unit in ("days", "weeks"):
            conversion += f", with {day_hours(header.table, name):g} hours to a day"
        context.notes.warn(f"{place}: {conversion}; times with no unit count as hours")
