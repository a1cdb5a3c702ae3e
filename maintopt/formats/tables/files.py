"""Instances and solutions in workbooks and CSV files."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.names import CSV_SUFFIXES
from maintopt.formats.reading import Reading
from maintopt.formats.tables import sheets as storage
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_text, plain_word
from maintopt.formats.tables.headers import find_tables
from maintopt.formats.tables.layout import Layout
from maintopt.formats.tables.sheets import Sheet
from maintopt.formats.tables.table import SETTINGS, SUMMARY, Table
from maintopt.instances.base import AnyInstance, AnySchedule, Instance, require_known_version

Layouts = Mapping[str, Layout[Any, Any]]  # by the problem's name


def _stated(sheets: list[Sheet], table: Table) -> dict[str, str]:
    """What a sheet of settings says, before it is known which problem's they are."""
    headers = find_tables(sheets, [table], Reading()).get(table.name, [])
    pairs = (
        [as_text(c).strip() for c in row if c is not None and c != ""]
        for header in headers
        for _, row in header.sheet.rows
    )
    return {plain_word(pair[0]): pair[1] for pair in pairs if len(pair) > 1}


def _problem_of(sheets: list[Sheet], source: str, layouts: Layouts, reading: Reading) -> str:
    """The one that the settings name, or else the one with the largest share of its columns present."""
    stated = _stated(sheets, SETTINGS)
    if stated.get("version", "").isdecimal():
        require_known_version(int(stated["version"][:9]), source)
    if "problem" in stated:
        if (name := stated["problem"].lower()) not in layouts:
            raise InputError(
                f"{source}: settings: there is no problem {name!r:.40}; the problems are {', '.join(layouts)}"
            )
        return name

    def fit(problem: str) -> tuple[float, int]:
        tables = [table for table in layouts[problem].tables if table.required]
        found = find_tables(sheets, tables, reading)
        present = sum(
            len(table.needed) - len(found[table.name][0].lacks(table)) for table in tables if table.name in found
        )
        needed = sum(len(table.needed) for table in tables)
        return (present / needed if present > 3 or present == needed else 0), needed * (present == needed)

    return max(layouts, key=fit)


def _require_known_columns(layout: Layout[Any, Any], book: Book, reading: Reading) -> None:
    for key, title in reading.columns.items():
        owners = [t for t in layout.tables for name in t.columns if key in (name, f"{t.name}.{name}")]
        if key.removeprefix("schedule.") in layout.schedule.columns:
            continue
        if not owners:
            names = ", ".join(dict.fromkeys(name for table in layout.tables for name in table.columns))
            raise InputError(f"--column {key}={title}: there is no column {key}; the columns are {names}")
        titles = {
            plain_word(t) for table in owners for header in book.headers.get(table.name, []) for t in header.titles
        }
        if plain_word(title) not in titles:
            raise InputError(f"{book.source}: --column {key}={title}: no table has a column with that title")


def read_instance(path: Path, layouts: Layouts, reading: Reading) -> Instance:
    if path.suffix.lower() in CSV_SUFFIXES and path.is_file():
        raise InputError(f"{path}: is one table; an instance is a workbook, or a folder with a CSV file for each table")
    sheets = storage.read_sheets(path)
    problem = _problem_of(sheets, str(path), layouts, reading)
    layout = layouts[problem]
    book = Book(str(path), sheets, layout.tables, reading)
    _require_known_columns(layout, book, reading)
    book.read_settings(layout.settings)
    return book.build(layout.instance_class, layout.read(book) | {"problem": problem})


def read_schedule(
    path: Path, layout: Layout[AnyInstance, AnySchedule], instance: AnyInstance, reading: Reading
) -> tuple[AnySchedule, dict[str, str]]:
    """The schedule, and what the workbook says of the instance that it was made for."""
    sheets, problem = storage.read_sheets(path), instance.problem
    stated = _stated(sheets, SUMMARY)
    if stated.get("problem", problem) != problem:
        raise InputError(
            f"{path}: is a schedule for another instance, of {stated['problem']:.40}; this one is of {problem}"
        )
    if len(sheets) == 1:
        sheets = [sheets[0]._replace(name="schedule")]
    book = Book(str(path), sheets, [layout.schedule], reading)
    return book.build(layout.schedule_class, layout.read_schedule(book, instance), instance), stated


def write_instance(path: Path, layout: Layout[AnyInstance, Any], instance: AnyInstance) -> None:
    write = storage.write_workbook if path.suffix.lower() == ".xlsx" else storage.write_folder
    write(path, layout.instance_tables(instance))


def write_solution(
    path: Path,
    layout: Layout[Any, Any],
    schedule: Iterable[Mapping[str, Any]],
    figures: Mapping[str, Any],
    lists: Mapping[str, Iterable[Mapping[str, Any]]],
) -> None:
    """A CSV file holds the schedule. A workbook also holds the figures, and a sheet for each list."""
    rows = layout.schedule.rows(schedule)
    if path.suffix.lower() == ".csv":
        return storage.write_csv({path: rows})
    summary = SUMMARY.rows({"setting": key, "value": value} for key, value in figures.items())
    further = {name: Table(name, {}).rows(items) for name, items in lists.items()}
    return storage.write_workbook(path, {"schedule": rows, "summary": summary} | further)
