"""A mixed-integer linear program (MILP) as plain arrays: the form in which every model reaches a solver.

`Builder` makes a `Program`, and solving one gives an `Outcome`. A column is a variable, and a row is a constraint.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.instances.array_types import BoolArray, FloatArray

FLOAT_ERROR = 1e-15  # relative; a few times what one operation on floats can be off


@dataclass(frozen=True)
class Program:
    """Minimise offset + cost·x with lower ≤ x ≤ upper and row_lower ≤ Ax ≤ row_upper. A side may be infinite.

    The matrix A is in compressed sparse row form: the entries of row r are those from row_first[r] up to row_first[r + 1].
    """

    offset: float
    cost: FloatArray  # [column]
    lower: FloatArray  # [column]
    upper: FloatArray  # [column]
    integer: BoolArray  # [column]
    row_lower: FloatArray  # [row]
    row_upper: FloatArray  # [row]
    row_first: NDArray[np.integer]  # [row], and one more: its first entry
    columns: NDArray[np.integer]  # [entry]: its column
    values: FloatArray  # [entry]: its coefficient

    @property
    def num_columns(self) -> int:
        return len(self.cost)

    @property
    def num_rows(self) -> int:
        return len(self.row_lower)

    def rows(self) -> NDArray[np.integer]:
        """The row of each entry."""
        return np.repeat(np.arange(self.num_rows), np.diff(self.row_first))

    def is_mixed(self) -> bool:
        """Whether some variables are integers and others are not."""
        return bool(self.integer.any() and not self.integer.all())

    def relaxed(self) -> "Program":
        """The LP relaxation."""
        return replace(self, integer=np.zeros_like(self.integer))

    def objective(self, solution: FloatArray) -> float:
        return self.offset + float(self.cost @ solution)

    def admits(self, solution: FloatArray, tolerance: float) -> bool:
        """Whether a solution keeps the bounds, the rows and integrality."""
        activity = np.bincount(self.rows(), weights=self.values * solution[self.columns], minlength=self.num_rows)
        violations = (
            self.lower - solution,
            solution - self.upper,
            self.row_lower - activity,
            activity - self.row_upper,
            np.abs(solution - solution.round())[self.integer],
        )
        return all((violation <= tolerance).all() for violation in violations)

    def bound_from(self, duals: FloatArray) -> float:
        """A lower bound from any row duals, whatever the tolerances that found them (Neumaier and Shcherbina, 2004).

        It is the Lagrangian bound: each row adds its dual times its side, and each variable adds its reduced cost times
        the cheaper of its two bounds. What rounding could have added is taken off.
        """
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        duals = np.where(np.isfinite(sides), duals, 0.0)
        row_terms = duals * np.where(duals == 0, 0.0, sides)  # 0 times an infinite side counts as 0

        priced_entries = self.values * duals[self.rows()]
        reduced_costs = self.cost - self._sum_by_column(priced_entries)
        cheaper_bounds = np.where(reduced_costs >= 0, self.lower, self.upper)
        column_terms = reduced_costs * np.where(reduced_costs == 0, 0.0, cheaper_bounds)

        terms = np.concatenate([row_terms, column_terms])
        if not np.isfinite(terms).all():
            return -math.inf

        # A reduced cost is a difference, so its error grows with the sizes of the numbers that went into it.
        sizes_in_reduced_costs = np.abs(self.cost) + self._sum_by_column(np.abs(priced_entries))
        finite_bounds = np.nan_to_num([self.lower, self.upper], posinf=0, neginf=0)
        largest_values = np.abs(finite_bounds).max(axis=0)
        rounding_error = FLOAT_ERROR * (np.abs(terms).sum() + sizes_in_reduced_costs @ largest_values)
        return self.offset + math.fsum(terms) - float(rounding_error)

    def _sum_by_column(self, by_entry: FloatArray) -> FloatArray:
        return np.bincount(self.columns, weights=by_entry, minlength=self.num_columns).astype(float, copy=False)


class Outcome(NamedTuple):
    """How the solving of a program has ended.

    Attributes:
        bound: A lower bound, which may rest on one attempt of a solver. inf: the program is infeasible. -inf: there is none.
        objective: That of `solution`, or inf.
        solution: The best one found, with a value for each column.
        finished: Whether the solver ran to its end.
        duals: For each row of an LP.
        allowance: What has been taken off the bounds for the solver's tolerances.
        confirmed: As much of `bound` as two attempts, or an LP's duals, have shown.
    """

    bound: float
    objective: float
    solution: FloatArray | None
    finished: bool
    duals: FloatArray | None = None
    allowance: float = 0.0
    confirmed: float = -math.inf


UNSOLVED = Outcome(bound=-math.inf, objective=math.inf, solution=None, finished=False)
INFEASIBLE = Outcome(bound=math.inf, objective=math.inf, solution=None, finished=True)


class Builder:
    """Collects the variables and rows of a program that is too large, or too short-lived, for Pyomo."""

    def __init__(self) -> None:
        self.offset = 0.0
        self._cost: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._integer: list[bool] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._row_first = [0]
        self._columns: list[int] = []
        self._values: list[float] = []

    def variable(self, cost: float = 0, lower: float = 0, upper: float = 1, *, integer: bool = False) -> int:
        """Add a variable, and return its column."""
        self._cost.append(cost)
        self._lower.append(lower)
        self._upper.append(upper)
        self._integer.append(integer)
        return len(self._cost) - 1

    def row(self, terms: Iterable[tuple[int, float]], lower: float = -math.inf, upper: float = math.inf) -> int:
        """Add lower ≤ Σ coefficient × variable ≤ upper, and return its row.

        Each term is a column and its coefficient. No column may stand in two terms.
        """
        for column, coefficient in terms:
            self._columns.append(column)
            self._values.append(coefficient)
        self._row_first.append(len(self._columns))
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        return len(self._row_lower) - 1

    def program(self) -> Program:
        """The program so far. More may be added to the builder afterwards."""
        return Program(
            offset=self.offset,
            cost=np.array(self._cost, float),
            lower=np.array(self._lower, float),
            upper=np.array(self._upper, float),
            integer=np.array(self._integer, bool),
            row_lower=np.array(self._row_lower, float),
            row_upper=np.array(self._row_upper, float),
            row_first=np.array(self._row_first, np.int32),
            columns=np.array(self._columns, np.int32),
            values=np.array(self._values, float),
        )
