"""Instances and solutions in workbooks and CSV files: the wiring between the table layer and the problems."""

from pathlib import Path
from typing import Any

from maintopt import problems
from maintopt.errors import InputError
from maintopt.instances.base import Instance, require_known_version
from maintopt.instances.tables import sheets as storage
from maintopt.instances.tables.book import Book
from maintopt.instances.tables.cells import as_text, plain_word
from maintopt.instances.tables.headers import Reading, find_tables
from maintopt.instances.tables.layout import SETTINGS, Layout, Table
from maintopt.instances.tables.sheets import Sheet
from maintopt.result import Result

SUMMARY = Table("summary", SETTINGS.needed, SETTINGS.optional, required=False)


def _stated(sheets: list[Sheet], table: Table) -> dict[str, str]:
    """What a sheet of settings says, before it is known which problem's they are."""
    headers = find_tables(sheets, [table], Reading()).get(table.name, [])
    pairs = (
        [as_text(c).strip() for c in row if c is not None and c != ""]
        for header in headers
        for _, row in header.sheet.rows
    )
    return {plain_word(pair[0]): pair[1] for pair in pairs if len(pair) > 1}


def _problem_of(sheets: list[Sheet], source: str, reading: Reading) -> problems.Problem:
    """The one that the settings name, or else the one with the largest share of its columns present."""
    stated = _stated(sheets, SETTINGS)
    if stated.get("version", "").isdecimal():
        require_known_version(int(stated["version"][:9]), source)
    if "problem" in stated:
        return problems.named(stated["problem"].lower(), f"{source}: settings: ")

    def fit(problem: problems.Problem) -> tuple[float, int]:
        tables = [table for table in problem.layout.load().tables if table.required]
        found = find_tables(sheets, tables, reading)
        present = sum(
            len(table.needed) - len(found[table.name][0].lacks(table)) for table in tables if table.name in found
        )
        needed = sum(len(table.needed) for table in tables)
        return (present / needed if present > 3 or present == needed else 0), needed * (present == needed)

    return max(problems.PROBLEMS.values(), key=fit)


def _require_known_columns(layout: Layout, book: Book, reading: Reading) -> None:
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


def read_instance(path: Path, reading: Reading) -> Instance:
    sheets = storage.read_sheets(path)
    if path.suffix.lower() in storage.CSV_SUFFIXES:
        raise InputError(f"{path}: is one table; an instance is a workbook, or a folder with a CSV file for each table")
    problem = _problem_of(sheets, str(path), reading)
    layout = problem.layout.load()
    book = Book(str(path), sheets, layout.tables, reading)
    _require_known_columns(layout, book, reading)
    book.read_settings(layout.settings)
    return book.build(problem.instance.load(), layout.read(book) | {"problem": problem.name})


def read_schedule(path: Path, instance: Instance, reading: Reading) -> tuple[Any, dict[str, str]]:
    """The schedule, and what the workbook says of the instance that it was made for."""
    sheets, problem = storage.read_sheets(path), problems.of(instance)
    stated, layout = _stated(sheets, SUMMARY), problem.layout.load()
    if stated.get("problem", problem.name) != problem.name:
        raise InputError(
            f"{path}: is a schedule for another instance, of {stated['problem']:.40}; this one is of {problem.name}"
        )
    if len(sheets) == 1:
        sheets = [sheets[0]._replace(name="schedule")]
    book = Book(str(path), sheets, [layout.schedule], reading)
    return book.build(problem.schedule.load(), layout.read_schedule(book, instance), instance), stated


def write_instance(instance: Instance, path: Path) -> None:
    write = storage.write_workbook if path.suffix.lower() == ".xlsx" else storage.write_folder
    write(path, problems.of(instance).layout.load().instance_tables(instance))


def write_result(result: Result, path: Path) -> None:
    """A CSV file holds the schedule. A workbook also holds the result's figures, and a sheet for each of its lists."""
    if result.schedule is None:
        raise InputError(f"{path}: there is no schedule to write")
    problem = problems.of(result.instance)
    rows = problem.layout.load().schedule.rows(problem.table(result.instance, result.schedule, result.details))
    if path.suffix.lower() == ".csv":
        return storage.write_csv({path: rows})
    document = result.to_dict()
    figures = {key: value for key, value in document.items() if isinstance(value, str | int | float)}
    figures |= document["instance"] | result.breakdown
    tables = {
        "schedule": rows,
        "summary": SUMMARY.rows({"setting": key, "value": value} for key, value in figures.items()),
    }
    lists = {
        name: Table(name, {}).rows(items) for name, items in result.details.items() if isinstance(items, list) and items
    }
    return storage.write_workbook(path, tables | lists)
