"""Excel workbooks.

openpyxl reads a small workbook. Of a large one it reads only the sheets' names and the styles, and calamine, which is ten
times as fast, reads the values. `xlsx_xml` finds what neither tells: hidden rows, merged cells and unsaved formulas.
"""

import io
import re
import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol
from zipfile import ZipFile

from maintopt.formats.reading import log
from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.sheet import ROWS_WORTH_LOGGING, Row, Sheet, filled_rows, require_rows_within_limit
from maintopt.formats.tables.sheets import xlsx_xml
from maintopt.formats.tables.sheets.archives import open_archive
from maintopt.formats.tables.sheets.number_formats import as_shown, pads_with_zeros, shows_hours

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

LARGE_SHEET_BYTES = 3 * 2**20  # of XML, in all sheets together
_WORKSHEET_FILE = re.compile(r"xl/worksheets/[^/]+\.xml")


def read_xlsx(path: Path, data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
    from python_calamine import CalamineWorkbook

    with warnings.catch_warnings(), open_archive(path, data) as archive:
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        xml_by_file = {name: archive.read(name) for name in archive.namelist() if _WORKSHEET_FILE.fullmatch(name)}
        uses_calamine = _suits_calamine(xml_by_file.values())
        source = _without_cells(archive, xml_by_file) if uses_calamine else io.BytesIO(data)
        # openpyxl has no public way to its number formats or to a sheet's file, and its types leave those out.
        workbook: Any = load_workbook(source, read_only=True, data_only=True, keep_links=False)
        calamine_workbook = CalamineWorkbook.from_filelike(io.BytesIO(data)) if uses_calamine else None
        format_by_id = dict(BUILTIN_FORMATS) | dict(enumerate(workbook._number_formats, BUILTIN_FORMATS_MAX_SIZE))
        format_by_style = [format_by_id.get(style.numFmtId, "") for style in workbook._cell_styles]

        sheets = []
        for worksheet in workbook.worksheets:
            name = worksheet.title
            place = f"{path}, sheet {name}"
            xml = xml_by_file.get(worksheet._worksheet_path) or archive.read(worksheet._worksheet_path)
            _check_length(name, place, xml)
            if calamine_workbook is None:
                worksheet.reset_dimensions()  # other programs state them wrongly
                rows: Iterable[Row] = map(_row_from_openpyxl, worksheet.iter_rows())
            else:
                rows = _rows_from_calamine(calamine_workbook.get_sheet_by_name(name), xml, format_by_style)
            sheets.append(_sheet(name, place, rows, xml))
        return sheets


def _suits_calamine(worksheets: Collection[bytes]) -> bool:
    """calamine fills the whole rectangle around a sheet's cells, so it gets only compact ones."""
    is_large = sum(map(len, worksheets)) > LARGE_SHEET_BYTES
    return is_large and all(map(xlsx_xml.is_compact, worksheets))


def _without_cells(archive: ZipFile, worksheet_files: Collection[str]) -> io.BytesIO:
    """A copy of the workbook with no cells and no texts, which openpyxl opens at once."""
    data = io.BytesIO()
    with ZipFile(data, "w") as copy:
        for name in archive.namelist():
            is_bulky = name in worksheet_files or name.endswith("sharedStrings.xml")
            copy.writestr(name, b"<empty/>" if is_bulky else archive.read(name))
    return data


def _check_length(name: str, place: str, xml: bytes) -> None:
    num_rows = xlsx_xml.count_rows(xml)
    require_rows_within_limit(num_rows, name, place)
    if num_rows > ROWS_WORTH_LOGGING:
        log.info("reading %s, %s rows", place, f"{num_rows:,}")


def _sheet(name: str, place: str, rows: Iterable[Row], xml: bytes) -> Sheet:
    return Sheet(
        name=name,
        place=place,
        rows=filled_rows(rows, place),
        hidden_rows=xlsx_xml.hidden_rows(xml),
        merged=xlsx_xml.merged_cells(xml),
        unsaved_formulas=xlsx_xml.unsaved_formulas(xml),
    )


class _OpenpyxlCell(Protocol):
    value: Cell
    number_format: str | None


def _row_from_openpyxl(row: Iterable[_OpenpyxlCell]) -> Row:
    return [None if cell.value is None else as_shown(cell.value, cell.number_format or "") for cell in row]


def _rows_from_calamine(sheet: "CalamineSheet", xml: bytes, format_by_style: list[str]) -> list[list[Cell]]:
    """calamine gives every number as a float, and knows neither number formats nor errors."""
    rows: list[list[Cell]] = [
        [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in row]
        for row in sheet.to_python(skip_empty_area=False)
    ]
    _apply_number_formats(rows, xml, format_by_style)
    for address, error in xlsx_xml.errors(xml):
        rows[address.row - 1][address.column] = error
    return rows


def _apply_number_formats(rows: list[list[Cell]], xml: bytes, format_by_style: list[str]) -> None:
    """Only a format that shows hours, or pads with zeros, changes what calamine has read."""

    @lru_cache(maxsize=2**16, typed=True)  # dates repeat
    def shown(value: Cell, style: int) -> Cell:
        if type(value) is date:  # calamine takes any midnight for a date
            value = datetime.combine(value, time())
        return as_shown(value, format_by_style[style])

    styles = [style for style, text in enumerate(format_by_style) if shows_hours(text) or pads_with_zeros(text)]
    for row_number, column, style in xlsx_xml.cells_with_styles(xml, styles):
        with suppress(IndexError):  # a formula with no value, beyond all the other cells
            row = rows[row_number - 1]
            row[column] = shown(row[column], style)
