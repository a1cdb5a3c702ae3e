"""What a study reads: its instances, reference values, and outside solutions."""

import glob
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from maintopt.errors import InputError
from maintopt.formats.names import CSV_SUFFIXES, SOLUTION_SUFFIXES, WORKBOOK_SUFFIXES, Source
from maintopt.formats.reading import Reading
from maintopt.formats.tables import sheets
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.table import Table
from maintopt.instances.base import Instance

INSTANCE_FILES = (".json", ".txt", *WORKBOOK_SUFFIXES)
REFERENCE = Table("reference", {"instance": "name"}, {"best_known": "number"})


def _is_solution(path: Path) -> bool:
    try:
        return path.suffix.lower() == ".json" and re.search(rb'"schedule"\s*:', path.read_bytes()) is not None
    except OSError:
        return False


def _instances_in(folder: Path, output: Path) -> list[Path]:
    """Its instance files and its folders of tables; or the folder itself, if it holds tables and nothing else."""
    entries = sorted(
        path for path in folder.iterdir() if path.name[0] not in ".~" and path.resolve() != output.resolve()
    )
    files = [path for path in entries if path.suffix.lower() in INSTANCE_FILES and not _is_solution(path)]
    found = files + [
        path for path in entries if path.is_dir() and sheets.csv_files(path) and not (path / "runs").exists()
    ]
    return found or [folder] * bool(sheets.csv_files(folder))


def find_instances(sources: Iterable[Source | Instance], output: Path) -> dict[str, str | Instance]:
    """Each instance's source, by a label: its name without the ending, or its path where two share a name."""
    found: dict[str, str] = {}
    given = list(sources)
    for source in (str(source) for source in given if not isinstance(source, Instance)):
        if source.startswith("example:") or Path(source).is_file():
            paths = [source]
        elif Path(source).is_dir():
            paths = list(map(str, _instances_in(Path(source), output)))
        else:
            matches = map(Path, sorted(glob.glob(source, recursive=True)))
            paths = [str(p) for p in matches if p.suffix.lower() not in CSV_SUFFIXES and not _is_solution(p)]
        if not paths:
            raise InputError(f"{source}: names no instance")
        found |= {str(Path(path).resolve()): path for path in paths}
    stems = {path: Path(path.removeprefix("example:")).resolve().stem for path in found.values()}
    counts = Counter(stems.values())
    labelled: dict[str, str | Instance] = {stem if counts[stem] == 1 else path: path for path, stem in stems.items()}
    for number, instance in enumerate(given, 1):
        if isinstance(instance, Instance):
            name = instance.name or "instance"
            labelled[name if instance.name and name not in labelled else f"{name} {number}"] = instance
    return labelled


def read_reference(path: Path, labels: Iterable[str]) -> dict[str, float]:
    """`best_known` by label, from a table with the columns `file` or `instance`, and `best_known`."""
    tables = [sheet._replace(name="reference") for sheet in sheets.read_sheets(path)[:1]]
    book = Book(str(path), tables, [REFERENCE], Reading(), is_first_version=True)
    book.require_columns("reference", "best_known")
    known = {}
    for record in (record for record in book["reference"] if "best_known" in record):
        if not abs(record["best_known"]) < 1e100:
            book.fault(record, "best_known", "should be a finite number")
        known[Path(record["instance"]).stem] = known[record["instance"]] = float(record["best_known"])
    book.stop_at_faults()
    return {label: known[label] for label in labels if label in known}


def find_solutions(folder: Path, label: str) -> dict[int | None, Path | None]:
    """The files named like the instance, by seed: plant.seed3.json, or else one such as plant.json or plant.xlsx."""
    name = Path(label).name
    candidates = sorted(folder.glob(f"{glob.escape(name)}.*"), key=lambda path: (len(path.name), path.name))
    files = [
        p for p in candidates if p.suffix.lower() in SOLUTION_SUFFIXES and (p.suffix != ".json" or _is_solution(p))
    ]
    seeded = {
        int(found[1]): p
        for p in reversed(files)
        if (found := re.fullmatch(r"\.(?:seed)?[-_]?(\d+)", p.stem[len(name) :]))
    }
    return {seed: seeded[seed] for seed in sorted(seeded)} or {None: next(iter(files), None)}
