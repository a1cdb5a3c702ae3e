"""Lists and counts, as notes and messages put them."""

from collections.abc import Collection
from itertools import islice

_MOST_LISTED = 8
_LONGEST_ITEM = 60  # characters


def listed(things: Collection[object], most: int = _MOST_LISTED) -> str:
    """Such as 'a, b and 3 more'."""
    text = ", ".join(str(thing)[:_LONGEST_ITEM] for thing in islice(things, most))
    if len(things) > most:
        text += f" and {len(things) - most:,} more"
    return text


def counted(things: Collection[object], noun: str) -> str:
    """Such as '1 job' or '1,200 jobs'."""
    return f"1 {noun}" if len(things) == 1 else f"{len(things):,} {noun}s"


def counted_and_listed(things: Collection[object], noun: str) -> str:
    """Such as '2 jobs (a, b)'."""
    return f"{counted(things, noun)} ({listed(things)})"
