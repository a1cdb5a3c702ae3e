"""How a file was read. This travels with an instance, but is no part of its data."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Note(NamedTuple):
    """One line for the user. A warning is about something that was left out or guessed, and could change the plan."""

    text: str
    is_warning: bool = False


@dataclass
class Notes:
    """What a reader has to tell. No field is compared, so notes never make two instances differ."""

    lines: list[Note] = field(default_factory=list, compare=False)
    # The rows that were left out for want of a duration. Each has its "job", and may have a "description".
    unestimated: list[dict[str, str]] = field(default_factory=list, compare=False)
    # By field, the title of the column that the user chose for it.
    columns: dict[str, str] = field(default_factory=dict, compare=False)

    def say(self, text: str) -> None:
        self.lines.append(Note(text))

    def warn(self, text: str) -> None:
        """Each warning is given once."""
        warning = Note(text, is_warning=True)
        if warning not in self.lines:
            self.lines.append(warning)
