"""The options that say how to read a file."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from maintopt.errors import InputError
from maintopt.instances.notes import Notes

MARKS = {"point": ".", "comma": ","}
log = logging.getLogger("maintopt")


@dataclass(frozen=True)
class Reading:
    """The user's word on a file, and `notes` for the reader's word back."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    today: date | None = None
    until: date | None = None
    site: Path | None = None
    recorded: Mapping[str, date] = field(default_factory=dict)  # the today and until of a plan for this instance
    notes: Notes = field(default_factory=Notes)

    def __post_init__(self) -> None:
        if self.decimal not in (None, *MARKS):
            raise InputError(f"decimal should be point or comma, not {self.decimal!r}")
        if self.dates not in (None, "dmy", "mdy", "serial", "hours"):
            raise InputError(f"dates should be dmy, mdy, serial or hours, not {self.dates!r}")
        try:
            b"\0\0\0\0".decode(self.encoding or "utf-8", "replace")
        except (LookupError, TypeError, ValueError):
            raise InputError(f"--encoding {self.encoding}: should be a name such as cp1250 or shift_jis") from None

    @property
    def is_for_a_plant(self) -> bool:
        return bool(self.today or self.until or self.site)
