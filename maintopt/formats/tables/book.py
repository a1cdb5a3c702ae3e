"""The tables of one file, read as records: what a problem's reader works with."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from maintopt.errors import MOST_FAULTS_SHOWN
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables import notes
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.context import FileContext
from maintopt.formats.tables.faults import Faults, cell_place
from maintopt.formats.tables.headers import Header, find_header, find_tables, unused_sheets
from maintopt.formats.tables.records import Record, read_records
from maintopt.formats.tables.settings import COMMON_SETTINGS, read_setting
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import SETTINGS, Kind, Table
from maintopt.formats.tables.vocabulary import names_for
from maintopt.instances.base import Path
from maintopt.instances.faults import build, nearest

Model = TypeVar("Model", bound=BaseModel)

# The column that a part of a document came from. For an object or a pair: the column of each of its keys or positions.
SourceColumns = str | Mapping[str, str] | Mapping[int, str] | None

_LONGEST_NUMERIC_ID = 30  # digits


class _Source(NamedTuple):
    record: Record
    columns: SourceColumns


class Book:
    """The records of a workbook, or of a folder of CSV files. `book["jobs"]` is the list of one table's.

    A problem's reader makes a document of them. It reports what is wrong with `fault`, and says with `locate` where each
    part came from, so that `build` can name the row and column of whatever validation refuses.

    Attributes:
        source: How messages name the file.
        tables: Those that were looked for.
        headers: The sheets of each table that was found, by its name.
        settings: The values of the settings, once `read_settings` has been called.
        is_first_version: Whether the file is read as format version 1 was.
    """

    def __init__(
        self,
        source: str,
        sheets: Sequence[Sheet],
        tables: Sequence[Table],
        reading: ReadOptions,
        *,
        is_first_version: bool = False,
    ) -> None:
        self.source = source
        self.tables = list(tables)
        self.reading = reading
        self.notes = reading.notes
        self.is_first_version = is_first_version
        self.settings: dict[str, Any] = {}  # each has the type of its kind, as in a Record
        self._faults = Faults(source)
        self._context = FileContext(reading, self._faults, is_first_version)
        self._records: dict[str, list[Record]] = {}
        self._sources: dict[Path, _Source] = {}

        notes.tell_of_encodings(sheets, self._context)
        self.headers = find_tables(sheets, [*tables, SETTINGS], reading, is_first_version=is_first_version)
        unused = unused_sheets(sheets, self.headers)
        for table in [*tables, SETTINGS]:
            if table.name in self.headers:
                self._read_table(table)
            elif table.required:
                self._explain_absence(table, unused)
        self.stop_at_faults()
        notes.tell_of_unused_sheets(unused, self.notes)

    def _read_table(self, table: Table) -> None:
        headers = self.headers[table.name]
        if len(headers) > 1 and not table.may_be_split:
            places = " and ".join(header.sheet.place for header in headers)
            self._faults.add(f"{places} both look like the table {table.name}; keep one, or name it {table.name}")
        elif all(self._check_header(header) for header in headers):
            self._records[table.name] = [record for header in headers for record in read_records(header, self._context)]

    def _explain_absence(self, table: Table, unused: Sequence[Sheet]) -> None:
        """Says what the sheet that comes nearest to the table lacks."""
        headers = [find_header(sheet, table, self.reading, is_first_version=self.is_first_version) for sheet in unused]
        nearest_header = max(headers, key=lambda header: len(header.found), default=None)
        if nearest_header is not None and nearest_header.found:
            self._check_header(nearest_header)
        else:
            columns = ", ".join(table.needed)
            self._faults.add(f"there is no table {table.name}: a sheet or CSV file with the columns {columns}")

    def _check_header(self, header: Header) -> bool:
        """Whether each needed field has a column, and no field has two. If not, that is a fault."""
        place = cell_place(header, header.row_number, None)
        all_titles = ", ".join(title for title in header.titles if title)
        for name in header.missing:
            advice = f"name it with --column {name}=TITLE"
            self._faults.add(f"{place}: has no column {name} (it has {all_titles:.200}); {advice}")
        ambiguous = {name: columns for name, columns in header.found.items() if len(columns) > 1}
        for name, columns in ambiguous.items():
            titles = " and ".join(header.titles[column] for column in columns)
            self._faults.add(f"{place}: {titles} could each be {name}; choose with --column {name}=TITLE")
        return not header.missing and not ambiguous

    # The records

    def __getitem__(self, table: str) -> list[Record]:
        """A table that the file does not have has none."""
        return self._records.get(table, [])

    def __setitem__(self, table: str, records: list[Record]) -> None:
        self._records[table] = records

    def take_over(self, other: "Book", tables: Iterable[str]) -> None:
        """Those of the tables that the other book has stand in for this one's."""
        for table in tables:
            if table not in other.headers:
                continue
            if self[table]:
                place = self.headers[table][0].sheet.place
                self.notes.warn(f"{place}: is left out, as {other.source} has that table")
            self.headers[table] = other.headers[table]
            self[table] = other[table]

    def require_columns(self, table: str, *names: str) -> None:
        """Columns that must be there, though their cells may be empty."""
        stricter = Table(table, needed=dict.fromkeys(names, "text"))
        self._check_header(replace(self.headers[table][0], table=stricter))
        self.stop_at_faults()

    def in_order(self, table: str) -> list[Record]:
        """The records by `position` where the table has that column, so that sorting the sheet changes nothing."""
        if "position" not in self.headers[table][0].found:
            return self[table]
        for record in self[table]:
            if "position" not in record:
                self.fault(record, "position", "is empty")
        self.stop_at_faults()
        return sorted(self[table], key=lambda record: record["position"])

    def index(self, table: str, key: str = "id") -> dict[str, int]:
        """The index of each record, by its id. A second record with one id is a fault."""
        index_of_id: dict[str, int] = {}
        for index, record in enumerate(self[table]):
            if record[key] in index_of_id:
                self.fault(record, key, f"duplicate id {record[key]!r}")
            else:
                index_of_id[record[key]] = index
        return index_of_id

    def lookup(self, record: Record, column: str, known: Mapping[str, int]) -> int | None:
        """The index of the id in a record's column. If that is empty or not `known`, it is a fault."""
        if column not in record:
            self.fault(record, column, "is empty")
            return None
        if record[column] not in known:
            self.fault(record, column, f"there is no {column} {record[column]!r:.60}")
            return None
        return known[record[column]]

    # The settings

    def read_settings(self, kinds: Mapping[str, Kind]) -> None:
        """Fills `settings`. `kinds` lists the problem's own, and any other is a fault."""
        known = COMMON_SETTINGS | dict(kinds)
        for record in self["settings"]:
            word = plain_word(record["setting"])
            name = next((name for name in known if word in names_for(name)), None)
            if name is None:
                self.fault(record, "setting", f"is not one of {', '.join(known)}")
            elif (name,) in self._sources:
                self.fault(record, "setting", "stands twice")
            else:
                self.locate((name,), record, "value")
                self._read_setting(record, name, known[name])
        self.stop_at_faults()

    def _read_setting(self, record: Record, name: str, kind: Kind) -> None:
        if "value" not in record:
            return
        try:
            self.settings[name] = read_setting(record, kind, self._context)
        except ValueError as error:
            self.fault(record, "value", str(error))

    def require_settings(self, *names: str) -> None:
        for name in names:
            if name not in self.settings:
                self.lacks("settings", f"{name}, with its value")
        self.stop_at_faults()

    # Faults

    def fault(self, record: Record, column: str | None, cause: str) -> None:
        """Notes a fault of a cell, or with no column of the whole row. Reading goes on until `stop_at_faults`."""
        self._faults.add_at(record.header, record.row, column, cause)

    def lacks(self, table: str, what: str) -> None:
        """Notes that a row is missing."""
        self._faults.add(f"the table {table} has no row for {what}")
        if len(self._faults) > MOST_FAULTS_SHOWN:
            self.stop_at_faults()

    def stop_at_faults(self) -> None:
        """Raises an InputError that lists the faults so far, if there are any."""
        self._faults.stop()

    # From the document back to the cells

    def locate(self, path: Path, record: Record, columns: SourceColumns = None) -> Record:
        """Notes that the document's part at `path` came from a record. By default its keys are the columns' names."""
        self._sources[path] = _Source(record, columns)
        return record

    def items(self, table: str) -> list[Record]:
        """The records of a table, located as the items of the document's list with the same name."""
        return [self.locate((table, index), record) for index, record in enumerate(self[table])]

    def locate_setting(self, path: Path, name: str) -> None:
        """Notes that the document's part at `path` came from a setting."""
        self._sources[path] = self._sources[(name,)]

    def build(self, model: type[Model], data: Mapping[str, object], context: object = None) -> Model:
        """Validates a document. `context` goes to the model's validators."""
        self.stop_at_faults()
        return build(model, data, self.source, self._place, context)

    def _place(self, path: Path) -> str | None:
        source, rest = nearest(self._sources, path)
        if source is None:
            return None
        if isinstance(source.columns, str):
            return source.record.place(source.columns)
        if not rest:
            return source.record.place()
        key = rest[0]
        for renamed_key, column in (source.columns or {}).items():
            if renamed_key == key:
                return source.record.place(column)
        return source.record.place(key if isinstance(key, str) else None)


def full_ids(known: Iterable[str]) -> dict[str, str]:
    """The known ids by the form that a spreadsheet may have saved them in, 007 by 7, where that leaves no doubt."""
    ids = set(known)
    ids_by_short_form: dict[str, list[str]] = {}
    for name in ids:
        if name.isdecimal() and len(name) < _LONGEST_NUMERIC_ID:
            ids_by_short_form.setdefault(str(int(name)), []).append(name)
    return {short: full[0] for short, full in ids_by_short_form.items() if len(full) == 1 and short not in ids}
