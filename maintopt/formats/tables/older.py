"""What older systems write: .xls, .ods, and a web page that is called .xls."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from maintopt import limits
from maintopt.errors import InputError
from maintopt.formats.tables.sheet import Cell, Sheet, filled
from maintopt.formats.tables.xlsx import as_shown, require_moderate

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)


def _whole(number: float) -> float:
    return int(number) if number.is_integer() else number


def read_xls(path: Path, data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        shown_as = number_format.format_str if number_format else ""
        if cell.ctype == xlrd.XL_CELL_DATE:
            if cell.value < 1 or "[h" in shown_as.lower():
                return timedelta(seconds=round(cell.value * 86_400))
            return as_shown(xlrd.xldate_as_datetime(cell.value, book.datemode), shown_as)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return as_shown(_whole(cell.value), shown_as) if cell.ctype == xlrd.XL_CELL_NUMBER else cell.value or None

    sheets = []
    for sheet in book.sheets():
        place = f"{path}, sheet {sheet.name}"
        rows = filled((list(map(value, row)) for row in sheet.get_rows()), place)
        hidden = [row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden]
        merged = [((first + 1, column), last) for first, last, column, _ in sheet.merged_cells]
        sheets.append(Sheet(sheet.name, place, rows, None, hidden, merged))
    return sheets


def _ods_text(element: ElementTree.Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    return (element.text or "") + "".join(_ods_text(child) + (child.tail or "") for child in element)


def _ods_value(cell: ElementTree.Element) -> Any:
    kind, shown = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_ods_text, cell.findall(f"{_TEXT}p")))
    if kind in ("float", "currency", "percentage"):
        return shown if re.fullmatch(r"0\d+", shown) else _whole(float(cell.attrib[f"{_OFFICE}value"]))
    if kind == "date":
        text = cell.attrib[f"{_OFFICE}date-value"]
        return datetime.fromisoformat(text) if "T" in text or ":" in shown else date.fromisoformat(text)
    if kind == "time":
        hours, minutes, seconds = map(float, re.findall(r"[\d.]+", cell.attrib[f"{_OFFICE}time-value"]))
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return cell.get(f"{_OFFICE}boolean-value") == "true" if kind == "boolean" else shown or None


def _ods_cells(row: ElementTree.Element) -> Iterator[tuple[int, ElementTree.Element]]:
    """With their columns. Runs of empty cells are passed over."""
    column = 0
    for cell in row:
        repeats = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), 2**14)
        if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            yield from ((column + step, cell) for step in range(repeats))
        column += repeats


def read_ods(path: Path, data: bytes) -> list[Sheet]:
    sheets: list[Sheet] = []
    rows: list[Any] = []
    hidden: list[int] = []
    merged: list[tuple[Cell, int]] = []
    unsaved: list[Cell] = []
    number, cells = 1, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_moderate(path, archive)
        for _, element in ElementTree.iterparse(archive.open("content.xml")):
            if element.tag == f"{_TABLE}table-row":
                values: list[Any] = []
                for column, cell in _ods_cells(element):
                    values += [*[None] * (column - len(values)), _ods_value(cell)]
                    if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                        merged.append(((number, column), number + height - 1))
                    if cell.get(f"{_TABLE}formula") and not len(cell) and values[-1] is None:
                        unsaved.append((number, column))
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled([values], str(path)):
                    if (cells := cells + repeats * len(values)) > limits.VALUES:
                        raise InputError(f"{path}: has more than the limit of {limits.VALUES:,} cells")
                    rows += [(number + step, values) for step in range(repeats)]
                    hidden += range(
                        number, number + repeats * (element.get(f"{_TABLE}visibility", "visible") != "visible")
                    )
                number += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                sheets.append(Sheet(name, f"{path}, sheet {name}", rows, None, hidden, merged, unsaved))
                rows, hidden, merged, unsaved, number = [], [], [], [], 1
    return sheets


class _WebTable(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = [[]]
        self._cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr" and self.rows[-1]:
            self.rows.append([])
            self._cell = None
        elif tag in ("td", "th"):
            width = dict(attrs).get("colspan") or "1"
            self._cell = len(self.rows[-1])
            self.rows[-1] += [""] * (min(int(width), 1000) or 1 if width.isdecimal() else 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self.rows[-1][self._cell] += data


def read_web_page(path: Path, text: str) -> Sheet:
    if re.search(r"rowspan\W+[2-9]|urn:schemas-microsoft-com:office:spreadsheet", text, re.IGNORECASE):
        raise InputError(f"{path}: is XML, or a web page with merged cells; open it, and save it as .xlsx")
    table = _WebTable()
    table.feed(text)
    return Sheet(path.stem, str(path), filled(table.rows, str(path)))
