"""A matrix of an instance, given as a table with one row for each of its cells."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from maintopt.formats.tables.book import Book, Record

Key = tuple[int, ...]


def grid(
    book: Book,
    table: str,
    records: Iterable[Record],
    axes: Mapping[str, Mapping[str, int]],
    default: Callable[..., Any] | None = None,
) -> dict[Key, Record]:
    """The row for each combination of the axes' ids, by their indices. `default` may stand in for one that is missing."""
    found: dict[Any, Record] = {}
    for record in records:
        key = tuple(book.lookup(record, column, known) for column, known in axes.items())
        if None not in key and found.setdefault(key, record) is not record:
            book.fault(record, None, f"repeats row {found[key].row}")
    book.stop_at_faults()
    for names in itertools.product(*axes.values()):
        key = tuple(known[name] for known, name in zip(axes.values(), names, strict=True))
        if key not in found and default is not None and (record := default(*key)) is not None:
            found[key] = record
        elif key not in found:
            book.lacks(table, ", ".join(f"{column} {name}" for column, name in zip(axes, names, strict=True)))
    book.stop_at_faults()
    return found
