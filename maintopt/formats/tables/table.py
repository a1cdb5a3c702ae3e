"""How a table is described: its columns and their kinds, and the rows that are written for it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from functools import cached_property
from typing import Literal, SupportsFloat

from maintopt.formats.tables.cells import Cell, from_names, from_text
from maintopt.formats.tables.sheet import Row

# What a column holds, and so the type of its values.
Kind = Literal[
    "text",  # str
    "name",  # str, but not a spreadsheet's error such as #N/A
    "names",  # list[str]
    "truth",  # bool
    "number",  # float
    "whole",  # int, or a float with a fraction, for the instance to refuse
    "length",  # float: working hours, from a cell that may name its unit
    "date",  # date or datetime
    "time",  # date or datetime, or a float: hours since the origin
    "interval",  # units.Interval; 0 means that there is none
    "tolerance",  # units.Interval, which may be 0
]
NUMERIC_KINDS = ("number", "whole", "length", "time")
DATED_KINDS = ("date", "time")
INTERVAL_KINDS = ("interval", "tolerance")

OWN_COLUMNS = "extra"  # the field under which a row keeps the user's own columns, by their titles
DEFAULT_DAY_HOURS = 8


@dataclass(frozen=True)
class Table:
    """A table of a problem's files. Each of its columns is named for a field.

    Attributes:
        name: That of its sheet or CSV file.
        needed: The columns that must be there, with every cell filled.
        optional: The other columns.
        required: Whether a file must have the table.
        item: What a row is, such as `job`, where it is a thing with an id. Such rows keep the user's own columns.
        titles: For a column, the titles to use in place of the vocabulary. They come in ranks, the best first, and a
            rank is a text with commas between its titles.
        with_fallbacks: The fields whose empty cells are filled from the columns with the next best titles.
        sheet_names: Further names for its sheet, with commas between them. Such a sheet must have the needed columns.
        may_be_empty: The needed columns whose cells need not be filled.
        may_be_split: Whether it may be spread over several sheets.
        text_columns: The titles that the user wants kept as text, whatever field they look like.
        day_hours: The hours of a working day, for a length that is given in days.
        default_units: For a column, the unit of a bare number, where its title names none and it is not hours.
        closing_times: The columns that end a period, in which a date includes its whole day.
        follows_its_rows: Whether it is written with just the columns that its rows have, in their order.
    """

    name: str
    needed: Mapping[str, Kind]
    optional: Mapping[str, Kind] = field(default_factory=dict)
    required: bool = True
    item: str | None = None
    titles: Mapping[str, Sequence[str]] = field(default_factory=dict)
    with_fallbacks: tuple[str, ...] = ()
    sheet_names: str = ""
    may_be_empty: tuple[str, ...] = ()
    may_be_split: bool = False
    text_columns: frozenset[str] = frozenset()
    day_hours: float = DEFAULT_DAY_HOURS
    default_units: Mapping[str, str] = field(default_factory=dict)
    closing_times: tuple[str, ...] = ()
    follows_its_rows: bool = False

    @cached_property
    def columns(self) -> dict[str, Kind]:
        return {**self.needed, **self.optional}

    def without(self, *names: str) -> "Table":
        """The same table without these columns."""
        needed = {name: kind for name, kind in self.needed.items() if name not in names}
        optional = {name: kind for name, kind in self.optional.items() if name not in names}
        return replace(self, needed=needed, optional=optional)

    def with_optional(self, *names: str) -> "Table":
        """The same table with these needed columns made optional."""
        no_longer_needed = {name: self.needed[name] for name in names}
        return replace(self.without(*names), optional={**no_longer_needed, **self.optional})

    def rows(self, records: Iterable[Mapping[str, object]]) -> list[Row]:
        """The row of titles, and a row for each record. A key that is no column is written too, but is not read back."""
        records = list(records)
        keys = dict.fromkeys(key for record in records for key in record if key != OWN_COLUMNS)
        names = list(keys) if self.follows_its_rows and records else list(self.columns | keys)
        own_titles = list(dict.fromkeys(title for record in records for title in _own_columns(record)))

        rows: list[Row] = [[*names, *map(from_text, own_titles)]]
        for record in records:
            row = [_as_cell(record.get(name)) for name in names]
            if own_titles:
                own_columns = _own_columns(record)
                row += [_as_cell(own_columns.get(title)) for title in own_titles]
            rows.append(row)
        return rows


def _own_columns(record: Mapping[str, object]) -> Mapping[str, object]:
    own_columns = record.get(OWN_COLUMNS)
    return own_columns if isinstance(own_columns, dict) else {}


def _as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return from_text(value)
    if value is None or isinstance(value, (float, int, date, time, timedelta)):
        return value
    if isinstance(value, list | tuple):
        return from_names(value)
    return float(value) if isinstance(value, SupportsFloat) else str(value)  # such as numpy's integers


SETTINGS = Table("settings", {"setting": "name"}, {"value": "text"}, required=False)
SUMMARY = replace(SETTINGS, name="summary")  # a plan's figures, such as its objective


def setting_rows(settings: Mapping[str, object]) -> list[Row]:
    """The rows to write for `SETTINGS` or `SUMMARY`."""
    return SETTINGS.rows({"setting": name, "value": value} for name, value in settings.items())


def free_rows(records: Iterable[Mapping[str, object]]) -> list[Row]:
    """The rows to write for a table that has whatever columns its records have."""
    return Table("", needed={}).rows(records)
