"""Finds a problem's tables among a user's sheets, and the row of titles in each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.cells import Cell, as_text, plain_word
from maintopt.formats.tables.sheet import NumberedRow, Sheet
from maintopt.formats.tables.table import Table
from maintopt.formats.tables.titles import TitleMatcher
from maintopt.formats.tables.vocabulary import plain_words

_ROWS_SEARCHED = 30  # for the titles, which may have a report's heading above them


@dataclass(frozen=True)
class Header:
    """Where a table and its columns stand in a sheet. Columns count from 0.

    Attributes:
        table: The table that the sheet is taken for.
        sheet: That sheet.
        index: Which of its filled rows holds the titles.
        titles: The title of each column; empty where there is none.
        found: The column of each field that has one. Several mean that the user has to choose.
        fallbacks: The columns that fill a field's empty cells, the best first.
    """

    table: Table
    sheet: Sheet
    index: int
    titles: list[str]
    found: dict[str, list[int]]
    fallbacks: dict[str, list[int]]

    @property
    def row_number(self) -> int:
        return self.sheet.rows[self.index].number

    @cached_property
    def body(self) -> list[NumberedRow]:
        """The rows below the titles."""
        return self.sheet.rows[self.index + 1 :]

    @property
    def missing(self) -> list[str]:
        """The needed fields that have no column."""
        return [name for name in self.table.needed if name not in self.found]

    def column(self, name: str) -> int:
        return self.found[name][0]

    def title(self, name: str) -> str:
        return self.titles[self.column(name)]

    def place(self, name: str) -> str:
        """How messages name a field's whole column."""
        return f"{self.sheet.place}, column {self.title(name)}"

    def cells(self, column: int) -> list[Cell]:
        """One for each row of the body. Text has no spaces at its ends, and an empty cell is None."""
        if column >= len(self._cells_by_column):
            return [None] * len(self.body)
        return [(cell.strip() or None) if type(cell) is str else cell for cell in self._cells_by_column[column]]

    @cached_property
    def _cells_by_column(self) -> list[tuple[Cell, ...]]:
        width = len(self.titles)
        return list(zip_longest(*(row.cells[:width] for row in self.body)))


def _as_title(cell: Cell) -> str:
    if cell is None:
        return ""
    return as_text(cell.strip() if isinstance(cell, str) else cell)


def find_header(sheet: Sheet, table: Table, reading: ReadOptions, *, is_first_version: bool = False) -> Header:
    """The first of the rows that have titles for the most fields. The sheet must not be empty."""
    matcher = TitleMatcher(table, reading.columns, is_first_version=is_first_version)
    candidates = []
    for index, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        titles = [_as_title(cell) for cell in row.cells]
        if index == 0 or matcher.knows_any(titles):
            matches = matcher.match(titles)
            candidates.append(Header(table, sheet, index, titles, found=matches.found, fallbacks=matches.fallbacks))
    return max(candidates, key=lambda header: len(header.found))


def find_tables(
    sheets: Sequence[Sheet], tables: Sequence[Table], reading: ReadOptions, *, is_first_version: bool = False
) -> dict[str, list[Header]]:
    """The sheets of each table that has any, by its name. The first of `tables` is the main one, that of the jobs.

    A sheet is the table that it is named for. Otherwise it is one that is still missing and whose columns it has.
    """
    found: dict[str, list[Header]] = {}
    unnamed = []
    for sheet in sheets:
        if not sheet.rows:
            continue
        header = _header_by_name(sheet, tables, reading, is_first_version)
        if header is None:
            unnamed.append(sheet)
        else:
            found.setdefault(header.table.name, []).append(header)

    # One column is too little to tell an optional table by. Tables that need more columns are tried first.
    missing = [table for table in tables if table.name not in found and (table.required or len(table.needed) > 1)]
    missing.sort(key=lambda table: len(table.needed), reverse=True)
    for sheet in unnamed:
        header = _first_complete_header(sheet, missing, reading, is_first_version)
        if header is not None and (is_first_version or not _is_more_like(tables[0], header, reading)):
            found.setdefault(header.table.name, []).append(header)
    return found


def _header_by_name(
    sheet: Sheet, tables: Sequence[Table], reading: ReadOptions, is_first_version: bool
) -> Header | None:
    """A table's own name comes before a synonym, and that before one of its `sheet_names`."""
    word = plain_word(sheet.name)
    named = [table for table in tables if plain_word(table.name) == word]
    named += [table for table in tables if sheet.is_named_for(table.name)]
    if named:
        return find_header(sheet, named[0], reading, is_first_version=is_first_version)
    likely = [table for table in tables if word in plain_words(table.sheet_names)]
    return _first_complete_header(sheet, likely, reading, is_first_version)


def _first_complete_header(
    sheet: Sheet, tables: Iterable[Table], reading: ReadOptions, is_first_version: bool
) -> Header | None:
    for table in tables:
        header = find_header(sheet, table, reading, is_first_version=is_first_version)
        if not header.missing:
            return header
    return None


def _is_more_like(other: Table, header: Header, reading: ReadOptions) -> bool:
    """A second sheet of jobs has a machine, a start and an end, and yet is no list of downtimes."""
    other_header = find_header(header.sheet, other, reading)
    return not other_header.missing and len(other_header.found) > len(header.found)


def unused_sheets(sheets: Iterable[Sheet], found: dict[str, list[Header]]) -> list[Sheet]:
    """Those that are not empty, and that `find_tables` took for no table."""
    used = {id(header.sheet) for headers in found.values() for header in headers}
    return [sheet for sheet in sheets if sheet.rows and id(sheet) not in used]
