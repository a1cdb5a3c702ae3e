"""Turns the cells of one table into values, a column at a time.

A cell such as 1,234 or 03/04/2027 can be read in two ways. That is settled by the user's option, else by the other cells
of its column, else by the other columns. Where none of them tells, the cell is a fault.
"""

from datetime import datetime, time

from maintopt.formats.tables import cells
from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.column_cells import cells_by_field
from maintopt.formats.tables.column_units import day_hours, units_of
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.table import DATED_KINDS, NUMERIC_KINDS
from maintopt.formats.tables.values import Notation, Value, choose_date_order, choose_decimal_mark, value_of

_MIDNIGHT = time()
_MIDNIGHTS_BEYOND_CHANCE = 3  # one or two times may be midnight because the user meant just that


class ColumnReader:
    """Reads the columns below one header.

    Attributes:
        cells: For each field, a cell for each row of the body.
        used_columns: The columns that have been read, for a field or for its units.
    """

    def __init__(self, header: Header, context: FileContext) -> None:
        self._header = header
        self._context = context
        self._kinds = header.table.columns
        self.cells = cells_by_field(header, context)
        self.used_columns = {header.column(name) for name in header.found}

        # The evidence in each column that can have any.
        self._dated_fields = [name for name in self.cells if self._kinds[name] in DATED_KINDS]
        numeric_fields = [name for name in self.cells if self._kinds[name] in NUMERIC_KINDS]
        self._decimal_marks = {name: cells.decimal_marks(self.cells[name]) for name in numeric_fields}
        self._date_orders = {name: cells.date_orders(self.cells[name]) for name in self._dated_fields}
        context.date_orders.update(*self._date_orders.values())

    def values(self) -> dict[str, list[Value | None]]:
        """For each field, a value for each row of the body. It is None where the cell is empty or at fault."""
        values = {name: self._values_of(name) for name in self.cells}
        if not self._context.is_first_version:
            self._take_midnights_as_days(values)
        return values

    def _values_of(self, name: str) -> list[Value | None]:
        kind = self._kinds[name]
        notation = Notation(
            date_order=self._settle_dates(name),
            decimal_mark=self._decimal_mark(name),
            day_hours=day_hours(self._header.table, name),
        )
        column_units = units_of(self._header, name, self.cells[name], self._context)
        if column_units.column is not None:
            self.used_columns.add(column_units.column)

        already_read: dict[tuple[Cell, type, str | None], Value | None] = {}  # most columns repeat a few cells
        values: list[Value | None] = []
        for row, cell, unit in zip(self._header.body, self.cells[name], column_units.by_row, strict=True):
            if cell is None:
                values.append(None)
                continue
            key = (cell, type(cell), unit)  # without the type, True would be taken for 1
            if key not in already_read:
                try:
                    already_read[key] = value_of(cell, kind, notation, unit)
                except ValueError as error:
                    self._context.faults.add_at(self._header, row.number, name, str(error))
            values.append(already_read.get(key))
        return values

    def _decimal_mark(self, name: str) -> str | None:
        evidence = self._decimal_marks.get(name) or set().union(*self._decimal_marks.values())
        return choose_decimal_mark(self._context.reading, self._header.sheet, evidence, self.cells[name])

    def _settle_dates(self, name: str) -> str | None:
        """The order of a column's dates. If all its cells are such as 20270301, they are turned into dates here."""
        context = self._context
        may_guess = name in self._dated_fields and not context.is_first_version and context.reading.dates != "hours"
        distinct = [cell for cell in dict.fromkeys(self.cells[name]) if cell is not None] if may_guess else []
        if distinct and all(map(cells.from_compact, distinct)):
            context.notes.say(f"{self._header.place(name)}: numbers such as {cells.as_text(distinct[0])} are dates")
            self.cells[name] = [None if cell is None else cells.from_compact(cell) for cell in self.cells[name]]
        elif distinct and self._kinds[name] == "date" and all(map(_is_serial, distinct)):
            context.notes.say(f"{self._header.place(name)}: its numbers are Excel's count of days")
            return "serial"
        return choose_date_order(context.reading, self._date_orders.get(name) or context.date_orders)

    def _take_midnights_as_days(self, values: dict[str, list[Value | None]]) -> None:
        """Many systems write a date as its midnight. As the end of a period, that would lose the day itself."""
        times_of_day = {
            name: [value.time() for value in values[name] if isinstance(value, datetime)] for name in self._dated_fields
        }
        all_are_midnight = all(set(times) <= {_MIDNIGHT} for times in times_of_day.values())
        for name, times in times_of_day.items():
            if name not in self._header.table.closing_times or set(times) != {_MIDNIGHT}:
                continue
            if all_are_midnight or len(times) >= _MIDNIGHTS_BEYOND_CHANCE:
                values[name] = [value.date() if isinstance(value, datetime) else value for value in values[name]]
                place = self._header.place(name)
                self._context.notes.say(f"{place}: every time is midnight, so each counts as its whole day")


def _is_serial(cell: Cell) -> bool:
    if isinstance(cell, str) and cell.replace(".", "", 1).isdecimal():
        return cells.is_serial(float(cell))
    return cells.is_serial(cell)
