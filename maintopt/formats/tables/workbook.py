"""Writes tables as a workbook that is fit to filter and print. Text stays text."""

import io
import math
from datetime import date, datetime
from pathlib import Path
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.atomic import replacing
from maintopt.formats.tables.sheet import Row

EXCEL_ROWS = 1_048_576
FIRST_YEAR = 1901  # Excel has no dates before 1900, and gets that year wrong
ROWS_MEASURED = 500  # for the width of a column
RETYPED_BY_EXCEL = "=+-@#0"  # a text that begins so turns into something else once its cell is edited


class _AllDigits(float):
    """XlsxWriter formats a number with 16 digits, and a float can need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._title = book.add_format({"bold": True, "num_format": "@"})
        self._text = book.add_format({"num_format": "@"})
        self._day = book.add_format({"num_format": "yyyy-mm-dd"})
        self._minute = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        self._second = book.add_format({"num_format": "yyyy-mm-dd h:mm:ss"})

    def add_sheet(self, name: str, rows: list[Row]) -> None:
        sheet = self._book.add_worksheet(name)
        _lay_out(sheet, rows)
        for column, title in enumerate(rows[0]):
            self._write_text(sheet, 0, column, str(title), self._title)
        for row in range(1, len(rows)):
            for column, value in enumerate(rows[row]):
                if value is not None:
                    self._write(sheet, row, column, value)

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        if isinstance(value, str):
            self._write_text(sheet, row, column, value, self._text if value[:1] in RETYPED_BY_EXCEL else None)
        elif isinstance(value, date) and value.year < FIRST_YEAR:
            sheet.write_string(row, column, str(value))
        elif isinstance(value, datetime):
            sheet.write_datetime(row, column, value, self._second if value.second else self._minute)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self._day)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif math.isfinite(value):
            is_cut_short = isinstance(value, float) and float(f"{value:.16g}") != value
            sheet.write_number(row, column, _AllDigits(value) if is_cut_short else value)

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text, style)


def _lay_out(sheet: Any, rows: list[Row]) -> None:
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    widest = 60 if len(rows[0]) > 2 else 160
    sample = rows[:: 1 + len(rows) // ROWS_MEASURED]
    for number, column in enumerate(zip(*sample, strict=False)):
        longest = max(len(f"{value:g}" if isinstance(value, float) else str(value)) for value in column)
        title_and_filter = len(str(column[0])) + 5
        sheet.set_column(number, number, min(max(longest + 2, title_and_filter), widest))


def write_workbook(path: Path, tables: dict[str, list[Row]]) -> None:
    from xlsxwriter import Workbook

    if (longest := max(map(len, tables.values()))) > EXCEL_ROWS:
        raise InputError(
            f"{path}: a sheet would have {longest:,} rows, more than Excel holds; write JSON or CSV instead"
        )
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book)
        for name, rows in tables.items():
            writer.add_sheet(name, rows)
    with replacing(path) as scratch:
        scratch.write_bytes(content.getvalue())
