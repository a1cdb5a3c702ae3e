"""Collects the cells of each field, mended for what spreadsheets and maintenance systems do to them.

Nothing here knows yet what a number or a date means: `columns` reads that from the cells that come out.
"""

from maintopt.formats.tables import cells
from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.sheet import MergedCells
from maintopt.formats.tables.table import DATED_KINDS

_PLACEHOLDERS = frozenset(("-", "?", "n/a", "na", "null", "tbd", "tbc"))  # what people type for an empty cell


def cells_by_field(header: Header, context: FileContext) -> dict[str, list[Cell]]:
    """For each field that has a column, a cell for each row of the body."""
    if context.is_first_version:
        return {name: _cells_as_they_stand(header, name, context) for name in header.found}
    columns = {name: _mended_cells(header, name, context) for name in header.found}
    _drop_utc_offsets(header, columns, context)
    return columns


def _merged_downwards(header: Header, column: int) -> list[MergedCells]:
    return [merged for merged in header.sheet.merged if merged.column == column and merged.last_row > merged.first_row]


def _rows_with_unsaved_formulas(header: Header, column: int) -> list[int]:
    return [
        cell.row for cell in header.sheet.unsaved_formulas if cell.column == column and cell.row > header.row_number
    ]


def _cells_as_they_stand(header: Header, name: str, context: FileContext) -> list[Cell]:
    column = header.column(name)
    if _merged_downwards(header, column) or _rows_with_unsaved_formulas(header, column):
        context.notes.warn(f"{header.place(name)}: merged cells and formulas with no saved value are read as empty")
    return header.cells(column)


def _mended_cells(header: Header, name: str, context: FileContext) -> list[Cell]:
    column = header.column(name)
    for row in _rows_with_unsaved_formulas(header, column):
        cause = "has a formula with no saved value; open the file in a spreadsheet, and save it"
        context.faults.add_at(header, row, name, cause)
    mended = _with_merged_cells_filled(header, column)
    if name in header.table.may_be_empty:
        mended = [None if isinstance(cell, str) and cell.lower() in _PLACEHOLDERS else cell for cell in mended]
    for fallback in header.fallbacks.get(name, ()):
        mended = [other if cell is None else cell for cell, other in zip(mended, header.cells(fallback), strict=True)]
    return mended


def _with_merged_cells_filled(header: Header, column: int) -> list[Cell]:
    """The value of a merged range holds for all its rows."""
    filled = header.cells(column)
    ranges = _merged_downwards(header, column)
    if not ranges:
        return filled
    index_of_row = {row.number: index for index, row in enumerate(header.body)}
    for merged in ranges:
        if merged.first_row not in index_of_row:
            continue
        value = filled[index_of_row[merged.first_row]]
        last_row = min(merged.last_row, header.body[-1].number)
        for row in range(merged.first_row, last_row + 1):
            if row in index_of_row:
                filled[index_of_row[row]] = value
    return filled


def _drop_utc_offsets(header: Header, columns: dict[str, list[Cell]], context: FileContext) -> None:
    """Times that all have one offset are the plant's local times. What stands for no date becomes an empty cell."""
    field_of_offset: dict[str, str] = {}
    for name, column in columns.items():
        if header.table.columns[name] not in DATED_KINDS:
            continue
        replacements: dict[Cell, Cell] = {}
        for text in {cell for cell in column if isinstance(cell, str)}:
            if cells.means_no_date(text):
                replacements[text] = None
                continue
            local_time, offset = cells.split_utc_offset(text)
            if offset is not None:
                replacements[text] = local_time
                field_of_offset[offset] = name
        if replacements:
            columns[name] = [replacements.get(cell, cell) for cell in column]

    offsets = sorted(field_of_offset)
    if len(offsets) == 1:
        context.notes.say(f"{header.sheet.place}: times with the offset {offsets[0]} are local times")
    elif offsets:
        cause = f"has times with the UTC offsets {' and '.join(offsets)}; give local times, or one offset"
        last_field = list(field_of_offset.values())[-1]
        context.faults.add_at(header, header.row_number, last_field, cause)
