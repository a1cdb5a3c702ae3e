"""A study's files: results.csv, the tables in Markdown and LaTeX, and report.html."""

import math
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path
from statistics import stdev

from maintopt.api.study import statistics
from maintopt.api.study.rows import Row, grouped
from maintopt.api.study.statistics import mean
from maintopt.formats.atomic import write_text
from maintopt.formats.tables.writing import csv_text
from maintopt.reports.figures import Grid, Section, chart, label, lines
from maintopt.reports.markup import latex_table, markdown_table
from maintopt.reports.page import Report
from maintopt.reports.terminal import counted, figure

FIGURES = ("gap %", "deviation %", "s to best", "proven")


def _number(value: float | None, scale: float = 1, form: str = ".2f") -> str:
    return "-" if value is None else format(round(value * scale, 9) + 0.0, form).replace("-0.00", "0.00", form == ".2f")


def _figures(own: list[Row]) -> list[str]:
    means = [_number(mean(row.gap for row in own), 100), _number(mean(row.deviation for row in own), 100)]
    return [*means, _number(mean(row.seconds_to_best for row in own)), f"{sum(row.proven for row in own)}/{len(own)}"]


def by_method(rows: Sequence[Row]) -> Section:
    cells = [
        [method, f"{sum(row.objective is not None for row in own)}/{len(own)}", *_figures(own)]
        for (method,), own in grouped(rows, "method").items()
    ]
    note = (
        "Means over the valid runs. The gap is to the study's best bound on each instance. The deviation is from the "
        "reference value, or else from the study's best schedule. Proven runs meet the bound."
    )
    if unmatched := {row.instance for row in rows if row.best_known_by == "the bounding run"}:
        note += f" On {counted(len(unmatched), 'instance')}, that schedule is from the run of auto that gave the bound."
    return Section("By method", note, grid=Grid(("method", "valid", *FIGURES), cells, 1))


def _spread(values: list[float], scale: float = 1) -> list[str]:
    return [_number(mean(values), scale), _number(stdev(values) if values[1:] else None, scale)]


def _by_class(rows: Sequence[Row]) -> Section:
    cells = []
    for (name, method), own in grouped((row for row in rows if row.instance_class), "instance_class", "method").items():
        figures = []
        for field, scale in (("objective", 1), ("gap", 100), ("deviation", 100)):
            figures += _spread([value for row in own if (value := getattr(row, field)) is not None], scale)
        cells.append([name, method, f"{sum(row.objective is not None for row in own)}/{len(own)}", *figures])
    header = ("class", "method", "valid", "objective", "sd", "gap %", "sd", "deviation %", "sd")
    return Section("By class", "Mean and standard deviation over the valid runs.", grid=Grid(header, cells, 2))


def _by_instance(rows: Sequence[Row]) -> Section:
    cells = []
    for (instance, method), own in grouped(rows, "instance", "method").items():
        values = [row.objective for row in own if row.objective is not None]
        amounts = (min(values, default=None), mean(values), own[0].best_bound)
        cells.append(
            [
                instance,
                method,
                *("-" if value is None else figure(round(value, 2)) for value in amounts),
                *_figures(own),
            ]
        )
    return Section(
        "By instance",
        "Best and mean are over the seeds.",
        grid=Grid(("instance", "method", "best", "mean", "bound", *FIGURES), cells, 2),
    )


def _tests(rows: Sequence[Row]) -> list[Section]:
    (ranks, p), pairs = statistics.friedman(rows), statistics.wilcoxon(rows)
    if not pairs or not ranks:
        return []
    outcome = "The test needs three methods and two instances, not all tied." if p is None else f"p = {p:.3g}."
    ranking = Grid(
        ("method", "mean rank"),
        [(name, f"{rank:.2f}") for name, rank in sorted(ranks.items(), key=lambda item: item[1])],
        1,
    )
    duels = [
        (*pair[:2], *map(str, pair[2:5]), _number(pair.p, form=".3g"), _number(pair.holm, form=".3g")) for pair in pairs
    ]
    header = ("method", "against", "wins", "ties", "losses", "p", "p (Holm)")
    return [
        Section(
            "Friedman test",
            f"Ranks of the mean objective on each instance; a failed run ranks last. {outcome}",
            grid=ranking,
        ),
        Section(
            "Wilcoxon signed-rank tests",
            "Two-sided, on relative differences, with ties left out.",
            grid=Grid(header, duels, 2),
        ),
    ]


def _charts(rows: Sequence[Row]) -> list[Section]:
    methods, shown = grouped(rows, "method"), []
    for name, title in (("gap", "Gap to the bound"), ("deviation", "Deviation from the best known")):
        values = {
            method: [100 * v for row in own if (v := getattr(row, name)) is not None]
            for (method,), own in methods.items()
        }
        if any(values.values()):
            boxes = [
                {"type": "box", "name": label(method), "y": own, "boxmean": True} for method, own in values.items()
            ]
            shown.append(
                Section(title, "One value a run.", chart(boxes, "", "%", showlegend=False, xaxis={"type": "category"}))
            )
    ratios = statistics.ratios(rows)
    if finite := [ratio for own in ratios.values() for ratio in own if ratio < math.inf]:
        end = 1 + max(1.05 * (max(finite) - 1), 1e-3)
        profiles = {
            method: [(at, sum(ratio <= at for ratio in own) / len(own)) for at in sorted({1.0, end, *own} - {math.inf})]
            for method, own in ratios.items()
        }
        picture = lines(
            profiles, "objective / the best method's", "share of instances", "hv", yaxis={"range": [-0.02, 1.02]}
        )
        shown.append(
            Section(
                "Performance profiles",
                "The share of instances on which a method is within a factor of the best.",
                picture,
            )
        )
    return shown


def write_results(rows: Sequence[Row], folder: Path) -> None:
    write_text(folder / "results.csv", csv_text([[field.name for field in fields(Row)], *map(astuple, rows)]))


def write_study(rows: Sequence[Row], folder: Path, *, complete: bool) -> None:
    write_results(rows, folder)
    tables = [by_method(rows), _by_instance(rows), _by_class(rows), *_tests(rows)]
    for name, render in (("tables.md", markdown_table), ("tables.tex", latex_table)):
        write_text(
            folder / name, "\n".join(render(table.title, table.note, table.grid) for table in tables if table.grid)
        )
    failed = [
        (row.instance, row.method, str(row.seed or 0), row.status, row.reason or "")
        for row in rows
        if row.objective is None
    ]
    failures = [
        Section("Runs with no valid schedule", grid=Grid(("instance", "method", "seed", "status", "reason"), failed))
    ]
    headline = (
        f"{len(rows) - len(failed):,} of {len(rows):,} runs valid, {sum(row.proven for row in rows):,} proven optimal"
    )
    title = f"study of {len(grouped(rows, 'instance')):,} instances" + ", stopped before its end" * (not complete)
    sections = [tables[0], *_charts(rows), *tables[2:], tables[1], *failures * bool(failed)]
    Report(title, headline, "warning" if failed or not complete else "good", [], sections).write_html(
        folder / "report.html"
    )
