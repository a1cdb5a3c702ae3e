"""Reads the rows of a user's tables as records that remember where they stood."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from maintopt import limits
from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.formats.reading import Reading, log
from maintopt.formats.tables import account, cells
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.columns import Columns, decimal_mark, value_of
from maintopt.formats.tables.headers import Header, find_header, find_tables
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import SETTINGS, Kind, Table
from maintopt.formats.tables.vocabulary import names_for
from maintopt.formats.tables.xlsx import ROWS_WORTH_A_WORD
from maintopt.instances.base import Path, build, nearest

Model = TypeVar("Model", bound=BaseModel)


class Record(dict[str, Any]):
    """The filled cells of a row."""

    header: Header
    row: int

    @classmethod
    def at(cls, header: Header, row: int, **fields: Any) -> "Record":
        record = cls(fields)
        record.header, record.row = header, row
        return record

    def but(self, **changes: Any) -> "Record":
        """Another record from the same row."""
        return Record.at(self.header, self.row, **self | changes)

    def place(self, column: Any = None) -> str:
        row = f"{self.header.sheet.place}, row {self.row}"
        if at := self.header.found.get(column):
            return f"{row}, column {self.header.titles[at[0]]}"
        return f"{row}, {column}" if isinstance(column, str) else row


class Book:
    """Faults gather, so that one message can list several.

    A book that `is_first_version` is read as format version 1 was: with no units, merged cells or guesses at dates.
    """

    def __init__(
        self,
        source: str,
        sheets: Sequence[Sheet],
        tables: Sequence[Table],
        reading: Reading,
        is_first_version: bool = False,
    ) -> None:
        self.source, self.reading, self.notes, self.is_first_version = source, reading, reading.notes, is_first_version
        self.settings: dict[str, Any] = {}
        self.tables = list(tables)
        self._faults: list[str] = []
        self._places: dict[Path, tuple[Record, Mapping[Any, str] | str]] = {}
        self._records: dict[str, list[Record]] = {}
        self._date_orders: set[str] = set()
        account.tell_of_encodings(sheets, self.notes, is_first_version)
        self.headers = find_tables(sheets, [*tables, SETTINGS], reading, is_first_version)
        for table in [*tables, SETTINGS]:
            headers = self.headers.get(table.name, [])
            if len(headers) > 1 and not table.may_be_split:
                places = " and ".join(header.sheet.place for header in headers)
                self._faults.append(
                    f"{places} both look like the table {table.name}; keep one, or name it {table.name}"
                )
            elif headers and all(self._is_complete(table, header) for header in headers):
                self._records[table.name] = [record for header in headers for record in self._read(table, header)]
            elif not headers and table.required:
                self._explain_absence(table, sheets)
        self.stop_at_faults()
        account.tell_of_other_sheets(sheets, (header for own in self.headers.values() for header in own), self.notes)

    def take_over(self, other: "Book", tables: Iterable[str]) -> None:
        """Another book's tables stand in for this one's."""
        for name in other.headers.keys() & set(tables):
            if self[name]:
                self.notes.warn(f"{self.headers[name][0].sheet.place}: is left out, as {other.source} has that table")
            self.headers[name], self._records[name] = other.headers[name], other[name]

    def keep(self, table: str, records: list[Record]) -> None:
        self._records[table] = records

    def __getitem__(self, table: str) -> list[Record]:
        return self._records.get(table, [])

    def _explain_absence(self, table: Table, sheets: Sequence[Sheet]) -> None:
        taken = [header.sheet for headers in self.headers.values() for header in headers]
        near = [
            find_header(sheet, table, self.reading, self.is_first_version)
            for sheet in sheets
            if sheet.rows and all(sheet is not t for t in taken)
        ]
        if near and (best := max(near, key=lambda header: len(header.found))).found:
            self._is_complete(table, best)
        else:
            self._faults.append(
                f"there is no table {table.name}: a sheet or CSV file with the columns {', '.join(table.needed)}"
            )

    def _is_complete(self, table: Table, header: Header) -> bool:
        before, place = len(self._faults), f"{header.sheet.place}, row {header.sheet.rows[header.index][0]}"
        for name in header.lacks(table):
            titles = ", ".join(filter(None, header.titles))
            self._faults.append(
                f"{place}: has no column {name} (it has {titles:.200}); name it with --column {name}=TITLE"
            )
        for name, at in header.found.items():
            if len(at) > 1:
                titles = " and ".join(header.titles[i] for i in at)
                self._faults.append(f"{place}: {titles} could each be {name}; choose with --column {name}=TITLE")
        return len(self._faults) == before

    def _read(self, table: Table, header: Header) -> list[Record]:
        body, width = header.sheet.rows[header.index + 1 :], len(header.titles)
        if table.item and len(body) > limits.JOBS:
            raise InputError(f"{header.sheet.place}: has more than the limit of {limits.JOBS:,} rows")
        records = [Record.at(header, number) for number, _ in body]
        for record, (_, row) in zip(records, body, strict=True):
            if header.sheet.is_csv and any(cell.strip() for cell in row[width:]):
                self.fault(
                    record, None, "has more cells than the header; put quotes around a value that holds the delimiter"
                )

        if len(body) > ROWS_WORTH_A_WORD:
            log.info("checking the %s rows of %s", f"{len(body):,}", table.name)
        by_row = {record.row: record for record in records}

        def fault(row: int, name: str, cause: str) -> None:
            self.fault(by_row.get(row) or Record.at(header, row), name, cause)

        columns = Columns(table, header, self.reading, self._date_orders, fault, self.is_first_version)
        for name, values in columns.values().items():
            for record, cell, value in zip(records, columns.raw[name], values, strict=True):
                if value is not None:
                    record[name] = value
                elif cell is None and name in table.needed and name not in table.may_be_empty:
                    self.fault(record, name, "is empty")
        if table.item:
            self._keep_text(records, header, columns.used)
        account.tell_of_table(table, header, columns.used, self.notes, self.is_first_version)
        return records

    def _keep_text(self, records: list[Record], header: Header, used: set[int]) -> None:
        """The user's own columns. Of two with one title, the second gets a number."""
        own: dict[str, list[Any]] = {}
        for at, title in enumerate(header.titles):
            if title and at not in used:
                column = header.cells(at)
                if title in own and self.is_first_version:
                    column = [old if cell is None else cell for old, cell in zip(own[title], column, strict=True)]
                own[f"{title} ({at + 1})" if title in own and not self.is_first_version else title] = column
        for title, column in own.items():
            texts = {cell: cells.as_text(cell) for cell in set(column) - {None, 0, 1}}  # True would be taken for 1
            for record, cell in zip(records, column, strict=True):
                if cell is not None:
                    record.setdefault("extra", {})[title] = texts.get(cell) or cells.as_text(cell)

    def read_settings(self, kinds: Mapping[str, Kind]) -> None:
        known: dict[str, Kind] = {"problem": "name", "version": "whole", "name": "text", **kinds}
        for record in self["settings"]:
            name = next((name for name in known if plain_word(record["setting"]) in names_for(name)), None)
            if name is None or (name,) in self._places:
                self.fault(record, "setting", "stands twice" if name else f"is not one of {', '.join(known)}")
                continue
            self.locate((name,), record, "value")
            if "value" in record:
                raw = next(row for number, row in record.header.sheet.rows if number == record.row)[
                    record.header.found["value"][0]
                ]
                self._read_setting(record, name, known[name], raw.strip() if isinstance(raw, str) else raw)
        self.stop_at_faults()

    def _read_setting(self, record: Record, name: str, kind: Kind, cell: Any) -> None:
        mark = decimal_mark(self.reading, record.header, cells.decimal_marks([cell]), [cell])
        orders = cells.date_orders([cell]) or self._date_orders
        try:
            order = self.reading.dates or (min(orders) if len(orders) == 1 else None)
            self.settings[name] = value_of(kind, cell, mark, order)
        except ValueError as error:
            self.fault(record, "value", str(error))

    def fault(self, record: Record, column: str | None, cause: str) -> None:
        self._faults.append(f"{record.place(column)}: {cause}")
        if len(self._faults) > 5 * MOST_FAULTS_SHOWN:
            self.stop_at_faults()

    def lacks(self, table: str, what: str) -> None:
        self._faults.append(f"the table {table} has no row for {what}")
        if len(self._faults) > MOST_FAULTS_SHOWN:
            self.stop_at_faults()

    def stop_at_faults(self) -> None:
        if self._faults:
            raise InputError.listing(self.source, self._faults)

    def locate(self, path: Path, record: Record, columns: Mapping[Any, str] | str | None = None) -> Record:
        """Note where a field of the instance came from: a column, or a row whose columns are named like its fields."""
        self._places[path] = record, columns or {}
        return record

    def items(self, table: str) -> list[Record]:
        return [self.locate((table, index), record) for index, record in enumerate(self[table])]

    def locate_setting(self, path: Path, name: str) -> None:
        self._places[path] = self._places[name,]

    def require_settings(self, *names: str) -> None:
        for name in names:
            if name not in self.settings:
                self.lacks("settings", f"{name}, with its value")
        self.stop_at_faults()

    def require_columns(self, table: str, *names: str) -> None:
        """Columns that must be there, though their cells may be empty."""
        self._is_complete(Table(table, dict.fromkeys(names, "text")), self.headers[table][0])
        self.stop_at_faults()

    def in_order(self, table: str) -> list[Record]:
        """The rows by `position` where the table has one, so that sorting the sheet changes nothing."""
        if "position" not in self.headers[table][0].found:
            return self[table]
        for record in self[table]:
            if "position" not in record:
                self.fault(record, "position", "is empty")
        self.stop_at_faults()
        return sorted(self[table], key=lambda record: record["position"])

    def index(self, table: str, key: str = "id") -> dict[str, int]:
        found: dict[str, int] = {}
        for index, record in enumerate(self[table]):
            if found.setdefault(record[key], index) != index:
                self.fault(record, key, f"duplicate id {record[key]!r}")
        return found

    def lookup(self, record: Record, column: str, known: Mapping[str, int]) -> int | None:
        if (index := known.get(record.get(column, ""))) is None:
            self.fault(
                record, column, f"there is no {column} {record[column]!r:.60}" if column in record else "is empty"
            )
        return index

    def build(self, model: type[Model], data: dict[str, Any], context: Any = None) -> Model:
        self.stop_at_faults()
        return build(model, data, self.source, self._place, context)

    def _place(self, path: Path) -> str | None:
        known, rest = nearest(self._places, path)
        if known is None:
            return None
        record, columns = known
        if isinstance(columns, str):
            return record.place(columns)
        return record.place(columns.get(rest[0], rest[0]) if rest else None)


def restored(known: Iterable[str]) -> dict[str, str]:
    """Ids as a spreadsheet may have saved them, 7 for 007, where that leaves no doubt."""
    ids = set(known)
    short: dict[str, list[str]] = {}
    for name in (name for name in ids if name.isdecimal() and len(name) < 30 and str(int(name)) not in ids):
        short.setdefault(str(int(name)), []).append(name)
    return {name: full[0] for name, full in short.items() if len(full) == 1}
