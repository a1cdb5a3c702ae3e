"""The arguments and options that several commands share."""

import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from maintopt.errors import InputError
from maintopt.formats.atomic import require_writable
from maintopt.formats.json_text import as_json
from maintopt.formats.names import require_suffix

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
Columns = Annotated[
    list[str] | None, typer.Option("--column", metavar="NAME=TITLE", help=f"{TABLES} a column's title.")
]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help=f"{TABLES} the decimal mark of 1,234.")]
Dates = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|serial|hours", help=f"{TABLES} how to read 03/04/2027, or 46480.")
]


def pairs(words: list[str] | None, option: str = "--param") -> dict[str, str]:
    found = {}
    for word in words or ():
        key, equals, value = word.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"{option} {word}: should have the form KEY=VALUE")
        found[key.strip()] = value.strip()
    return found


def reading(columns: list[str] | None, decimal: str | None, dates: str | None) -> dict[str, Any]:
    return {"columns": pairs(columns, "--column"), "decimal": decimal, "dates": dates}


def prepare(target: Path | None, suffixes: tuple[str, ...], *inputs: Any) -> None:
    """Refuse a target now, not after the work is done."""
    if target is not None:
        require_suffix(target, suffixes)
        require_writable(target, inputs, folder=not target.suffix)


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(as_json(document))


def finish_undisturbed() -> None:
    """The work is done, and a second Ctrl-C must not cost its result."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
