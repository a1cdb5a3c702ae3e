"""Workbooks and CSV files as plain sheets of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date, datetime, time
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from maintopt import limits
from maintopt.errors import InputError
from maintopt.formats.atomic import replacing, require_writable
from maintopt.formats.names import CSV_SUFFIXES, WORKBOOK_SUFFIXES
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.vocabulary import names_for
from maintopt.formats.text import read_bytes, read_text

EXCEL_ROWS = 1_048_576
_FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
Row = Sequence[Any]


class Sheet(NamedTuple):
    """`rows` holds those that are not empty, with their numbers. `place` names the sheet in messages."""

    name: str
    place: str
    rows: list[tuple[int, Row]]
    delimiter: str | None = None

    @property
    def is_csv(self) -> bool:
        return self.delimiter is not None


def _filled(rows: Iterable[Row], place: str) -> list[tuple[int, Row]]:
    kept, cells = [], 0
    for number, row in enumerate(rows, 1):
        cells += len(row) or 1
        if cells > limits.VALUES:
            raise InputError(f"{place}: has more than the limit of {limits.VALUES:,} cells")
        if any(cell is not None and (not isinstance(cell, str) or cell.strip()) for cell in row):
            kept.append((number, row))
    return kept


def _delimiter(text: str) -> str:
    """The one that splits the most lines into the same number of cells. Decimal commas lose a tie."""

    def score(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter), 200))
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width if delimiter != "," else 0) for width, count in widths.items()), default=(0, 0))

    return max(",\t;|", key=score)


def _most_rows(name: str) -> int:
    return limits.JOBS + 50 if plain_word(name) in names_for("jobs") else limits.TABLE_ROWS


def read_csv(path: Path) -> Sheet:
    text = read_text(path)
    if text.count("\n") > (most := _most_rows(path.stem)):
        raise InputError(f"{path}: has more than the limit of {most:,} rows")
    hint = re.match(r'"?sep=(.)"?\n', text)
    delimiter = hint[1] if hint else _delimiter(text)
    reader = csv.reader(
        io.StringIO(text[hint.end() - 1 :] if hint else text), delimiter=delimiter, skipinitialspace=True
    )
    rows = ([cell[1:] if cell[:1] == "'" and _FORMULA_LIKE.match(cell) else cell for cell in row] for row in reader)
    try:
        return Sheet(path.stem, str(path), _filled(rows, str(path)), delimiter)
    except csv.Error as error:
        raise InputError(
            f"{path}: line {reader.line_num}: not valid CSV, perhaps from a quote left open: {error}"
        ) from None


def csv_files(folder: Path) -> list[Path]:
    try:
        return sorted(
            path for path in folder.iterdir() if path.suffix.lower() in CSV_SUFFIXES and path.name[0] not in ".~"
        )
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def _shown(cell: Any) -> Any:
    """A cell's value as its format shows it: a date with no time of day, or a number padded with zeros."""
    value = cell.value
    if isinstance(value, datetime):
        is_day = value.time() == time() and "h" not in re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())
        return value.date() if is_day else value
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return value


def read_workbook(path: Path) -> list[Sheet]:
    import openpyxl

    data = io.BytesIO(read_bytes(path))
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(data) as archive:
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
                raise InputError(f"{path}: unpacks to more than the limit of {limits.WORKBOOK_UNPACKED_BYTES >> 20} MB")
            sheets = []
            for sheet in openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False).worksheets:
                if _most_rows(sheet.title) < (sheet.max_row or 0) < EXCEL_ROWS:  # the very last row is only formatting
                    raise InputError(f"{path}, sheet {sheet.title}: has more than the limit of {limits.JOBS:,} rows")
                sheet.reset_dimensions()  # other programs state them wrongly
                place = f"{path}, sheet {sheet.title}"
                rows = ([_shown(cell) if cell.value is not None else None for cell in row] for row in sheet.iter_rows())
                sheets.append(Sheet(sheet.title, place, _filled(islice(rows, EXCEL_ROWS), place)))
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, the XML parser or openpyxl, each in many ways
        raise InputError(
            f"{path}: is not an .xlsx workbook, or is damaged or password-protected ({error!s:.80})"
        ) from None


def read_sheets(path: Path) -> list[Sheet]:
    if path.is_dir():
        if not (files := csv_files(path)):
            raise InputError(f"{path}: is a folder with no .csv files")
        return [read_csv(file) for file in files if file.stat().st_size]
    return read_workbook(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else [read_csv(path)]


def csv_text(rows: Iterable[Row]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe, which `read_csv` takes off."""

    def written(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if _FORMULA_LIKE.match(value) else value
        return int(value) if isinstance(value, float) and value.is_integer() else value

    text = io.StringIO()
    csv.writer(text).writerows([written(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(tables: dict[Path, list[Row]]) -> None:
    """No file is replaced until all are written. The byte-order mark makes Excel read them as UTF-8."""
    with ExitStack() as stack:
        for path, rows in tables.items():
            stack.enter_context(replacing(path)).write_text(csv_text(rows), encoding="utf-8-sig", newline="")


def write_folder(folder: Path, tables: dict[str, list[Row]]) -> None:
    require_writable(folder, folder=True)
    folder.mkdir(exist_ok=True)
    write_csv({folder / f"{name}.csv": rows for name, rows in tables.items()})


def write_workbook(path: Path, tables: dict[str, list[Row]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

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
            sheet.freeze_panes = "A2"
            for number, column in enumerate(zip(*rows[:200], strict=False), 1):
                width = max(len(f"{value:g}" if isinstance(value, float) else str(value)) for value in column)
                sheet.column_dimensions[get_column_letter(number)].width = min(width + 3, 50)
            for number, row in enumerate(rows):
                sheet.append(list(cells(row, None if number else Font(bold=True))))
        book.save(scratch)
