"""Instances and solutions in workbooks and CSV files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.formats.reading import Reading
from maintopt.formats.tables import stated as settings
from maintopt.formats.tables import writing
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_text, plain_word
from maintopt.formats.tables.headers import find_tables
from maintopt.formats.tables.layout import Layout
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.sheets import read_sheets
from maintopt.formats.tables.table import SUMMARY, Table
from maintopt.formats.tables.workbook import write_workbook
from maintopt.instances.base import FORMAT_VERSION, AnyInstance, AnySchedule, Instance, require_known_version
from maintopt.instances.notes import Notes

Layouts = Mapping[str, Layout[Any, Any]]  # by the problem's name
PLANT = "annual-plan"
RECORD = "plan_"  # begins the titles under which a CSV plan records its days


def _problem_of(sheets: list[Sheet], source: str, layouts: Layouts, reading: Reading) -> str:
    """The one that the settings name, or else the one with the largest share of its columns present."""
    stated = settings.stated(sheets)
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
        found = find_tables(sheets, tables, reading, settings.is_first_version(sheets))
        present = sum(
            len(table.needed) - len(found[table.name][0].lacks(table)) for table in tables if table.name in found
        )
        needed = sum(len(table.needed) for table in tables)
        return (present / needed if present > 3 or present == needed else 0), needed * (present == needed)

    return PLANT if reading.is_for_a_plant else max(layouts, key=fit)


def _require_known_columns(layout: Layout[Any, Any], book: Book, reading: Reading) -> None:
    for key, title in reading.columns.items():
        owners = [t for t in book.tables for name in t.columns if key in (name, f"{t.name}.{name}")]
        if key.removeprefix("schedule.") in layout.schedule.columns:
            continue
        if not owners:
            names = ", ".join(dict.fromkeys(name for table in book.tables for name in table.columns))
            raise InputError(f"--column {key}={title}: there is no column {key}; the columns are {names}")
        titles = {
            plain_word(t) for table in owners for header in book.headers.get(table.name, []) for t in header.titles
        }
        if plain_word(title) not in titles:
            raise InputError(f"{book.source}: --column {key}={title}: no table has a column with that title")


def require_plant(problem: str, source: str, reading: Reading) -> None:
    if reading.is_for_a_plant and problem != PLANT:
        raise InputError(f"{source}: is an instance of {problem}; --today, --until and --site are for annual plans")


def read_instance(path: Path, layouts: Layouts, reading: Reading) -> Instance:
    return read_sheets_as_instance(read_sheets(path, reading.encoding), str(path), layouts, reading)


def read_sheets_as_instance(sheets: list[Sheet], source: str, layouts: Layouts, reading: Reading) -> Instance:
    problem = _problem_of(sheets, source, layouts, reading)
    require_plant(problem, source, reading)
    return _from_sheets(sheets, source, layouts[problem], reading, settings.is_first_version(sheets))


def read_again(instance: Instance, source: str, layout: Layout[Any, Any], reading: Reading) -> Instance:
    """An instance as if it stood in a workbook, so that the options for workbooks apply to it."""
    require_plant(instance.problem, source, reading)
    tables = layout.instance_tables(instance.model_copy(update={"version": FORMAT_VERSION}))
    sheets = [Sheet(name, f"{source}, {name}", list(enumerate(rows, 1))) for name, rows in tables.items()]
    return _from_sheets(sheets, source, layout, reading, False)


def _from_sheets(
    sheets: list[Sheet], source: str, layout: Layout[Any, Any], reading: Reading, is_first_version: bool
) -> Instance:
    if layout.open is None:
        book = Book(source, sheets, layout.tables, reading, is_first_version)
        book.read_settings(layout.settings)
    else:
        book = layout.open(source, sheets, reading, is_first_version)
    _require_known_columns(layout, book, reading)
    return book.build(
        layout.instance_class, layout.read(book) | {"problem": layout.instance_class.model_fields["problem"].default}
    )


def recorded(path: Path, reading: Reading) -> dict[str, str]:
    """What a plan says of how it was made: in its summary, or in columns of its one table."""
    sheets = read_sheets(path, reading.encoding)
    if len(sheets) != 1 or not sheets[0].rows:
        return settings.stated(sheets, SUMMARY)
    (_, titles), *rows = sheets[0].rows
    places = {title.removeprefix(RECORD): at for at, title in enumerate(map(str, titles)) if title.startswith(RECORD)}
    return {name: as_text(row[at]) for name, at in places.items() for _, row in rows if at < len(row) and row[at]}


def read_schedule(
    path: Path, layout: Layout[AnyInstance, AnySchedule], instance: AnyInstance, reading: Reading
) -> tuple[AnySchedule, dict[str, str]]:
    """The schedule, and what the workbook says of the instance that it was made for."""
    sheets, problem = read_sheets(path, reading.encoding), instance.problem
    stated = settings.stated(sheets, SUMMARY)
    if stated.get("problem", problem) != problem:
        raise InputError(
            f"{path}: is a schedule for another instance, of {stated['problem']:.40}; this one is of {problem}"
        )
    if len(sheets) == 1:
        sheets = [sheets[0]._replace(name="schedule")]
    book = Book(str(path), sheets, [layout.schedule], replace(reading, notes=Notes()))
    return book.build(layout.schedule_class, layout.read_schedule(book, instance), instance), stated


def write_instance(
    path: Path, layout: Layout[AnyInstance, Any], instance: AnyInstance, inputs: Sequence[Source | None] = ()
) -> None:
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, layout.instance_tables(instance))
    else:
        writing.write_folder(path, layout.instance_tables(instance), inputs)


def write_solution(
    path: Path,
    layout: Layout[Any, Any],
    schedule: Iterable[Mapping[str, Any]],
    figures: Mapping[str, Any],
    lists: Mapping[str, Iterable[Mapping[str, Any]]],
) -> None:
    """A CSV file holds the schedule. A workbook also holds the figures, and a sheet for each list."""
    if path.suffix.lower() == ".csv":
        days = {RECORD + name: figures[name] for name in ("today", "until") if name in figures}
        return writing.write_csv({path: layout.schedule.rows({**row, **days} for row in schedule)})
    rows = layout.schedule.rows(schedule)
    summary = SUMMARY.rows({"setting": key, "value": value} for key, value in figures.items())
    further = {name: Table(name, {}).rows(items) for name, items in lists.items()}
    return write_workbook(path, {"schedule": rows, "summary": summary} | further)
