"""A sheet of cells, whatever file it came from."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from maintopt import limits
from maintopt.errors import InputError
from maintopt.formats.tables.cells import Cell, plain_word
from maintopt.formats.tables.vocabulary import names_for

Row = Sequence[Cell]

ROWS_WORTH_LOGGING = 10_000  # a longer table takes long enough for the user to wonder
_ROWS_BESIDE_THE_JOBS = 50  # room for a heading, the titles and totals


class NumberedRow(NamedTuple):
    """A row, and the number that a spreadsheet shows for it, from 1."""

    number: int
    cells: Row


class Address(NamedTuple):
    """Where a cell stands. Rows count from 1, and columns from 0."""

    row: int
    column: int


class MergedCells(NamedTuple):
    """The first column of a merged range. Only its first row holds the value."""

    column: int
    first_row: int
    last_row: int


class Sheet(NamedTuple):
    """A sheet of a workbook, or a CSV file.

    Attributes:
        name: The sheet's name, or the file's without its ending.
        place: How messages name it.
        rows: Those that are not empty.
        delimiter: That of a CSV file.
        hidden_rows: The numbers of the rows that are hidden or filtered out.
        merged: The ranges of merged cells.
        unsaved_formulas: The formulas whose values the file does not hold.
        is_encoding_guessed: Whether a text file was taken to be in Windows-1252.
        garbled_text: A piece of it which shows that guess to be wrong.
    """

    name: str
    place: str
    rows: list[NumberedRow]
    delimiter: str | None = None
    hidden_rows: Sequence[int] = ()
    merged: Sequence[MergedCells] = ()
    unsaved_formulas: Sequence[Address] = ()
    is_encoding_guessed: bool = False
    garbled_text: str | None = None

    @property
    def is_csv(self) -> bool:
        return self.delimiter is not None

    def is_named_for(self, table: str) -> bool:
        return plain_word(self.name) in names_for(table)


def require_rows_within_limit(num_rows: int, sheet_name: str, place: str) -> None:
    """For a reader to call before it parses a sheet, on a quick count of its rows."""
    is_jobs = plain_word(sheet_name) in names_for("jobs")
    limit = limits.JOBS + _ROWS_BESIDE_THE_JOBS if is_jobs else limits.TABLE_ROWS
    if num_rows > limit:
        raise InputError(f"{place}: has more than the limit of {limit:,} rows")


def require_cells_within_limit(num_cells: int, place: str) -> None:
    if num_cells > limits.VALUES:
        raise InputError(f"{place}: has more than the limit of {limits.VALUES:,} cells")


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def filled_rows(rows: Iterable[Row], place: str) -> list[NumberedRow]:
    """The rows that are not empty, with their numbers."""
    kept = []
    num_cells = 0
    for number, row in enumerate(rows, 1):
        num_cells += len(row) or 1
        require_cells_within_limit(num_cells, place)
        if not all(map(is_blank, row)):
            kept.append(NumberedRow(number, row))
    return kept
