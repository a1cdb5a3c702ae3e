"""The options that say how to read a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from maintopt.errors import InputError

MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Reading:
    """The user's word on a file: other names for columns, the decimal mark, and the order of day and month."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    dates: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *MARKS):
            raise InputError(f"decimal should be point or comma, not {self.decimal!r}")
        if self.dates not in (None, "dmy", "mdy", "serial", "hours"):
            raise InputError(f"dates should be dmy, mdy, serial or hours, not {self.dates!r}")
