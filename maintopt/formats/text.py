"""The one place where bytes from a user's file become text, and text becomes rows of numbers."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from maintopt import limits
from maintopt.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_GARBLED = re.compile(r"[^\x00-\x7f]{4,}|[^\W\d_]+[¡-©«-¬®-³µ¶¸¹»-¿×÷ƒ‚„†‡‰][^\W\d_]+")
DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= limits.FILE_BYTES:
            with path.open("rb") as file:
                if len(data := file.read(limits.FILE_BYTES + 1)) <= limits.FILE_BYTES:
                    return data
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    raise InputError(f"{path}: is larger than the limit of {limits.FILE_BYTES >> 20} MB")


class Text(NamedTuple):
    """`is_guessed` where nothing but the failure of UTF-8 spoke for Windows-1252."""

    text: str
    is_guessed: bool = False

    def garbled(self) -> str | None:
        """A piece that no western European text would have: a run of accents, or a symbol inside a word."""
        found = _GARBLED.search(self.text) if self.is_guessed else None
        return None if found is None else found[0][:30]


def read_text(path: Path) -> str:
    return decode(path).text


def decode(path: Path, given: str | None = None) -> Text:
    """By the byte-order mark, or as `given`; else as UTF-16 where zero bytes show it, UTF-8, or Windows-1252."""
    data = read_bytes(path)
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if given and not encodings:
        encodings = [given]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            # Read as Windows-1252, a UTF-8 file with one stray byte would have all its accents garbled.
            sample = data[: error.start + 100_000].decode(errors="replace") if encoding == "utf-8" else ""
            if len(re.findall(r"[^\x00-\x7f]", sample)) > 2 * sample.count("\ufffd"):
                line = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{path}: line {line}: has a byte that is not UTF-8, as the rest is; retype it, or use --encoding"
                ) from None
            continue
        if (at := text.find("\0")) >= 0:
            raise InputError(
                f"{path}: line {text.count(chr(10), 0, at) + 1}: has a NUL character, so it is not plain text"
            )
        text = text.lstrip("\ufeff").removesuffix("\x1a")
        if not text or text.isspace():
            raise InputError(f"{path}: is empty")
        return Text(text.replace("\r\n", "\n").replace("\r", "\n"), encoding == "cp1252" and not given)
    tried = given or "UTF-8, UTF-16 or Windows-1252"
    raise InputError(f"{path}: is not text in {tried}; name its encoding with --encoding")


class Rows:
    """The non-blank lines of a benchmark text file, read one at a time with their line numbers."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.line = 0
        self._rows = self._split(text)

    @staticmethod
    def _split(text: str) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
            if words := line[0].split():
                yield number, words

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.source}: line {self.line}: {cause}")

    def take(self, width: int, what: str) -> list[str]:
        row = next(self._rows, None)
        if row is None:
            raise self.fault(f"the file ends too early, before {what}")
        self.line, words = row
        if len(words) != width:
            raise self.fault(f"{what} needs {width} values, but the line has {len(words)}")
        return words

    def number(self, word: str, field: str) -> float:
        if not DECIMAL.fullmatch(word):
            raise self.fault(f"{field} should be a number such as 7.2, not {word!r:.40}")
        return float(word)

    def count(self, word: str, field: str, limit: int) -> int:
        value = self.number(word, field)
        if not 0 <= value <= limit or value != int(value):
            raise self.fault(f"{field} should be a whole number from 0 to the limit of {limit:,}, not {word!r:.40}")
        return int(value)

    def finish(self) -> None:
        if (row := next(self._rows, None)) is not None:
            self.line = row[0]
            raise self.fault("the file goes on past the rows that its header announces")
