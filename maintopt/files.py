"""Reading and writing instances and solutions, in the format that a file's name and content show."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from maintopt import problems
from maintopt.errors import InputError
from maintopt.instances.atomic import write_text
from maintopt.instances.base import FORMAT_VERSION, Instance, build
from maintopt.instances.text import Rows, parse_json, read_text
from maintopt.result import Result
from maintopt.solve import formulate

Source = str | PathLike[str]
INSTANCE_SUFFIXES = (".json", ".mps", ".lp")
SOLUTION_SUFFIXES = (".json",)


def read(source: Source) -> Any:
    """The instance in a file or `example:NAME`."""
    if str(source).startswith("example:"):
        if (make := problems.EXAMPLES.get(str(source).removeprefix("example:"))) is None:
            raise InputError(f"{source}: there is no such example; the examples are {', '.join(problems.EXAMPLES)}")
        return make()
    path = Path(source)
    instance = _parse(read_text(path), str(path))
    return instance if instance.name else instance.model_copy(update={"name": path.resolve().stem})


def _parse(text: str, source: str) -> Instance:
    first_line = re.match(r"\s*(.{0,200})", text)[1]  # type: ignore[index]
    if first_line.startswith(("{", "[")):
        document = parse_json(text, source)
        if "schedule" in document:
            raise InputError(f"{source}: is a solution, but an instance is needed here")
        return build(_problem_of(document, source).instance.load(), document, source)
    for problem in problems.PROBLEMS.values():
        if parse := problem.text_formats.get(len(first_line.split())):
            return parse(Rows(text, source))
    raise InputError(f"{source}: line 1: is neither JSON nor the header of a benchmark text file")


def _problem_of(document: dict[str, Any], source: str) -> problems.Problem:
    version = document.get("version", FORMAT_VERSION)
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"{source}: has format version {version}, and this maintopt reads {FORMAT_VERSION}; upgrade it"
        )
    if "problem" not in document:
        raise InputError(f"{source}: problem: is missing; it should be one of {', '.join(problems.PROBLEMS)}")
    try:
        return problems.named(document["problem"])
    except InputError as error:
        raise InputError(f"{source}: problem: {error}") from None


class Solution(NamedTuple):
    """A schedule from a file, and the other instance that the file says it was made for, if it does."""

    schedule: Any
    made_for: str | None = None


def read_solution(source: Source, instance: Instance) -> Solution:
    path, problem = Path(source), problems.of(instance)
    document = parse_json(read_text(path), str(path))
    if (other := _problem_of(document, str(path))) is not problem:
        raise InputError(f"{path}: is a schedule for another instance, of {other.name}; this one is of {problem.name}")
    if document.get("schedule") is None:
        raise InputError(f"{path}: schedule: is missing")
    places = {(key,): f"schedule.{key}" for key in problem.schedule.load().model_fields}
    schedule = build(problem.schedule.load(), document["schedule"], str(path), places, instance)  # type: ignore[arg-type]
    claim = document.get("instance")
    if isinstance(claim, dict) and "fingerprint" in claim and claim["fingerprint"] != instance.fingerprint():
        return Solution(schedule, f"{claim.get('name') or 'unnamed'!s:.80}, fingerprint {claim['fingerprint']!s:.12}")
    return Solution(schedule)


def read_schedule(source: Source, instance: Instance) -> Any:
    """The schedule in a solution file. No other figure in the file is read."""
    return read_solution(source, instance).schedule


def require_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name should end in {' or '.join(suffix or 'nothing (a folder)' for suffix in suffixes)}"
        )


def write(subject: Instance | Result, target: Source) -> None:
    """Write an instance or a result, atomically, in the format that the name's ending asks for."""
    path = Path(target)
    require_suffix(path, SOLUTION_SUFFIXES if isinstance(subject, Result) else INSTANCE_SUFFIXES)
    if isinstance(subject, Result):
        write_text(path, as_json(subject.to_dict()))
    elif path.suffix.lower() == ".json":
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
