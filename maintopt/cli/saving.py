"""Saves what a command has worked out. Neither an interrupt nor a target that fails at the end may cost the schedule."""

import functools
from pathlib import Path

import maintopt
from maintopt.api.result import Result
from maintopt.api.summaries import ResultOrCertificate
from maintopt.cli import streams
from maintopt.formats.rescue import Saver, unused_name
from maintopt.instances.base import Schedule
from maintopt.reports import terminal

# Where a schedule goes that would otherwise be lost.
FILE_AFTER_INTERRUPT = Path("maintopt-interrupted.json")
FILE_IF_NOT_PRINTED = Path("maintopt-not-printed.json")


class ResultSaver(Saver):
    """Knows how to write results and their reports."""

    def save_result(self, result: Result[Schedule], target: Path | None, *, is_printed: bool) -> None:
        """Save a result's schedule, if it has one and there is a target.

        After an interrupt, the schedule is saved without a target too, unless it `is_printed` as JSON.
        """
        if target is None and result.interrupted and not is_printed:
            target = unused_name(FILE_AFTER_INTERRUPT)
        if target is not None and result.schedule is not None:
            self.save("saved", functools.partial(maintopt.write, result), target, fallback_suffix=".json")

    def save_report(self, subject: ResultOrCertificate, target: Path) -> None:
        self.save("report", lambda path: maintopt.plot(subject.instance, subject).write_html(path), target)


def save_if_not_printed(result: Result[Schedule]) -> None:
    """Save a schedule whose only way out was standard output, if that has failed."""
    error = streams.output_error()
    reader_has_had_enough = isinstance(error, BrokenPipeError) and not result.interrupted
    if error is None or reader_has_had_enough:
        return
    saver = ResultSaver()
    target = unused_name(FILE_AFTER_INTERRUPT if result.interrupted else FILE_IF_NOT_PRINTED)
    saver.save_result(result, target, is_printed=False)
    for _, name in saver.rows:
        terminal.say(f"note: the schedule could not be printed, and is saved as {name}", stderr=True)
    saver.raise_faults()
