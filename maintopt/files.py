"""Reading and writing instances and solutions, in the format that a file's name and content show."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from maintopt import problems, tabular
from maintopt.errors import InputError
from maintopt.instances.atomic import write_text
from maintopt.instances.base import Instance, Places, build, require_known_version
from maintopt.instances.tables.headers import Reading
from maintopt.instances.tables.sheets import is_tabular
from maintopt.instances.text import Rows, parse_json, read_text
from maintopt.result import Result, other_instance
from maintopt.solve import formulate

Source = str | PathLike[str]
INSTANCE_SUFFIXES = (".json", ".xlsx", ".mps", ".lp", "")
SOLUTION_SUFFIXES = (".json", ".xlsx", ".csv")


def read(
    source: Source, *, columns: Mapping[str, str] | None = None, decimal: str | None = None, dates: str | None = None
) -> Any:
    """The instance in a file, a folder of CSV tables, or `example:NAME`. The options say how to read tables."""
    reading = Reading(columns or {}, decimal, dates)
    if str(source).startswith("example:"):
        if (make := problems.EXAMPLES.get(str(source).removeprefix("example:"))) is None:
            raise InputError(f"{source}: there is no such example; the examples are {', '.join(problems.EXAMPLES)}")
        return make()
    path = Path(source)
    instance = tabular.read_instance(path, reading) if is_tabular(path) else _parse(read_text(path), str(path))
    return instance if instance.name else instance.model_copy(update={"name": path.resolve().stem})


def _parse(text: str, source: str) -> Instance:
    first_line = re.match(r"\s*(.{0,200})", text)[1]  # type: ignore[index]
    if first_line.startswith(("{", "[")):
        document = parse_json(text, source)
        if "schedule" in document:
            raise InputError(f"{source}: is a solution, but an instance is needed here")
        return build(_problem_of(document, source).instance.load(), document, source)
    for problem in problems.PROBLEMS.values():
        if first_line[0].isdecimal() and (parse := problem.text_formats.get(len(first_line.split()))):
            return parse(Rows(text, source))
    raise InputError(f"{source}: line 1: is neither JSON nor the header of a benchmark text file")


def _problem_of(document: dict[str, Any], source: str) -> problems.Problem:
    require_known_version(document.get("version"), source)
    if "problem" not in document:
        raise InputError(f"{source}: problem: is missing; it should be one of {', '.join(problems.PROBLEMS)}")
    return problems.named(document["problem"], f"{source}: problem: ")


class Solution(NamedTuple):
    """A schedule from a file, and the other instance that the file says it was made for, if it does."""

    schedule: Any
    made_for: str | None = None


def _json_solution(path: Path, instance: Instance) -> tuple[Any, Any]:
    problem, document = problems.of(instance), parse_json(read_text(path), str(path))
    if (other := _problem_of(document, str(path))) is not problem:
        raise InputError(f"{path}: is a schedule for another instance, of {other.name}; this one is of {problem.name}")
    if document.get("schedule") is None:
        raise InputError(f"{path}: schedule: is missing")
    places: Places = {(key,): f"schedule.{key}" for key in problem.schedule.load().model_fields}
    return build(problem.schedule.load(), document["schedule"], str(path), places, instance), document.get("instance")


def read_solution(source: Source, instance: Instance, **options: Any) -> Solution:
    path, reading = Path(source), Reading(options.pop("columns", None) or {}, **options)
    schedule, claim = (
        tabular.read_schedule(path, instance, reading) if is_tabular(path) else _json_solution(path, instance)
    )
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


def require_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name should end in {' or '.join(suffix or 'nothing (a folder)' for suffix in suffixes)}"
        )


def write(subject: Instance | Result, target: Source) -> None:
    """Write an instance or a result, atomically, in the format that the name's ending asks for."""
    path = Path(target)
    require_suffix(path, SOLUTION_SUFFIXES if isinstance(subject, Result) else INSTANCE_SUFFIXES)
    suffix = path.suffix.lower()
    if isinstance(subject, Result):
        write_text(path, as_json(subject.to_dict())) if suffix == ".json" else tabular.write_result(subject, path)
    elif suffix in (".xlsx", ""):
        tabular.write_instance(subject, path)
    elif suffix == ".json":
        fields = subject.model_dump(mode="json", exclude_none=True)
        write_text(path, as_json(_without_empty_lists(fields, subject)))
    else:
        formulate(subject).export(path)


def _without_empty_lists(fields: dict[str, Any], instance: Instance) -> dict[str, Any]:
    optional = {name for name, info in type(instance).model_fields.items() if not info.is_required()}
    return {name: value for name, value in fields.items() if value != [] or name not in optional}


def as_json(value: Any, depth: int = 0) -> str:
    """JSON with one line for each job or other record."""
    inner = "\n" + "  " * (depth + 1)
    if isinstance(value, dict) and value and depth < 2:
        lines, ends = [f"{json.dumps(key)}: {as_json(item, depth + 1)}" for key, item in value.items()], "{}"
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        lines, ends = [_ENCODE(item) for item in value], "[]"
    else:
        return _ENCODE(value)
    return ends[0] + inner + f",{inner}".join(lines) + inner[:-2] + ends[1] + "\n" * (depth == 0)


_ENCODE = json.JSONEncoder(allow_nan=False).encode
