"""What a study reads: its instances, reference values, and outside solutions."""

import glob
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from maintopt.api.read import EXAMPLE_PREFIX
from maintopt.errors import InputError
from maintopt.formats.names import CSV_SUFFIXES, SOLUTION_SUFFIXES, WORKBOOK_SUFFIXES, Source
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables import sheets
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.table import Table
from maintopt.instances.base import Instance

INSTANCE_FILE_SUFFIXES = (".json", ".txt", *WORKBOOK_SUFFIXES)
REFERENCE_TABLE = Table("reference", {"instance": "name"}, {"best_known": "number"})
LARGEST_REFERENCE_VALUE = 1e100
SEED_IN_NAME = re.compile(r"\.(?:seed)?[-_]?(\d+)")  # what follows the instance's name: .seed3, .seed-3 or .3

Instances = Mapping[str, str | Instance]  # by label: the source of each, or the instance itself


# Instances


def find_instances(given: Iterable[Source | Instance] | Source | Instance, output: Path) -> Instances:
    """Find the instances that a user names, and label each. No file is read yet, and `output` is not searched."""
    items = [given] if isinstance(given, str | PathLike | Instance) else list(given)
    source_by_real_path = {}  # so that a file that is named twice runs once
    for item in items:
        if not isinstance(item, Instance):
            for source in _expand(str(item), output):
                source_by_real_path[Path(source).resolve()] = source
    instances = _label_sources(list(source_by_real_path.values()))
    for position, item in enumerate(items, start=1):
        if isinstance(item, Instance):
            has_own_name = item.name and item.name not in instances
            label = str(item.name) if has_own_name else f"{item.name or 'instance'} {position}"
            instances[label] = item
    return instances


def _label_sources(sources: list[str]) -> dict[str, str | Instance]:
    """A source's label is its name without the ending, or its whole path where two share a name."""
    names = {source: Path(source.removeprefix(EXAMPLE_PREFIX)).resolve().stem for source in sources}
    times_used = Counter(names.values())
    labelled: dict[str, str | Instance] = {}
    for source, name in names.items():
        label = name if times_used[name] == 1 else source
        labelled[label] = source
    return labelled


def _expand(source: str, output: Path) -> list[str]:
    """The sources of the instances that an example, a file, a folder or a pattern names."""
    if source.startswith(EXAMPLE_PREFIX) or Path(source).is_file():
        return [source]
    if Path(source).is_dir():
        paths = _instances_in(Path(source), output)
    else:
        matches = map(Path, sorted(glob.glob(source, recursive=True)))
        paths = [path for path in matches if path.suffix.lower() not in CSV_SUFFIXES and not _is_json_solution(path)]
    if not paths:
        raise InputError(f"{source}: names no instance")
    return [str(path) for path in paths]


def _instances_in(folder: Path, output: Path) -> list[Path]:
    """A folder's instance files and its folders of tables; or the folder itself, if it holds tables and nothing else."""
    files = []
    table_folders = []
    for path in sorted(folder.iterdir()):
        is_hidden_or_lock_file = path.name.startswith((".", "~"))
        if is_hidden_or_lock_file or path.resolve() == output.resolve():
            continue
        if path.suffix.lower() in INSTANCE_FILE_SUFFIXES and not _is_json_solution(path):
            files.append(path)
        elif path.is_dir() and sheets.csv_files(path) and not _is_study_output(path):
            table_folders.append(path)
    if files or table_folders:
        return files + table_folders
    return [folder] if sheets.csv_files(folder) else []


def _is_study_output(folder: Path) -> bool:
    return (folder / "runs").exists()


def _is_json_solution(path: Path) -> bool:
    if path.suffix.lower() != ".json":
        return False
    try:
        return re.search(rb'"schedule"\s*:', path.read_bytes()) is not None
    except OSError:
        return False


# Reference values


def read_reference(path: Path, labels: Iterable[str]) -> dict[str, float]:
    """The best known values by label, from a table with the columns `file` or `instance`, and `best_known`."""
    first_sheet = [sheet._replace(name="reference") for sheet in sheets.read_sheets(path)[:1]]
    book = Book(str(path), first_sheet, [REFERENCE_TABLE], ReadOptions(), is_first_version=True)
    book.require_columns("reference", "best_known")
    best_known = {}
    for record in book["reference"]:
        if "best_known" not in record:
            continue
        value = float(record["best_known"])
        if not abs(value) < LARGEST_REFERENCE_VALUE:  # written so that it also catches NaN
            book.fault(record, "best_known", "should be a finite number")
        name = record["instance"]
        best_known[name] = value
        best_known[Path(name).stem] = value
    book.stop_at_faults()
    return {label: best_known[label] for label in labels if label in best_known}


# Outside solutions


class OutsideSolution(NamedTuple):
    """A solution that another tool has made for one instance."""

    method: str  # the name that the user gave its folder
    seed: int | None
    file: Path | None  # None if the folder has no solution for the instance


def find_solutions(folder_by_method: Mapping[str, Source], label: str) -> list[OutsideSolution]:
    """The outside solutions of one instance. Each method has one for each of its seeds, or else one with no seed."""
    solutions = []
    for method, folder in folder_by_method.items():
        solutions += _solutions_in(Path(folder), method, instance_name=Path(label).name)
    return solutions


def _solutions_in(folder: Path, method: str, instance_name: str) -> list[OutsideSolution]:
    """The files with seeds, such as plant.seed3.json; or else one such as plant.json. The shortest name wins a tie."""
    named_like_instance = folder.glob(f"{glob.escape(instance_name)}.*")
    files = sorted(filter(_may_be_solution, named_like_instance), key=lambda path: (len(path.name), path.name))
    file_by_seed: dict[int, Path] = {}
    for file in files:
        match = SEED_IN_NAME.fullmatch(file.stem[len(instance_name) :])
        if match:
            file_by_seed.setdefault(int(match[1]), file)
    if file_by_seed:
        return [OutsideSolution(method, seed, file_by_seed[seed]) for seed in sorted(file_by_seed)]
    return [OutsideSolution(method, seed=None, file=files[0] if files else None)]


def _may_be_solution(path: Path) -> bool:
    if path.suffix == ".json":
        return _is_json_solution(path)
    return path.suffix.lower() in SOLUTION_SUFFIXES
