"""Writing instances and results, in the format that the name's ending asks for."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from maintopt.api.certify import Certificate
from maintopt.api.formulate import formulate
from maintopt.api.read import read
from maintopt.api.result import Result, bare_solution
from maintopt.errors import InputError
from maintopt.formats.atomic import replacing, require_not_input, write_text
from maintopt.formats.json_text import as_json, instance_json
from maintopt.formats.names import INSTANCE_SUFFIXES, SOLUTION_SUFFIXES, Source, require_suffix
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry
from maintopt.reports.terminal import part_name


def write(subject: Instance | Result[Schedule] | Certificate[Schedule] | Schedule | Source, target: Source) -> None:
    """Write to a file, whose ending sets the format. The file is replaced whole or not at all.

    Args:
        subject: An instance or its source, a result, a certificate, or a schedule.
        target: For an instance: `.json`, `.xlsx`, a folder for CSV tables, or `.mps` or `.lp` for its MILP. For a result:
            `.json`, `.xlsx` or `.csv`. For a certificate or a schedule: `.json`.
    """
    path = Path(target)
    if isinstance(subject, Result):
        _write_result(subject, path)
    elif isinstance(subject, Instance):
        write_instance(subject, path)
    elif isinstance(subject, str | PathLike):
        write_instance(read(subject), path, inputs=[subject])
    elif isinstance(subject, Certificate):
        _write_certificate(subject, path)
    else:
        _write_schedule(subject, path)


def write_instance(instance: Instance, path: Path, inputs: Sequence[Source | None] = ()) -> None:
    """`inputs` are the files and folders that it was read from, none of which may be replaced."""
    from maintopt.formats.tables import files

    require_suffix(path, INSTANCE_SUFFIXES)
    require_not_input(path, inputs)
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_text(path, instance_json(instance))
    elif suffix in (".mps", ".lp"):
        formulation = formulate(instance)
        with replacing(path) as scratch:
            formulation.export(scratch)
    else:
        files.write_instance(path, registry.of(instance).layout(), instance, inputs)


def _write_certificate(certificate: Certificate[Schedule], path: Path) -> None:
    """The file holds the schedule too, so it can be read as a solution file."""
    require_suffix(path, (".json",))
    document = certificate.to_dict() | bare_solution(certificate.instance.problem, certificate.schedule)
    write_text(path, as_json(document))


def _write_schedule(schedule: Schedule, path: Path) -> None:
    problems = [name for name, problem in registry.PROBLEMS.items() if isinstance(schedule, problem.schedule)]
    if not problems:
        raise InputError(f"{path}: only an instance, a result, a certificate or a schedule can be written")
    require_suffix(path, (".json",))
    document = bare_solution(problems[0], schedule)
    if len(problems) > 1:  # they share this class of schedule, so its problem is not known
        del document["problem"]
    write_text(path, as_json(document))


def _write_result(result: Result[Schedule], path: Path) -> None:
    require_suffix(path, SOLUTION_SUFFIXES)
    if path.suffix.lower() == ".json":
        write_text(path, as_json(result.to_dict()))
    else:
        _write_result_as_tables(result, path)


def _write_result_as_tables(result: Result[Schedule], path: Path) -> None:
    """A CSV file gets the schedule. A workbook also gets a summary, the problem's own sheets and the reader's notes."""
    from maintopt.formats.tables.files import write_solution

    if result.schedule is None:
        raise InputError(f"{path}: there is no schedule to write")
    instance = result.instance
    problem = registry.of(instance)
    views = problem.views()
    schedule_rows = views.table(instance, result.schedule, result.details)
    further_sheets = {}
    if path.suffix.lower() == ".xlsx":
        further_sheets = views.sheets(instance, result.schedule, result.details)
        further_sheets["how it was read"] = [{"note": note} for note in instance.notes]
    filled_sheets = {name: rows for name, rows in further_sheets.items() if rows}
    write_solution(path, problem.layout(), schedule_rows, _summary(result), filled_sheets)


def _summary(result: Result[Schedule]) -> dict[str, object]:
    """The solution file's single values, the instance's name and fingerprint, and the parts of the cost."""
    document = result.to_dict()
    summary: dict[str, object] = {key: value for key, value in document.items() if isinstance(value, str | int | float)}
    instance_identity = document["instance"]
    assert isinstance(instance_identity, Mapping)
    summary.update(instance_identity)
    for part, cost in result.breakdown.items():
        name = part_name(part, result.instance._in_points())
        summary[name.replace(" ", "_")] = cost
    return summary
