"""OpenDocument spreadsheets, read from their XML. That writes a run of equal rows or cells once, with a count."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.sheet import (
    Address,
    MergedCells,
    NumberedRow,
    Sheet,
    is_blank,
    require_cells_within_limit,
)
from maintopt.formats.tables.sheets.archives import open_archive
from maintopt.formats.tables.sheets.number_formats import whole_as_int

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
# Counts are cut to these, so that a few bytes cannot ask for all memory.
_MOST_COLUMNS = 16_384
_MOST_SPACES = 1000


def read_ods(path: Path, data: bytes) -> list[Sheet]:
    sheets = []
    builder = _SheetBuilder(path, cells_so_far=0)
    with open_archive(path, data) as archive:
        for _, element in iterparse(archive.open("content.xml")):  # an element comes after all that it holds
            if element.tag == f"{_TABLE}table-row":
                builder.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheets.append(builder.sheet(element.get(f"{_TABLE}name", "")))
                builder = _SheetBuilder(path, builder.cells_so_far)
    return sheets


class _SheetBuilder:
    """Gathers the rows of one sheet. `cells_so_far` counts those of the whole workbook."""

    def __init__(self, path: Path, cells_so_far: int) -> None:
        self.cells_so_far = cells_so_far
        self._path = path
        self._row_number = 1
        self._rows: list[NumberedRow] = []
        self._hidden_rows: list[int] = []
        self._merged: list[MergedCells] = []
        self._unsaved_formulas: list[Address] = []

    def add_row(self, row: Element) -> None:
        values = self._values(row)
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        numbers = range(self._row_number, self._row_number + repeats)
        self._row_number += repeats
        if all(map(is_blank, values)):
            return
        self.cells_so_far += repeats * len(values)
        require_cells_within_limit(self.cells_so_far, str(self._path))
        self._rows += [NumberedRow(number, values) for number in numbers]
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            self._hidden_rows += numbers

    def _values(self, row: Element) -> list[Cell]:
        values: list[Cell] = []
        for column, cell in _cells_in_use(row):
            value = _value(cell)
            values += [None] * (column - len(values))
            values.append(value)
            height = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
            if height > 1:
                last_row = self._row_number + height - 1
                self._merged.append(MergedCells(column=column, first_row=self._row_number, last_row=last_row))
            if cell.get(f"{_TABLE}formula") and len(cell) == 0 and value is None:
                self._unsaved_formulas.append(Address(self._row_number, column))
        return values

    def sheet(self, name: str) -> Sheet:
        return Sheet(
            name=name,
            place=f"{self._path}, sheet {name}",
            rows=self._rows,
            hidden_rows=self._hidden_rows,
            merged=self._merged,
            unsaved_formulas=self._unsaved_formulas,
        )


def _cells_in_use(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell that has a text, a value or a formula, with its column."""
    first_column = 0
    for cell in row:
        repeats = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _MOST_COLUMNS)
        if len(cell) > 0 or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            for column in range(first_column, first_column + repeats):
                yield column, cell
        first_column += repeats


def _value(cell: Element) -> Cell:
    value_type = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    if value_type in ("float", "currency", "percentage"):
        is_padded_with_zeros = re.fullmatch(r"0\d+", shown)
        return shown if is_padded_with_zeros else whole_as_int(float(cell.attrib[f"{_OFFICE}value"]))
    if value_type == "date":
        text = cell.attrib[f"{_OFFICE}date-value"]
        has_time_of_day = "T" in text or ":" in shown
        return datetime.fromisoformat(text) if has_time_of_day else date.fromisoformat(text)
    if value_type == "time":  # such as PT01H30M00S
        hours, minutes, seconds = map(float, re.findall(r"[\d.]+", cell.attrib[f"{_OFFICE}time-value"]))
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if value_type == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return shown or None


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":  # a run of spaces
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
