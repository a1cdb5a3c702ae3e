"""The arguments and options that several commands share."""

import functools
import os
import sys
from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from maintopt.errors import InputError
from maintopt.formats.atomic import require_writable
from maintopt.formats.json_text import as_json
from maintopt.formats.names import CSV_SUFFIXES, Source, require_suffix
from maintopt.problems import registry

REPORT = (".html", ".htm")
TABLES = "For workbooks and CSV files:"
InstanceName = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A file, a folder of CSV tables, or example:NAME.")
]
SolutionFile = Annotated[Path, typer.Argument(metavar="SOLUTION", help="A schedule, from this or any other tool.")]
Output = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="FILE", help="A .json, .xlsx, .mps or .lp file, or a folder for CSV tables."
    ),
]
ReportFile = Annotated[Path | None, typer.Option("--report", metavar="FILE.html", help="Write a report with charts.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Wall time in seconds. [default: 60]")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop by count, for a repeatable schedule.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Threads. [default: the cores, up to 8]")]
Params = Annotated[list[str] | None, typer.Option("--param", metavar="KEY=VALUE", help="See `maintopt list`.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def _option(name: str, metavar: str, text: str, kind: Any = str) -> Parameter:
    annotation = Annotated[kind | None, typer.Option(f"--{name}", metavar=metavar, help=text)]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


_READING = [
    _option("today", "DATE", "The first day of the plan. [default for an export: the real date]"),
    _option("until", "DATE", "Its last day. [default for an export: four weeks after the last date]"),
    _option("site", "FILE", "A workbook with the teams, shifts, absences, holidays and settings.", Path),
    _option("column", "NAME=TITLE", f"{TABLES} a column's title.", list[str]),
    _option("decimal", "point|comma", f"{TABLES} the decimal mark of 1,234."),
    _option("dates", "dmy|mdy|serial|hours", f"{TABLES} how to read 03/04/2027, or 46480."),
    _option("encoding", "NAME", "Of a text file that is not UTF-8, such as cp1250."),
]


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say how to read an instance. It gets them as `reading`, for `read`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        reading = {option.name: given.pop(option.name) for option in _READING}
        reading["columns"] = pairs(reading.pop("column"), "--column")
        command(**given, reading=reading)

    own = [parameter for name, parameter in signature(command).parameters.items() if name != "reading"]
    with_options.__signature__ = Signature([*own, *_READING])  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *_READING)}
    return with_options


def pairs(words: list[str] | None, option: str = "--param") -> dict[str, str]:
    found = {}
    for word in words or ():
        key, equals, value = word.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"{option} {word}: should have the form KEY=VALUE")
        found[key.strip()] = value.strip()
    return found


def prepare(target: Path | None, suffixes: tuple[str, ...], *inputs: Any) -> None:
    """Refuse a target now, not after the work is done."""
    if target is not None:
        require_suffix(target, suffixes)
        require_writable(target, inputs, folder=not target.suffix)
        _require_not_read_as_table(target, inputs)


def _require_not_read_as_table(target: Path, inputs: tuple[Source | None, ...]) -> None:
    """A new machines.csv in an instance's folder would replace no file, and yet spoil the instance."""
    final = Path(os.path.realpath(target))
    folders = {Path(os.path.realpath(source)) for source in inputs if source is not None}
    if final.suffix.lower() not in CSV_SUFFIXES or final.parent not in folders:
        return
    from maintopt.formats.tables.cells import plain_word
    from maintopt.formats.tables.table import SETTINGS
    from maintopt.formats.tables.vocabulary import names_for

    tables = [SETTINGS, *(table for problem in registry.PROBLEMS.values() for table in problem.layout().tables)]
    if any(plain_word(final.stem) in names_for(table.name) for table in tables):
        raise InputError(f"{target}: would be read as a table of this command's input, which is never overwritten")


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(as_json(document))
