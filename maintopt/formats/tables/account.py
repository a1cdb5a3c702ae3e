"""Says how a workbook was read. Whatever could change a plan is used, or is named here as left out."""

import re
from collections.abc import Collection, Iterable, Sequence

from maintopt.errors import InputError
from maintopt.formats.tables import units
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import Table
from maintopt.instances.notes import Notes

MOST_NAMED = 8
_LIKE_A_RULE = re.compile(
    "frequen|^every|interval|recurr|repeat|period|headcount|people|persons|crew|workers|manpower|^count$|^number$|quantit|^qty"
    "|predecess|successor|^after|^before|depend|prerequis|priorit|^due|deadline|release|shift|availab|capacity|setup|weight"
    "|paus|pinned|assigned|earliest|latest|penalt|status|^(team)?cost(?!cent|code)|skill|^machine|^duration|^start|^finish"
)


def few(things: Collection[object], most: int = MOST_NAMED) -> str:
    named = ", ".join(str(thing)[:60] for thing, _ in zip(things, range(most), strict=False))
    return named + f" and {len(things) - most:,} more" * (len(things) > most)


def counted(things: Collection[object], noun: str) -> str:
    return f"{len(things):,} {noun}{'s' * (len(things) != 1)}"


def tell_of_encodings(sheets: Iterable[Sheet], notes: Notes, is_first_version: bool) -> None:
    advice = "name the right one with --encoding, such as cp1250, cp1251 or shift_jis"
    for sheet in (sheet for sheet in sheets if sheet.is_guessed):
        if sheet.garbled and not is_first_version:
            raise InputError(
                f"{sheet.place}: its encoding is not UTF-8, and Windows-1252 gives {sheet.garbled!r}; {advice}"
            )
        notes.warn(f"{sheet.place}: its encoding is taken to be Windows-1252; if names look wrong, {advice}")


def tell_of_other_sheets(sheets: Sequence[Sheet], headers: Iterable[Header], notes: Notes) -> None:
    used = {id(header.sheet) for header in headers}
    for sheet in (sheet for sheet in sheets if sheet.rows and id(sheet) not in used):
        notes.warn(
            f"{sheet.place}: is left out, with its {counted(sheet.rows, 'row')}; only one sheet is read for each table"
        )


def tell_of_table(table: Table, header: Header, used: set[int], notes: Notes, is_first_version: bool) -> None:
    sheet, body = header.sheet, header.sheet.rows[header.index + 1 :]
    titles = {
        name: [header.title(name), *(header.titles[at] for at in header.spares.get(name, ()))]
        for name in table.columns
        if name in header.found
    }
    if any(own != [name] for name, own in titles.items()):
        sources = "; ".join(f"{name} = {', else '.join(own)}" for name, own in titles.items())
        notes.say(f"{sheet.place}: {counted(body, 'row')} of {table.name}: {sources}")
    if header.index:
        notes.say(
            f"{sheet.place}: the titles are in row {sheet.rows[header.index][0]}; what stands above them is left out"
        )
    if hidden := sorted(set(sheet.hidden).intersection(number for number, _ in body)):
        notes.warn(
            f"{sheet.place}: {counted(hidden, 'hidden row')} ({few(hidden)}) are read like the others; delete any "
            "that should not be"
        )
    width = max((len(row) for _, row in body), default=0)
    unused = {at: title for at, title in enumerate(header.titles + [""] * width) if at < width and at not in used}
    unused = {
        at: title
        for at, title in unused.items()
        if title not in table.text_columns and any(_is_filled(row, at) for _, row in body)
    }
    if untitled := [at + 1 for at, title in unused.items() if not title]:
        notes.warn(f"{sheet.place}: column {few(untitled)} has values but no title, and is left out")
    spares = {at for places in header.spares.values() for at in places}
    others = [title for at, title in unused.items() if title and at not in spares]
    rules = [title for title in others if _LIKE_A_RULE.search(plain_word(title)) or units.is_rate(title)]
    if rules:
        way_out = (
            "set version to 2 in the settings to have known ones read"
            if is_first_version
            else "--column FIELD=TITLE reads one"
        )
        notes.warn(f"{sheet.place}: these look like rules, but have no effect on the plan: {few(rules, 30)}; {way_out}")
    if plain := [title for title in others if title not in rules]:
        notes.say(f"{sheet.place}: {'kept as text' if table.item else 'left out'}: {few(plain, 60)}")


def _is_filled(row: Sequence[object], at: int) -> bool:
    return at < len(row) and row[at] is not None and bool(str(row[at]).strip())
