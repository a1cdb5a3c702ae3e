"""Writes tables as CSV files. Text stays text."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from maintopt.formats.atomic import replacing, require_not_input, require_writable
from maintopt.formats.names import Source
from maintopt.formats.tables.cells import FORMULA_LIKE
from maintopt.formats.tables.sheet import Row


def csv_text(rows: Iterable[Row]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe, which `read_csv` takes off."""

    def written(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if FORMULA_LIKE.match(value) else value
        return int(value) if isinstance(value, float) and value.is_integer() else value

    text = io.StringIO()
    csv.writer(text).writerows([written(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(tables: dict[Path, list[Row]]) -> None:
    """No file is replaced until all are written. The byte-order mark makes Excel read them as UTF-8."""
    with ExitStack() as stack:
        for path, rows in tables.items():
            stack.enter_context(replacing(path)).write_text(csv_text(rows), encoding="utf-8-sig", newline="")


def write_folder(folder: Path, tables: dict[str, list[Row]], inputs: Sequence[Source | None] = ()) -> None:
    """Nothing is written if a table would take the place of one of the `inputs`."""
    files = {folder / f"{name}.csv": rows for name, rows in tables.items()}
    require_writable(folder, inputs, folder=True)
    for file in files:
        require_not_input(file, inputs)
    Path(os.path.realpath(folder)).mkdir(exist_ok=True)
    write_csv(files)
