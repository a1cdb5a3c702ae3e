"""Finds a problem's tables among a user's sheets, and their columns under whatever titles they have."""

from collections.abc import Sequence
from dataclasses import dataclass

from maintopt.formats.reading import Reading
from maintopt.formats.tables import cells
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.sheets import Sheet
from maintopt.formats.tables.table import Table
from maintopt.formats.tables.vocabulary import names_for

HEADER_WITHIN = 30


@dataclass(frozen=True)
class Header:
    """Where a table's columns stand in a sheet."""

    sheet: Sheet
    index: int
    titles: list[str]
    found: dict[str, list[int]]

    def lacks(self, table: Table) -> list[str]:
        return [name for name in table.needed if name not in self.found]


def _title(cell: object) -> str:
    if cell is None:
        return ""
    return cells.as_text(cell.strip() if isinstance(cell, str) else cell)


def find_header(sheet: Sheet, table: Table, reading: Reading) -> Header:
    """The row with the most known titles. A column goes by the user's name for it, or its own, or another known one."""
    choices = {}
    for name in table.columns:
        given = reading.columns.get(f"{table.name}.{name}") or reading.columns.get(name)
        own = (
            [names_for(name)]
            if name != "id"
            else [names_for(table.item or ""), names_for("id"), names_for("name", "nome")]
        )
        choices[name] = [{plain_word(given)} if given else set(), {plain_word(name)}, *own]
    best = Header(sheet, 0, [], {})
    for index, (_, row) in enumerate(sheet.rows[:HEADER_WITHIN]):
        titles = list(map(_title, row))
        words, found = dict(enumerate(map(plain_word, titles))), {}
        for rank in range(5):
            for name, known in choices.items():
                if (
                    name not in found
                    and rank < len(known)
                    and (at := [i for i, word in words.items() if word in known[rank]])
                ):
                    exact = [i for i in at if titles[i] == name][:1]
                    found[name] = exact or at
                    words = {i: word for i, word in words.items() if i not in found[name]}
        if len(found) > len(best.found) or index == 0:
            best = Header(sheet, index, titles, found)
    return best


def find_tables(sheets: Sequence[Sheet], tables: Sequence[Table], reading: Reading) -> dict[str, list[Header]]:
    """A sheet is the table that it is named for, or else one that is still missing and whose columns it has."""
    found: dict[str, list[Header]] = {}
    strangers = []
    for sheet in (sheet for sheet in sheets if sheet.rows):
        word = plain_word(sheet.name)
        named = sorted((t for t in tables if word in names_for(t.name)), key=lambda t: plain_word(t.name) != word)
        if named:
            found.setdefault(named[0].name, []).append(find_header(sheet, named[0], reading))
        else:
            strangers.append(sheet)
    missing = sorted(
        (t for t in tables if t.name not in found and (t.required or len(t.needed) > 1)), key=lambda t: -len(t.needed)
    )
    for sheet in strangers:
        headers = ((table, find_header(sheet, table, reading)) for table in missing)
        if match := next(((table, header) for table, header in headers if not header.lacks(table)), None):
            found.setdefault(match[0].name, []).append(match[1])
    return found
