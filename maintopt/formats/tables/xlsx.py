"""Excel workbooks. Their XML is also searched for what the readers do not tell: hidden rows, merges and bare formulas."""

import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from maintopt import limits
from maintopt.errors import InputError
from maintopt.formats.reading import log
from maintopt.formats.tables.sheet import Cell, Row, Sheet, filled, most_rows

LARGE_SHEET_BYTES = 3 * 2**20  # of XML. From here on calamine reads the values, ten times as fast as openpyxl.
ROWS_WORTH_A_WORD = 10_000
_HIDDEN = re.compile(rb'row r="(\d+)"[^>]* hidden="(?:1|true)"')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_UNSAVED = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)(?!<(?:\w+:)?v>[^<])")
_ERROR = re.compile(rb' t="e"[^>]*>(?:<f.*?)?<v>([^<]*)')
_ADDRESS = re.compile(rb'c r="([A-Z]+)(\d+)"([^>]*)')


def require_moderate(path: Path, archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {limits.WORKBOOK_UNPACKED_BYTES >> 20} MB")


def as_shown(value: Any, number_format: str) -> Any:
    """A cell's value as its format shows it: a date with no time of day, or a number padded with zeros."""
    if isinstance(value, datetime):
        return value.date() if value.time() == time() and not _shows_hours(number_format) else value
    if type(value) is int and re.fullmatch("00+", number_format):
        return str(value).zfill(len(number_format))
    return value


@functools.cache
def _shows_hours(number_format: str) -> bool:
    return "h" in re.sub(r'\[.*?\]|".*?"', "", number_format.lower())


@functools.cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _cell_at(xml: bytes, position: int) -> tuple[Cell, bytes] | None:
    """The cell in which a position of the XML lies, and its other attributes."""
    found = _ADDRESS.match(xml, max(xml.rfind(b'c r="', max(0, position - 2000), position), 0))
    return None if found is None else ((int(found[2]), _column(found[1])), found[3])


def _unsaved(xml: bytes) -> Iterator[Cell]:
    for formula in _UNSAVED.finditer(xml) if b"f>" in xml or b"<f " in xml else ():
        if (found := _cell_at(xml, formula.start())) and b't="str"' not in found[1]:  # that is an empty text
            yield found[0]


def _careful_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # other programs state them wrongly
    for row in sheet.iter_rows():
        yield [None if cell.value is None else as_shown(cell.value, cell.number_format or "") for cell in row]


def _is_compact(xml: bytes) -> bool:
    """calamine fills the whole rectangle that holds the cells, so one far cell could take all memory."""
    if not re.search(rb"<(\w+:)?c[ >]", xml):
        return True
    last = _cell_at(xml, xml.rfind(b"</c>"))
    is_wide = re.search(rb'<c r="(?:[D-Z][A-Z]|[A-Z]{3})\d', xml)
    return last is not None and last[0][0] * (2**14 if is_wide else 104) < 5 * limits.VALUES


def _quick_rows(quick: Any, title: str, xml: bytes, formats: list[str]) -> list[list[Any]]:
    """calamine knows neither formats nor errors, so those are filled in from the XML."""
    rows: list[list[Any]] = [
        [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in row]
        for row in quick.get_sheet_by_name(title).to_python(skip_empty_area=False)
    ]
    telling = [str(style) for style, text in enumerate(formats) if _shows_hours(text) or re.fullmatch("00+", text)]
    styled = rb'<c r="([A-Z]+)(\d+)"(?: t="\w+")? s="(%b)"[^/>]*>' % "|".join(telling).encode()
    shown = functools.lru_cache(2**16, typed=True)(
        lambda value, style: as_shown(
            datetime.combine(value, time()) if type(value) is date else value, formats[int(style)]
        )
    )
    for letters, number, style in re.findall(styled, xml) if telling else ():
        with suppress(IndexError):  # a formula with no value, beyond all the others
            row, column = rows[int(number) - 1], _column(letters)
            row[column] = shown(row[column], style)
    for error in _ERROR.finditer(xml):
        if found := _cell_at(xml, error.start()):
            rows[found[0][0] - 1][found[0][1]] = error[1].decode()
    return rows


def _formats(book: Any) -> list[str]:
    """The number format of each cell style."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

    known = dict(BUILTIN_FORMATS) | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    return [known.get(style.numFmtId, "") for style in book._cell_styles]


def _hollowed(archive: zipfile.ZipFile, parts: dict[str, bytes]) -> io.BytesIO:
    """The workbook without its cells and texts, from which openpyxl learns the sheets' names and the styles."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as hollow:
        for name in archive.namelist():
            is_bulk = name in parts or name.endswith("sharedStrings.xml")
            hollow.writestr(name, b"<empty/>" if is_bulk else archive.read(name))
    return data


def read(path: Path, data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook
    from python_calamine import CalamineWorkbook

    with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        require_moderate(path, archive)
        parts = {
            name: archive.read(name) for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)
        }
        is_large = sum(map(len, parts.values())) > LARGE_SHEET_BYTES and all(map(_is_compact, parts.values()))
        source = _hollowed(archive, parts) if is_large else io.BytesIO(data)
        book = load_workbook(source, read_only=True, data_only=True, keep_links=False)
        quick = CalamineWorkbook.from_filelike(io.BytesIO(data)) if is_large else None
        sheets = []
        for sheet in book.worksheets:
            place, part = f"{path}, sheet {sheet.title}", sheet._worksheet_path  # type: ignore[attr-defined]
            xml = parts.get(part) or archive.read(part)
            if (count := xml.count(b"</c></row>")) > most_rows(sheet.title):
                raise InputError(f"{place}: has more than the limit of {most_rows(sheet.title):,} rows")
            if count > ROWS_WORTH_A_WORD:
                log.info("reading %s, %s rows", place, f"{count:,}")
            cells = _quick_rows(quick, sheet.title, xml, _formats(book)) if quick else _careful_rows(sheet)
            hidden = list(map(int, _HIDDEN.findall(xml))) if b' hidden="' in xml else []
            merged = [((int(first), _column(letters)), int(last)) for letters, first, last in _MERGE.findall(xml)]
            sheets.append(Sheet(sheet.title, place, filled(cells, place), None, hidden, merged, list(_unsaved(xml))))
        return sheets
