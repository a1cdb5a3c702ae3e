"""The live progress line and the short summaries. Users' text is never read as markup."""

import logging
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from maintopt.runtime.ledger import Progress
from maintopt.validation.verdict import Verdict

MOST_VIOLATIONS_SHOWN = 50
COMPILING = "compiling kernels: this happens once, and stands outside the time limit"
Rows = Iterable[tuple[str, str]]


def figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.4f}".rstrip("0").rstrip(".")


def amount(value: float | None, in_points: bool) -> str:
    return figure(value) + " points" * in_points


def floor_figure(bound: float) -> str:
    """A bound is never rounded up."""
    return figure(math.floor(bound * 1e4 + 1e-5) / 1e4)


def percent(share: float | None) -> str:
    if share is None:
        return "unknown"
    return f"{100 * share:.3g} %" if share >= 1e-6 else "0 %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(words: Sequence[str], most: int) -> str:
    return ", ".join(words[:most]) + f" and {len(words) - most:,} more" * (len(words) > most)


def printable(text: str) -> str:
    """Text with the control characters that could steer a terminal made visible."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    stream = sys.stderr if stderr else sys.stdout
    if style and stream.isatty():
        from rich.console import Console
        from rich.text import Text

        Console(stderr=stderr, soft_wrap=True).print(Text(printable(text), style))
    else:
        print(printable(text), file=stream)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        is_warning = record.levelno >= logging.WARNING
        say(f"{'warning' if is_warning else 'note'}: {record.getMessage()}", "yellow" * is_warning, stderr=True)


def show_notes() -> None:
    """Print how files are read."""
    log = logging.getLogger("maintopt")
    log.addHandler(_NoteHandler())
    log.setLevel(logging.INFO)
    log.propagate = False


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def print_rows(rows: Rows) -> None:
    print_table([(f"  {label}", value) for label, value in rows])


def part_name(part: str, in_points: bool = False) -> str:
    return "not planned" if in_points and part == "outsourced" else part.replace("_", " ")


def breakdown_rows(breakdown: dict[str, float], in_points: bool = False) -> list[tuple[str, str]]:
    return [(f"  {part_name(part, in_points)}", amount(value, in_points)) for part, value in breakdown.items()]


def print_violations(verdict: Verdict) -> None:
    for violation in verdict.violations[:MOST_VIOLATIONS_SHOWN]:
        say(f"  {violation.rule}: {violation.message}")
    if (more := len(verdict.violations) - MOST_VIOLATIONS_SHOWN) > 0:
        say(f"  and {more:,} more; --json lists them all")


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """On a terminal, one line that keeps changing; elsewhere, a line a second while something changes."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True, soft_wrap=True)
    last = Progress(-1, None, None)
    announced = False
    with Live(console=console, transient=True, auto_refresh=False) as live:

        def show(now: Progress) -> None:
            nonlocal last, announced
            line = Text(f"{now.seconds:6.1f} s   best {figure(now.objective)}   bound {figure(now.bound)}")
            if now.compiling and not announced:
                announced = True
                console.print(Text(COMPILING))
            if console.is_terminal:
                live.update(line, refresh=True)
            elif now[1:3] != last[1:3] and now.seconds >= last.seconds + 1:
                last = now
                console.print(line)

        yield show
