"""Decides what kind of table of jobs a file has, and opens it together with the site's workbook."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.annual_plan import columns
from maintopt.formats.reading import Reading
from maintopt.formats.tables import cells, stated
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.headers import Header, find_header, find_tables
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.sheets import read_sheets
from maintopt.formats.tables.table import SETTINGS, Table
from maintopt.formats.tables.vocabulary import names_for
from maintopt.instances.base import require_known_version
from maintopt.instances.notes import Notes

_OF_ONE_WEEK = ("problem", "version", "name", "origin", "today", "until", "points", "text_columns", "exact_names")


def _without(table: Table, *names: str) -> Table:
    needed, optional = (
        {name: kind for name, kind in own.items() if name not in names} for own in (table.needed, table.optional)
    )
    return replace(table, needed=needed, optional=optional)


def _optional(table: Table, *names: str) -> Table:
    return replace(
        _without(table, *names), optional={**{name: table.columns[name] for name in names}, **table.optional}
    )


def _all_are(header: Header, name: str, test: Any) -> bool:
    """Whether most of a column's cells pass. The odd one out is then a fault, and not a sign of another meaning."""
    filled = [cells.as_text(cell) for cell in header.cells(header.found[name][0]) if cell is not None]
    return 2 * sum(map(test, filled)) >= len(filled)


def _is_numeric(text: str) -> bool:
    return text.replace(".", "").replace(",", "").lstrip("-").isdecimal()


def _jobs_header(sheets: Sequence[Sheet], reading: Reading) -> Header | None:
    """Of the sheet named for jobs, or else of the one that looks most like them."""
    table = replace(columns.JOBS, titles=columns.EXPORT.titles)
    others = find_tables(
        sheets, [replace(other, required=False, needed={}) for other in (*columns.SITE, SETTINGS)], reading
    )
    taken = {id(header.sheet) for headers in others.values() for header in headers}
    headers = [find_header(sheet, table, reading) for sheet in sheets if sheet.rows and id(sheet) not in taken]
    return max(
        headers,
        key=lambda header: (plain_word(header.sheet.name) in names_for("jobs"), len(header.found)),
        default=None,
    )


def _jobs_table(header: Header | None, reading: Reading) -> Table:
    """One with no penalty is an export. A vague title counts only where its neighbours or its cells bear it out."""
    if header is None:
        return columns.JOBS
    found, is_named = header.found, {key.removeprefix("jobs.") for key in reading.columns}.__contains__
    table = columns.JOBS if "penalty" in found else columns.EXPORT
    titles = dict(table.titles)
    unfit: list[str] = [
        name
        for name in ("crew", "activity", "work")
        if name in found and not is_named(name) and not _all_are(header, name, lambda text: text[:1].isdecimal())
    ]
    if "activity" in found and "id" in found and table is columns.JOBS and not is_named("activity"):
        ids = header.cells(found["id"][0])
        unfit += ["activity"] * (len(set(ids)) == len(ids))
    if "duration" not in found and "work" in found:
        table = _optional(table, "duration")
    if {"activity", "work"} & (found.keys() - set(unfit)) or {"wonum", "craft", "workcenter"} & set(
        map(plain_word, header.titles)
    ):
        titles["crew"] += columns.HEADCOUNT
    if "penalty" in found:
        has_latest = "latest" in find_header(header.sheet, _without(table, "due"), reading).found
        if "every" in found:
            table = _optional(table, "earliest", "latest")
        elif not has_latest and not is_named("due"):
            titles["latest"] += f", due, {titles['due']}"
            unfit.append("due")
    return replace(_without(table, *unfit), titles=titles)


def _open_site(reading: Reading) -> Book:
    """Its own jobs, and the days that they were planned for, are those of another week."""
    assert reading.site is not None
    sheets = read_sheets(reading.site, reading.encoding)
    if (version := stated.stated(sheets).get("version", "")).isdecimal():
        require_known_version(int(version[:9]), str(reading.site))
    is_first_version = stated.is_first_version(sheets)
    tables = columns.FIRST_VERSION[1:] if is_first_version else columns.SITE
    tables = [_with_text_columns(table, sheets) for table in tables]
    kept = [sheet for sheet in sheets if plain_word(sheet.name) not in names_for("jobs")]
    if len(kept) < len(sheets):
        reading.notes.say(f"{reading.site}: its jobs are left out, as it is the site")
    is_whole = "teams" in find_tables(kept, tables, reading, is_first_version) or not kept
    tables = [replace(table, required=table.required and is_whole) for table in tables]
    site = Book(str(reading.site), kept, tables, reading, is_first_version)
    site.read_settings(columns.SETTINGS)
    if "origin" in site.settings or "version" not in site.settings:
        _require_dates(site)
    return site


def _require_dates(site: Book) -> None:
    for table, name in (("teams", "available_until"), ("unavailable", "from"), ("unavailable", "to")):
        for record in site[table]:
            if isinstance(record.get(name), int | float):
                site.fault(record, name, "should be a date, as a site is kept from week to week")
    site.stop_at_faults()


def _with_text_columns(table: Table, sheets: Sequence[Sheet]) -> Table:
    try:
        return replace(table, text_columns=frozenset(cells.as_names(stated.stated(sheets).get("textcolumns", ""))))
    except ValueError:  # reading the settings will say so
        return table


def _column_names(book: Book) -> dict[str, str]:
    for record in book["columns"]:
        if record["field"].removeprefix("jobs.") not in columns.JOBS.columns:
            book.fault(record, "field", f"is not one of {', '.join(columns.JOBS.columns)}")
    book.stop_at_faults()
    return {f"jobs.{r['field'].removeprefix('jobs.')}": r["title"] for r in book["columns"] if "title" in r}


def _day_hours(source: str, sheets: Sequence[Sheet], site: Book | None) -> float:
    text = site.settings.get("day_hours") if site else None
    try:
        hours = cells.as_number(text or stated.stated(sheets).get("dayhours", 8), None)
    except ValueError:
        hours = 0
    if not 0 < hours <= 24:
        raise InputError(
            f"{site.source if text and site else source}: settings, day_hours: should be above 0, and at most 24"
        )
    return hours


def open_book(source: str, sheets: Sequence[Sheet], reading: Reading, is_first_version: bool) -> Book:
    site = _open_site(reading) if reading.site else None
    reading.notes.columns.update(reading.columns)
    if is_first_version:
        tables = columns.FIRST_VERSION
    else:
        named = [sheet for sheet in sheets if plain_word(sheet.name) == "columns"]
        names = _column_names(site or Book(source, named, [columns.COLUMNS], replace(reading, notes=Notes())))
        names = {key: title for key, title in names.items() if key.removeprefix("jobs.") not in reading.columns}
        reading = replace(reading, columns={**names, **reading.columns})
        header = _jobs_header(sheets, reading)
        jobs = replace(_jobs_table(header, reading), day_hours=_day_hours(source, sheets, site))
        tables = [_with_text_columns(table, sheets) for table in (jobs, *columns.SITE)]
        if header is not None and "penalty" not in header.found and len(header.found) > 1:
            sheets = [sheet._replace(name="jobs") if sheet is header.sheet else sheet for sheet in sheets]
    needs_teams = "penalty" in tables[0].needed and not (site and "teams" in site.headers)
    tables = [replace(table, required=needs_teams) if table.name == "teams" else table for table in tables]
    book = Book(source, sheets, tables, reading, is_first_version)
    book.read_settings({"origin": "date", "shifts": "text"} if is_first_version else columns.SETTINGS)
    if site:
        book.take_over(site, ["teams", "machines", "unavailable", "holidays"])
        book.settings |= {name: value for name, value in site.settings.items() if name not in _OF_ONE_WEEK}
    return book
