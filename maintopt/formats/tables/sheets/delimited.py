"""CSV files, with commas, tabs, semicolons or bars between their cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from maintopt.errors import InputError
from maintopt.formats.tables.cells import FORMULA_LIKE
from maintopt.formats.tables.sheet import Sheet, filled_rows, require_rows_within_limit

_DELIMITERS = (",", "\t", ";", "|")  # the first wins where no line is split at all
_DELIMITER_HINT = re.compile(r'"?sep=(?P<delimiter>.)"?(?=\n)')  # a first line that Excel understands
# The sample by which the delimiter is chosen.
_CHARACTERS_SAMPLED = 100_000
_ROWS_SAMPLED = 200


class _Fit(NamedTuple):
    """How well a delimiter splits a text: the rows that have the commonest width, and then that width."""

    num_rows: int = 0
    width: int = 0


def read_delimited(path: Path, text: str) -> Sheet:
    place = str(path)
    require_rows_within_limit(text.count("\n"), path.stem, place)
    if hint := _DELIMITER_HINT.match(text):
        delimiter = hint["delimiter"]
        text = text[hint.end() :]  # its line stays, empty, so that rows keep their numbers
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, candidate))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = filled_rows(map(_without_formula_guards, reader), place)
    except csv.Error as error:
        cause = f"not valid CSV, perhaps from a quote left open: {error}"
        raise InputError(f"{path}: line {reader.line_num}: {cause}") from None
    return Sheet(path.stem, place, rows, delimiter=delimiter)


def _fit(text: str, delimiter: str) -> _Fit:
    reader = csv.reader(io.StringIO(text[:_CHARACTERS_SAMPLED]), delimiter=delimiter)
    try:
        rows_by_width = Counter(len(row) for row in islice(reader, _ROWS_SAMPLED) if len(row) > 1)
    except csv.Error:
        return _Fit()
    best = max((_Fit(num_rows, width) for width, num_rows in rows_by_width.items()), default=_Fit())
    if delimiter == ",":  # these may be decimal commas, so they lose a tie
        return _Fit(best.num_rows, width=0)
    return best


def _without_formula_guards(row: list[str]) -> list[str]:
    """Takes off the apostrophe that keeps a spreadsheet from running a text such as =1+1."""
    return [cell[1:] if cell[:1] == "'" and FORMULA_LIKE.match(cell) else cell for cell in row]
