"""Makes a record of each row of a table."""

from typing import Any

from maintopt import limits
from maintopt.errors import InputError
from maintopt.formats.reading import log
from maintopt.formats.tables import notes
from maintopt.formats.tables.cells import Cell, as_text
from maintopt.formats.tables.columns import ColumnReader
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.faults import cell_place
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.sheet import ROWS_WORTH_LOGGING, is_blank
from maintopt.formats.tables.table import OWN_COLUMNS


class Record(dict[str, Any]):
    """The values of a row by field, and where the row stands. An empty cell has no entry.

    A value has the type that `Kind` gives for its column. A problem's reader may change and add entries, to make the
    record a part of the document that is validated.
    """

    __slots__ = ("header", "row")

    def __init__(self, header: Header, row: int) -> None:
        self.header = header
        self.row = row

    def with_changes(self, **changes: object) -> "Record":
        """Another record from the same row."""
        record = Record(self.header, self.row)
        record.update(self, **changes)
        return record

    def place(self, name: str | None = None) -> str:
        """How messages name the cell of a field, or the whole row."""
        return cell_place(self.header, self.row, name)


def read_records(header: Header, context: FileContext) -> list[Record]:
    """One for each row below the header. Faults go to the context, and the user is told how the table was read."""
    table = header.table
    if table.item and len(header.body) > limits.JOBS:
        raise InputError(f"{header.sheet.place}: has more than the limit of {limits.JOBS:,} rows")
    if header.sheet.is_csv:
        _check_row_lengths(header, context)
    if len(header.body) > ROWS_WORTH_LOGGING:
        log.info("checking the %s rows of %s", f"{len(header.body):,}", table.name)

    records = [Record(header, row.number) for row in header.body]
    columns = ColumnReader(header, context)
    for name, values in columns.values().items():
        must_be_filled = name in table.needed and name not in table.may_be_empty
        for record, cell, value in zip(records, columns.cells[name], values, strict=True):
            if value is not None:
                record[name] = value
            elif cell is None and must_be_filled:
                context.faults.add_at(header, record.row, name, "is empty")
    if table.item:
        _keep_as_text(records, _own_columns(header, columns.used_columns, context))
    notes.tell_of_table(header, columns.used_columns, context)
    return records


def _check_row_lengths(header: Header, context: FileContext) -> None:
    """In a CSV file, a cell past the last title shows that a value has been split and the others shifted."""
    width = len(header.titles)
    for row in header.body:
        if not all(map(is_blank, row.cells[width:])):
            cause = "has more cells than the header; put quotes around a value that holds the delimiter"
            context.faults.add_at(header, row.number, None, cause)


def _own_columns(header: Header, used_columns: set[int], context: FileContext) -> dict[str, list[Cell]]:
    """The cells of the columns that are no field, by title. Of two with one title, the second gets its number."""
    own: dict[str, list[Cell]] = {}
    for column, title in enumerate(header.titles):
        if not title or column in used_columns:
            continue
        cells = header.cells(column)
        if title not in own:
            own[title] = cells
        elif context.is_first_version:  # that had one column for both, in which the second's cells prevailed
            own[title] = [first if second is None else second for first, second in zip(own[title], cells, strict=True)]
        else:
            own[f"{title} ({column + 1})"] = cells
    return own


def _keep_as_text(records: list[Record], own_columns: dict[str, list[Cell]]) -> None:
    for title, cells in own_columns.items():
        # Each distinct cell is converted once. 0 and 1 are left out, as a dict takes them for False and True.
        texts = {cell: as_text(cell) for cell in set(cells) - {None, 0, 1}}
        for record, cell in zip(records, cells, strict=True):
            if cell is not None:
                record.setdefault(OWN_COLUMNS, {})[title] = texts.get(cell) or as_text(cell)
