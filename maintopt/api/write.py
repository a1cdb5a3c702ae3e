"""Writing instances and results, in the format that the name's ending asks for."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from maintopt.api.certify import Certificate
from maintopt.api.formulate import formulate
from maintopt.api.read import read
from maintopt.api.solve import Result
from maintopt.errors import InputError
from maintopt.formats.atomic import replacing, require_not_input, write_text
from maintopt.formats.json_text import as_json, instance_json
from maintopt.formats.names import INSTANCE_SUFFIXES, SOLUTION_SUFFIXES, Source, require_suffix
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry
from maintopt.reports.terminal import part_name


def write(subject: Instance | Result | Certificate | Schedule | Source, target: Source) -> None:
    """Write an instance or a result to a file, whose ending sets the format. The file is replaced whole or not at all.

    A certificate, or a schedule with no result around it, is written as JSON.
    """
    path = Path(target)
    if isinstance(subject, Result):
        _write_result(subject, path)
    elif isinstance(subject, Instance):
        write_instance(subject, path)
    elif isinstance(subject, str | PathLike):
        write_instance(read(subject), path, inputs=[subject])
    elif isinstance(subject, Certificate):
        require_suffix(path, (".json",))
        write_text(path, as_json(subject.to_dict() | solution_document(subject.instance.problem, subject.schedule)))
    else:
        owners = [name for name, problem in registry.PROBLEMS.items() if isinstance(subject, problem.schedule)]
        if not owners:
            raise InputError(f"{path}: only an instance, a result, a certificate or a schedule can be written")
        require_suffix(path, (".json",))
        document = solution_document(owners[0], subject)
        if owners[1:]:  # two problems have this kind of schedule
            del document["problem"]
        write_text(path, as_json(document))


def solution_document(problem: str, schedule: Schedule) -> dict[str, Any]:
    """The least that a solution file has."""
    return {
        "problem": problem,
        "version": schedule._version(),
        "schedule": schedule.model_dump(mode="json", exclude_none=True),
    }


def write_instance(instance: Instance, path: Path, inputs: Sequence[Source | None] = ()) -> None:
    """`inputs` are the files and folders that it was read from, none of which may be replaced."""
    from maintopt.formats.tables import files

    require_suffix(path, INSTANCE_SUFFIXES)
    require_not_input(path, inputs)
    if path.suffix.lower() == ".json":
        write_text(path, instance_json(instance))
    elif path.suffix.lower() in (".xlsx", ""):
        files.write_instance(path, registry.of(instance).layout(), instance, inputs)
    else:
        formulation = formulate(instance)
        with replacing(path) as scratch:
            formulation.export(scratch)


def _write_result(result: Result, path: Path) -> None:
    from maintopt.formats.tables.files import write_solution

    require_suffix(path, SOLUTION_SUFFIXES)
    document = result.to_dict()
    if path.suffix.lower() == ".json":
        return write_text(path, as_json(document))
    if result.schedule is None:
        raise InputError(f"{path}: there is no schedule to write")
    problem = registry.of(result.instance)
    schedule = problem.views().table(result.instance, result.schedule, result.details)
    figures = {key: value for key, value in document.items() if isinstance(value, str | int | float)}
    lists = (
        problem.views().sheets(result.instance, result.schedule, result.details)
        if path.suffix.lower() == ".xlsx"
        else {}
    )
    lists["how it was read"] = [{"note": note} for note in result.instance.notes]
    parts = {
        part_name(part, result.instance._in_points()).replace(" ", "_"): cost for part, cost in result.breakdown.items()
    }
    figures |= document["instance"] | parts
    return write_solution(
        path, problem.layout(), schedule, figures, {name: rows for name, rows in lists.items() if rows}
    )
