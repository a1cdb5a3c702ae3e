"""The site: a workbook with the teams, calendar and settings that a plant keeps from one week's export to the next.

It may be a whole instance of an earlier week. Its jobs, and the days that they were planned for, are then left out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from maintopt.formats.annual_plan import schema
from maintopt.formats.annual_plan.settings import OF_ONE_FILE
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_names
from maintopt.formats.tables.headers import find_tables
from maintopt.formats.tables.settings import require_readable_version, stated_settings, states_first_version
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.sheets import read_sheets
from maintopt.formats.tables.table import Table

_TIMES = {"teams": ("available_until",), "unavailable": ("from", "to")}


def open_site(path: Path, reading: ReadOptions) -> Book:
    all_sheets = read_sheets(path, reading.encoding)
    require_readable_version(all_sheets, str(path))
    is_first_version = states_first_version(all_sheets)
    tables = with_text_columns(schema.FIRST_VERSION_SITE if is_first_version else schema.SITE, all_sheets)

    sheets = [sheet for sheet in all_sheets if not sheet.is_named_for("jobs")]
    if len(sheets) < len(all_sheets):
        reading.notes.say(f"{path}: its jobs are left out, as it is the site")
    if sheets:  # any one table makes a site; a file with none is refused for its lack of teams
        found = find_tables(sheets, tables, reading, is_first_version=is_first_version)
        if "teams" not in found:
            tables = [replace(table, required=False) for table in tables]

    site = Book(str(path), sheets, tables, reading, is_first_version=is_first_version)
    site.read_settings(schema.SETTINGS)
    is_saved_without_dates = "version" in site.settings and "origin" not in site.settings
    if not is_saved_without_dates:
        _require_dates(site)
    return site


def _require_dates(site: Book) -> None:
    """Hours since the plan's first day would mean another moment each week."""
    for table, names in _TIMES.items():
        for name in names:
            for record in site[table]:
                if isinstance(record.get(name), int | float):
                    site.fault(record, name, "should be a date, as a site is kept from week to week")
    site.stop_at_faults()


def apply_site(book: Book, site: Book) -> None:
    """The site's tables and settings take the place of the book's own."""
    book.take_over(site, [table.name for table in schema.SITE if table is not schema.COLUMNS])
    for name, value in site.settings.items():
        if name not in OF_ONE_FILE:
            book.settings[name] = value


def with_text_columns(tables: Iterable[Table], sheets: Sequence[Sheet]) -> list[Table]:
    """The tables, set to keep as text the columns that the sheets' setting `text_columns` lists."""
    try:
        text_columns = frozenset(as_names(stated_settings(sheets).get("textcolumns", "")))
    except ValueError:  # reading the settings will report that
        return list(tables)
    return [replace(table, text_columns=text_columns) for table in tables]
