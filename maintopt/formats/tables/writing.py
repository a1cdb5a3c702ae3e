"""Writes tables as CSV files. No text becomes a formula when a spreadsheet opens them."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from maintopt.formats.atomic import replacing, require_not_input, require_writable
from maintopt.formats.names import Source
from maintopt.formats.tables.cells import FORMULA_LIKE
from maintopt.formats.tables.sheet import Row


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_written, row) for row in rows)
    return text.getvalue()


def _as_written(value: object) -> object:
    """Text that a spreadsheet would take for a formula gets an apostrophe, which reading takes off. 7.0 is 7."""
    if isinstance(value, str) and FORMULA_LIKE.match(value):
        return f"'{value}"
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def write_csv(tables: Mapping[Path, list[Row]]) -> None:
    """No file is replaced until all are written. The byte-order mark makes Excel read them as UTF-8."""
    with ExitStack() as stack:
        for path, rows in tables.items():
            scratch = stack.enter_context(replacing(path))
            scratch.write_text(csv_text(rows), encoding="utf-8-sig", newline="")


def write_folder(folder: Path, tables: Mapping[str, list[Row]], inputs: Sequence[Source | None] = ()) -> None:
    """A CSV file for each table. Nothing is written if one would take the place of one of the `inputs`."""
    files = {folder / f"{name}.csv": rows for name, rows in tables.items()}
    require_writable(folder, inputs, folder=True)
    for file in files:
        require_not_input(file, inputs)
    Path(os.path.realpath(folder)).mkdir(exist_ok=True)
    write_csv(files)
