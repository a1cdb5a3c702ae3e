"""Cells that hold numbers: 1234.5, 1.234,5, 1,234.5, R$ 40, and 2:30 for hours."""

import re
from collections.abc import Iterable
from datetime import time, timedelta

from maintopt.formats.tables.cells.cell import Cell
from maintopt.formats.tables.cells.texts import quoted
from maintopt.formats.text import DECIMAL

_MARKS = (".", ",")
_OTHER_MARK = {".": ",", ",": "."}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,234 is over a thousand, or just over one
# By the decimal mark: a number whose thousands are set apart by the other mark, a space or an apostrophe.
_WITH_THOUSANDS = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?", re.ASCII),
}
_CURRENCY = re.compile(r"^(R\$|US\$|[$€£])\s*|\s*[$€£]$")
_AS_TYPED_ON_A_KEYBOARD = str.maketrans(
    {
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{MINUS SIGN}": "-",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    }
)
_HOURS_AND_MINUTES = re.compile(r"(?P<hours>\d{1,6}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?", re.ASCII)


def _bare_number(text: str) -> str:
    """Without a currency or a typesetter's characters."""
    return _CURRENCY.sub("", text).translate(_AS_TYPED_ON_A_KEYBOARD)


def _with_decimal_mark(text: str, mark: str) -> float | None:
    """The number that the text is with this decimal mark, if it is one."""
    if _WITH_THOUSANDS[mark].fullmatch(text):
        text = text.replace(_OTHER_MARK[mark], "").replace(" ", "").replace("'", "")
    elif _OTHER_MARK[mark] in text:
        return None
    text = text.replace(",", ".")
    return float(text) if DECIMAL.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether the text is a number with either decimal mark."""
    return any(_with_decimal_mark(text, mark) is not None for mark in _MARKS)


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that a column gives evidence of: 2,5 shows a comma, but 1,234 shows nothing."""
    marks = set()
    for cell in set(cells):
        if isinstance(cell, str) and ("," in cell or "." in cell):
            text = _bare_number(cell)
            if not _AMBIGUOUS.fullmatch(text):
                marks.update([mark for mark in _MARKS if _with_decimal_mark(text, mark) is not None])
    return marks


def as_number(cell: Cell, mark: str | None) -> float:
    """`mark` is the decimal mark, which settles 1,234 and 1.234. A time such as 2:30 is a number of hours."""
    if isinstance(cell, str):
        number = _number_in_text(cell, mark)
        if number is not None:
            return number
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    elif isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    elif isinstance(cell, time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    raise ValueError(f"should be a number, not {quoted(cell)}")


def _number_in_text(cell: str, mark: str | None) -> float | None:
    text = cell if cell.isdecimal() else _bare_number(cell)
    if _AMBIGUOUS.fullmatch(text):
        if mark is None:
            advice = "say which with --decimal comma or --decimal point"
            raise ValueError(f"{cell} has a decimal mark or a thousands mark; {advice}")
        return _with_decimal_mark(text, mark)
    for either_mark in _MARKS:
        number = _with_decimal_mark(text, either_mark)
        if number is not None:
            return number
    if clock := _HOURS_AND_MINUTES.fullmatch(text):
        return int(clock["hours"]) + int(clock["minutes"]) / 60 + int(clock["seconds"] or 0) / 3600
    return None
