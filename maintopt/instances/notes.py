"""How a file was read. This travels with an instance, but is no part of its data."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Note(NamedTuple):
    """A warning is about something that was left out or guessed, and could change the plan."""

    text: str
    is_warning: bool = False


@dataclass
class Notes:
    """All are equal, so that they never make two instances differ."""

    lines: list[Note] = field(default_factory=list, compare=False)
    unestimated: list[dict[str, str]] = field(default_factory=list, compare=False)  # rows that have no duration
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # the titles that the user named

    def say(self, text: str) -> None:
        self.lines.append(Note(text))

    def warn(self, text: str) -> None:
        if (note := Note(text, True)) not in self.lines:
            self.lines.append(note)
