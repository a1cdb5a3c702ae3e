"""How a problem describes its spreadsheets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol

from pydantic import BaseModel

from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.sheet import Row, Sheet
from maintopt.formats.tables.table import Kind, Table, free_rows, setting_rows
from maintopt.instances.base import AnyInstance, AnySchedule

Document = Mapping[str, object]  # an instance, a schedule or a part of one as plain data, not validated
Settings = Mapping[str, object]
RecordsByTable = Mapping[str, Iterable[Document]]


class BookOpener(Protocol):
    def __call__(
        self, source: str, sheets: Sequence[Sheet], reading: ReadOptions, *, is_first_version: bool
    ) -> Book: ...


@dataclass(frozen=True)
class Layout(Generic[AnyInstance, AnySchedule]):
    """A problem's tables, and the functions between them and its instance or schedule.

    Attributes:
        instance_class: What the document from `read` is validated as.
        schedule_class: The same for `read_schedule`.
        settings: The problem's own settings.
        tables: The tables of an instance, with that of the jobs first.
        write: Gives an instance's own settings, and the records of each table.
        read: Makes an instance's document of a book.
        schedule: The table of a schedule.
        read_schedule: Makes a schedule's document of a book.
        open: Opens the book and reads its settings, for a problem whose tables depend on the file.
        is_for_a_plant: Whether the options --today, --until and --site apply.
    """

    instance_class: type[AnyInstance]
    schedule_class: type[AnySchedule]
    settings: Mapping[str, Kind]
    tables: Sequence[Table]
    write: Callable[[AnyInstance], tuple[Settings, RecordsByTable]]
    read: Callable[[Book], Document]
    schedule: Table
    read_schedule: Callable[[Book, AnyInstance], Document]
    open: BookOpener | None = None
    is_for_a_plant: bool = False

    def open_book(self, source: str, sheets: Sequence[Sheet], reading: ReadOptions, *, is_first_version: bool) -> Book:
        """The book of an instance, with its settings read."""
        if self.open is not None:
            return self.open(source, sheets, reading, is_first_version=is_first_version)
        book = Book(source, sheets, self.tables, reading, is_first_version=is_first_version)
        book.read_settings(self.settings)
        return book

    def instance_tables(self, instance: AnyInstance) -> dict[str, list[Row]]:
        """The rows to write, by the name of their sheet."""
        own_settings, records = self.write(instance)
        rows = {table.name: table.rows(records[table.name]) for table in self.tables}
        for name in records:
            if name not in rows:
                rows[name] = free_rows(records[name])
        common_settings = {"problem": instance.problem, "version": instance.version, "name": instance.name}
        rows["settings"] = setting_rows({**common_settings, **own_settings})
        return rows


def fields_of(item: BaseModel, *left_out: str) -> dict[str, object]:
    """The fields of a job, a machine or the like, as a record to write."""
    return {name: value for name, value in item if name not in left_out}
