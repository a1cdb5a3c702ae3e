"""Solves a MILP one independent part at a time, and remembers the parts that it has solved.

Parts share no row, so the program's optimum is the sum of theirs. Each part's bound can be rounded up on its own, and
branch and bound need not multiply one part's tree by another's.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import bmat, csr_matrix
from scipy.sparse.csgraph import connected_components

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.models import backend
from maintopt.models.attempts import CONFIRMED, TENTATIVE, BoundListener
from maintopt.models.conditioning import rounded_up
from maintopt.models.program import Outcome, Program
from maintopt.models.tolerances import DEFAULT_GAP
from maintopt.runtime.ledger import ScheduleT
from maintopt.runtime.run import Run

TINY_PART = 12  # columns plus rows; a call of the solver would cost more than solving such a part
MOST_SHARES_OF_TIME = 3  # a part may take a third of the time that is left, since most need far less
GAP_IN_UNITS = 0.99  # a smaller gap than one unit is closed by rounding up
INTEGRALITY_TOLERANCE = 1e-9
COST_TOLERANCE = 1e-6


class Part(NamedTuple):
    """A program with no offset, and the places of its columns and rows in the whole."""

    columns: IntArray
    rows: IntArray
    program: Program


def split(program: Program) -> list[Part]:
    """The connected components of the graph that joins each row to its columns, smallest first. The tiny ones come as one."""
    matrix = csr_matrix(
        (program.values, program.columns, program.row_first), shape=(program.num_rows, program.num_columns)
    )
    graph = bmat([[None, matrix.T], [matrix, None]])  # its nodes are the columns, and then the rows
    _, component = connected_components(graph, directed=False)
    is_tiny = np.bincount(component)[component] <= TINY_PART
    component = np.where(is_tiny, -1, component)
    component_of_column = component[: program.num_columns]
    component_of_row = component[program.num_columns :]

    parts = []
    for label in np.unique(component_of_column):
        columns = np.flatnonzero(component_of_column == label)
        rows = np.flatnonzero(component_of_row == label)
        submatrix = matrix[rows][:, columns]
        subprogram = Program(
            offset=0.0,
            cost=program.cost[columns],
            lower=program.lower[columns],
            upper=program.upper[columns],
            integer=program.integer[columns],
            row_lower=program.row_lower[rows],
            row_upper=program.row_upper[rows],
            row_first=submatrix.indptr,
            columns=submatrix.indices,
            values=submatrix.data,
        )
        parts.append(Part(columns=columns, rows=rows, program=subprogram))
    return sorted(parts, key=lambda part: len(part.program.values))


class _PartBounds:
    """A confirmed and a tentative bound for each part. Whenever one is raised, `on_bound` hears the total of its kind."""

    def __init__(
        self, offset: float, from_duals: list[float], rounded: Callable[[float], float], on_bound: BoundListener
    ) -> None:
        self._offset = offset
        self._rounded = rounded
        self._on_bound = on_bound
        self.confirmed = [rounded(bound) for bound in from_duals]
        self.tentative = self.confirmed.copy()

    def total(self, bounds: list[float]) -> float:
        return self._offset + sum(bounds)

    def raise_bound(self, index: int, bound: float, is_confirmed: bool) -> None:
        if bound == math.inf:  # the program is a relaxation that always has a solution, whatever a solver says
            return
        bounds = self.confirmed if is_confirmed else self.tentative
        bounds[index] = max(bounds[index], self._rounded(bound))
        self._on_bound(self.total(bounds), is_confirmed)

    def settle(self, index: int, outcome: Outcome) -> None:
        """Take a part's final bounds. The second attempt may have undone what the first reported on its way."""
        self.raise_bound(index, outcome.confirmed, CONFIRMED)
        self.tentative[index] = self.confirmed[index]
        self.raise_bound(index, outcome.bound, TENTATIVE)


class PartSolver:
    """`unit` divides the objective of every integer solution, so each part's bound is rounded up to it. 0: none does."""

    def __init__(self, unit: float) -> None:
        self._unit = unit
        self._solved_parts: dict[bytes, Outcome] = {}  # by their fingerprints

    def rounded(self, bound: float) -> float:
        return rounded_up(bound, self._unit)

    def solve(self, program: Program, run: Run[ScheduleT], lp: Outcome, on_bound: BoundListener) -> Outcome:
        """Solve a MILP whose LP relaxation has the outcome `lp`.

        The LP's bound and solution stand in for each part until it is solved. So `on_bound` hears of every gain, and the
        solution is fractional in a part that could not be solved in time.
        """
        assert lp.solution is not None and lp.duals is not None
        parts = split(program)
        from_duals = [part.program.bound_from(lp.duals[part.rows]) for part in parts]
        bounds = _PartBounds(program.offset, from_duals, self.rounded, on_bound)
        on_bound(bounds.total(bounds.confirmed), CONFIRMED)

        solution = lp.solution.copy()
        finished = True
        for index, part in enumerate(parts):
            if _is_optimal(part.program, lp.solution[part.columns], bounds.tentative[index]):
                continue
            seconds = run.left() / min(MOST_SHARES_OF_TIME, len(parts) - index)
            outcome = self._solve_part(part.program, run.within(seconds), partial(bounds.raise_bound, index))
            bounds.settle(index, outcome)
            # A solver that is cut short may have only a solution far dearer than a known plan, which would mislead.
            least_cost_of_others = bounds.total(bounds.tentative) - bounds.tentative[index]
            is_promising = least_cost_of_others + outcome.objective <= run.ledger.target()
            if outcome.solution is not None and (outcome.finished or is_promising):
                solution[part.columns] = outcome.solution
            finished = finished and outcome.finished
        return Outcome(
            bound=bounds.total(bounds.tentative),
            objective=program.objective(solution),
            solution=solution,
            finished=finished,
            confirmed=bounds.total(bounds.confirmed),
        )

    def _solve_part(self, program: Program, run: Run[ScheduleT], on_bound: BoundListener) -> Outcome:
        fingerprint = _fingerprint(program)
        if fingerprint in self._solved_parts:
            return self._solved_parts[fingerprint]
        gap = max(GAP_IN_UNITS * self._unit, DEFAULT_GAP)
        outcome = backend.solve(program, run, gap=gap, on_bound=on_bound)
        if outcome.finished and outcome.confirmed >= outcome.bound - gap:
            self._solved_parts[fingerprint] = outcome
        return outcome


def _is_optimal(program: Program, lp_solution: FloatArray, bound: float) -> bool:
    """Whether the LP's solution is integral and meets the bound, so that nothing is left to solve."""
    fractions = np.abs(lp_solution - lp_solution.round())[program.integer]
    is_integral = fractions.max(initial=0) < INTEGRALITY_TOLERANCE
    return bool(is_integral and program.objective(lp_solution) < bound + COST_TOLERANCE)


def _fingerprint(program: Program) -> bytes:
    digest = hashlib.sha256()
    for field in fields(program):
        digest.update(np.asarray(getattr(program, field.name)).tobytes())
    return digest.digest()
