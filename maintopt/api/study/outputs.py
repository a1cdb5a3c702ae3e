"""The files that a study writes into its folder."""

import os
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, fields
from functools import partial
from pathlib import Path

from maintopt.api.study import tables
from maintopt.api.study.charts import all_charts
from maintopt.api.study.rows import Row
from maintopt.api.study.tasks import Task
from maintopt.api.versions import build_id, versions
from maintopt.errors import InputError
from maintopt.formats.atomic import require_writable, write_text
from maintopt.formats.json_text import as_json
from maintopt.formats.names import Source
from maintopt.formats.reading import log
from maintopt.formats.rescue import Saver
from maintopt.formats.tables.writing import csv_text
from maintopt.reports.figures import Section
from maintopt.reports.markup import latex_table, markdown_table
from maintopt.reports.page import Report

FILE_NAMES = ("results.csv", "tables.md", "tables.tex", "report.html", "study.json")


def make_folder(folder: Path, inputs: Sequence[Source | None]) -> None:
    """Make the study's folder. Refuse it now if one of its files cannot be written, or is one of the inputs."""
    folder.mkdir(exist_ok=True)
    for name in FILE_NAMES:
        require_writable(folder / name, inputs)
    require_writable(folder / "runs", folder=True)
    (folder / "runs").mkdir(exist_ok=True)


@contextmanager
def saving_into(folder: Path) -> Iterator[Saver]:
    """Yield a saver, whose faults are raised at the end. They are only logged if they would hide another exception."""
    saver = Saver()

    def message() -> str:
        survivors = f"the finished runs are kept in {folder / 'runs'}, and the same study will not repeat them"
        return "\n".join([*saver.faults, survivors])

    try:
        yield saver
    except BaseException:
        if saver.faults:
            log.warning("%s", message())
        raise
    if saver.faults:
        raise InputError(message())


def write_results(rows: Sequence[Row], target: Path) -> None:
    titles = [field.name for field in fields(Row)]
    write_text(target, csv_text([titles, *map(astuple, rows)]))


def save_tables(rows: Sequence[Row], folder: Path, saver: Saver, *, is_complete: bool) -> None:
    """Save results.csv, tables.md, tables.tex and report.html."""
    saver.save("results", partial(write_results, rows), folder / "results.csv")
    by_method = tables.by_method(rows)
    by_instance = tables.by_instance(rows)
    by_class = tables.by_class(rows)
    tests = tables.significance_tests(rows)
    _save_markdown_and_latex([by_method, by_instance, by_class, *tests], folder, saver)

    sections = [by_method, *all_charts(rows), by_class, *tests, by_instance]  # the longest table goes last
    failed = [row for row in rows if row.objective is None]
    if failed:
        sections.append(tables.failures(failed))
    title = f"study of {len({row.instance for row in rows}):,} instances"
    if not is_complete:
        title += ", stopped before its end"
    proven = [row for row in rows if row.proven]
    report = Report(
        title=title,
        headline=f"{len(rows) - len(failed):,} of {len(rows):,} runs valid, {len(proven):,} proven optimal",
        tone="good" if is_complete and not failed else "warning",
        facts=[],
        sections=sections,
    )
    saver.save("report", report.write_html, folder / "report.html")


def _save_markdown_and_latex(sections: Sequence[Section], folder: Path, saver: Saver) -> None:
    for name, render in (("tables.md", markdown_table), ("tables.tex", latex_table)):
        texts = [render(section.title, section.note, section.grid) for section in sections if section.grid]
        saver.save("tables", partial(write_text, text="\n".join(texts)), folder / name)


def save_record(
    folder: Path,
    saver: Saver,
    *,
    tasks: Iterable[Task],
    processes: int,
    is_on_cluster: bool,
    stored_runs_by_build: Mapping[str, int],
    fingerprints: Mapping[str, str],
) -> None:
    """Save study.json, which has what it takes to repeat the study."""
    record = {
        "versions": versions() | {"build": build_id()},
        "machine": {
            "system": platform.platform(),
            "cores": os.cpu_count(),
            "processes": processes,
            "cluster": is_on_cluster,
        },
        "runs": [{"name": task.label, **task.settings()} for task in tasks],
        "kept_runs": dict(stored_runs_by_build),
        "fingerprints": dict(fingerprints),
    }
    saver.save("record", partial(write_text, text=as_json(record)), folder / "study.json")
