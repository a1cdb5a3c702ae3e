"""Searches a worksheet's XML for what openpyxl and calamine do not tell.

Regular expressions on the bytes do that in a small part of the time that parsing the XML would take.
"""

import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from maintopt import limits
from maintopt.formats.tables.sheet import Address, MergedCells

_HIDDEN_ROW = re.compile(rb'row r="(\d+)"[^>]* hidden="(?:1|true)"')
_MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
# A formula <f> that no value <v> follows. A tag may have a namespace, as in <x:f>.
_FORMULA_WITHOUT_VALUE = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)(?!<(?:\w+:)?v>[^<])")
_ERROR_VALUE = re.compile(rb' t="e"[^>]*>(?:<f.*?)?<v>(?P<error>[^<]*)')
_ANY_CELL = re.compile(rb"<(\w+:)?c[ >]")
_CELL_TAG = re.compile(rb'c r="(?P<letters>[A-Z]+)(?P<row>\d+)"(?P<attributes>[^>]*)')
_LONGEST_CELL_XML = 2000  # bytes, and so how far back a cell's tag is looked for

_CELL_PAST_COLUMN_CZ = re.compile(rb'<c r="(?:[D-Z][A-Z]|[A-Z]{3})\d')
_COLUMNS_UP_TO_CZ = 104
_COLUMNS_IN_EXCEL = 16_384
_LARGEST_RECTANGLE = 5 * limits.VALUES


class _CellTag(NamedTuple):
    address: Address
    attributes: bytes


@cache
def _column_index(letters: bytes) -> int:
    """A is 0, Z is 25, and AA is 26."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _cell_around(xml: bytes, position: int) -> _CellTag | None:
    start = xml.rfind(b'c r="', max(0, position - _LONGEST_CELL_XML), position)
    match = _CELL_TAG.match(xml, start) if start >= 0 else None
    if match is None:
        return None
    return _CellTag(Address(int(match["row"]), _column_index(match["letters"])), match["attributes"])


def count_rows(xml: bytes) -> int:
    return xml.count(b"</c></row>")


def hidden_rows(xml: bytes) -> list[int]:
    if b' hidden="' not in xml:
        return []
    return [int(number) for number in _HIDDEN_ROW.findall(xml)]


def merged_cells(xml: bytes) -> list[MergedCells]:
    return [
        MergedCells(column=_column_index(letters), first_row=int(first), last_row=int(last))
        for letters, first, last in _MERGED_RANGE.findall(xml)
    ]


def unsaved_formulas(xml: bytes) -> list[Address]:
    """A program that is no spreadsheet may write formulas without working them out."""
    if b"f>" not in xml and b"<f " not in xml:
        return []
    addresses = []
    for formula in _FORMULA_WITHOUT_VALUE.finditer(xml):
        cell = _cell_around(xml, formula.start())
        if cell is not None and b't="str"' not in cell.attributes:  # such a cell has a value: the empty text
            addresses.append(cell.address)
    return addresses


def errors(xml: bytes) -> Iterator[tuple[Address, str]]:
    """The cells that hold an error such as #N/A, and that error."""
    for match in _ERROR_VALUE.finditer(xml):
        if cell := _cell_around(xml, match.start()):
            yield cell.address, match["error"].decode()


def cells_with_styles(xml: bytes, styles: Collection[int]) -> Iterator[tuple[int, int, int]]:
    """The row, the column and the style of each cell that has one of the styles."""
    if not styles:
        return
    alternatives = "|".join(map(str, styles)).encode()
    for letters, row, style in re.findall(rb'<c r="([A-Z]+)(\d+)"(?: t="\w+")? s="(%b)"[^/>]*>' % alternatives, xml):
        yield int(row), _column_index(letters), int(style)


def is_compact(xml: bytes) -> bool:
    """Whether the rectangle around all cells is sure to fit in memory. One far cell can make it vast."""
    if not _ANY_CELL.search(xml):
        return True
    last_cell = _cell_around(xml, xml.rfind(b"</c>"))
    if last_cell is None:
        return False
    most_columns = _COLUMNS_IN_EXCEL if _CELL_PAST_COLUMN_CZ.search(xml) else _COLUMNS_UP_TO_CZ
    return last_cell.address.row * most_columns < _LARGEST_RECTANGLE
