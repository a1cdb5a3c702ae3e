"""What a cell means, as people type and spreadsheets save it. A cell that cannot be read raises ValueError."""

import json
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from maintopt.formats.text import DECIMAL

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,234: a thousand, or one and a bit
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{group} ']\d{{3}})+([{mark}]\d*)?", re.ASCII)
    for mark, group in (".,", ",.")
}
_CURRENCY = re.compile(r"^(R\$|US\$|[$€£])\s*|\s*[$€£]$")
_HOURS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_CLOCK = r"(?:[t, ]+(\d\d?)[:h](\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?)?"
_DATE = re.compile(rf"(\w{{1,9}})[-/., ]+(\w{{1,9}})[-/., ]+(\d{{1,4}}){_CLOCK}", re.ASCII)
_MONTHS = {name: number % 12 + 1 for number, name in enumerate(
    "jan feb mar apr may jun jul aug sep oct nov dec jan fev mar abr mai jun jul ago set out nov dez".split()
)}  # fmt: skip
_UNWRITABLE = re.compile(r"^$|^\s|\s$|[\x00-\x1f\ud800-\udfff\ufeff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")
FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
_OFFSET = re.compile(
    r"(?<=\d:\d\d)(?:\.0+)?\s*(z|utc|gmt|[+-]\d\d(?::?\d\d)?)$|(?<=\.\d{3})(z|[+-]\d\d:?\d\d)$", re.IGNORECASE
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NO_DATE = re.compile(r"0+[-/.]0+[-/.]0+( 0+:00(:00)?)?|0{8}|-|#|null|n/a", re.IGNORECASE)
_TRUTHS = dict.fromkeys("true yes y x 1 sim s".split(), True) | dict.fromkeys("false no n 0 nao".split(), False)
_SEPARATORS = re.compile("[;,|]")
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")


def plain_word(text: str) -> str:
    """A header or a name without case, accents, spaces, punctuation or a unit in brackets."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=.)[(\[].*[)\]]", "", text[:200]).casefold())
    return "".join(letter for letter in text if letter.isalnum())


def _would_be_lost(text: str) -> bool:
    return bool(_UNWRITABLE.search(text) or _EXCEL_ERROR.fullmatch(text)) or _unquoted(text) != text


def _unquoted(text: str) -> str:
    if text[:1] == '"' == text[-1:]:
        try:
            inner = json.loads(text)
        except ValueError:
            return text
        if _would_be_lost(inner):
            return inner
    return text


@lru_cache(maxsize=4096)  # most columns repeat a few words
def from_text(text: str) -> str:
    """Text that a cell would not give back, such as one with spaces at its ends, is written as a JSON string."""
    return json.dumps(text).replace("_x", r"\u005fx") if _would_be_lost(text) else text


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return _unquoted(cell)
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def as_name(cell: Any) -> str:
    if isinstance(cell, str) and _EXCEL_ERROR.fullmatch(cell):
        raise ValueError(f"holds the spreadsheet error {cell}")
    return as_text(cell)


def from_names(names: Iterable[str]) -> str:
    names = list(names)
    if names and not any(_SEPARATORS.search(name) or name[0] == "[" or from_text(name) != name for name in names):
        return "; ".join(names)
    return json.dumps(names)


def as_names(cell: Any) -> list[str]:
    text = as_name(cell)
    if re.fullmatch(r'\[(".*")?\]', text):
        return json.loads(text)
    return [name.strip() for name in _SEPARATORS.split(text) if name.strip()]


def _bare(text: str) -> str:
    return re.sub(r"[\xa0\u202f\u2009]", " ", _CURRENCY.sub("", text)).replace("−", "-").replace("’", "'")


def _with_mark(text: str, mark: str) -> float | None:
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[^-+0-9{mark}]", "", text)
    elif ("," if mark == "." else ".") in text:
        return None
    text = text.replace(",", ".")
    return float(text) if DECIMAL.fullmatch(text) else None


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some of the cells must have, to be numbers at all."""
    texts = {_bare(cell) for cell in set(cells) if isinstance(cell, str) and ("," in cell or "." in cell)}
    return {
        mark for text in texts if not _EITHER.fullmatch(text) for mark in ".," if _with_mark(text, mark) is not None
    }


def as_number(cell: Any, mark: str | None) -> float:
    """`mark` settles 1,234 and 1.234. A time such as 2:30 is hours."""
    if isinstance(cell, str):
        text = cell if cell.isdecimal() else _bare(cell)
        if mark is None and _EITHER.fullmatch(text):
            raise ValueError(
                f"{cell} has a decimal mark or a thousands mark; say which with --decimal comma or --decimal point"
            )
        for candidate in mark if mark and _EITHER.fullmatch(text) else ".,":
            if (value := _with_mark(text, candidate)) is not None:
                return value
        if clock := _HOURS.fullmatch(text):
            return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    elif isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    elif isinstance(cell, time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    raise ValueError(f"should be a number, not {as_text(cell)!r:.40}")


def _date_parts(cell: Any) -> "re.Match[str] | None":
    if (
        not isinstance(cell, str)
        or len(cell) > 50
        or _with_mark(cell, ".") is not None
        or _with_mark(cell, ",") is not None
    ):
        return None
    return _DATE.fullmatch(re.sub(r"\bde\b", "", _WEEKDAY.sub("", cell.lower().replace("ç", "c"))))


def date_orders(cells: Iterable[Any]) -> set[str]:
    """dmy or mdy, as far as some of the cells must have it to be dates at all."""
    orders = set()
    for match in filter(None, map(_date_parts, set(cells))):
        if (
            match[1].isdecimal()
            and match[2].isdecimal()
            and len(match[1]) < 3
            and min(int(match[1]), int(match[2])) <= 12
        ):
            orders.update(["dmy"] * (int(match[1]) > 12 or "." in match[0][:3]) + ["mdy"] * (int(match[2]) > 12))
    return orders


def as_date(cell: Any, order: str | None) -> date | None:
    """None if the cell does not look like a date. `order` settles 03/04/2027."""
    if isinstance(cell, date) or not (match := _date_parts(cell)):
        return cell if isinstance(cell, date) else None
    first, second, third, hour, minute, seconds, half = match.groups()
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third
    elif first.isdecimal() and second.isdecimal():
        if order is None and int(first) != int(second):
            raise ValueError(f"{cell} could be day/month or month/day; say which with --dates dmy or --dates mdy")
        year, month, day = (third, first, second) if order == "mdy" else (third, second, first)
    else:
        year, month, day = (third, second, first) if first.isdecimal() else (third, first, second)
    try:
        found = date(int(year) + 2000 * (len(year) < 3), _MONTHS.get(month[:3]) or int(month), int(day))
        if hour is None:
            return found
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        if (hours, int(minute)) > (24, 0) or max(int(minute), float(seconds or 0)) >= 60:
            raise ValueError
        return datetime.combine(found, time()) + timedelta(
            hours=hours, minutes=int(minute), seconds=float(seconds or 0)
        )
    except (ValueError, OverflowError):
        raise ValueError(f"{cell} is not a valid date" + f" in the order {order}" * bool(order)) from None


def is_serial(value: Any) -> bool:
    """Whether it could be a date from 2000 to 2099 that has lost its format, and shows Excel's count of days."""
    return isinstance(value, int | float) and 36_526 <= value < 73_051


def from_serial(days: float) -> date:
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(days * 86_400))
    return moment if days % 1 else moment.date()


def as_truth(cell: Any) -> bool:
    if (found := _TRUTHS.get(plain_word(as_text(cell)))) is None:
        raise ValueError(f"should be yes or no, not {as_text(cell)!r:.40}")
    return found


def split_offset(cell: Any) -> tuple[Any, str | None]:
    """A date-time without its UTC offset, and that offset as +0100. What stands for no date becomes None."""
    if not isinstance(cell, str):
        return cell, None
    if _NO_DATE.fullmatch(cell):
        return None, None
    if not (match := _OFFSET.search(cell)) or not _date_parts(bare := cell[: match.start()]):
        return cell, None
    offset = (match[1] or match[2]).replace(":", "")
    return bare, offset.ljust(5, "0") if offset[0] in "+-" else "+0000"


def from_compact(cell: Any) -> date | None:
    """20270301, or the same with a time of day after it."""
    text = "" if isinstance(cell, date) else as_text(cell)
    if not (match := re.fullmatch(r"((?:19|20|99)\d{6})[T ]?(\d{4}|\d{6})?", text, re.ASCII)):
        return None
    try:
        return datetime.fromisoformat(f"{match[1]}T{match[2]}") if match[2] else date.fromisoformat(match[1])
    except ValueError:
        return None
