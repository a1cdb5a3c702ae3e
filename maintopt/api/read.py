"""Reading instances and solutions, in the format that a file's name and content show."""

import gc
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from maintopt.errors import InputError
from maintopt.formats.json_text import parse_json
from maintopt.formats.names import Source, is_tabular
from maintopt.formats.reading import Reading, log
from maintopt.formats.tables import cells
from maintopt.formats.text import Rows, decode, read_text
from maintopt.instances.base import Instance, Places, build, require_known_version
from maintopt.instances.identity import other_instance
from maintopt.instances.notes import Notes
from maintopt.problems import registry
from maintopt.problems.problem import Problem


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
) -> Any:
    """The instance in a file, a folder of CSV tables, or `example:NAME`.

    How it was read is in its `notes`, and goes to the logger `maintopt`. An export takes the `today` and `until` that are
    not given from the file of a `plan`.
    """
    days = _day("--today", today, dates), _day("--until", until, dates)
    reading = Reading(columns or {}, decimal, dates, encoding, *days, None if site is None else Path(site))
    if plan is not None:
        reading = replace(reading, recorded=recorded_days(plan, encoding))
    return _read_with_notes(source, reading)


def _read_with_notes(source: Source, reading: Reading) -> Instance:
    with _no_collecting():
        instance = _read(source, reading)
    has_own_days = reading.today is not None or reading.until is not None
    if not has_own_days and any(getattr(instance, name, day) != day for name, day in reading.recorded.items()):
        reading = replace(
            reading, today=reading.recorded.get("today"), until=reading.recorded.get("until"), notes=Notes()
        )
        instance = _read(source, reading)  # it is no export, but its windows were cut to those days
    named = instance.model_copy(update={"name": instance.name or Path(source).resolve().stem})
    return with_notes(named, str(source), reading)


def with_notes(instance: Instance, source: str, reading: Reading) -> Instance:
    for doubt in instance._doubts():
        reading.notes.warn(f"{source}: {doubt}")
    for note in reading.notes.lines:
        log.log(logging.WARNING if note.is_warning else logging.INFO, "%s", note.text)
    instance._notes = reading.notes
    return instance


@contextmanager
def _no_collecting() -> Iterator[None]:
    """A large table is millions of small objects with no cycles, which the collector would walk again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _day(option: str, given: date | str | None, order: str | None) -> date | None:
    if given is None:
        return None
    try:
        day = cells.from_compact(given) or cells.as_date(given, order or min(cells.date_orders([given]), default=None))
    except (ValueError, TypeError):
        day = None
    if day is None:
        raise InputError(f"{option} {given}: should be a date such as 2027-03-01")
    return day.date() if isinstance(day, datetime) else day


def _read(source: Source, reading: Reading) -> Instance:
    path = Path(source)
    if str(source).startswith("example:"):
        if (make := registry.EXAMPLES.get(str(source).removeprefix("example:"))) is None:
            raise InputError(f"{source}: there is no such example; the examples are {', '.join(registry.EXAMPLES)}")
        instance = make()
    elif is_tabular(path):
        from maintopt.formats.tables.files import read_instance

        return read_instance(path, {name: problem.layout() for name, problem in registry.PROBLEMS.items()}, reading)
    else:
        text = decode(path, reading.encoding)
        if text.is_guessed:
            reading.notes.warn(f"{path}: its encoding is taken to be Windows-1252; if names look wrong, use --encoding")
        instance = _parse(text.text, str(path))
    if not reading.is_for_a_plant:
        return instance
    from maintopt.formats.tables.files import read_again

    return read_again(instance, str(source), registry.of(instance).layout(), reading)


def recorded_days(source: Source, encoding: str | None = None) -> dict[str, date]:
    """The `today` and `until` that a plan was made with, where it has them."""
    path = Path(source)
    if is_tabular(path):
        from maintopt.formats.tables.files import recorded

        document: dict[str, Any] = recorded(path, Reading(encoding=encoding))
    else:
        document = parse_json(read_text(path), str(path))
    days = {name: _day(f"{path}: {name}", document.get(name), None) for name in ("today", "until")}
    return {name: day for name, day in days.items() if day}


def _parse(text: str, source: str) -> Instance:
    first_line = re.match(r"\s*(.{0,200})", text)[1]  # type: ignore[index]
    if first_line.startswith(("{", "[")):
        document = parse_json(text, source)
        if "schedule" in document:
            raise InputError(f"{source}: is a solution, but an instance is needed here")
        return build(_problem_of(document, source).instance, document, source)
    for problem in registry.PROBLEMS.values():
        if first_line[0].isdecimal() and problem.text_header == len(first_line.split()):
            return problem.parse_text(Rows(text, source))
    raise InputError(f"{source}: line 1: is neither JSON nor the header of a benchmark text file")


def _problem_of(document: dict[str, Any], source: str) -> Problem[Any, Any]:
    require_known_version(document.get("version"), source)
    if "problem" not in document:
        raise InputError(f"{source}: problem: is missing; it should be one of {', '.join(registry.PROBLEMS)}")
    return registry.named(document["problem"], f"{source}: problem: ")


class Solution(NamedTuple):
    """A schedule from a file, and the other instance that the file says it was made for, if it does."""

    schedule: Any
    made_for: str | None = None


def _json_solution(path: Path, instance: Instance) -> tuple[Any, Any]:
    problem, document = registry.of(instance), parse_json(read_text(path), str(path))
    if (other := _problem_of({"problem": problem.name} | document, str(path))) is not problem:
        raise InputError(f"{path}: is a schedule for another instance, of {other.name}; this one is of {problem.name}")
    if document.get("schedule") is None:
        raise InputError(f"{path}: schedule: is missing")
    places: Places = {(key,): f"schedule.{key}" for key in problem.schedule.model_fields}
    return build(problem.schedule, document["schedule"], str(path), places, instance), document.get("instance")


def _table_solution(path: Path, instance: Instance, reading: Reading) -> tuple[Any, Any]:
    from maintopt.formats.tables.files import read_schedule

    return read_schedule(path, registry.of(instance).layout(), instance, reading)


def read_solution(source: Source, instance: Instance, **options: Any) -> Solution:
    """`options` are those of `read`."""
    path = Path(source)
    reading = Reading(
        options.get("columns") or {}, options.get("decimal"), options.get("dates"), options.get("encoding")
    )
    schedule, claim = _table_solution(path, instance, reading) if is_tabular(path) else _json_solution(path, instance)
    return Solution(schedule, other_instance(claim, instance))


def read_schedule(
    source: Source,
    instance: Instance | Source,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> Any:
    """The schedule in a solution file. No other figure in the file is read."""
    options: dict[str, Any] = {"columns": columns, "decimal": decimal, "dates": dates, "encoding": encoding}
    if isinstance(instance, str | PathLike):
        instance = read(instance, plan=source, **options)
    return read_solution(source, instance, **options).schedule


def as_instance(given: Instance | Source, plan: Any = None) -> Instance:
    """An instance as it is, or the one in a source. An export is read with the days of `plan`, a file or a result."""
    if isinstance(given, Instance):
        return given
    if not isinstance(given, str | PathLike):
        raise InputError(f"expected an instance, or the name of a file or an example, not {given!r:.60}")
    if isinstance(plan, str | PathLike):
        return read(given, plan=plan)
    made_for = getattr(plan, "instance", None)
    days = {name: day for name in ("today", "until") if (day := getattr(made_for, name, None))}
    return _read_with_notes(given, Reading(recorded=days))


def as_solution(given: Any, instance: Instance) -> Solution:
    """The typed schedule in a file, a result, a solution document or a schedule's JSON form."""
    if isinstance(given, str | PathLike):
        return read_solution(given, instance)
    return Solution(registry.of(instance).as_schedule(instance, given))
