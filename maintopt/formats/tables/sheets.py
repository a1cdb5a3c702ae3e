"""Opens workbooks, CSV files and folders of them as plain sheets of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from maintopt.errors import InputError
from maintopt.formats.names import CSV_SUFFIXES, WORKBOOK_SUFFIXES
from maintopt.formats.reading import log
from maintopt.formats.tables import older, xlsx
from maintopt.formats.tables.cells import FORMULA_LIKE
from maintopt.formats.tables.sheet import Sheet, filled, most_rows
from maintopt.formats.text import decode, read_bytes

BYTES_WORTH_A_WORD = 2**21
_XLS_MARK = b"\xd0\xcf\x11\xe0"


def _delimiter(text: str) -> str:
    """The one that splits the most lines into the same number of cells. Decimal commas lose a tie."""

    def score(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter), 200))
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width if delimiter != "," else 0) for width, count in widths.items()), default=(0, 0))

    return max(",\t;|", key=score)


def read_csv(path: Path, encoding: str | None = None) -> Sheet:
    decoded = decode(path, encoding)
    is_page = path.suffix.lower() == ".xls" and re.search("<table", decoded.text[:100_000], re.IGNORECASE)
    sheet = older.read_web_page(path, decoded.text) if is_page else _split(path, decoded.text)
    return sheet._replace(is_guessed=decoded.is_guessed, garbled=decoded.garbled())


def _split(path: Path, text: str) -> Sheet:
    if text.count("\n") > (most := most_rows(path.stem)):
        raise InputError(f"{path}: has more than the limit of {most:,} rows")
    hint = re.match(r'"?sep=(.)"?\n', text)
    delimiter = hint[1] if hint else _delimiter(text)
    reader = csv.reader(
        io.StringIO(text[hint.end() - 1 :] if hint else text), delimiter=delimiter, skipinitialspace=True
    )
    rows = ([cell[1:] if cell[:1] == "'" and FORMULA_LIKE.match(cell) else cell for cell in row] for row in reader)
    try:
        return Sheet(path.stem, str(path), filled(rows, str(path)), delimiter)
    except csv.Error as error:
        raise InputError(
            f"{path}: line {reader.line_num}: not valid CSV, perhaps from a quote left open: {error}"
        ) from None


def csv_files(folder: Path) -> list[Path]:
    try:
        return sorted(
            path for path in folder.iterdir() if path.suffix.lower() in CSV_SUFFIXES and path.name[0] not in ".~"
        )
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def _read_file(path: Path, encoding: str | None) -> list[Sheet]:
    """Some systems write text, or a web page, and call it .xls."""
    if path.is_file() and (size := path.stat().st_size) > BYTES_WORTH_A_WORD:
        log.info("reading %s, %.0f MB", path, size / 2**20)
    if (suffix := path.suffix.lower()) not in WORKBOOK_SUFFIXES:
        return [read_csv(path, encoding)]
    data = read_bytes(path)
    if suffix == ".xls" and not data.startswith((_XLS_MARK, b"PK")):
        return [read_csv(path, encoding)]
    try:
        if suffix == ".ods":
            return older.read_ods(path, data)
        return older.read_xls(path, data) if suffix == ".xls" and data.startswith(_XLS_MARK) else xlsx.read(path, data)
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, an XML parser or a reader, each in many ways
        cause = f"is not an {suffix} workbook, or is damaged or password-protected ({error!s:.80})"
        raise InputError(f"{path}: {cause}") from None


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    if not path.is_dir():
        return _read_file(path, encoding)
    if not (files := csv_files(path)):
        raise InputError(f"{path}: is a folder with no .csv files")
    return [sheet for file in files if file.stat().st_size for sheet in _read_file(file, encoding)]
