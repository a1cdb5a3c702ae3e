"""Writes tables as an Excel workbook that is fit to filter and print, with XlsxWriter. No text becomes a formula."""

import io
import math
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from maintopt.errors import InputError
from maintopt.formats.atomic import replacing
from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.sheet import Row

if TYPE_CHECKING:
    import xlsxwriter

_ROWS_IN_EXCEL = 1_048_576
_FIRST_YEAR = 1901  # Excel has no dates before 1900, and gets that year wrong
_RETYPED_BY_EXCEL = "=+-@#0"  # a text that begins with one of these turns into something else once its cell is edited

# The width of a column, in characters.
_ROWS_MEASURED = 500
_MARGIN = 2
_MARGIN_WITH_FILTER_BUTTON = 5
_WIDEST_COLUMN = 60
_WIDEST_COLUMN_OF_ONE_OR_TWO = 160  # such a sheet holds notes or settings, and has room for whole sentences


def write_workbook(path: Path, tables: Mapping[str, list[Row]]) -> None:
    """A sheet for each table, whose first row holds the titles."""
    from xlsxwriter import Workbook

    num_rows = max(map(len, tables.values()))
    if num_rows > _ROWS_IN_EXCEL:
        cause = f"a sheet would have {num_rows:,} rows, more than Excel holds"
        raise InputError(f"{path}: {cause}; write JSON or CSV instead")
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        for name, rows in tables.items():
            _SheetWriter(workbook, name).write(rows)
    with replacing(path) as scratch:
        scratch.write_bytes(content.getvalue())


class _AllDigits(float):
    """XlsxWriter formats a number with 16 digits, and a float can need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class _SheetWriter:
    """Adds one sheet to a workbook."""

    def __init__(self, workbook: "xlsxwriter.Workbook", name: str) -> None:
        self._sheet = workbook.add_worksheet(name)
        self._title_format = workbook.add_format({"bold": True, "num_format": "@"})
        self._text_format = workbook.add_format({"num_format": "@"})
        self._day_format = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self._minute_format = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        self._second_format = workbook.add_format({"num_format": "yyyy-mm-dd h:mm:ss"})

    def write(self, rows: list[Row]) -> None:
        titles, *body = rows
        self._set_up_page(num_rows=len(rows), num_columns=len(titles))
        for column, width in enumerate(_column_widths(rows)):
            self._sheet.set_column(column, column, width)
        for column, title in enumerate(titles):
            self._write_text(0, column, str(title), self._title_format)
        for row, cells in enumerate(body, 1):
            for column, cell in enumerate(cells):
                if cell is not None:
                    self._write_cell(row, column, cell)

    def _set_up_page(self, num_rows: int, num_columns: int) -> None:
        """The titles stay in view, have filters, and are printed on every page."""
        self._sheet.freeze_panes(1, 0)
        self._sheet.repeat_rows(0)
        self._sheet.autofilter(0, 0, num_rows - 1, num_columns - 1)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)  # one page wide, and as long as it takes

    def _write_cell(self, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, str):
            self._write_text(row, column, cell, self._text_format if cell[:1] in _RETYPED_BY_EXCEL else None)
        elif isinstance(cell, date):
            self._write_date(row, column, cell)
        elif isinstance(cell, bool):
            self._sheet.write_boolean(row, column, cell)
        elif isinstance(cell, (float, int)):
            self._write_number(row, column, cell)
        else:
            self._write_text(row, column, str(cell), None)

    def _write_text(self, row: int, column: int, text: str, cell_format: object) -> None:
        if text.startswith("<r>") and text.endswith(
            "</r>"
        ):  # in one piece, XlsxWriter would take it for its own markup
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(row, column, text, cell_format)

    def _write_date(self, row: int, column: int, moment: date) -> None:
        if moment.year < _FIRST_YEAR:
            self._sheet.write_string(row, column, str(moment))
        elif not isinstance(moment, datetime):
            self._sheet.write_datetime(row, column, moment, self._day_format)
        elif moment.second:
            self._sheet.write_datetime(row, column, moment, self._second_format)
        else:
            self._sheet.write_datetime(row, column, moment, self._minute_format)

    def _write_number(self, row: int, column: int, number: float) -> None:
        if not math.isfinite(number):  # Excel has no infinity, so the cell stays empty
            return
        needs_all_digits = isinstance(number, float) and float(f"{number:.16g}") != number
        self._sheet.write_number(row, column, _AllDigits(number) if needs_all_digits else number)


def _column_widths(rows: list[Row]) -> list[int]:
    widest = _WIDEST_COLUMN if len(rows[0]) > 2 else _WIDEST_COLUMN_OF_ONE_OR_TWO
    step = 1 + len(rows) // _ROWS_MEASURED
    widths = []
    for cells in zip(*rows[::step], strict=False):
        longest = max(len(f"{cell:g}" if isinstance(cell, float) else str(cell)) for cell in cells)
        title = str(cells[0])
        width = max(longest + _MARGIN, len(title) + _MARGIN_WITH_FILTER_BUTTON)
        widths.append(min(width, widest))
    return widths
