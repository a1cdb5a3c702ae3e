"""The table `settings`, whose rows are names and values.

Some settings say how all else is read, such as the problem and the format version. `stated_settings` gives those as text,
before any table is read. `read_setting` gives one as a value, once its kind is known.
"""

from collections.abc import Sequence

from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables import cells
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.headers import find_tables
from maintopt.formats.tables.records import Record
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import SETTINGS, Kind, Table
from maintopt.formats.tables.values import Notation, Value, choose_date_order, choose_decimal_mark, value_of
from maintopt.instances.base import require_known_version

COMMON_SETTINGS: dict[str, Kind] = {"problem": "name", "version": "whole", "name": "text"}  # those of every problem
_MOST_VERSION_DIGITS = 9  # Python refuses to convert a number with thousands of digits


def stated_settings(sheets: Sequence[Sheet], table: Table = SETTINGS) -> dict[str, str]:
    """The second filled cell of each row, by the plain word of its first: `day_hours` is under 'dayhours'."""
    stated = {}
    for header in find_tables(sheets, [table], ReadOptions()).get(table.name, []):
        for row in header.sheet.rows:
            texts = [cells.as_text(cell).strip() for cell in row.cells if cell not in (None, "")]
            if len(texts) >= 2:
                stated[cells.plain_word(texts[0])] = texts[1]
    return stated


def states_first_version(sheets: Sequence[Sheet]) -> bool:
    return stated_settings(sheets).get("version") in ("1", "1.0", "1,0")


def require_readable_version(sheets: Sequence[Sheet], source: str) -> None:
    version = stated_settings(sheets).get("version", "")
    if version.isdecimal():
        require_known_version(int(version[:_MOST_VERSION_DIGITS]), source)


def read_setting(record: Record, kind: Kind, context: FileContext) -> Value | None:
    """The record holds its value as text, as the rows differ in kind. So its cell is read once more."""
    header = record.header
    row = next(row for row in header.body if row.number == record.row)
    cell = row.cells[header.column("value")]
    if isinstance(cell, str):
        cell = cell.strip()
    notation = Notation(
        decimal_mark=choose_decimal_mark(context.reading, header.sheet, cells.decimal_marks([cell]), [cell]),
        date_order=choose_date_order(context.reading, cells.date_orders([cell]) or context.date_orders),
    )
    return value_of(cell, kind, notation)
