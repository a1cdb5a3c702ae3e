"""Reads and writes instances and schedules as workbooks and CSV files. The layers above call only these."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_text, plain_word
from maintopt.formats.tables.headers import find_tables
from maintopt.formats.tables.layout import Document, Layout, RecordsByTable
from maintopt.formats.tables.settings import require_readable_version, stated_settings, states_first_version
from maintopt.formats.tables.sheet import NumberedRow, Sheet
from maintopt.formats.tables.sheets import read_sheets
from maintopt.formats.tables.table import SUMMARY, Table, free_rows, setting_rows
from maintopt.formats.tables.workbook import write_workbook
from maintopt.formats.tables.writing import write_csv, write_folder
from maintopt.instances.base import FORMAT_VERSION, AnyInstance, AnySchedule
from maintopt.instances.notes import Notes

# A plan in a CSV file has no summary, so it records these figures in columns such as plan_today.
_RECORDED_FIGURES = ("today", "until")
_RECORDED_PREFIX = "plan_"
_COLUMNS_BEYOND_CHANCE = 4  # every problem has an id and a duration, so a few columns tell nothing


# Reading an instance


def read_instance(
    path: Path, layouts: Mapping[str, Layout[AnyInstance, AnySchedule]], reading: ReadOptions
) -> AnyInstance:
    """`layouts` has that of each problem, by its name."""
    return read_sheets_as_instance(read_sheets(path, reading.encoding), str(path), layouts, reading)


def read_sheets_as_instance(
    sheets: list[Sheet], source: str, layouts: Mapping[str, Layout[AnyInstance, AnySchedule]], reading: ReadOptions
) -> AnyInstance:
    require_readable_version(sheets, source)
    layout = layouts[_problem_of(sheets, source, layouts, reading)]
    return _read_with_layout(sheets, source, layout, reading, is_first_version=states_first_version(sheets))


def read_again(
    instance: AnyInstance, source: str, layout: Layout[AnyInstance, AnySchedule], reading: ReadOptions
) -> AnyInstance:
    """An instance as if it stood in a workbook, so that the options for workbooks apply to it."""
    newest = instance.model_copy(update={"version": FORMAT_VERSION})
    sheets = []
    for name, rows in layout.instance_tables(newest).items():
        numbered = [NumberedRow(number, row) for number, row in enumerate(rows, 1)]
        sheets.append(Sheet(name, f"{source}, {name}", numbered))
    return _read_with_layout(sheets, source, layout, reading, is_first_version=False)


def _problem_of(
    sheets: list[Sheet], source: str, layouts: Mapping[str, Layout[AnyInstance, AnySchedule]], reading: ReadOptions
) -> str:
    """The one that the settings name, else the one that the options are for, else the one whose columns fit best."""
    stated = stated_settings(sheets)
    if "problem" in stated:
        name = stated["problem"].lower()
        if name not in layouts:
            cause = f"there is no problem {name!r:.40}; the problems are {', '.join(layouts)}"
            raise InputError(f"{source}: settings: {cause}")
        return name
    if reading.is_for_a_plant:
        return next(name for name, layout in layouts.items() if layout.is_for_a_plant)
    return max(layouts, key=lambda name: _fit(sheets, layouts[name].tables, reading))


class _Fit(NamedTuple):
    """The share of a problem's needed columns that are there. Of two that have them all, the one with more wins."""

    share: float
    columns_if_complete: int = 0


def _fit(sheets: list[Sheet], tables: Sequence[Table], reading: ReadOptions) -> _Fit:
    required = [table for table in tables if table.required]
    found = find_tables(sheets, required, reading, is_first_version=states_first_version(sheets))
    first_headers = [headers[0] for headers in found.values()]
    num_present = sum(len(header.table.needed) - len(header.missing) for header in first_headers)
    num_needed = sum(len(table.needed) for table in required)
    if num_present == num_needed:
        return _Fit(share=1, columns_if_complete=num_needed)
    if num_present >= _COLUMNS_BEYOND_CHANCE:
        return _Fit(share=num_present / num_needed)
    return _Fit(share=0)


def _read_with_layout(
    sheets: list[Sheet],
    source: str,
    layout: Layout[AnyInstance, AnySchedule],
    reading: ReadOptions,
    *,
    is_first_version: bool,
) -> AnyInstance:
    problem = layout.instance_class.model_fields["problem"].default
    if reading.is_for_a_plant and not layout.is_for_a_plant:
        raise InputError(f"{source}: is an instance of {problem}; --today, --until and --site are for annual plans")
    book = layout.open_book(source, sheets, reading, is_first_version=is_first_version)
    for key, title in reading.columns.items():
        if key.removeprefix("schedule.") not in layout.schedule.columns:  # that may be meant for a plan's file
            _require_named_column(book, key, title)
    return book.build(layout.instance_class, {**layout.read(book), "problem": problem})


def _require_named_column(book: Book, key: str, title: str) -> None:
    """Refuses an option --column KEY=TITLE that had no effect, as it is most likely misspelt."""
    tables = [table for table in book.tables if key.removeprefix(f"{table.name}.") in table.columns]
    if not tables:
        names = ", ".join(dict.fromkeys(name for table in book.tables for name in table.columns))
        raise InputError(f"--column {key}={title}: there is no column {key}; the columns are {names}")
    headers = [header for table in tables for header in book.headers.get(table.name, [])]
    if not any(plain_word(title) in map(plain_word, header.titles) for header in headers):
        raise InputError(f"{book.source}: --column {key}={title}: no table has a column with that title")


# Reading a schedule


def recorded(path: Path, reading: ReadOptions) -> dict[str, str]:
    """What a plan says of how it was made: in its summary, or in columns of its one table."""
    sheets = read_sheets(path, reading.encoding)
    if len(sheets) != 1 or not sheets[0].rows:
        return stated_settings(sheets, SUMMARY)
    titles, *body = sheets[0].rows
    figures = {}
    for column, title in enumerate(map(str, titles.cells)):
        if not title.startswith(_RECORDED_PREFIX):
            continue
        for row in body:
            if column < len(row.cells) and row.cells[column]:
                figures[title.removeprefix(_RECORDED_PREFIX)] = as_text(row.cells[column])
    return figures


def read_schedule(
    path: Path, layout: Layout[AnyInstance, AnySchedule], instance: AnyInstance, reading: ReadOptions
) -> tuple[AnySchedule, dict[str, str]]:
    """The schedule, and the workbook's summary, which says what instance it was made for."""
    sheets = read_sheets(path, reading.encoding)
    summary = stated_settings(sheets, SUMMARY)
    problem = summary.get("problem", instance.problem)
    if problem != instance.problem:
        cause = f"is a schedule for another instance, of {problem:.40}; this one is of {instance.problem}"
        raise InputError(f"{path}: {cause}")
    if len(sheets) == 1:
        sheets = [sheets[0]._replace(name="schedule")]
    book = Book(str(path), sheets, [layout.schedule], replace(reading, notes=Notes()))
    schedule = book.build(layout.schedule_class, layout.read_schedule(book, instance), context=instance)
    return schedule, summary


# Writing


def write_instance(
    path: Path, layout: Layout[AnyInstance, AnySchedule], instance: AnyInstance, inputs: Sequence[Source | None] = ()
) -> None:
    """As a workbook, or else as a folder of CSV files, none of which may replace one of the `inputs`."""
    tables = layout.instance_tables(instance)
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, tables)
    else:
        write_folder(path, tables, inputs)


def write_solution(
    path: Path,
    layout: Layout[AnyInstance, AnySchedule],
    schedule: Iterable[Document],
    figures: Mapping[str, object],
    lists: RecordsByTable,
) -> None:
    """A CSV file holds the schedule. A workbook also holds the figures, and a sheet for each of the lists."""
    if path.suffix.lower() == ".csv":
        to_record = {_RECORDED_PREFIX + name: figures[name] for name in _RECORDED_FIGURES if name in figures}
        write_csv({path: layout.schedule.rows({**record, **to_record} for record in schedule)})
        return
    tables = {"schedule": layout.schedule.rows(schedule), "summary": setting_rows(figures)}
    for name, records in lists.items():
        tables[name] = free_rows(records)
    write_workbook(path, tables)
