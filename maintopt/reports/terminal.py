"""The live progress line and the short summaries. Users' text is never read as markup."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from maintopt.runtime.ledger import Progress
from maintopt.validation.verdict import Verdict

MOST_VIOLATIONS_SHOWN = 50
COMPILING = "compiling kernels: this happens once, and stands outside the time limit"
Rows = Iterable[tuple[str, str]]


def figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.4f}".rstrip("0").rstrip(".")


def percent(share: float | None) -> str:
    return "unknown" if share is None else f"{100 * share:.3g} %" if share >= 1e-6 else "0 %"


def some(words: Sequence[str], most: int) -> str:
    return ", ".join(words[:most]) + f" and {len(words) - most:,} more" * (len(words) > most)


def printable(text: str) -> str:
    """Text with the control characters that could steer a terminal made visible."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    Console(stderr=stderr, soft_wrap=True).print(Text(printable(text), style))


def print_rows(rows: Rows) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, value in rows:
        table.add_row(Text(printable(f"  {label}")), Text(printable(value)))
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(table)


def breakdown_rows(breakdown: dict[str, float]) -> list[tuple[str, str]]:
    return [(f"  {part.replace('_', ' ')}", figure(value)) for part, value in breakdown.items()]


def print_violations(verdict: Verdict) -> None:
    for violation in verdict.violations[:MOST_VIOLATIONS_SHOWN]:
        say(f"  {violation.rule}: {violation.message}")
    if (more := len(verdict.violations) - MOST_VIOLATIONS_SHOWN) > 0:
        say(f"  and {more:,} more; --json lists them all")


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """On a terminal, one line that keeps changing; elsewhere, a line a second while something changes."""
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
