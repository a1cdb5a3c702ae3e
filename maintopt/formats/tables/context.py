"""What the readers of one file's tables share."""

from dataclasses import dataclass, field

from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.faults import Faults
from maintopt.instances.notes import Notes


@dataclass(frozen=True)
class FileContext:
    """The state of reading one workbook, or one folder of CSV files.

    Attributes:
        reading: The user's options.
        faults: What has been found wrong so far.
        is_first_version: Whether to read as format version 1 was read: with no units, merged cells or guesses at dates.
        date_orders: The orders of day and month that the tables read so far give evidence of.
    """

    reading: ReadOptions
    faults: Faults
    is_first_version: bool
    date_orders: set[str] = field(default_factory=set)

    @property
    def notes(self) -> Notes:
        return self.reading.notes
