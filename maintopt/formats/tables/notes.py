"""Tells the user how a file's tables were read. Whatever could change a plan is used, or is named here as left out."""

import re
from collections.abc import Iterable

from maintopt.errors import InputError
from maintopt.formats.tables import units
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.headers import Header
from maintopt.formats.tables.sheet import Sheet, is_blank
from maintopt.formats.tables.wording import counted, counted_and_listed, listed
from maintopt.instances.notes import Notes

# What is sought in the plain word of a title, to tell whether the user may expect the plan to obey its column.
_LIKE_A_RULE = re.compile(
    r"""
    frequen | ^every | interval | recurr | repeat | period                                    # recurring work
    | headcount | people | persons | crew | workers | manpower | ^count$ | ^number$ | quantit | ^qty      # a crew
    | predecess | successor | ^after | ^before | depend | prerequis                           # precedences
    | ^due | deadline | release | earliest | latest | ^start | ^finish | ^duration | setup | paus         # times
    | shift | availab | capacity | skill | ^machine | pinned | assigned                       # resources
    | priorit | weight | penalt | ^(team)?cost(?!cent|code)                                   # costs, but no cost centre
    | status
    """,
    re.VERBOSE,
)


def tell_of_encodings(sheets: Iterable[Sheet], context: FileContext) -> None:
    """A guess that has garbled the text is refused."""
    advice = "name the right one with --encoding, such as cp1250, cp1251 or shift_jis"
    for sheet in sheets:
        if not sheet.is_encoding_guessed:
            continue
        if sheet.garbled_text and not context.is_first_version:
            cause = f"its encoding is not UTF-8, and Windows-1252 gives {sheet.garbled_text!r}"
            raise InputError(f"{sheet.place}: {cause}; {advice}")
        context.notes.warn(f"{sheet.place}: its encoding is taken to be Windows-1252; if names look wrong, {advice}")


def tell_of_unused_sheets(sheets: Iterable[Sheet], notes: Notes) -> None:
    for sheet in sheets:
        rows = counted(sheet.rows, "row")
        notes.warn(f"{sheet.place}: is left out, with its {rows}; only one sheet is read for each table")


def tell_of_table(header: Header, used_columns: set[int], context: FileContext) -> None:
    _tell_of_fields(header, context.notes)
    _tell_of_rows(header, context.notes)
    _tell_of_unused_columns(header, used_columns, context)


def _tell_of_fields(header: Header, notes: Notes) -> None:
    """Which column each field came from, unless every title is just its field's name."""
    sources = {}
    for name in header.table.columns:
        if name in header.found:
            columns = [header.column(name), *header.fallbacks.get(name, ())]
            sources[name] = ", else ".join(header.titles[column] for column in columns)
    if any(source != name for name, source in sources.items()):
        fields = "; ".join(f"{name} = {source}" for name, source in sources.items())
        notes.say(f"{header.sheet.place}: {counted(header.body, 'row')} of {header.table.name}: {fields}")


def _tell_of_rows(header: Header, notes: Notes) -> None:
    place = header.sheet.place
    if header.index > 0:
        notes.say(f"{place}: the titles are in row {header.row_number}; what stands above them is left out")
    hidden_in_sheet = set(header.sheet.hidden_rows)
    hidden = [row.number for row in header.body if row.number in hidden_in_sheet]
    if hidden:
        rows = counted_and_listed(hidden, "hidden row")
        notes.warn(f"{place}: {rows} are read like the others; delete any that should not be")


def _tell_of_unused_columns(header: Header, used_columns: set[int], context: FileContext) -> None:
    place = header.sheet.place
    fallbacks = {column for columns in header.fallbacks.values() for column in columns}
    untitled = []
    like_rules = []
    others = []
    for column in range(max((len(row.cells) for row in header.body), default=0)):
        title = header.titles[column] if column < len(header.titles) else ""
        is_accounted_for = column in used_columns or column in fallbacks or title in header.table.text_columns
        if is_accounted_for or _is_empty(header, column):
            continue
        if not title:
            untitled.append(column + 1)
        elif _LIKE_A_RULE.search(plain_word(title)) or units.is_rate(title):
            like_rules.append(title)
        else:
            others.append(title)

    if untitled:
        context.notes.warn(f"{place}: column {listed(untitled)} has values but no title, and is left out")
    if like_rules:
        advice = "--column FIELD=TITLE reads one"
        if context.is_first_version:
            advice = "set version to 2 in the settings to have known ones read"
        titles = listed(like_rules, most=30)
        context.notes.warn(f"{place}: these look like rules, but have no effect on the plan: {titles}; {advice}")
    if others:
        fate = "kept as text" if header.table.item else "left out"
        context.notes.say(f"{place}: {fate}: {listed(others, most=60)}")


def _is_empty(header: Header, column: int) -> bool:
    return all(column >= len(row.cells) or is_blank(row.cells[column]) for row in header.body)
