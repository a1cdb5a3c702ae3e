"""Saves what a command has worked out. Neither an interrupt nor a target that fails at the end may cost the schedule."""

import functools
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import maintopt
from maintopt.api.result import Result
from maintopt.api.summaries import ResultOrCertificate
from maintopt.cli import streams
from maintopt.errors import InputError
from maintopt.instances.base import Schedule
from maintopt.reports import terminal

# Where a schedule goes that would otherwise be lost.
FILE_AFTER_INTERRUPT = Path("maintopt-interrupted.json")
FILE_IF_NOT_PRINTED = Path("maintopt-not-printed.json")

Writer = Callable[[Path], None]  # raises an InputError if it cannot write there


class Saver:
    """Saves each output at its target, or else under another name.

    A fault is kept until `raise_faults`, so that it costs no other output.
    """

    def __init__(self) -> None:
        self.rows: list[tuple[str, str]] = []  # for the terminal: what was saved, and where
        self._faults: list[str] = []

    def save_result(self, result: Result[Schedule], target: Path | None, *, is_printed: bool) -> None:
        """Save a result's schedule, if it has one and there is a target.

        After an interrupt, the schedule is saved without a target too, unless it `is_printed` as JSON.
        """
        if target is None and result.interrupted and not is_printed:
            target = _unused_name(FILE_AFTER_INTERRUPT)
        if target is not None and result.schedule is not None:
            self.save("saved", functools.partial(maintopt.write, result), target, fallback_suffix=".json")

    def save_report(self, subject: ResultOrCertificate, target: Path) -> None:
        self.save("report", lambda path: maintopt.plot(subject.instance, subject).write_html(path), target)

    def save(self, label: str, write: Writer, target: Path, fallback_suffix: str | None = None) -> None:
        """`fallback_suffix` is a format to try if the target's own cannot hold the content."""
        try:
            write(target)
        except InputError as error:
            rescued = _save_elsewhere(write, target, fallback_suffix)
            if rescued is None:
                self._faults.append(f"{error}; no other folder took it either")
                return
            self._faults.append(f"{error}; it is saved as {rescued} instead")
            target = rescued
        self.rows.append((label, str(target)))

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError("\n".join(self._faults))


def save_if_not_printed(result: Result[Schedule]) -> None:
    """Save a schedule whose only way out was standard output, if that has failed."""
    error = streams.output_error()
    reader_has_had_enough = isinstance(error, BrokenPipeError) and not result.interrupted
    if error is None or reader_has_had_enough:
        return
    saver = Saver()
    target = _unused_name(FILE_AFTER_INTERRUPT if result.interrupted else FILE_IF_NOT_PRINTED)
    saver.save_result(result, target, is_printed=False)
    for _, name in saver.rows:
        terminal.say(f"note: the schedule could not be printed, and is saved as {name}", stderr=True)
    saver.raise_faults()


def _save_elsewhere(write: Writer, target: Path, fallback_suffix: str | None) -> Path | None:
    """Write NAME-rescued.EXT into the first folder that takes it. None if none does."""
    suffixes = [target.suffix]
    if fallback_suffix is not None and fallback_suffix != target.suffix:
        suffixes.append(fallback_suffix)
    for folder in _folders_to_try(target):
        for suffix in suffixes:
            path = _unused_name(folder / f"{target.stem}-rescued{suffix}")
            with suppress(InputError):
                write(path)
                return path
    return None


def _folders_to_try(target: Path) -> Iterator[Path]:
    yield target.parent
    yield Path()  # the current folder
    with suppress(RuntimeError):  # there may be no home folder
        yield Path.home()
    with suppress(OSError):  # nor one for temporary files
        yield Path(tempfile.gettempdir())


def _unused_name(wanted: Path) -> Path:
    """plan.xlsx, or else plan-2.xlsx, plan-3.xlsx and so on."""
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    candidates = itertools.chain([wanted], numbered)
    return next(name for name in candidates if not os.path.lexists(name))
