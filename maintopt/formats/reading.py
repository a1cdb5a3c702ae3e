"""The options that say how to read a file."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from maintopt.errors import InputError
from maintopt.instances.notes import Notes

DECIMAL_MARKS = {"point": ".", "comma": ","}
log = logging.getLogger("maintopt")


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file, with the options of these names, and what the reader says back.

    Attributes:
        columns: The title of the column for a field. A key is `duration`, or `jobs.duration` for one table only.
        decimal: `point` or `comma`.
        dates: `dmy` or `mdy`; or whether a large number is a date in Excel's count of days (`serial`) or `hours`.
        encoding: That of a text file with no byte-order mark.
        today: The plan's first day.
        until: The plan's last day.
        site: The workbook with the plant's teams, calendar and settings.
        recorded: The `today` and `until` that an earlier plan for this instance was made with.
        notes: Where the reader says how it read the file.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    today: date | None = None
    until: date | None = None
    site: Path | None = None
    recorded: Mapping[str, date] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"decimal should be point or comma, not {self.decimal!r}")
        if self.dates not in (None, "dmy", "mdy", "serial", "hours"):
            raise InputError(f"dates should be dmy, mdy, serial or hours, not {self.dates!r}")
        try:  # looking the name up would not do, as that also finds codecs such as rot13
            b"\0\0\0\0".decode(self.encoding or "utf-8", "replace")
        except (LookupError, TypeError, ValueError):
            raise InputError(f"--encoding {self.encoding}: should be a name such as cp1250 or shift_jis") from None

    @property
    def is_for_a_plant(self) -> bool:
        """Whether --today, --until or --site is given."""
        return bool(self.today or self.until or self.site)
