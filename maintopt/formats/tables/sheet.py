"""A sheet of cells, whatever file it came from."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from maintopt import limits
from maintopt.errors import InputError
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.vocabulary import names_for

Row = Sequence[Any]
Cell = tuple[int, int]  # rows count from 1, and columns from 0


class Sheet(NamedTuple):
    """`rows` holds those that are not empty, with their numbers. `place` names the sheet in messages."""

    name: str
    place: str
    rows: list[tuple[int, Row]]
    delimiter: str | None = None
    hidden: Sequence[int] = ()  # rows
    merged: Sequence[tuple[Cell, int]] = ()  # each first cell, and the last row that it covers
    unsaved: Sequence[Cell] = ()  # formulas with no value
    is_guessed: bool = False  # its encoding
    garbled: str | None = None  # a sign that the guess is wrong

    @property
    def is_csv(self) -> bool:
        return self.delimiter is not None


def most_rows(name: str) -> int:
    return limits.JOBS + 50 if plain_word(name) in names_for("jobs") else limits.TABLE_ROWS


def filled(rows: Iterable[Row], place: str) -> list[tuple[int, Row]]:
    kept, cells = [], 0
    for number, row in enumerate(rows, 1):
        cells += len(row) or 1
        if cells > limits.VALUES:
            raise InputError(f"{place}: has more than the limit of {limits.VALUES:,} cells")
        if any(cell is not None and (not isinstance(cell, str) or cell.strip()) for cell in row):
            kept.append((number, row))
    return kept
