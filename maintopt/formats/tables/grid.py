"""A matrix of an instance, given as a table with one row for each of its entries."""

import itertools
from collections.abc import Callable, Iterable, Mapping

from maintopt.formats.tables.book import Book
from maintopt.formats.tables.records import Record

Key = tuple[int, ...]  # an index on each axis


def grid(
    book: Book,
    table: str,
    records: Iterable[Record],
    axes: Mapping[str, Mapping[str, int]],
    default: Callable[..., Record | None] | None = None,
) -> dict[Key, Record]:
    """The record for each entry of the matrix. An entry with no record, or with two, is a fault.

    Args:
        book: Where faults go.
        table: The name of the records' table, for messages.
        records: The rows to place.
        axes: For each axis, the column that holds its ids, and the index of each id.
        default: Is called with the indices of an entry that has no row, and may give a record to stand in for it.
    """
    found = _records_by_key(book, records, axes)
    for ids in itertools.product(*axes.values()):
        key = tuple(index_of_id[name] for index_of_id, name in zip(axes.values(), ids, strict=True))
        if key in found:
            continue
        stand_in = None if default is None else default(*key)
        if stand_in is None:
            book.lacks(table, ", ".join(f"{column} {name}" for column, name in zip(axes, ids, strict=True)))
        else:
            found[key] = stand_in
    book.stop_at_faults()
    return found


def _records_by_key(book: Book, records: Iterable[Record], axes: Mapping[str, Mapping[str, int]]) -> dict[Key, Record]:
    found: dict[Key, Record] = {}
    for record in records:
        indices = [book.lookup(record, column, index_of_id) for column, index_of_id in axes.items()]
        key = tuple([index for index in indices if index is not None])
        if len(key) < len(axes):  # the lookup has noted the fault
            continue
        if key in found:
            book.fault(record, None, f"repeats row {found[key].row}")
        else:
            found[key] = record
    book.stop_at_faults()
    return found
