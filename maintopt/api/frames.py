"""Instances from pandas frames, and results as frames. pandas is optional."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from datetime import datetime
from typing import TYPE_CHECKING, TypeVar

from maintopt.api.read import all_layouts, with_notes
from maintopt.api.result import Result
from maintopt.api.study.rows import Row
from maintopt.errors import InputError
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.cells import from_names
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry

if TYPE_CHECKING:
    from pandas import DataFrame

    from maintopt.formats.tables.sheet import Sheet

Value = TypeVar("Value")


def to_frame(subject: Result[Schedule] | Iterable[Row]) -> "DataFrame":
    """A frame of a result's schedule, with the columns of its spreadsheet; or of the rows of a study."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame needs pandas: pip install pandas") from None
    if not isinstance(subject, Result):
        return pandas.DataFrame(map(asdict, subject), columns=[field.name for field in fields(Row)])
    if subject.schedule is None:
        raise InputError("the result has no schedule")
    rows = registry.of(subject.instance).views().table(subject.instance, subject.schedule, subject.details)
    return pandas.DataFrame(map(_with_extra_as_columns, rows))


def _with_extra_as_columns(row: Mapping[str, object]) -> dict[str, object]:
    """A row's `extra` holds the user's own columns. Each becomes a column again, unless one of ours has its title."""
    columns = {title: cell for title, cell in row.items() if title != "extra"}
    extra = row.get("extra")
    if isinstance(extra, Mapping):
        columns |= {title: text for title, text in extra.items() if title not in row}
    return columns


def from_frames(**tables: "DataFrame") -> Instance:
    """An instance from a frame for each of its tables, such as `jobs` and `teams`, read as the sheets of a workbook are."""
    from maintopt.formats.tables.files import read_sheets_as_instance

    sheets = [_as_sheet(name, frame) for name, frame in tables.items()]
    source = "the frames"
    reading = ReadOptions()
    instance = read_sheets_as_instance(sheets, source, all_layouts(), reading)
    return with_notes(instance, source, reading)


def _as_sheet(name: str, frame: "DataFrame") -> "Sheet":
    """The titles are its first row. A named index becomes a column, and a missing value an empty cell."""
    from maintopt.formats.tables.sheet import Sheet, filled_rows

    if any(frame.index.names):
        frame = frame.reset_index()
    rows = [list(frame.columns)]
    for values in frame.astype(object).where(frame.notna(), None).to_numpy().tolist():
        rows.append([_as_cell(value) for value in values])
    return Sheet(name, f"the frame {name}", filled_rows(rows, name))


def _as_cell(value: Value) -> Value | str | datetime:
    if isinstance(value, list | tuple):
        return from_names(map(str, value))
    if hasattr(value, "to_pydatetime"):  # a pandas Timestamp
        return value.to_pydatetime()
    return value
