"""Turns the cells of one table into values. What is ambiguous is settled by its column, and then by the others."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, time
from typing import Any

from maintopt.formats.reading import MARKS, Reading
from maintopt.formats.tables import cells, units
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.table import Kind, Table

Fault = Callable[[int, str, str], None]  # the row's index, the column, the cause
_UNIT_TITLE = re.compile(r"\b(un|uom)\b|unit|unid", re.IGNORECASE)
_NOTHING = ("-", "?", "n/a", "na", "null", "tbd", "tbc")
_NUMERIC = ("number", "whole", "time", "length")
_CLOSING = ("latest", "due", "to", "available_until")
_TEXTS: dict[str, Callable[[Any], Any]] = {
    "name": cells.as_name,
    "names": cells.as_names,
    "text": cells.as_text,
    "truth": cells.as_truth,
}


def value_of(
    kind: Kind, cell: Any, mark: str | None, order: str | None, unit: str | None = None, day: float = 24
) -> Any:
    if kind in _TEXTS:
        return _TEXTS[kind](cell)
    if kind == "interval":
        return units.as_interval(cell, mark, unit)
    if kind in ("time", "date") and (moment := cells.as_date(cell, order if order in ("dmy", "mdy") else None)):
        return moment
    if kind in ("time", "date") and order == "serial" and cells.is_serial(days := cells.as_number(cell, mark)):
        return cells.from_serial(days)
    if kind == "date":
        raise ValueError(f"should be a date such as 2027-03-04, not {cells.as_text(cell)!r:.40}")
    try:
        number = units.as_hours(cell, mark, unit, day) if unit or kind == "length" else cells.as_number(cell, mark)
    except ValueError as error:
        expected = "a number or a date," if kind == "time" else "a number,"
        raise ValueError(str(error).replace("a number,", expected)) from None
    return int(number) if kind == "whole" and number % 1 == 0 else number


def decimal_mark(reading: Reading, header: Header, marks: set[str], values: Iterable[Any]) -> str | None:
    if reading.decimal:
        return MARKS[reading.decimal]
    if marks:
        return min(marks) if len(marks) == 1 else None
    has_comma = any("," in cell for cell in values if isinstance(cell, str))
    return "." if header.sheet.delimiter == "," and not has_comma else None


class Columns:
    """`used` are the places of the columns that have been read. `orders` gathers what any table's dates show."""

    def __init__(
        self, table: Table, header: Header, reading: Reading, orders: set[str], fault: Fault, is_first_version: bool
    ) -> None:
        self._table, self._header, self._reading, self._orders, self._fault = table, header, reading, orders, fault
        self._is_first_version = is_first_version
        self.used = {places[0] for places in header.found.values()}
        self.raw = {name: self._cells(name, places[0]) for name, places in header.found.items()}
        if not is_first_version:
            self._drop_offsets()
        self._marks = {
            name: cells.decimal_marks(raw) for name, raw in self.raw.items() if table.columns[name] in _NUMERIC
        }
        self._own_orders = {name: cells.date_orders(self.raw[name]) for name in self._dated()}
        orders.update(*self._own_orders.values())

    def _dated(self) -> list[str]:
        return [name for name in self.raw if self._table.columns[name] in ("time", "date")]

    def _place(self, name: str) -> str:
        return f"{self._header.sheet.place}, column {self._header.title(name)}"

    def _cells(self, name: str, at: int) -> list[Any]:
        """With merged cells filled downwards, and empty ones from the spare columns."""
        header, notes = self._header, self._reading.notes
        sheet, column = header.sheet, header.cells(at)
        merged = [(first, last) for (first, place), last in sheet.merged if place == at and last > first]
        unsaved = [row for row, place in sheet.unsaved if place == at and row > sheet.rows[header.index][0]]
        if self._is_first_version:
            if merged or unsaved:
                notes.warn(f"{self._place(name)}: merged cells and formulas with no saved value are read as empty")
            return column
        if merged or unsaved:
            index = {number: place for place, (number, _) in enumerate(sheet.rows[header.index + 1 :])}
            for first, last in merged:
                for row in filter(index.__contains__, range(first, min(last, sheet.rows[-1][0]) + 1)):
                    column[index[row]] = column[index[first]] if first in index else column[index[row]]
            for row in unsaved:
                self._fault(row, name, "has a formula with no saved value; open the file in a spreadsheet, and save it")
        if name in self._table.may_be_empty:
            column = [None if isinstance(cell, str) and cell.lower() in _NOTHING else cell for cell in column]
        for spare in header.spares.get(name, ()):
            column = [other if cell is None else cell for cell, other in zip(column, header.cells(spare), strict=True)]
        return column

    def _drop_offsets(self) -> None:
        offsets: dict[str, str] = {}
        for name in self._dated():
            split = {cell: cells.split_offset(cell) for cell in set(self.raw[name])}
            offsets |= {offset: name for _, offset in split.values() if offset}
            self.raw[name] = [split[cell][0] for cell in self.raw[name]]
        if len(offsets) > 1:
            cause = f"has times with the UTC offsets {' and '.join(sorted(offsets))}; give local times, or one offset"
            self._fault(self._header.sheet.rows[self._header.index][0], list(offsets.values())[-1], cause)
        elif offsets:
            self._reading.notes.say(f"{self._header.sheet.place}: times with the offset {min(offsets)} are local times")

    def _unit_column(self, name: str) -> int | None:
        """One that holds only units of time: next to the field's own, or named for it, or the only one."""
        header, at = self._header, self._header.found[name][0]
        words = {
            place: plain_word(title)
            for place, title in enumerate(header.titles)
            if title not in self._table.text_columns
        }
        hints = {"duration": "dur", "work": "work", "every": "freq"}
        others = [hint for field, hint in hints.items() if field != name]
        places = [
            place
            for place, word in words.items()
            if _UNIT_TITLE.search(header.titles[place])
            and not any(hint in word for hint in others)
            and any(map(units.named, set(header.cells(place))))
        ]
        named = [place for place in places if hints[name] in words[place]]
        is_shared = sum(field in header.found for field in hints) > 1
        return next(iter(named or [place for place in places if place == at + 1 or not is_shared]), None)

    def _units(self, name: str) -> list[str | None]:
        """That of each row, where one is given."""
        header, kind, notes, rows = self._header, self._table.columns[name], self._reading.notes, len(self.raw[name])
        if self._is_first_version or not (kind == "interval" or (name in units.TIMES and kind in _NUMERIC)):
            return [None] * rows
        title = header.title(name)
        unit = None if units.is_rate(title) else units.of_title(title)
        if unit is None and name in ("duration", "work", "every") and (at := self._unit_column(name)) is not None:
            self.used.add(at)
            notes.say(f"{self._place(name)}: is in the units of column {header.titles[at]}")
            words = header.cells(at)
            for (row, _), word, cell in zip(header.sheet.rows[header.index + 1 :], words, self.raw[name], strict=True):
                if word is not None and cell is not None and not units.named(word):
                    self._fault(row, name, f"has the unit {word!r:.20}; use minutes, hours, days or weeks")
            return list(map(units.named, words))
        if kind != "interval" and unit not in (None, "hours"):
            day = f", with {self._day(name):g} hours to a day" * (unit in ("days", "weeks"))
            notes.warn(
                f"{self._place(name)}: is in {unit}, and is turned into hours{day}; times with no unit count as hours"
            )
        elif unit is None and units.in_brackets(title) and kind != "time":
            notes.warn(
                f"{self._place(name)}: {units.in_brackets(title)} is no unit that is known, so nothing is converted"
            )
        return [unit or ("days" if name == "tolerance" else None)] * rows

    def _day(self, name: str) -> float:
        return self._table.day_hours if self._table.columns[name] == "length" else 24

    def _date_order(self, name: str) -> str | None:
        orders = self._own_orders.get(name) or self._orders
        filled = [cell for cell in set(self.raw[name]) if cell is not None]
        if not self._is_first_version and name in self._own_orders and filled and self._reading.dates != "hours":
            if all(map(cells.from_compact, filled)):
                self._reading.notes.say(f"{self._place(name)}: numbers such as {cells.as_text(filled[0])} are dates")
                self.raw[name] = [cell and cells.from_compact(cell) for cell in self.raw[name]]
            elif self._table.columns[name] == "date" and all(map(_is_serial, filled)):
                self._reading.notes.say(f"{self._place(name)}: its numbers are Excel's count of days")
                return "serial"
        return self._reading.dates or (min(orders) if len(orders) == 1 else None)

    def _values(self, name: str) -> list[Any]:
        kind, order, day = self._table.columns[name], self._date_order(name), self._day(name)
        marks = self._marks.get(name) or set().union(*self._marks.values())
        mark = decimal_mark(self._reading, self._header, marks, self.raw[name])
        known: dict[Any, Any] = {}
        values = []
        for (row, _), cell, unit in zip(
            self._header.sheet.rows[self._header.index + 1 :], self.raw[name], self._units(name), strict=True
        ):
            try:
                if cell is not None and (key := (cell, type(cell), unit)) not in known:
                    known[key] = value_of(kind, cell, mark, order, unit, day)
                values.append(None if cell is None else known[key])
            except ValueError as error:
                self._fault(row, name, str(error))
                values.append(None)
        return values

    def values(self) -> dict[str, list[Any]]:
        found = {name: self._values(name) for name in self.raw}
        clocks = {name: [v.time() for v in found[name] if isinstance(v, datetime)] for name in self._dated()}
        has_no_clock = all(clock == time() for own in clocks.values() for clock in own)
        for name in clocks.keys() & _CLOSING if not self._is_first_version else ():
            if set(clocks[name]) == {time()} and (has_no_clock or len(clocks[name]) > 2):
                found[name] = [value.date() if isinstance(value, datetime) else value for value in found[name]]
                self._reading.notes.say(f"{self._place(name)}: every time is midnight, so each counts as its whole day")
        return found


def _is_serial(cell: Any) -> bool:
    return cells.is_serial(float(cell) if isinstance(cell, str) and cell.replace(".", "", 1).isdecimal() else cell)
