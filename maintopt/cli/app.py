"""The command line. Exit codes: 0 done; 1 an invalid schedule, or none; 2 bad input or usage; 130 interrupted."""

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import Any

import typer

from maintopt.cli import instances, schedules, study, what_if
from maintopt.errors import ClusterError, CrossCheckError, InputError, InvalidScheduleError
from maintopt.reports import terminal

app = typer.Typer(
    help="Schedule maintenance, and prove how good the schedule is.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (schedules.solve, schedules.check, schedules.certify, schedules.simulate, what_if.what_if, study.study):
    app.command()(command)
app.command()(instances.generate)
app.command()(instances.convert)
app.command("list")(instances.list_all)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    terminal.show_notes()
    gc.set_threshold(200_000)  # a year of jobs is many small objects with no cycles
    code: Any = 0
    try:
        app(prog_name="maintopt")
    except SystemExit as stop:
        code = stop.code
    except (InputError, CrossCheckError, ClusterError) as error:
        terminal.say(f"error: {error}", "red", stderr=True)
        code = 1 if isinstance(error, InvalidScheduleError | CrossCheckError | ClusterError) else 2
    except KeyboardInterrupt:
        code = 130
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(int(code or 0))  # a thread that is still compiling must not hold up the exit
