"""Text for the terminal: numbers in words, aligned rows, and the live line of progress.

A user's text is never read as markup, and cannot steer the terminal.
"""

import logging
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from maintopt.runtime.ledger import Progress
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from rich.live import Live

MOST_VIOLATIONS_SHOWN = 50
SECONDS_BETWEEN_LOG_LINES = 1
COMPILING = "compiling kernels: this happens once, and stands outside the time limit"
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # all but the line feed


def figure(value: float | None) -> str:
    """A number with thousands marks and at most four decimals."""
    if value is None:
        return "none"
    return f"{value:,.4f}".rstrip("0").rstrip(".")


def amount(value: float | None, in_points: bool) -> str:
    """A cost, with its unit if that is points."""
    return f"{figure(value)} points" if in_points else figure(value)


def floor_figure(bound: float) -> str:
    """A bound, rounded down so that it stays true. One that is short of a round number only by noise keeps that number."""
    return figure(math.floor(bound * 1e4 + 1e-5) / 1e4)


def percent(share: float | None) -> str:
    if share is None:
        return "unknown"
    return f"{100 * share:.3g} %" if share >= 1e-6 else "0 %"


def counted(count: int, noun: str) -> str:
    """Such as "1 job", or "1,200 jobs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def some(words: Sequence[str], most: int) -> str:
    """The first few words, and how many more there are."""
    shown = ", ".join(words[:most])
    return f"{shown} and {len(words) - most:,} more" if len(words) > most else shown


def part_name(part: str, in_points: bool = False) -> str:
    """A part of the objective in words. Where costs are points, nobody has said that work goes to a contractor."""
    if in_points and part == "outsourced":
        return "not planned"
    return part.replace("_", " ")


def breakdown_rows(breakdown: Mapping[str, float], in_points: bool = False) -> list[tuple[str, str]]:
    """The parts of the objective, indented to stand beneath it."""
    return [(f"  {part_name(part, in_points)}", amount(value, in_points)) for part, value in breakdown.items()]


def printable(text: str) -> str:
    """The text with each control character written as its escape sequence."""
    return _CONTROL_CHARACTERS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    """Print a line. The `style` is one of rich's, such as "bold", and is used only on a terminal."""
    stream = sys.stderr if stderr else sys.stdout
    if style and stream.isatty():
        from rich.console import Console
        from rich.text import Text

        Console(stderr=stderr, soft_wrap=True).print(Text(printable(text), style))
    else:
        print(printable(text), file=stream)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        say("  ".join(cells).rstrip())


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Labels and their values, indented."""
    print_table([(f"  {label}", value) for label, value in rows])


def print_violations(verdict: Verdict) -> None:
    for violation in verdict.violations[:MOST_VIOLATIONS_SHOWN]:
        say(f"  {violation.rule}: {violation.message}")
    num_hidden = len(verdict.violations) - MOST_VIOLATIONS_SHOWN
    if num_hidden > 0:
        say(f"  and {num_hidden:,} more; --json lists them all")


def show_notes() -> None:
    """From now on, print to stderr what the readers log about their files."""
    logger = logging.getLogger("maintopt")
    logger.addHandler(_NoteHandler())
    logger.setLevel(logging.INFO)
    logger.propagate = False


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            say(f"warning: {record.getMessage()}", style="yellow", stderr=True)
        else:
            say(f"note: {record.getMessage()}", stderr=True)


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """A callback for a solve's `progress`, which shows it on stderr."""
    from rich.console import Console
    from rich.live import Live

    with Live(console=Console(stderr=True, soft_wrap=True), transient=True, auto_refresh=False) as live:
        yield _ProgressLine(live).show


class _ProgressLine:
    """On a terminal, one line that keeps changing. In a log, a new line for each change, but at most one a second."""

    def __init__(self, live: "Live") -> None:
        self._live = live
        self._last_logged = Progress(seconds=-SECONDS_BETWEEN_LOG_LINES, objective=None, bound=None)
        self._has_announced_compiling = False

    def show(self, progress: Progress) -> None:
        from rich.text import Text

        console = self._live.console
        if progress.compiling and not self._has_announced_compiling:
            self._has_announced_compiling = True
            console.print(Text(COMPILING))

        line = Text(f"{progress.seconds:6.1f} s   best {figure(progress.objective)}   bound {figure(progress.bound)}")
        if console.is_terminal:
            self._live.update(line, refresh=True)
        elif self._is_worth_logging(progress):
            self._last_logged = progress
            console.print(line)

    def _is_worth_logging(self, progress: Progress) -> bool:
        last = self._last_logged
        has_changed = progress.objective != last.objective or progress.bound != last.bound
        return has_changed and progress.seconds >= last.seconds + SECONDS_BETWEEN_LOG_LINES
