"""A table's columns, and its rows as they are written."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from maintopt.formats.tables.cells import from_names, from_text

# A time is a number or a date. A length is in working hours, and an interval in calendar units.
Kind = Literal["name", "names", "text", "number", "whole", "truth", "time", "date", "length", "interval"]


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return from_text(value)
    return from_names(value) if isinstance(value, list | tuple) else value


@dataclass(frozen=True)
class Table:
    """`needed` columns must be there and filled. With `item`, rows are jobs or the like, and keep their other columns.

    `titles` replaces the vocabulary for a column: groups of titles, the best first, with ; between the groups. An empty
    cell of one of the `spared` columns is filled from the next best. `sheets` are further names of the table.
    """

    name: str
    needed: Mapping[str, Kind]
    optional: Mapping[str, Kind] = field(default_factory=dict)
    required: bool = True
    item: str | None = None
    titles: Mapping[str, str] = field(default_factory=dict)
    spared: tuple[str, ...] = ()
    sheets: str = ""
    may_be_empty: tuple[str, ...] = ()  # the cells of these needed columns
    may_be_split: bool = False  # over several sheets
    text_columns: frozenset[str] = frozenset()  # titles that are never a field
    day_hours: float = 8
    follows_its_rows: bool = False  # in which columns it writes, and in their order

    @cached_property
    def columns(self) -> dict[str, Kind]:
        return {**self.needed, **self.optional}

    def rows(self, records: Iterable[Mapping[str, Any]]) -> list[Sequence[Any]]:
        """The header and the cells. A key that is no column is written too, for the reader's eyes only."""
        records = list(records)
        given = {key: None for record in records for key in record if key != "extra"}
        columns = list(given if self.follows_its_rows and records else self.columns | given)
        extras = list({key: None for record in records for key in record.get("extra") or ()})

        return [
            [*columns, *map(from_text, extras)],
            *(
                [_cell(r.get(key)) for key in columns] + [_cell((r.get("extra") or {}).get(key)) for key in extras]
                for r in records
            ),
        ]


SETTINGS = Table("settings", {"setting": "name"}, {"value": "text"}, required=False)


SUMMARY = Table("summary", SETTINGS.needed, SETTINGS.optional, required=False)
