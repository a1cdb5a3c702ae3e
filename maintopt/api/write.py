"""Writing instances and results, in the format that the name's ending asks for."""

from pathlib import Path

from maintopt.api.formulate import formulate
from maintopt.api.solve import Result
from maintopt.errors import InputError
from maintopt.formats.atomic import replacing, write_text
from maintopt.formats.json_text import as_json, instance_json
from maintopt.formats.names import INSTANCE_SUFFIXES, SOLUTION_SUFFIXES, Source, require_suffix
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.reports.terminal import part_name


def write(subject: Instance | Result, target: Source) -> None:
    """Write an instance or a result, atomically."""
    if isinstance(subject, Result):
        _write_result(subject, Path(target))
    else:
        _write_instance(subject, Path(target))


def _write_instance(instance: Instance, path: Path) -> None:
    from maintopt.formats.tables.files import write_instance

    require_suffix(path, INSTANCE_SUFFIXES)
    if path.suffix.lower() == ".json":
        write_text(path, instance_json(instance))
    elif path.suffix.lower() in (".xlsx", ""):
        write_instance(path, registry.of(instance).layout(), instance)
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
