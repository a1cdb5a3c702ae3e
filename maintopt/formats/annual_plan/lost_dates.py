"""Refuses numbers that are most likely dates. A date that loses its format shows as a count of days, such as 46447."""

from collections.abc import Sequence
from datetime import date

from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import is_serial
from maintopt.formats.tables.records import Record

_TIMES = {"jobs": ("earliest", "latest", "due", "target", "pinned_start"), "unavailable": ("from", "to")}


def refuse_column_of_serials(book: Book, records: Sequence[Record], name: str) -> None:
    """A column of times that could all be such counts is a fault, unless the user has said that they are hours."""
    if records and book.reading.dates != "hours" and all(is_serial(record.get(name)) for record in records):
        cause = "looks like a date that has lost its format; say what it is with --dates serial or --dates hours"
        book.fault(records[0], name, f"{records[0][name]:g} {cause}")


def refuse_numbers_among_dates(book: Book) -> None:
    """For a plan that states no origin, from which such numbers could count."""
    times = [
        (record, name) for table, names in _TIMES.items() for record in book[table] for name in names if name in record
    ]
    if not any(isinstance(record[name], date) for record, name in times):
        return
    for record, name in times:
        if not isinstance(record[name], date):
            book.fault(record, name, f"is the number {record[name]:g}, but other times are dates")
    for team in book["teams"]:
        hours = team.get("available_until")
        if isinstance(hours, int | float):
            meaning = f"the team leaves for good {hours:g} hours into the plan"
            book.notes.warn(f"{team.place('available_until')}: {meaning}; hours a week are set by shifts")
