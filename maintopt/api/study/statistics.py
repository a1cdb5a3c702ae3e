"""Whether a study's methods differ: performance ratios, and tests on the methods' mean objectives by instance.

The tests are those that Demšar recommends in "Statistical comparisons of classifiers over multiple data sets" (2006): Friedman's
for all methods at once, and Wilcoxon's signed-rank test for two. The ratios are those of Dolan and Moré, "Benchmarking
optimization software with performance profiles" (2002).
"""

import itertools
import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from maintopt.api.study.rows import Row, grouped, objectives


def mean(values: Iterable[float | None]) -> float | None:
    """Of the values that are known; None if none is."""
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def percentages(shares: Iterable[float | None]) -> list[float]:
    """The shares that are known, in per cent."""
    return [100 * share for share in shares if share is not None]


def scores(rows: Sequence[Row]) -> dict[str, list[float]]:
    """By method, its mean objective on each instance that some method has solved. All lists have the same order."""
    solved_instances = dict.fromkeys(row.instance for row in rows if row.objective is not None)
    methods = dict.fromkeys(row.method for row in rows)
    runs = grouped(rows, lambda row: (row.method, row.instance))
    return {method: [_score(runs.get((method, label), [])) for label in solved_instances] for method in methods}


def _score(runs: list[Row]) -> float:
    """The mean objective over the seeds, or infinity unless each has a valid schedule."""
    values = objectives(runs)
    if not runs or len(values) < len(runs):
        return math.inf
    return float(f"{statistics.fmean(values):.9g}")  # to nine digits, so that rounding noise breaks no tie


def performance_ratios(rows: Sequence[Row]) -> dict[str, list[float]]:
    """The scores, each as a multiple of the best method's score on the same instance."""
    scores_by_method = scores(rows)
    best_scores = [min(instance_scores) for instance_scores in zip(*scores_by_method.values(), strict=True)]
    return {method: list(map(_ratio, own, best_scores)) for method, own in scores_by_method.items()}


def _ratio(score: float, best_score: float) -> float:
    if math.isinf(score):
        return math.inf
    if score == best_score:
        return 1.0
    return score / best_score if best_score > 0 else math.inf


class FriedmanTest(NamedTuple):
    mean_ranks: dict[str, float]  # by method; the best method on an instance has rank 1
    p_value: float | None  # None with fewer than three methods or two instances, or if all methods tie


def friedman(rows: Sequence[Row]) -> FriedmanTest:
    """Test whether all methods rank alike."""
    from scipy import stats

    scores_by_method = scores(rows)
    if not any(scores_by_method.values()):
        return FriedmanTest(mean_ranks={}, p_value=None)
    ranks = stats.rankdata(list(scores_by_method.values()), axis=0)  # by method and instance
    num_methods, num_instances = ranks.shape
    all_tie = (ranks == ranks[0]).all()
    p_value = None
    if num_methods >= 3 and num_instances >= 2 and not all_tie:
        p_value = float(stats.friedmanchisquare(*ranks).pvalue)
    mean_ranks = dict(zip(scores_by_method, ranks.mean(axis=1).tolist(), strict=True))
    return FriedmanTest(mean_ranks, p_value)


class WilcoxonTest(NamedTuple):
    """One method against another. Wins, ties and losses count instances."""

    method: str
    opponent: str
    wins: int
    ties: int
    losses: int
    p_value: float | None  # None if the two differ on fewer than two instances
    holm_p_value: float | None = None  # corrected for the number of tests


def wilcoxon(rows: Sequence[Row]) -> list[WilcoxonTest]:
    """Test each two methods by the signed ranks of their relative differences. The test is two-sided, and drops ties."""
    from scipy import stats

    scores_by_method = scores(rows)
    tests = []
    for method, opponent in itertools.combinations(scores_by_method, 2):
        differences = list(map(_relative_difference, scores_by_method[method], scores_by_method[opponent]))
        not_tied = [difference for difference in differences if difference != 0]
        tests.append(
            WilcoxonTest(
                method=method,
                opponent=opponent,
                wins=len([difference for difference in differences if difference < 0]),
                ties=differences.count(0),
                losses=len([difference for difference in differences if difference > 0]),
                p_value=float(stats.wilcoxon(not_tied).pvalue) if len(not_tied) >= 2 else None,
            )
        )
    corrected = holm_correction([test.p_value for test in tests])
    return [test._replace(holm_p_value=p_value) for test, p_value in zip(tests, corrected, strict=True)]


def _relative_difference(score: float, other_score: float) -> float:
    """From -1 to 1, and negative if the first score is the better. Against no schedule, the difference is the greatest."""
    if score == other_score:
        return 0.0
    worse_score = max(score, other_score)
    if math.isinf(worse_score):
        return math.copysign(1, score - other_score)
    return (score - other_score) / worse_score


def holm_correction(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction (1979). A test that was not made, with None for its p-value, does not count.

    The least of n p-values is multiplied by n, the next by n - 1, and so on. A product that is below an earlier one is
    raised to it.
    """
    ascending = sorted((p_value, index) for index, p_value in enumerate(p_values) if p_value is not None)
    corrected: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p_value, index) in enumerate(ascending):
        tests_left = len(ascending) - rank
        highest = max(highest, min(1.0, p_value * tests_left))
        corrected[index] = highest
    return corrected
