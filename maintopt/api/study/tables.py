"""A study's tables, as sections that go into the report, the Markdown file and the LaTeX file alike."""

from collections.abc import Iterable, Sequence
from statistics import stdev

from maintopt.api.study import statistics
from maintopt.api.study.rows import BY_BOUNDING_RUN, Row, grouped, objectives
from maintopt.api.study.statistics import mean
from maintopt.reports.figures import Grid, Section
from maintopt.reports.terminal import counted, figure

NOT_KNOWN = "-"
QUALITY_TITLES = ("gap %", "deviation %", "s to best", "proven")  # of the cells from `_quality`


def by_method(rows: Sequence[Row]) -> Section:
    cells = [
        [method, _valid_runs(runs), *_quality(runs)] for method, runs in grouped(rows, lambda row: row.method).items()
    ]
    note = (
        "Means over the valid runs. The gap is to the study's best bound on each instance. The deviation is from the "
        "reference value, or else from the study's best schedule. Proven runs meet the bound."
    )
    best_by_bounding_run = {row.instance for row in rows if row.best_known_by == BY_BOUNDING_RUN}
    if best_by_bounding_run:
        instances = counted(len(best_by_bounding_run), "instance")
        note += f" On {instances}, that schedule is from the run of auto that gave the bound."
    header = ("method", "valid", *QUALITY_TITLES)
    return Section("By method", note=note, grid=Grid(header, cells, first_number=1))


def by_instance(rows: Sequence[Row]) -> Section:
    cells = []
    for (instance, method), runs in grouped(rows, lambda row: (row.instance, row.method)).items():
        best = _objective(min(objectives(runs), default=None))
        average = _objective(mean(objectives(runs)))
        bound = _objective(runs[0].best_bound)
        cells.append([instance, method, best, average, bound, *_quality(runs)])
    header = ("instance", "method", "best", "mean", "bound", *QUALITY_TITLES)
    return Section("By instance", note="Best and mean are over the seeds.", grid=Grid(header, cells, first_number=2))


def by_class(rows: Sequence[Row]) -> Section:
    classified = [row for row in rows if row.instance_class]
    cells = []
    for (name, method), runs in grouped(classified, lambda row: (str(row.instance_class), row.method)).items():
        objective = _mean_and_spread(objectives(runs))
        gap = _mean_and_spread(statistics.percentages(row.gap for row in runs))
        deviation = _mean_and_spread(statistics.percentages(row.deviation for row in runs))
        cells.append([name, method, _valid_runs(runs), *objective, *gap, *deviation])
    header = ("class", "method", "valid", "objective", "sd", "gap %", "sd", "deviation %", "sd")
    note = "Mean and standard deviation over the valid runs."
    return Section("By class", note=note, grid=Grid(header, cells, first_number=2))


def significance_tests(rows: Sequence[Row]) -> list[Section]:
    """The list is empty unless there are two methods, and an instance that one of them has solved."""
    friedman = statistics.friedman(rows)
    wilcoxon = statistics.wilcoxon(rows)
    if not wilcoxon or not friedman.mean_ranks:
        return []
    return [_friedman_table(friedman), _wilcoxon_table(wilcoxon)]


def _friedman_table(test: statistics.FriedmanTest) -> Section:
    if test.p_value is None:
        outcome = "The test needs three methods and two instances, not all tied."
    else:
        outcome = f"p = {test.p_value:.3g}."
    best_first = sorted(test.mean_ranks, key=lambda method: test.mean_ranks[method])
    cells = [(method, f"{test.mean_ranks[method]:.2f}") for method in best_first]
    note = f"Ranks of the mean objective on each instance; a failed run ranks last. {outcome}"
    return Section("Friedman test", note=note, grid=Grid(("method", "mean rank"), cells, first_number=1))


def _wilcoxon_table(tests: list[statistics.WilcoxonTest]) -> Section:
    cells = []
    for test in tests:
        counts = [str(test.wins), str(test.ties), str(test.losses)]
        cells.append([test.method, test.opponent, *counts, _p_value(test.p_value), _p_value(test.holm_p_value)])
    header = ("method", "against", "wins", "ties", "losses", "p", "p (Holm)")
    note = "Two-sided, on relative differences, with ties left out."
    return Section("Wilcoxon signed-rank tests", note=note, grid=Grid(header, cells, first_number=2))


def failures(failed_rows: Iterable[Row]) -> Section:
    cells = [(row.instance, row.method, str(row.seed or 0), row.status, row.reason or "") for row in failed_rows]
    return Section("Runs with no valid schedule", grid=Grid(("instance", "method", "seed", "status", "reason"), cells))


# Cells


def _quality(runs: list[Row]) -> list[str]:
    """The mean gap, deviation and time to the best schedule, and how many of the runs are proven."""
    proven = [row for row in runs if row.proven]
    return [
        _two_decimals(mean(statistics.percentages(row.gap for row in runs))),
        _two_decimals(mean(statistics.percentages(row.deviation for row in runs))),
        _two_decimals(mean(row.seconds_to_best for row in runs)),
        f"{len(proven)}/{len(runs)}",
    ]


def _valid_runs(runs: list[Row]) -> str:
    return f"{len(objectives(runs))}/{len(runs)}"


def _mean_and_spread(values: list[float]) -> list[str]:
    standard_deviation = stdev(values) if len(values) >= 2 else None
    return [_two_decimals(mean(values)), _two_decimals(standard_deviation)]


def _two_decimals(value: float | None) -> str:
    """Noise is rounded away first, so that equal figures round alike. The format's `z` prints -0.00 as 0.00."""
    return NOT_KNOWN if value is None else f"{round(value, 9):z.2f}"


def _objective(value: float | None) -> str:
    return NOT_KNOWN if value is None else figure(round(value, 2))


def _p_value(value: float | None) -> str:
    return NOT_KNOWN if value is None else f"{round(value, 9):.3g}"
