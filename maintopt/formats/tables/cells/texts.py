"""Cells that hold text: names, lists of names, and yes or no.

Text that a spreadsheet would not give back as it is, such as text with spaces at its ends, is written as a JSON string,
quotes included. `from_text` does that, and `as_text` undoes it.
"""

import json
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from maintopt.formats.tables.cells.cell import Cell

FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")  # how a text begins that a spreadsheet would run as a formula

_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_CHANGED_BY_A_SPREADSHEET = re.compile(
    r"""
    ^$ | ^\s | \s$                                  # nothing at all, or space at an end
    | [\x00-\x1f\ud800-\udfff\ufeff\ufffe\uffff]    # characters that XML or a text file cannot hold
    | _x[0-9A-Fa-f]{4}_                             # Excel's own escape for those
    """,
    re.VERBOSE,
)
_IN_BRACKETS = re.compile(r"(?<=.)[(\[].*[)\]]")
_LONGEST_TITLE = 200
_LIST_SEPARATOR = re.compile("[;,|]")
_JSON_LIST = re.compile(r'\[(".*")?\]')
_YES = frozenset(("true", "yes", "y", "x", "1", "sim", "s"))
_NO = frozenset(("false", "no", "n", "0", "nao"))


def plain_word(text: str) -> str:
    """A title or a name without case, accents, spaces, punctuation or a unit in brackets: 'Duração (h)' is 'duracao'."""
    without_unit = _IN_BRACKETS.sub("", text[:_LONGEST_TITLE])
    with_accents_apart = unicodedata.normalize("NFKD", without_unit.casefold())
    return "".join(letter for letter in with_accents_apart if letter.isalnum())


def _needs_quotes(text: str) -> bool:
    if _CHANGED_BY_A_SPREADSHEET.search(text) or _SPREADSHEET_ERROR.fullmatch(text):
        return True
    return _without_our_quotes(text) != text


def _without_our_quotes(text: str) -> str:
    """Quotes around a text that needs none are the user's own, and stay."""
    if not (text.startswith('"') and text.endswith('"')):
        return text
    try:
        inner = json.loads(text)
    except ValueError:
        return text
    return inner if _needs_quotes(inner) else text


@lru_cache(maxsize=4096)  # most columns repeat a few words
def from_text(text: str) -> str:
    """The cell to write, so that `as_text` gives the text back."""
    if _needs_quotes(text):
        return json.dumps(text).replace("_x", r"\u005fx")
    return text


def as_text(cell: Cell) -> str:
    """The number 7.0 is '7', as a spreadsheet shows it."""
    if isinstance(cell, str):
        return _without_our_quotes(cell)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def quoted(cell: Cell) -> str:
    """A cell as a message shows it."""
    return f"{as_text(cell)!r:.40}"


def as_name(cell: Cell) -> str:
    """An id or the like: any text but an error such as #N/A."""
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
        raise ValueError(f"holds the spreadsheet error {cell}")
    return as_text(cell)


def from_names(names: Iterable[str]) -> str:
    """The cell to write for a list: 'a; b', or a JSON list where that would be read back as something else."""
    names = list(names)
    if names and all(map(_can_stand_in_a_plain_list, names)):
        return "; ".join(names)
    return json.dumps(names)


def _can_stand_in_a_plain_list(name: str) -> bool:
    return not _LIST_SEPARATOR.search(name) and not name.startswith("[") and from_text(name) == name


def as_names(cell: Cell) -> list[str]:
    text = as_name(cell)
    if _JSON_LIST.fullmatch(text):
        return json.loads(text)
    names = (name.strip() for name in _LIST_SEPARATOR.split(text))
    return [name for name in names if name]


def as_truth(cell: Cell) -> bool:
    word = plain_word(as_text(cell))
    if word not in _YES and word not in _NO:
        raise ValueError(f"should be yes or no, not {quoted(cell)}")
    return word in _YES
