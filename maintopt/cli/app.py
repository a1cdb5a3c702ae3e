"""The command line. Exit codes: 0 done; 1 an invalid schedule, or none; 2 bad input or usage; 130 interrupted."""

import gc
import os
import signal
import sys

import typer

from maintopt.cli import instances, schedules, streams, study, what_if
from maintopt.errors import ClusterError, CrossCheckError, InputError, InvalidScheduleError
from maintopt.reports import terminal
from maintopt.runtime.interrupts import STOP_SIGNALS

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


def _stop_on_signals() -> None:
    """Each request to stop acts like Ctrl-C."""
    for number in STOP_SIGNALS:
        is_under_nohup = number.name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN
        if not is_under_nohup:
            signal.signal(number, signal.default_int_handler)
    if sys.platform == "win32":
        from maintopt.runtime import windows

        windows.interrupt_when_console_closes()


def _run_command() -> int:
    try:
        app(prog_name="maintopt")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (InputError, CrossCheckError, ClusterError) as error:
        terminal.say(f"error: {error}", "red", stderr=True)
        return 1 if isinstance(error, InvalidScheduleError | CrossCheckError | ClusterError) else 2
    except KeyboardInterrupt:
        return 130
    return 0


def main() -> None:
    _stop_on_signals()
    streams.make_forgiving()
    terminal.show_notes()
    gc.set_threshold(200_000)  # a year of jobs is many small objects with no cycles
    code = _run_command()
    failure = streams.output_failure()
    if isinstance(failure, BrokenPipeError):  # the reader, such as `head`, has had enough
        code = code or 1
    elif failure is not None:
        terminal.say(f"error: standard output: cannot be written: {failure.strerror}", "red", stderr=True)
        code = 130 if code == 130 else 2
    sys.stderr.flush()
    os._exit(code)  # a thread that is still compiling must not hold up the exit
