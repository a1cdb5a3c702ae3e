"""A mixed-integer linear program as plain arrays: the form in which every model reaches a solver."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]


@dataclass(frozen=True)
class Program:
    """Minimise offset + cost·x with lower ≤ x ≤ upper and row_lower ≤ Ax ≤ row_upper. A is stored row by row."""

    offset: float
    cost: Array
    lower: Array
    upper: Array
    integer: Array
    row_lower: Array
    row_upper: Array
    row_first: Array
    columns: Array
    values: Array

    def rows(self) -> Array:
        """The row of each stored value."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_first))

    def is_mixed(self) -> bool:
        """Whether some variables are integers and others are not."""
        return bool(self.integer.any() and not self.integer.all())

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def admits(self, solution: Array, tolerance: float) -> bool:
        """Whether a solution keeps the bounds, the rows and integrality."""
        activity = np.bincount(self.rows(), self.values * solution[self.columns], len(self.row_lower))
        excesses = (
            self.lower - solution,
            solution - self.upper,
            self.row_lower - activity,
            activity - self.row_upper,
            np.abs(solution - solution.round())[self.integer],
        )
        return all((excess <= tolerance).all() for excess in excesses)

    def bound_from(self, duals: Array) -> float:
        """A lower bound from any row duals, whatever the tolerances that found them (Neumaier and Shcherbina, 2004)."""
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        duals = np.where(np.isfinite(sides), duals, 0.0)
        shares = self.values * duals[self.rows()]
        reduced = self.cost - np.bincount(self.columns, shares, len(self.cost))
        cheapest = np.where(reduced >= 0, self.lower, self.upper)
        terms = np.concatenate(
            [duals * np.where(duals == 0, 0.0, sides), reduced * np.where(reduced == 0, 0.0, cheapest)]
        )
        if not np.isfinite(terms).all():
            return -math.inf
        summed = np.abs(self.cost) + np.bincount(self.columns, np.abs(shares), len(self.cost))
        reach = np.abs(np.nan_to_num([self.lower, self.upper], posinf=0, neginf=0)).max(axis=0)
        rounding = 1e-15 * (np.abs(terms).sum() + summed @ reach)
        return self.offset + math.fsum(terms) - float(rounding)


class Outcome(NamedTuple):
    """`bound` is a lower bound (inf: infeasible; -inf: none), which may rest on one attempt of a solver.

    `confirmed` is as much of it as two attempts, or an LP's duals, have shown. `finished` says that the solver ran to
    its end. `allowance` is what has been taken off the bounds for the solver's tolerances.
    """

    bound: float
    objective: float
    solution: Array | None
    finished: bool
    duals: Array | None = None
    allowance: float = 0.0
    confirmed: float = -math.inf


UNSOLVED = Outcome(-math.inf, math.inf, None, False)
INFEASIBLE = Outcome(math.inf, math.inf, None, True)


class Builder:
    """Collects the variables and rows of a program that is too large, or too short-lived, for Pyomo."""

    def __init__(self) -> None:
        self.offset = 0.0
        self._variables: list[tuple[float, float, float, bool]] = []
        self._sides: list[tuple[float, float]] = []
        self._first = [0]
        self._columns: list[int] = []
        self._values: list[float] = []

    def variable(self, cost: float = 0, lower: float = 0, upper: float = 1, *, integer: bool = False) -> int:
        self._variables.append((cost, lower, upper, integer))
        return len(self._variables) - 1

    def row(self, terms: Iterable[tuple[int, float]], lower: float = -math.inf, upper: float = math.inf) -> int:
        """Add lower ≤ Σ coefficient × variable ≤ upper, and return its number. No variable may stand twice in `terms`."""
        for column, value in terms:
            self._columns.append(column)
            self._values.append(value)
        self._first.append(len(self._columns))
        self._sides.append((lower, upper))
        return len(self._sides) - 1

    def program(self) -> Program:
        cost, lower, upper, integer = np.array(self._variables, float).reshape(-1, 4).T.copy()
        row_lower, row_upper = np.array(self._sides, float).reshape(-1, 2).T.copy()
        matrix = np.array(self._first, np.int32), np.array(self._columns, np.int32), np.array(self._values, float)
        return Program(self.offset, cost, lower, upper, integer > 0, row_lower, row_upper, *matrix)
