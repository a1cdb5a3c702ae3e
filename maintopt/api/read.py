"""Reading instances and solutions, in the format that a file's name and content show.

The readers of tables are imported where they are used, so that reading JSON does not wait for them.
"""

import gc
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypedDict

from maintopt.errors import InputError
from maintopt.formats.json_text import parse_json
from maintopt.formats.names import Source, is_tabular
from maintopt.formats.reading import ReadOptions, log
from maintopt.formats.tables import cells
from maintopt.formats.text import Rows, decode, read_text
from maintopt.instances.base import Instance, Schedule, require_known_version
from maintopt.instances.faults import Places, build
from maintopt.instances.identity import other_instance
from maintopt.instances.notes import Notes
from maintopt.problems import registry
from maintopt.problems.problem import Problem

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout

EXAMPLE_PREFIX = "example:"
DAY_OPTIONS = ("today", "until")  # the first and last day of a plan; solutions record them by these names
LONGEST_HEADER = 200  # characters that are looked at to tell a text's format; a whole file may be one line


class ReadArguments(TypedDict, total=False):
    """The keyword arguments of `read`, as the commands and `study` pass them on."""

    columns: Mapping[str, str] | None
    decimal: str | None
    dates: str | None
    encoding: str | None
    today: date | str | None
    until: date | str | None
    site: Source | None


# Instances


def read(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    today: date | str | None = None,
    until: date | str | None = None,
    site: Source | None = None,
    plan: Source | None = None,
) -> Instance:
    """Read an instance. How it was read is in its `notes`, and goes to the logger `maintopt`.

    Args:
        source: A file, a folder of CSV tables, or `example:NAME`.
        columns: For tables: the title of the column that holds a field, by the field's name.
        decimal: For tables: `point` or `comma`, the decimal mark of 1,234.
        dates: For tables: `dmy`, `mdy`, `serial` or `hours`, the way to read 03/04/2027 or 46480.
        encoding: The encoding of a text file that is not UTF-8.
        today: The first day of the plan.
        until: The last day of the plan.
        site: A workbook with the teams, shifts, absences, holidays and settings.
        plan: The file of an earlier plan. Its first and last day stand in for a `today` or `until` that is not given.
    """
    reading = ReadOptions(
        columns=columns or {},
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        today=_parse_day("--today", today, dates),
        until=_parse_day("--until", until, dates),
        site=None if site is None else Path(site),
    )
    if plan is not None:
        reading = replace(reading, recorded=recorded_days(plan, encoding))
    return _read_with_notes(source, reading)


def read_for_days_of(source: Source, earlier: Instance) -> Instance:
    """Read an instance for the same first and last day as an earlier one."""
    days = {name: day for name, day in earlier._days().items() if day is not None}
    return _read_with_notes(source, ReadOptions(recorded=days))


def _read_with_notes(source: Source, reading: ReadOptions) -> Instance:
    with _garbage_collector_paused():
        instance = _read_instance(source, reading)
    if _has_missed_recorded_days(instance, reading):
        reading = replace(
            reading, today=reading.recorded.get("today"), until=reading.recorded.get("until"), notes=Notes()
        )
        instance = _read_instance(source, reading)
    name = instance.name or Path(source).resolve().stem
    return with_notes(instance.model_copy(update={"name": name}), str(source), reading)


def _has_missed_recorded_days(instance: Instance, reading: ReadOptions) -> bool:
    """Only the reader of exports takes up a plan's recorded days. Any other source must be given them as options."""
    if reading.today is not None or reading.until is not None:
        return False
    days = instance._days()
    return any(name in days and days[name] != day for name, day in reading.recorded.items())


def with_notes(instance: Instance, source: str, reading: ReadOptions) -> Instance:
    """Add the instance's own doubts to the reader's notes, log them all, and attach them to the instance."""
    for doubt in instance._doubts():
        reading.notes.warn(f"{source}: {doubt}")
    for note in reading.notes.lines:
        log.log(logging.WARNING if note.is_warning else logging.INFO, "%s", note.text)
    instance._notes = reading.notes
    return instance


@contextmanager
def _garbage_collector_paused() -> Iterator[None]:
    """A large table is millions of small objects with no cycles, which the collector would walk again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def all_layouts() -> "dict[str, Layout[Instance, Schedule]]":
    """Each problem's tables, by the problem's name. A reader of tables finds among them the one that fits."""
    return {name: problem.layout() for name, problem in registry.PROBLEMS.items()}


def _read_instance(source: Source, reading: ReadOptions) -> Instance:
    path = Path(source)
    if str(source).startswith(EXAMPLE_PREFIX):
        instance = _example(str(source))
    elif is_tabular(path):
        from maintopt.formats.tables.files import read_instance

        return read_instance(path, all_layouts(), reading)
    else:
        instance = _read_text_file(path, reading)
    if reading.is_for_a_plant:  # only the reader of tables can apply --today, --until and --site
        from maintopt.formats.tables.files import read_again

        return read_again(instance, str(source), registry.of(instance).layout(), reading)
    return instance


def _example(source: str) -> Instance:
    make = registry.EXAMPLES.get(source.removeprefix(EXAMPLE_PREFIX))
    if make is None:
        raise InputError(f"{source}: there is no such example; the examples are {', '.join(registry.EXAMPLES)}")
    return make()


def _read_text_file(path: Path, reading: ReadOptions) -> Instance:
    """The file holds JSON, or a benchmark format that the number of values on its first line tells."""
    decoded = decode(path, reading.encoding)
    if decoded.is_guessed:
        reading.notes.warn(f"{path}: its encoding is taken to be Windows-1252; if names look wrong, use --encoding")
    source = str(path)
    first_line, _, _ = decoded.text.lstrip()[:LONGEST_HEADER].partition("\n")
    if first_line.startswith(("{", "[")):
        document = parse_json(decoded.text, source)
        if "schedule" in document:
            raise InputError(f"{source}: is a solution, but an instance is needed here")
        return build(_problem_of(document, source).instance, document, source)
    if first_line[:1].isdecimal():
        for problem in registry.PROBLEMS.values():
            if problem.text_header == len(first_line.split()):
                return problem.parse_text(Rows(decoded.text, source))
    raise InputError(f"{source}: line 1: is neither JSON nor the header of a benchmark text file")


def _problem_of(document: Mapping[str, object], source: str) -> Problem[Instance, Schedule]:
    """The problem that a JSON file names. A file of a newer format version is refused."""
    require_known_version(document.get("version"), source)
    if "problem" not in document:
        raise InputError(f"{source}: problem: is missing; it should be one of {', '.join(registry.PROBLEMS)}")
    return registry.named(document["problem"], f"{source}: problem: ")


# A plan's first and last day


def recorded_days(solution: Source, encoding: str | None = None) -> dict[str, date]:
    """The `today` and `until` that a solution file says it was made with. It may have either, or neither."""
    path = Path(solution)
    stated: Mapping[str, object]
    if is_tabular(path):
        from maintopt.formats.tables.files import recorded

        stated = recorded(path, ReadOptions(encoding=encoding))
    else:
        stated = parse_json(read_text(path), str(path))
    days = {name: _parse_day(f"{path}: {name}", stated.get(name)) for name in DAY_OPTIONS}
    return {name: day for name, day in days.items() if day is not None}


def _parse_day(place: str, given: object, order: str | None = None) -> date | None:
    """The day in an option or a file. `order` is that of day and month; without it, the text must show it."""
    if given is None:
        return None
    day = None
    if isinstance(given, str | int | float | date):
        with suppress(ValueError, TypeError):
            day = cells.from_compact(given)
            if day is None:
                day = cells.as_date(given, order or min(cells.date_orders([given]), default=None))
    if day is None:
        raise InputError(f"{place} {given}: should be a date such as 2027-03-01")
    return day.date() if isinstance(day, datetime) else day


# Solutions


class StoredSchedule(NamedTuple):
    """The schedule in a solution file."""

    schedule: Schedule
    made_for: str | None  # the instance that the file says it was made for, if that is not the one at hand


def read_schedule(
    source: Source,
    instance: Instance | Source,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> Schedule:
    """Read the schedule in a solution file. No other figure in the file is read. The options are those of `read`."""
    options = ReadArguments(columns=columns, decimal=decimal, dates=dates, encoding=encoding)
    if isinstance(instance, str | PathLike):
        instance = read(instance, plan=source, **options)
    return read_solution(source, instance, options).schedule


def read_solution(source: Source, instance: Instance, options: ReadArguments) -> StoredSchedule:
    """Read a solution file for an instance. The options that only concern instances are passed over."""
    path = Path(source)
    reading = ReadOptions(
        columns=options.get("columns") or {},
        decimal=options.get("decimal"),
        dates=options.get("dates"),
        encoding=options.get("encoding"),
    )
    if is_tabular(path):
        return _read_table_solution(path, instance, reading)
    return _read_json_solution(path, instance)


def _read_table_solution(path: Path, instance: Instance, reading: ReadOptions) -> StoredSchedule:
    from maintopt.formats.tables import files

    schedule, summary = files.read_schedule(path, registry.of(instance).layout(), instance, reading)
    return StoredSchedule(schedule, made_for=other_instance(summary, instance))


def _read_json_solution(path: Path, instance: Instance) -> StoredSchedule:
    problem = registry.of(instance)
    document = parse_json(read_text(path), str(path))
    document.setdefault("problem", problem.name)  # a solution need not name its problem
    stated_problem = _problem_of(document, str(path))
    if stated_problem is not problem:
        raise InputError(
            f"{path}: is a schedule for another instance, of {stated_problem.name}; this one is of {problem.name}"
        )
    if document.get("schedule") is None:
        raise InputError(f"{path}: schedule: is missing")
    places: Places = {(name,): f"schedule.{name}" for name in problem.schedule.model_fields}
    schedule = build(problem.schedule, document["schedule"], str(path), places, context=instance)
    return StoredSchedule(schedule, made_for=other_instance(document.get("instance"), instance))
