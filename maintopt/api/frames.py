"""pandas frames, for those who have pandas."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from maintopt.api.read import with_notes
from maintopt.api.solve import Result
from maintopt.api.study.rows import Row
from maintopt.errors import InputError
from maintopt.formats.reading import Reading
from maintopt.problems import registry


def to_frame(subject: Result | Iterable[Row]) -> Any:
    """A result's schedule, with the columns of its spreadsheet; or the rows of a study."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame needs pandas: pip install pandas") from None
    if not isinstance(subject, Result):
        return pandas.DataFrame(map(vars, subject), columns=[field.name for field in fields(Row)])
    if subject.schedule is None:
        raise InputError("the result has no schedule")
    rows = registry.of(subject.instance).views().table(subject.instance, subject.schedule, subject.details)
    return pandas.DataFrame(
        {**{name: cell for name, cell in row.items() if name != "extra"}, **_own(row)} for row in rows
    )


def _own(row: Mapping[str, Any]) -> dict[str, str]:
    return {title: text for title, text in (row.get("extra") or {}).items() if title not in row}


def _cell(value: Any) -> Any:
    from maintopt.formats.tables.cells import from_names

    if isinstance(value, list | tuple):
        return from_names(map(str, value))
    return value.to_pydatetime() if hasattr(value, "to_pydatetime") else value


def from_frames(**tables: Any) -> Any:
    """An instance from a frame for each of its tables, read as the sheets of a workbook are."""
    from maintopt.formats.tables.files import read_sheets_as_instance
    from maintopt.formats.tables.sheet import Sheet, filled

    sheets = []
    for name, frame in tables.items():
        frame = frame.reset_index() if any(frame.index.names) else frame
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        rows = [list(frame.columns), *([_cell(value) for value in row] for row in cells)]
        sheets.append(Sheet(name, f"the frame {name}", filled(rows, name)))
    layouts, reading = {name: problem.layout() for name, problem in registry.PROBLEMS.items()}, Reading()
    return with_notes(read_sheets_as_instance(sheets, "the frames", layouts, reading), "the frames", reading)
