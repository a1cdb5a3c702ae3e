"""The rows of results.csv. Every schedule is checked here again, wherever it was made."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from maintopt.api.check import check
from maintopt.errors import InputError
from maintopt.instances.base import Instance
from maintopt.runtime.ledger import optimality_tolerance, proves, relative_gap


@dataclass(frozen=True)
class Row:
    """`status` and `bound` are the run's own; `gap` and `proven` use the best bound that the study has for the instance."""

    instance: str
    problem: str | None
    method: str
    seed: int | None
    status: str
    objective: float | None = None
    bound: float | None = None
    best_bound: float | None = None
    gap: float | None = None
    proven: bool = False
    best_known: float | None = None
    deviation: float | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    reason: str | None = None
    solution: str | None = None
    instance_class: str | None = None
    best_known_by: str | None = None
    bound_method: str | None = None


def grouped(rows: Iterable[Row], *fields: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(getattr(row, name) for name in fields)].append(row)
    return groups


def judged(row: Row, instance: Instance, answer: Mapping[str, Any]) -> Row:
    if "failure" in answer:
        return replace(row, status="failed", reason=answer["failure"], solution=None)
    row = replace(row, bound=answer.get("bound"), bound_method=answer.get("bound_method"))
    row = replace(row, seconds=answer.get("seconds"), seconds_to_best=answer.get("seconds_to_best"))
    if answer["schedule"] is None:
        return replace(row, status=answer["status"], reason=answer.get("message"))
    try:
        verdict = check(instance, answer["schedule"])
    except InputError as error:
        return replace(row, status="failed", reason=str(error))
    if not verdict.feasible or verdict.objective is None:
        return replace(row, status="invalid", reason=verdict.violations[0].message)
    proven = proves(row.bound, row.bound_method, verdict.objective, instance._leeway())
    reason = "; ".join(answer.get("warnings", ())) or None
    return replace(row, status="optimal" if proven else "feasible", objective=verdict.objective, reason=reason)


def _deviation(objective: float, best: float) -> float:
    """From a best value of 0, any other is 100 % away, as it is in a gap."""
    return (objective - best) / abs(best) if best else float(objective > 1e-9)


def compared(rows: Iterable[Row], helpers: Iterable[Row], reference: Mapping[str, float]) -> list[Row]:
    """Set each row against its instance's best bound and best known value. `helpers` are the bounding runs."""
    rows, helpers = list(rows), [replace(row, method="the bounding run") for row in helpers]
    bounders, known, optima, finders = {}, {}, {}, {}
    for (label,), own in grouped([*rows, *helpers], "instance").items():
        best = min((row.objective for row in own if row.objective is not None), default=float("inf"))
        bounders[label] = [
            row for row in own if row.bound is not None and row.bound <= best + optimality_tolerance(best)
        ]
        known[label] = best
        finder = next((row.method for row in own if row.objective is not None and row.objective <= best + 1e-9), None)
        finders[label] = "the reference" if label in reference else finder
        optima[label] = max((row.objective or 0.0 for row in own if row.status == "optimal"), default=-1.0)

    def compare(row: Row) -> Row:
        bound = max((other.bound for other in bounders[row.instance] if other.bound is not None), default=None)
        best = reference.get(row.instance, known[row.instance])
        if row.objective is None:
            return replace(row, best_bound=bound)
        gap = relative_gap(row.objective, None if bound is None else min(bound, row.objective))
        deviation = _deviation(row.objective, best)
        is_met = any(proves(other.bound, other.bound_method, row.objective) for other in bounders[row.instance])
        proven = bound is not None and (is_met or row.objective <= optima[row.instance] + 1e-9)
        row = replace(row, best_known=best, best_known_by=finders[row.instance], deviation=deviation)
        return replace(row, best_bound=bound, gap=gap, proven=proven)

    return list(map(compare, rows))
