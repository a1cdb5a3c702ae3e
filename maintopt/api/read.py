"""Reading instances and solutions, in the format that a file's name and content show."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from maintopt.errors import InputError
from maintopt.formats.json_text import parse_json
from maintopt.formats.names import Source, is_tabular
from maintopt.formats.reading import Reading
from maintopt.formats.text import Rows, read_text
from maintopt.instances.base import Instance, Places, build, require_known_version
from maintopt.instances.identity import other_instance
from maintopt.problems import registry
from maintopt.problems.problem import Problem


def read(
    source: Source, *, columns: Mapping[str, str] | None = None, decimal: str | None = None, dates: str | None = None
) -> Any:
    """The instance in a file, a folder of CSV tables, or `example:NAME`. The options say how to read tables."""
    reading = Reading(columns or {}, decimal, dates)
    if str(source).startswith("example:"):
        if (make := registry.EXAMPLES.get(str(source).removeprefix("example:"))) is None:
            raise InputError(f"{source}: there is no such example; the examples are {', '.join(registry.EXAMPLES)}")
        return make()
    path = Path(source)
    instance = _read_tables(path, reading) if is_tabular(path) else _parse(read_text(path), str(path))
    return instance if instance.name else instance.model_copy(update={"name": path.resolve().stem})


def _read_tables(path: Path, reading: Reading) -> Instance:
    from maintopt.formats.tables.files import read_instance

    return read_instance(path, {name: problem.layout() for name, problem in registry.PROBLEMS.items()}, reading)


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
    if (other := _problem_of(document, str(path))) is not problem:
        raise InputError(f"{path}: is a schedule for another instance, of {other.name}; this one is of {problem.name}")
    if document.get("schedule") is None:
        raise InputError(f"{path}: schedule: is missing")
    places: Places = {(key,): f"schedule.{key}" for key in problem.schedule.model_fields}
    return build(problem.schedule, document["schedule"], str(path), places, instance), document.get("instance")


def _table_solution(path: Path, instance: Instance, reading: Reading) -> tuple[Any, Any]:
    from maintopt.formats.tables.files import read_schedule

    return read_schedule(path, registry.of(instance).layout(), instance, reading)


def read_solution(source: Source, instance: Instance, **options: Any) -> Solution:
    path, reading = Path(source), Reading(options.pop("columns", None) or {}, **options)
    schedule, claim = _table_solution(path, instance, reading) if is_tabular(path) else _json_solution(path, instance)
    return Solution(schedule, other_instance(claim, instance))


def read_schedule(
    source: Source,
    instance: Instance,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> Any:
    """The schedule in a solution file. No other figure in the file is read."""
    return read_solution(source, instance, columns=columns, decimal=decimal, dates=dates).schedule
