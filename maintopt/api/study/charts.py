"""The charts of a study's report: box plots and performance profiles. A chart with no values is left out."""

import math
from collections.abc import Callable, Sequence

from maintopt.api.study import statistics
from maintopt.api.study.rows import Row, grouped
from maintopt.reports.figures import Section, chart, label, lines


def all_charts(rows: Sequence[Row]) -> list[Section]:
    charts = [
        _box_plot("Gap to the bound", rows, lambda row: row.gap),
        _box_plot("Deviation from the best known", rows, lambda row: row.deviation),
        _performance_profiles(rows),
    ]
    return [section for section in charts if section is not None]


def _box_plot(title: str, rows: Sequence[Row], share_of: Callable[[Row], float | None]) -> Section | None:
    """A box for each method, over one figure of its runs."""
    values_by_method = {
        method: statistics.percentages(map(share_of, runs))
        for method, runs in grouped(rows, lambda row: row.method).items()
    }
    if not any(values_by_method.values()):
        return None
    boxes = [
        {"type": "box", "name": label(method), "y": values, "boxmean": True}
        for method, values in values_by_method.items()
    ]
    picture = chart(boxes, "", "%", showlegend=False, xaxis={"type": "category"})
    return Section(title, note="One value a run.", figure=picture)


def _performance_profiles(rows: Sequence[Row]) -> Section | None:
    ratios_by_method = statistics.performance_ratios(rows)
    finite_ratios = [ratio for ratios in ratios_by_method.values() for ratio in ratios if math.isfinite(ratio)]
    if not finite_ratios:
        return None
    end_of_axis = 1 + max(1.05 * (max(finite_ratios) - 1), 1e-3)  # a little past the last step, so that it shows
    profiles = {method: profile(ratios, end_of_axis) for method, ratios in ratios_by_method.items()}
    y_axis = {"range": [-0.02, 1.02]}
    picture = lines(profiles, "objective / the best method's", "share of instances", "hv", yaxis=y_axis)
    note = "The share of instances on which a method is within a factor of the best."
    return Section("Performance profiles", note=note, figure=picture)


def profile(ratios: list[float], end_of_axis: float) -> list[tuple[float, float]]:
    """The corners of one method's step function: each factor, with the share of its ratios that are no greater."""
    factors = sorted({1.0, end_of_axis, *filter(math.isfinite, ratios)})
    corners = []
    for factor in factors:
        within_factor = [ratio for ratio in ratios if ratio <= factor]
        corners.append((factor, len(within_factor) / len(ratios)))
    return corners
