"""Finds a problem's tables among a user's sheets, and their columns under whatever titles they have."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from maintopt.formats.reading import Reading
from maintopt.formats.tables import cells, units
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import Table
from maintopt.formats.tables.vocabulary import names_for

HEADER_WITHIN = 30
_NUMBER = frozenset(("number", "no", "numero"))


@dataclass(frozen=True)
class Header:
    """Where a table's columns stand in a sheet. More than one place in `found` is a doubt."""

    sheet: Sheet
    index: int
    titles: list[str]
    found: dict[str, list[int]]
    spares: dict[str, list[int]] = field(default_factory=dict)

    def lacks(self, table: Table) -> list[str]:
        return [name for name in table.needed if name not in self.found]

    def title(self, name: str) -> str:
        return self.titles[self.found[name][0]] if name in self.found else ""

    def cells(self, at: int) -> list[object]:
        """A column below the header, without spaces at the ends, and with None for an empty cell."""
        raw = self._columns[at] if at < len(self._columns) else [None] * (len(self.sheet.rows) - self.index - 1)
        return [cell.strip() or None if type(cell) is str else cell for cell in raw]

    @cached_property
    def _columns(self) -> list[tuple[object, ...]]:
        body = (row[: len(self.titles)] for _, row in self.sheet.rows[self.index + 1 :])
        return list(zip_longest(*body))


def _title(cell: object) -> str:
    if cell is None:
        return ""
    return cells.as_text(cell.strip() if isinstance(cell, str) else cell)


def _words(titles: str) -> frozenset[str]:
    return frozenset(map(plain_word, titles.split(","))) - {""}


def _choices(table: Table, name: str, reading: Reading, is_first_version: bool) -> list[frozenset[str]]:
    """A column goes by the user's name for it, or its own, or another known one."""
    given = reading.columns.get(f"{table.name}.{name}") or reading.columns.get(name)
    known = [names_for(name)]
    if name in table.titles:
        known = list(map(_words, table.titles[name].split(";")))
    elif name == "id":
        last_resort = frozenset() if is_first_version else _NUMBER
        known = [names_for(table.item or ""), names_for("id") - last_resort, names_for("name", "nome"), last_resort]
    return [frozenset([plain_word(given)] if given else []), frozenset([plain_word(name)]), *known]


def _match(
    table: Table, titles: list[str], choices: dict[str, list[frozenset[str]]], is_first_version: bool
) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    words = {at: {plain_word(title)} for at, title in enumerate(titles)}
    found: dict[str, list[int]] = {}
    spares: dict[str, list[int]] = {}

    def fits(at: int, name: str, rank: int) -> bool:
        title, known = titles[at], choices[name][rank]
        if is_first_version or rank == 0 or title == name:
            return not known.isdisjoint(words[at])
        has_unit = name in units.TIMES or table.columns[name] == "interval"
        is_known = not known.isdisjoint(words[at]) or (has_unit and plain_word(units.without_unit(title)) in known)
        return is_known and title not in table.text_columns and (name in table.needed or not units.is_rate(title))

    for rank in range(max(map(len, choices.values()), default=0)):
        for name, known in choices.items():
            if rank < len(known) and (name not in found or name in table.spared):
                places = [at for at in words if fits(at, name, rank)]
                if places and name in found:
                    spares.setdefault(name, []).extend(places)
                elif places:
                    plain = [at for at in places if not known[rank].isdisjoint(words[at])] or places
                    found[name] = [at for at in places if titles[at] == name][:1] or plain
                    if name in table.spared:
                        found[name], spares[name] = found[name][:1], found[name][1:]
                    words = {at: word for at, word in words.items() if at not in found[name]}
    return found, spares


def find_header(sheet: Sheet, table: Table, reading: Reading, is_first_version: bool = False) -> Header:
    """The row with the most known titles."""
    choices = {name: _choices(table, name, reading, is_first_version) for name in table.columns}
    known = frozenset().union(*(words for ranks in choices.values() for words in ranks))
    best = Header(sheet, 0, [], {})
    for index, (_, row) in enumerate(sheet.rows[:HEADER_WITHIN]):
        titles = list(map(_title, row))
        if index == 0 or not known.isdisjoint(map(plain_word, titles)):
            found, spares = _match(table, titles, choices, is_first_version)
            if len(found) > len(best.found) or index == 0:
                best = Header(sheet, index, titles, found, spares)
    return best


def _is_more_like(sheet: Sheet, table: Table, columns: int, reading: Reading) -> bool:
    """A second sheet of jobs has a machine, a start and an end, but is no list of downtimes."""
    header = find_header(sheet, table, reading)
    return not header.lacks(table) and len(header.found) > columns


def find_tables(
    sheets: Sequence[Sheet], tables: Sequence[Table], reading: Reading, is_first_version: bool = False
) -> dict[str, list[Header]]:
    """A sheet is the table that it is named for, or else one that is still missing and whose columns it has."""
    found: dict[str, list[Header]] = {}
    strangers = []
    for sheet in (sheet for sheet in sheets if sheet.rows):
        word = plain_word(sheet.name)
        named = sorted((t for t in tables if word in names_for(t.name)), key=lambda t: plain_word(t.name) != word)
        headers = [(table, find_header(sheet, table, reading, is_first_version)) for table in named[:1]]
        likely = (
            (table, find_header(sheet, table, reading, is_first_version))
            for table in tables
            if word in _words(table.sheets)
        )
        if match := next(iter(headers), None) or next(
            ((t, header) for t, header in likely if not header.lacks(t)), None
        ):
            found.setdefault(match[0].name, []).append(match[1])
        else:
            strangers.append(sheet)
    missing = sorted(
        (t for t in tables if t.name not in found and (t.required or len(t.needed) > 1)), key=lambda t: -len(t.needed)
    )
    for sheet in strangers:
        candidates = ((table, find_header(sheet, table, reading, is_first_version)) for table in missing)
        match = next(((table, header) for table, header in candidates if not header.lacks(table)), None)
        if match and (is_first_version or not _is_more_like(sheet, tables[0], len(match[1].found), reading)):
            found.setdefault(match[0].name, []).append(match[1])
    return found
