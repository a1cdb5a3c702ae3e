"""How a problem describes its tables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from maintopt.formats.reading import Reading
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import SETTINGS, Kind, Table
from maintopt.instances.base import AnyInstance, AnySchedule

Tables = dict[str, list[Sequence[Any]]]


@dataclass(frozen=True)
class Layout(Generic[AnyInstance, AnySchedule]):
    """A problem's tables, and the functions between them and its instance or schedule."""

    instance_class: type[AnyInstance]
    schedule_class: type[AnySchedule]
    settings: Mapping[str, Kind]
    tables: Sequence[Table]
    write: Callable[[AnyInstance], tuple[dict[str, Any], dict[str, Iterable[Mapping[str, Any]]]]]
    read: Callable[[Book], dict[str, Any]]
    schedule: Table
    read_schedule: Callable[[Book, AnyInstance], dict[str, Any]]
    open: Callable[[str, Sequence[Sheet], Reading, bool], Book] | None = None  # where the tables depend on the file

    def instance_tables(self, instance: AnyInstance) -> Tables:
        own, records = self.write(instance)
        settings = {"problem": instance.problem, "version": instance.version, "name": instance.name, **own}
        tables = {table.name: table.rows(records.pop(table.name)) for table in self.tables}
        tables |= {name: Table(name, {}).rows(rows) for name, rows in records.items()}
        return tables | {"settings": SETTINGS.rows({"setting": key, "value": value} for key, value in settings.items())}


def fields_of(item: Any, *left_out: str) -> dict[str, Any]:
    return {name: value for name, value in item if name not in left_out}
