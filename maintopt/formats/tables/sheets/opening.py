"""Chooses the reader for a file, by its name and its first bytes."""

import re
from pathlib import Path

from maintopt.errors import InputError
from maintopt.formats.names import CSV_SUFFIXES, WORKBOOK_SUFFIXES
from maintopt.formats.reading import log
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.sheets.delimited import read_delimited
from maintopt.formats.tables.sheets.ods import read_ods
from maintopt.formats.tables.sheets.web_page import read_web_page
from maintopt.formats.tables.sheets.xls import read_xls
from maintopt.formats.tables.sheets.xlsx import read_xlsx
from maintopt.formats.text import decode, read_bytes

_BYTES_WORTH_LOGGING = 2 * 2**20
_CHARACTERS_SEARCHED_FOR_HTML = 100_000
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK"


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a workbook, the one of a CSV file, or one for each CSV file in a folder."""
    if not path.is_dir():
        return _read_file(path, encoding)
    files = csv_files(path)
    if not files:
        raise InputError(f"{path}: is a folder with no .csv files")
    sheets = []
    for file in files:
        if file.stat().st_size > 0:
            sheets += _read_file(file, encoding)
    return sheets


def csv_files(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files that spreadsheets leave."""
    try:
        files = [path for path in folder.iterdir() if path.suffix.lower() in CSV_SUFFIXES]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return sorted(path for path in files if not path.name.startswith((".", "~")))


def _read_file(path: Path, encoding: str | None) -> list[Sheet]:
    if path.is_file() and path.stat().st_size > _BYTES_WORTH_LOGGING:
        log.info("reading %s, %.0f MB", path, path.stat().st_size / 2**20)
    suffix = path.suffix.lower()
    if suffix not in WORKBOOK_SUFFIXES:
        return [_read_text_file(path, encoding)]
    data = read_bytes(path)
    if suffix == ".xls" and not data.startswith((_XLS_SIGNATURE, _ZIP_SIGNATURE)):
        return [_read_text_file(path, encoding)]  # some systems write text, or a web page, and call it .xls
    return _read_workbook(path, data)


def _read_text_file(path: Path, encoding: str | None) -> Sheet:
    decoded = decode(path, encoding)
    beginning = decoded.text[:_CHARACTERS_SEARCHED_FOR_HTML]
    if path.suffix.lower() == ".xls" and re.search("<table", beginning, re.IGNORECASE):
        sheet = read_web_page(path, decoded.text)
    else:
        sheet = read_delimited(path, decoded.text)
    return sheet._replace(is_encoding_guessed=decoded.is_guessed, garbled_text=decoded.garbled())


def _read_workbook(path: Path, data: bytes) -> list[Sheet]:
    suffix = path.suffix.lower()
    try:
        if suffix == ".ods":
            return read_ods(path, data)
        if suffix == ".xls" and data.startswith(_XLS_SIGNATURE):
            return read_xls(path, data)
        return read_xlsx(path, data)
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, an XML parser or a reader, each in many ways
        cause = f"is not an {suffix} workbook, or is damaged or password-protected ({error!s:.80})"
        raise InputError(f"{path}: {cause}") from None
