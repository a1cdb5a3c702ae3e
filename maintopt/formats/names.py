"""What a file's name says of its format."""

from os import PathLike
from pathlib import Path

from maintopt.errors import InputError

Source = str | PathLike[str]

INSTANCE_SUFFIXES = (".json", ".xlsx", ".mps", ".lp", "")  # that can be written; none means a folder of CSV files
SOLUTION_SUFFIXES = (".json", ".xlsx", ".csv")
CSV_SUFFIXES = (".csv", ".tsv")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


def is_tabular(path: Path) -> bool:
    """Whether the path is read as tables, and not as JSON or benchmark text."""
    return path.is_dir() or path.suffix.lower() in CSV_SUFFIXES + WORKBOOK_SUFFIXES


def require_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        endings = " or ".join(suffix or "nothing (a folder)" for suffix in suffixes)
        raise InputError(f"{path}: the name should end in {endings}")
