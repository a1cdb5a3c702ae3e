"""The one place where the bytes of a user's file become text, and where benchmark text becomes rows of numbers."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from maintopt import limits
from maintopt.errors import InputError

DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_ENCODING_OF_BYTE_ORDER_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"
_BYTES_SAMPLED_PAST_A_FAULT = 100_000
# What no western European text has: a run of four accented letters, or a symbol inside a word.
_GARBLED = re.compile(r"[^\x00-\x7f]{4,}|[^\W\d_]+[¡-©«-¬®-³µ¶¸¹»-¿×÷ƒ‚„†‡‰][^\W\d_]+")


class Text(NamedTuple):
    """A file's text. Its encoding `is_guessed` where only the failure of UTF-8 spoke for Windows-1252."""

    text: str
    is_guessed: bool = False

    def garbled(self) -> str | None:
        """A piece of the text which shows that the guess was wrong, if there is one."""
        if not self.is_guessed:
            return None
        match = _GARBLED.search(self.text)
        return match[0][:30] if match else None


def read_bytes(path: Path) -> bytes:
    too_large = InputError(f"{path}: is larger than the limit of {limits.FILE_BYTES >> 20} MB")
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:  # a pipe does not tell its size beforehand
        raise too_large
    return data


def read_text(path: Path) -> str:
    return decode(path).text


def decode(path: Path, given: str | None = None) -> Text:
    """A file's text, with plain line feeds. `given` is the encoding that the user named."""
    data = read_bytes(path)
    for encoding in _encodings_to_try(data, given):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8":
                _refuse_damaged_utf8(path, data, error.start)
            continue
        return Text(_plain_text(path, text), is_guessed=encoding == "cp1252" and not given)
    tried = given or "UTF-8, UTF-16 or Windows-1252"
    raise InputError(f"{path}: is not text in {tried}; name its encoding with --encoding")


def _encodings_to_try(data: bytes, given: str | None) -> list[str]:
    for mark, encoding in _ENCODING_OF_BYTE_ORDER_MARK.items():
        if data.startswith(mark):
            return [encoding]
    if given:
        return [given]
    if b"\0" in data[:2]:  # half of an ASCII character in UTF-16
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252"]


def _refuse_damaged_utf8(path: Path, data: bytes, first_bad_byte: int) -> None:
    """Read as Windows-1252, a UTF-8 file with one stray byte would have all its accents garbled."""
    sample = data[: first_bad_byte + _BYTES_SAMPLED_PAST_A_FAULT].decode(errors="replace")
    num_bad = sample.count("\N{REPLACEMENT CHARACTER}")
    num_good = len(re.findall(r"[^\x00-\x7f]", sample)) - num_bad
    if num_good > num_bad:
        line = data.count(b"\n", 0, first_bad_byte) + 1
        cause = "has a byte that is not UTF-8, as the rest is; retype it, or use --encoding"
        raise InputError(f"{path}: line {line}: {cause}") from None


def _plain_text(path: Path, text: str) -> str:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: line {line}: has a NUL character, so it is not plain text")
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    if not text or text.isspace():
        raise InputError(f"{path}: is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


class Rows:
    """The lines of a benchmark text file that are not blank, taken one at a time. `line` is the last one's number."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.line = 0
        self._lines: Iterator[tuple[int, re.Match[str]]] = enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1)

    def _next_words(self) -> list[str]:
        """The words of the next line that has any. At the end of the file there are none."""
        for number, line in self._lines:
            if words := line[0].split():
                self.line = number
                return words
        return []

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.source}: line {self.line}: {cause}")

    def take(self, width: int, what: str) -> list[str]:
        """The next line, which must have `width` words. `what` says in messages what it should hold."""
        words = self._next_words()
        if not words:
            raise self.fault(f"the file ends too early, before {what}")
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
        """Refuse a file that has further lines."""
        if self._next_words():
            raise self.fault("the file goes on past the rows that its header announces")
