"""The program `maintopt`: its commands, and what it does about signals, errors and its exit."""

import gc
import os
import signal
import sys

import typer

from maintopt.cli import certify, check, exit_codes, instances, simulate, solve, streams, study, what_if
from maintopt.errors import ClusterError, CrossCheckError, InputError, InvalidScheduleError
from maintopt.reports import terminal
from maintopt.runtime.interrupts import STOP_SIGNALS

ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000  # a year of jobs is many small objects with no cycles, so collect seldom

app = typer.Typer(
    help="Schedule maintenance, and prove how good the schedule is.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("solve")(solve.solve)
app.command("check")(check.check)
app.command("certify")(certify.certify)
app.command("simulate")(simulate.simulate)
app.command("what-if")(what_if.what_if)
app.command("study")(study.study)
app.command("generate")(instances.generate)
app.command("convert")(instances.convert)
app.command("list")(instances.list_all)


def main() -> None:
    _treat_stop_signals_as_ctrl_c()
    streams.defer_errors()
    terminal.show_notes()
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    exit_code = _run_command()
    exit_code = _account_for_output_error(exit_code)
    sys.stderr.flush()
    os._exit(exit_code)  # a thread that is still compiling must not hold up the exit


def _treat_stop_signals_as_ctrl_c() -> None:
    for stop_signal in STOP_SIGNALS:
        is_under_nohup = stop_signal.name == "SIGHUP" and signal.getsignal(stop_signal) is signal.SIG_IGN
        if not is_under_nohup:
            signal.signal(stop_signal, signal.default_int_handler)
    if sys.platform == "win32":
        from maintopt.runtime import windows

        windows.interrupt_when_console_closes()


def _run_command() -> int:
    """The command's exit code. An error that is raised on purpose becomes one message, with no traceback."""
    try:
        app(prog_name="maintopt")
    except SystemExit as stop:
        return int(stop.code or exit_codes.DONE)
    except (InvalidScheduleError, CrossCheckError, ClusterError) as error:
        _print_error(str(error))
        return exit_codes.FAILED
    except InputError as error:
        _print_error(str(error))
        return exit_codes.BAD_INPUT
    except KeyboardInterrupt:
        return exit_codes.INTERRUPTED
    return exit_codes.DONE


def _account_for_output_error(exit_code: int) -> int:
    """A command has not succeeded if what it printed did not arrive."""
    error = streams.output_error()
    if error is None:
        return exit_code
    if isinstance(error, BrokenPipeError):  # the reader, such as `head`, has had enough, which needs no message
        return exit_codes.FAILED if exit_code == exit_codes.DONE else exit_code
    _print_error(f"standard output: cannot be written: {error.strerror}")
    return exit_code if exit_code == exit_codes.INTERRUPTED else exit_codes.BAD_INPUT


def _print_error(message: str) -> None:
    terminal.say(f"error: {message}", "red", stderr=True)
