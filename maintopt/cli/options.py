"""The arguments and options that several commands share."""

import functools
from collections.abc import Callable
from inspect import Signature, signature
from pathlib import Path
from typing import Annotated

import typer

from maintopt.api.read import ReadArguments
from maintopt.errors import InputError

InstanceName = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A file, a folder of CSV tables, or example:NAME.")
]
SolutionFile = Annotated[Path, typer.Argument(metavar="SOLUTION", help="A schedule, from this or any other tool.")]
InstanceOutput = Annotated[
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


def parse_pairs(words: list[str] | None, option: str = "--param") -> dict[str, str]:
    """The values by key, from an option that is given as KEY=VALUE any number of times."""
    pairs = {}
    for word in words or ():
        key, equals_sign, value = word.partition("=")
        if not key.strip() or not equals_sign:
            raise InputError(f"{option} {word}: should have the form KEY=VALUE")
        pairs[key.strip()] = value.strip()
    return pairs


_FOR_TABLES = "For workbooks and CSV files:"


def _read_options(
    *,
    today: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The first day of the plan. [default for an export: the real date]"),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Its last day. [default for an export: four weeks after the last date]"),
    ] = None,
    site: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A workbook with the teams, shifts, absences, holidays and settings."),
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=TITLE", help=f"{_FOR_TABLES} a column's title.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help=f"{_FOR_TABLES} the decimal mark of 1,234.")
    ] = None,
    dates: Annotated[
        str | None,
        typer.Option(metavar="dmy|mdy|serial|hours", help=f"{_FOR_TABLES} how to read 03/04/2027, or 46480."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a text file that is not UTF-8, such as cp1250.")
    ] = None,
) -> ReadArguments:
    """The options that say how to read an instance. `with_read_options` adds them to a command."""
    return ReadArguments(
        today=today,
        until=until,
        site=site,
        columns=parse_pairs(column, "--column"),
        decimal=decimal,
        dates=dates,
        encoding=encoding,
    )


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `_read_options`. It gets them all in its one argument `reading`.

    Typer finds a command's options in its signature, so the wrapper shows a signature that has those of both functions.
    """
    own_parameters = [parameter for name, parameter in signature(command).parameters.items() if name != "reading"]
    read_parameters = signature(_read_options).parameters
    collect_read_options: Callable[..., ReadArguments] = _read_options

    @functools.wraps(command)
    def wrapper(**arguments: object) -> None:
        read_arguments = {name: arguments.pop(name) for name in read_parameters}
        command(**arguments, reading=collect_read_options(**read_arguments))

    all_parameters = [*own_parameters, *read_parameters.values()]
    wrapper.__signature__ = Signature(all_parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in all_parameters}
    return wrapper
