"""Opens an annual plan's file, together with its site. Which tables are looked for depends on the file."""

from collections.abc import Sequence
from dataclasses import replace

from maintopt.errors import InputError
from maintopt.formats.annual_plan import schema
from maintopt.formats.annual_plan.jobs_table import choose_jobs_table, find_jobs_header, is_export
from maintopt.formats.annual_plan.site import apply_site, open_site, with_text_columns
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_number
from maintopt.formats.tables.settings import stated_settings
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import DEFAULT_DAY_HOURS, Table
from maintopt.formats.tables.units import HOURS_IN_A_DAY
from maintopt.instances.notes import Notes


def open_book(source: str, sheets: Sequence[Sheet], reading: ReadOptions, *, is_first_version: bool) -> Book:
    site = open_site(reading.site, reading) if reading.site else None
    reading.notes.columns.update(reading.columns)  # so that a converted file remembers them
    if is_first_version:
        tables = _all_tables(schema.FIRST_VERSION_JOBS, schema.FIRST_VERSION_SITE, site)
        book = Book(source, sheets, tables, reading, is_first_version=True)
        book.read_settings(schema.FIRST_VERSION_SETTINGS)
    else:
        book = _open_newest_version(source, sheets, reading, site)
    if site is not None:
        apply_site(book, site)
    return book


def _open_newest_version(source: str, sheets: Sequence[Sheet], reading: ReadOptions, site: Book | None) -> Book:
    reading = _with_saved_titles(source, sheets, reading, site)
    header = find_jobs_header(sheets, reading)
    jobs = schema.JOBS if header is None else choose_jobs_table(header, reading)
    jobs = replace(jobs, day_hours=_day_hours(source, sheets, site))
    tables = with_text_columns(_all_tables(jobs, schema.SITE, site), sheets)
    if header is not None and is_export(header) and len(header.found) > 1:
        # An export needs so few columns that another table could claim its sheet, so the sheet is named for it.
        sheets = [sheet._replace(name="jobs") if sheet is header.sheet else sheet for sheet in sheets]
    book = Book(source, sheets, tables, reading)
    book.read_settings(schema.SETTINGS)
    return book


def _all_tables(jobs: Table, others: Sequence[Table], site: Book | None) -> list[Table]:
    """A file needs teams unless the site has them, or it is an export, whose teams can be guessed."""
    site_has_teams = site is not None and "teams" in site.headers
    needs_teams = "penalty" in jobs.needed and not site_has_teams
    return [jobs, *(replace(table, required=needs_teams) if table.name == "teams" else table for table in others)]


def _with_saved_titles(source: str, sheets: Sequence[Sheet], reading: ReadOptions, site: Book | None) -> ReadOptions:
    """Adds the titles in the sheet `columns`, of the site or else of the file, to those given with --column."""
    book = site
    if book is None:
        own_sheets = [sheet for sheet in sheets if sheet.is_named_for(schema.COLUMNS.name)]
        book = Book(source, own_sheets, [schema.COLUMNS], replace(reading, notes=Notes()))
    saved = {}
    for record in book["columns"]:
        name = record["field"].removeprefix("jobs.")
        if name not in schema.JOBS.columns:
            book.fault(record, "field", f"is not one of {', '.join(schema.JOBS.columns)}")
        elif "title" in record and name not in reading.columns:
            saved[f"jobs.{name}"] = record["title"]
    book.stop_at_faults()
    return replace(reading, columns={**saved, **reading.columns})


def _day_hours(source: str, sheets: Sequence[Sheet], site: Book | None) -> float:
    """The setting `day_hours`, which is needed before the jobs can be read. The site's comes first."""
    if site is not None and site.settings.get("day_hours"):
        source = site.source
        hours = site.settings["day_hours"]
    else:
        try:
            hours = as_number(stated_settings(sheets).get("dayhours", DEFAULT_DAY_HOURS), mark=None)
        except ValueError:
            hours = None
    if hours is None or not 0 < hours <= HOURS_IN_A_DAY:
        raise InputError(f"{source}: settings, day_hours: should be above 0, and at most 24")
    return hours
