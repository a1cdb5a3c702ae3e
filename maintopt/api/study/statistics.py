"""A study's figures by method and by instance, and the tests of whether methods differ."""

import itertools
import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from maintopt.api.study.rows import Row, grouped


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def scores(rows: Sequence[Row]) -> dict[str, list[float]]:
    """Each method's mean objective on each instance that some method solved; inf where one of its runs has none."""
    groups = grouped(rows, "method", "instance")
    instances = dict.fromkeys(row.instance for row in rows if row.objective is not None)

    def score(own: list[Row]) -> float:
        values = [math.inf if row.objective is None else row.objective for row in own]
        return float(f"{mean(values):.9g}") if values else math.inf

    return {method: [score(groups[method, name]) for name in instances] for (method,) in grouped(rows, "method")}


def ratios(rows: Sequence[Row]) -> dict[str, list[float]]:
    """The scores as multiples of the best method's, for performance profiles."""
    table = scores(rows)
    best = [min(values) for values in zip(*table.values(), strict=True)]

    def ratio(value: float, least: float) -> float:
        if value == least < math.inf:
            return 1.0
        return value / least if 0 < least < math.inf else math.inf

    return {method: list(map(ratio, own, best)) for method, own in table.items()}


class Friedman(NamedTuple):
    """`p` is None with fewer than three methods or two instances, or if all tie."""

    ranks: dict[str, float]
    p: float | None


def friedman(rows: Sequence[Row]) -> Friedman:
    from scipy import stats

    table = scores(rows)
    if not any(table.values()):
        return Friedman({}, None)
    ranks = stats.rankdata(list(table.values()), axis=0)
    testable = len(table) > 2 and ranks.shape[1] > 1 and (ranks != ranks[0]).any()
    p = float(stats.friedmanchisquare(*ranks).pvalue) if testable else None
    return Friedman(dict(zip(table, ranks.mean(axis=1).tolist(), strict=True)), p)


class Pair(NamedTuple):
    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float | None
    holm: float | None = None


def wilcoxon(rows: Sequence[Row]) -> list[Pair]:
    """Signed ranks of the relative differences, for each two methods, with Holm's correction for their number."""
    from scipy import stats

    def difference(a: float, b: float) -> float:
        if a == b:
            return 0.0
        return math.copysign(1, a - b) if max(a, b) == math.inf else (a - b) / max(a, b)

    table, pairs = scores(rows), []
    for first, second in itertools.combinations(table, 2):
        differences = [d for d in map(difference, table[first], table[second]) if d]
        wins, p = (
            sum(d < 0 for d in differences),
            float(stats.wilcoxon(differences).pvalue) if len(differences) > 1 else None,
        )
        pairs.append(Pair(first, second, wins, len(table[first]) - len(differences), len(differences) - wins, p))
    tested, highest = sorted((pair.p, i) for i, pair in enumerate(pairs) if pair.p is not None), 0.0
    for rank, (p, i) in enumerate(tested):
        highest = max(highest, min(1.0, p * (len(tested) - rank)))
        pairs[i] = pairs[i]._replace(holm=highest)
    return pairs
