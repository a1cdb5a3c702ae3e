"""The files that a study writes into its folder."""

import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from maintopt.api.study import tables
from maintopt.api.study.charts import all_charts
from maintopt.api.study.rows import Row
from maintopt.api.study.tasks import Task
from maintopt.api.versions import build_id, versions
from maintopt.formats.atomic import require_writable, write_text
from maintopt.formats.json_text import as_json
from maintopt.formats.names import Source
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


def write_results(rows: Sequence[Row], folder: Path) -> None:
    titles = [field.name for field in fields(Row)]
    write_text(folder / "results.csv", csv_text([titles, *map(astuple, rows)]))


def write_tables_and_report(rows: Sequence[Row], folder: Path, *, is_complete: bool) -> None:
    by_method = tables.by_method(rows)
    by_instance = tables.by_instance(rows)
    by_class = tables.by_class(rows)
    tests = tables.significance_tests(rows)
    _write_markdown_and_latex([by_method, by_instance, by_class, *tests], folder)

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
    report.write_html(folder / "report.html")


def _write_markdown_and_latex(sections: Sequence[Section], folder: Path) -> None:
    for name, render in (("tables.md", markdown_table), ("tables.tex", latex_table)):
        texts = [render(section.title, section.note, section.grid) for section in sections if section.grid]
        write_text(folder / name, "\n".join(texts))


def write_record(
    folder: Path,
    *,
    tasks: Iterable[Task],
    processes: int,
    is_on_cluster: bool,
    stored_runs_by_build: Mapping[str, int],
    fingerprints: Mapping[str, str],
) -> None:
    """Write study.json, which has what it takes to repeat the study."""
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
    write_text(folder / "study.json", as_json(record))
