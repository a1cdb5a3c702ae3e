"""Solves a program one independent part at a time, and remembers the parts that it has solved."""

import hashlib
import math

import numpy as np
from scipy.sparse import bmat, csr_matrix
from scipy.sparse.csgraph import connected_components

from maintopt.models import backend
from maintopt.models.attempts import BoundListener
from maintopt.models.conditioning import rounded_up
from maintopt.models.program import Array, Outcome, Program
from maintopt.runtime.run import Run

SMALL_PART = 12


def split(program: Program) -> list[tuple[Array, Array, Program]]:
    """Parts that share no row, smallest first, each with its columns and rows. The tiny ones come as one."""
    p, width = program, len(program.cost)
    matrix = csr_matrix((p.values, p.columns, p.row_first), shape=(len(p.row_lower), width))
    label = connected_components(bmat([[None, matrix.T], [matrix, None]]), directed=False)[1]
    sizes = np.bincount(label)
    label = np.where(sizes[label] <= SMALL_PART, -1, label)
    parts = []
    for part in np.unique(label[:width]):
        columns, rows = np.flatnonzero(label[:width] == part), np.flatnonzero(label[width:] == part)
        own = matrix[rows][:, columns]
        variables = p.cost[columns], p.lower[columns], p.upper[columns], p.integer[columns]
        sides = p.row_lower[rows], p.row_upper[rows]
        parts.append((columns, rows, Program(0.0, *variables, *sides, own.indptr, own.indices, own.data)))
    return sorted(parts, key=lambda part: len(part[2].values))


class PartSolver:
    """`unit` divides the objective of every integer solution, so each part's bound is rounded up to it. 0: none does."""

    def __init__(self, unit: float) -> None:
        self._unit = unit
        self._known: dict[bytes, Outcome] = {}

    def rounded(self, bound: float) -> float:
        return rounded_up(bound, self._unit)

    def solve(self, program: Program, run: Run, lp: Outcome, on_bound: BoundListener) -> Outcome:
        """The LP's solution stands in for the parts not yet solved, so `on_bound` hears of every gain."""
        assert lp.solution is not None and lp.duals is not None
        parts = split(program)
        relaxed = lp.solution
        solution = relaxed.copy()
        finished = True
        confirmed = [self.rounded(part.bound_from(lp.duals[rows])) for _, rows, part in parts]
        bounds = confirmed.copy()
        on_bound(program.offset + sum(confirmed), True)
        for index, (columns, _, part) in enumerate(parts):
            is_whole = np.abs(relaxed[columns] - relaxed[columns].round())[part.integer].max(initial=0) < 1e-9
            if is_whole and part.cost @ relaxed[columns] < bounds[index] + 1e-6:
                continue

            def raise_part(bound: float, is_confirmed: bool, index: int = index) -> None:
                if bound < math.inf:  # a relaxation always has a solution, whatever a solver says
                    raised = confirmed if is_confirmed else bounds
                    raised[index] = max(raised[index], self.rounded(bound))
                    on_bound(program.offset + sum(raised), is_confirmed)

            outcome = self._solve_part(part, run.within(run.left() / min(3, len(parts) - index)), raise_part)
            raise_part(outcome.confirmed, True)
            bounds[index] = confirmed[index]  # the second attempt may have undone what the first reported
            raise_part(outcome.bound, False)
            # A solver that is cut short may have only a solution far dearer than a known plan, which would mislead.
            room = run.ledger.target() - program.offset - sum(bounds) + bounds[index]
            if outcome.solution is not None and (outcome.finished or outcome.objective <= room):
                solution[columns] = outcome.solution
            finished &= outcome.finished
        return Outcome(
            bound=program.offset + sum(bounds),
            objective=program.offset + float(program.cost @ solution),
            solution=solution,
            finished=finished,
            confirmed=program.offset + sum(confirmed),
        )

    def _solve_part(self, part: Program, run: Run, on_bound: BoundListener) -> Outcome:
        key = hashlib.sha256(b"".join(np.asarray(field).tobytes() for field in vars(part).values())).digest()
        if key in self._known:
            return self._known[key]
        gap = max(0.99 * self._unit, 1e-7)
        outcome = backend.solve(part, run, gap=gap, on_bound=on_bound)
        if outcome.finished and outcome.confirmed >= outcome.bound - gap:
            self._known[key] = outcome
        return outcome
