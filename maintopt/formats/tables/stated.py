"""What a sheet of settings says, before it is known which problem's they are."""

from collections.abc import Sequence

from maintopt.formats.reading import Reading
from maintopt.formats.tables.cells import as_text, plain_word
from maintopt.formats.tables.headers import find_tables
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import SETTINGS, Table


def stated(sheets: Sequence[Sheet], table: Table = SETTINGS) -> dict[str, str]:
    headers = find_tables(sheets, [table], Reading()).get(table.name, [])
    rows = (row for header in headers for _, row in header.sheet.rows)
    pairs = ([as_text(cell).strip() for cell in row if cell is not None and cell != ""] for row in rows)
    return {plain_word(pair[0]): pair[1] for pair in pairs if len(pair) > 1}


def is_first_version(sheets: Sequence[Sheet]) -> bool:
    return stated(sheets).get("version") in ("1", "1.0", "1,0")
