"""Reads the rows of a user's tables as records that remember where they stood."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from maintopt import limits
from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.formats.reading import MARKS, Reading
from maintopt.formats.tables import cells
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.headers import Header, find_header, find_tables
from maintopt.formats.tables.sheets import Sheet
from maintopt.formats.tables.table import SETTINGS, Kind, Table
from maintopt.formats.tables.vocabulary import names_for
from maintopt.instances.base import Path, build, nearest

Model = TypeVar("Model", bound=BaseModel)


class Record(dict[str, Any]):
    """The filled cells of a row."""

    header: Header
    row: int

    def place(self, column: Any = None) -> str:
        row = f"{self.header.sheet.place}, row {self.row}"
        if at := self.header.found.get(column):
            return f"{row}, column {self.header.titles[at[0]]}"
        return f"{row}, {column}" if isinstance(column, str) else row


class Book:
    """Faults gather, so that one message can list several."""

    def __init__(self, source: str, sheets: Sequence[Sheet], tables: Sequence[Table], reading: Reading) -> None:
        self.source, self.reading = source, reading
        self.settings: dict[str, Any] = {}
        self._faults: list[str] = []
        self._places: dict[Path, tuple[Record, Mapping[Any, str] | str]] = {}
        self._records: dict[str, list[Record]] = {}
        self._date_orders: set[str] = set()
        self.headers = find_tables(sheets, [*tables, SETTINGS], reading)
        for table in [*tables, SETTINGS]:
            headers = self.headers.get(table.name, [])
            if len(headers) > 1:
                self._faults.append(
                    f"{' and '.join(h.sheet.place for h in headers)} both look like the table {table.name}"
                )
            elif headers and self._is_complete(table, headers[0]):
                self._records[table.name] = self._read(table, headers[0])
            elif not headers and table.required:
                self._explain_absence(table, sheets)
        self.stop_at_faults()

    def __getitem__(self, table: str) -> list[Record]:
        return self._records.get(table, [])

    def _explain_absence(self, table: Table, sheets: Sequence[Sheet]) -> None:
        taken = [header.sheet for headers in self.headers.values() for header in headers]
        near = [
            find_header(sheet, table, self.reading)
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
        records = [Record() for _ in body]
        for record, (number, row) in zip(records, body, strict=True):
            record.header, record.row = header, number
            if header.sheet.is_csv and any(cell.strip() for cell in row[width:]):
                self.fault(
                    record, None, "has more cells than the header; put quotes around a value that holds the delimiter"
                )

        def column(at: int) -> list[Any]:
            raw = (row[at] if at < len(row) else None for _, row in body)
            return [cell.strip() or None if isinstance(cell, str) else cell for cell in raw]

        columns = {name: column(at[0]) for name, at in header.found.items()}
        marks = {
            name: cells.decimal_marks(columns[name])
            for name in columns
            if table.columns[name] in ("number", "whole", "time")
        }
        orders = {name: cells.date_orders(columns[name]) for name in columns if table.columns[name] in ("time", "date")}
        self._date_orders.update(*orders.values())
        for name, values in columns.items():
            mark = self._mark(header.sheet, marks.get(name) or set().union(*marks.values()), values)
            self._fill(records, name, table.columns[name], values, mark, orders.get(name))
            for record in (r for r, cell in zip(records, values, strict=True) if cell is None and name in table.needed):
                self.fault(record, name, "is empty")
        used = {at[0] for at in header.found.values()}
        for at in (at for at, title in enumerate(header.titles) if table.item and title and at not in used):
            for record, cell in zip(records, column(at), strict=True):
                if cell is not None:
                    record.setdefault("extra", {})[header.titles[at]] = cells.as_text(cell)
        return records

    def _mark(self, sheet: Sheet, marks: set[str], values: Iterable[Any]) -> str | None:
        if self.reading.decimal:
            return MARKS[self.reading.decimal]
        if marks:
            return min(marks) if len(marks) == 1 else None
        return "." if sheet.delimiter == "," and not any("," in cell for cell in values if cell) else None

    def _fill(
        self, records: list[Record], name: str, kind: Kind, values: list[Any], mark: str | None, orders: Any
    ) -> None:
        orders = orders or self._date_orders
        order = self.reading.dates or (min(orders) if len(orders) == 1 else None)
        known: dict[str, Any] = {}
        for record, cell in zip(records, values, strict=True):
            try:
                if isinstance(cell, str):
                    record[name] = known[cell] = known[cell] if cell in known else _value(kind, cell, mark, order)
                elif cell is not None:
                    record[name] = _value(kind, cell, mark, order)
            except ValueError as error:
                self.fault(record, name, str(error))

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
                values = [raw.strip() if isinstance(raw, str) else raw]
                mark = self._mark(record.header.sheet, cells.decimal_marks(values), values)
                self._fill([record], "value", known[name], values, mark, cells.date_orders(values))
                self.settings[name] = record["value"]
        self.stop_at_faults()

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


def _value(kind: Kind, cell: Any, mark: str | None, order: str | None) -> Any:
    if kind in ("name", "names", "text"):
        return {"name": cells.as_name, "names": cells.as_names, "text": cells.as_text}[kind](cell)
    if kind in ("time", "date") and (moment := cells.as_date(cell, order if order in ("dmy", "mdy") else None)):
        return moment
    if kind in ("time", "date") and order == "serial" and cells.is_serial(days := cells.as_number(cell, mark)):
        return cells.from_serial(days)
    if kind == "date":
        raise ValueError(f"should be a date such as 2027-03-04, not {cells.as_text(cell)!r:.40}")
    try:
        number = cells.as_number(cell, mark)
    except ValueError as error:
        raise ValueError(
            str(error).replace("a number,", "a number or a date," if kind == "time" else "a number,")
        ) from None
    return int(number) if kind == "whole" and number % 1 == 0 else number


def restored(known: Iterable[str]) -> dict[str, str]:
    """Ids as a spreadsheet may have saved them, 7 for 007, where that leaves no doubt."""
    ids = set(known)
    short: dict[str, list[str]] = {}
    for name in (name for name in ids if name.isdecimal() and len(name) < 30 and str(int(name)) not in ids):
        short.setdefault(str(int(name)), []).append(name)
    return {name: full[0] for name, full in short.items() if len(full) == 1}
