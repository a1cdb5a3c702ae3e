"""Writes tables as CSV files and as workbooks. Text stays text."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date, datetime
from pathlib import Path
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.atomic import replacing, require_not_input, require_writable
from maintopt.formats.names import Source
from maintopt.formats.tables.cells import FORMULA_LIKE
from maintopt.formats.tables.sheet import Row

EXCEL_ROWS = 1_048_576


def csv_text(rows: Iterable[Row]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe, which `read_csv` takes off."""

    def written(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if FORMULA_LIKE.match(value) else value
        return int(value) if isinstance(value, float) and value.is_integer() else value

    text = io.StringIO()
    csv.writer(text).writerows([written(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(tables: dict[Path, list[Row]]) -> None:
    """No file is replaced until all are written. The byte-order mark makes Excel read them as UTF-8."""
    with ExitStack() as stack:
        for path, rows in tables.items():
            stack.enter_context(replacing(path)).write_text(csv_text(rows), encoding="utf-8-sig", newline="")


def write_folder(folder: Path, tables: dict[str, list[Row]], inputs: Sequence[Source | None] = ()) -> None:
    """Nothing is written if a table would take the place of one of the `inputs`."""
    files = {folder / f"{name}.csv": rows for name, rows in tables.items()}
    require_writable(folder, inputs, folder=True)
    for file in files:
        require_not_input(file, inputs)
    Path(os.path.realpath(folder)).mkdir(exist_ok=True)
    write_csv(files)


def write_workbook(path: Path, tables: dict[str, list[Row]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    def cells(row: Row, font: Any = None) -> Iterator[Any]:
        for value in row:
            if isinstance(value, str) and (font or value[:1] in "=+-@#0"):
                cell = WriteOnlyCell(sheet, value)
                cell.data_type, cell.number_format = "s", "@"
                if font:
                    cell.font = font
            elif isinstance(value, float) and float(f"{value:.16g}") != value:  # openpyxl would drop its last digit
                cell = WriteOnlyCell(sheet, repr(value))
                cell.data_type = "n"
            elif isinstance(value, date) and value.year < 1901:  # Excel has no such dates
                cell = str(value)  # type: ignore[assignment]
            elif isinstance(value, datetime) and not value.second:
                cell = WriteOnlyCell(sheet, value)
                cell.number_format = "yyyy-mm-dd hh:mm"
            else:
                cell = value
            yield cell

    if (longest := max(map(len, tables.values()))) > EXCEL_ROWS:
        raise InputError(
            f"{path}: a sheet would have {longest:,} rows, more than Excel holds; write JSON or CSV instead"
        )
    with replacing(path) as scratch:
        book = Workbook(write_only=True)
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
            sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
            sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
            for number, column in enumerate(zip(*rows[:: 1 + len(rows) // 500], strict=False), 1):
                width = max(len(f"{value:g}" if isinstance(value, float) else str(value)) for value in column)
                sheet.column_dimensions[get_column_letter(number)].width = min(
                    max(width + 2, len(str(column[0])) + 5), 60 if len(rows[0]) > 2 else 160
                )
            for number, row in enumerate(rows):
                sheet.append(list(cells(row, None if number else Font(bold=True))))
        book.save(scratch)
