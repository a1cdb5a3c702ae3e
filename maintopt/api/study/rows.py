"""The rows of results.csv. Every schedule is checked here again, wherever it was made."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from maintopt.errors import InputError
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.runtime.optimality import optimality_tolerance, proves, relative_gap

BY_BOUNDING_RUN = "the bounding run"  # what `best_known_by` says if no method found the best schedule
BY_REFERENCE = "the reference"
TIE = 1e-9  # objectives that differ by less are the same

Key = TypeVar("Key")
Answer = Mapping[str, object]  # of one run: the JSON of its solution file, or {"failure": reason}


@dataclass(frozen=True)
class Row:
    """One run. `status` and `bound` are its own; `gap` and `proven` use the study's best bound on the instance."""

    instance: str  # its label
    problem: str | None  # None if the instance could not be read
    method: str
    seed: int | None  # None for an outside solution that names no seed
    status: str  # a result's status, or `invalid` or `failed`
    objective: float | None = None  # the checker's; None unless the run has a valid schedule
    bound: float | None = None
    best_bound: float | None = None
    gap: float | None = None
    proven: bool = False
    best_known: float | None = None  # the reference value, or else the study's best objective
    deviation: float | None = None  # (objective - best_known) / best_known
    seconds: float | None = None
    seconds_to_best: float | None = None
    reason: str | None = None  # why it has no valid schedule, or else its warnings
    solution: str | None = None  # the path of its solution file
    instance_class: str | None = None
    best_known_by: str | None = None
    bound_method: str | None = None


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    """The groups stand in the order of their first rows."""
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def objectives(rows: Iterable[Row]) -> list[float]:
    """Of the runs that have a valid schedule."""
    return [row.objective for row in rows if row.objective is not None]


# One run by itself


def judged(row: Row, instance: Instance, answer: Answer) -> Row:
    """Fill in a run's row from its answer. The objective is the checker's, whatever the answer says."""
    if "failure" in answer:
        return replace(row, status="failed", reason=_text_in(answer, "failure"), solution=None)
    row = replace(
        row,
        bound=number_in(answer, "bound"),
        bound_method=_text_in(answer, "bound_method"),
        seconds=number_in(answer, "seconds"),
        seconds_to_best=number_in(answer, "seconds_to_best"),
    )
    if answer["schedule"] is None:
        return replace(row, status=str(answer["status"]), reason=_text_in(answer, "message"))

    problem = registry.of(instance)
    try:
        verdict = problem.check(instance, problem.as_schedule(instance, answer["schedule"]))
    except InputError as error:
        return replace(row, status="failed", reason=str(error))
    if not verdict.feasible or verdict.objective is None:
        return replace(row, status="invalid", reason=verdict.violations[0].message)
    is_proven = proves(row.bound, row.bound_method, verdict.objective, instance._leeway())
    status = "optimal" if is_proven else "feasible"
    return replace(row, status=status, objective=verdict.objective, reason=_joined_warnings(answer))


def number_in(answer: Answer, name: str) -> float | None:
    """A field of an answer, if it holds a number."""
    value = answer.get(name)
    return value if isinstance(value, int | float) else None


def _text_in(answer: Answer, name: str) -> str | None:
    value = answer.get(name)
    return value if isinstance(value, str) else None


def _joined_warnings(answer: Answer) -> str | None:
    warnings = answer.get("warnings")
    return "; ".join(warnings) if warnings and isinstance(warnings, list) else None


# Each run against the others


def compared(rows: Sequence[Row], bounding_rows: Iterable[Row], reference: Mapping[str, float]) -> list[Row]:
    """Set each row against its instance's best bound and best known value.

    `bounding_rows` count towards those two, but are not returned. `reference` has best known values by instance.
    """
    all_rows = [*rows, *(replace(row, method=BY_BOUNDING_RUN) for row in bounding_rows)]
    best_by_instance = {
        label: _BestKnown(instance_rows, reference.get(label))
        for label, instance_rows in grouped(all_rows, lambda row: row.instance).items()
    }
    return [best_by_instance[row.instance].compare(row) for row in rows]


class _BestKnown:
    """The best value and the best bound of one instance, over all its runs."""

    def __init__(self, rows: Sequence[Row], reference_value: float | None) -> None:
        best_objective = min(objectives(rows), default=math.inf)
        self.value = best_objective
        self.found_by = next(
            (row.method for row in rows if row.objective is not None and row.objective <= best_objective + TIE), None
        )
        if reference_value is not None:
            self.value = reference_value
            self.found_by = BY_REFERENCE

        # A bound that a checked schedule of another run contradicts does not count.
        highest_true_bound = best_objective + optimality_tolerance(best_objective)
        self.rows_with_bound = [row for row in rows if row.bound is not None and row.bound <= highest_true_bound]
        self.bound = max((row.bound for row in self.rows_with_bound if row.bound is not None), default=None)
        self.proven_objective = max(objectives(row for row in rows if row.status == "optimal"), default=-math.inf)

    def compare(self, row: Row) -> Row:
        if row.objective is None:
            return replace(row, best_bound=self.bound)
        gap = None
        if self.bound is not None:
            gap = relative_gap(row.objective, min(self.bound, row.objective))
        return replace(
            row,
            best_bound=self.bound,
            gap=gap,
            proven=self._proves(row.objective),
            best_known=self.value,
            best_known_by=self.found_by,
            deviation=_deviation(row.objective, self.value),
        )

    def _proves(self, objective: float) -> bool:
        """An objective is optimal if some run's bound proves that, or if a proven run is no better."""
        if self.bound is None:
            return False
        if objective <= self.proven_objective + TIE:
            return True
        return any(proves(row.bound, row.bound_method, objective) for row in self.rows_with_bound)


def _deviation(objective: float, best_known: float) -> float:
    """From a best known value of 0, any other is 100 % away, as it is in a gap."""
    if best_known == 0:
        return 1.0 if objective > TIE else 0.0
    return (objective - best_known) / abs(best_known)
