"""Solves a program one independent part at a time, and remembers the parts that it has solved."""

import hashlib
import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import bmat, csr_matrix
from scipy.sparse.csgraph import connected_components

from maintopt.models import backend
from maintopt.models.program import Array, Outcome, Program
from maintopt.runtime.run import Run

SMALL_PART = 12


def split(program: Program) -> list[tuple[Array, Program]]:
    """Parts that share no row, smallest first, each with its columns. The tiny ones come as one."""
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
        parts.append((columns, Program(0.0, *variables, *sides, own.indptr, own.indices, own.data)))
    return sorted(parts, key=lambda part: len(part[1].values))


class PartSolver:
    """`unit` divides the objective of every integer solution, so each part's bound is rounded up to it. 0: none does."""

    def __init__(self, unit: float) -> None:
        self._unit = unit
        self._known: dict[bytes, Outcome] = {}

    def rounded(self, bound: float) -> float:
        if not self._unit or not math.isfinite(bound):
            return bound
        return self._unit * math.ceil(bound / self._unit - 1e-4 - 1e-9 * abs(bound) / self._unit)

    def solve(self, program: Program, run: Run, relaxed: Array, report: Callable[[float], None]) -> Outcome:
        """`relaxed` solves the LP. It stands in for the parts not yet solved, so `report` hears of every gain."""
        parts = split(program)
        solution, finished = relaxed.copy(), True
        bounds = [self.rounded(float(part.cost @ relaxed[columns])) for columns, part in parts]
        for index, (columns, part) in enumerate(parts):

            def raise_part(bound: float, index: int = index) -> None:
                bounds[index] = max(bounds[index], self.rounded(bound))
                report(program.offset + sum(bounds))

            if np.abs(relaxed[columns] - relaxed[columns].round())[part.integer].max(initial=0) < 1e-9:
                raise_part(bounds[index])
                continue
            key = hashlib.sha256(b"".join(np.asarray(field).tobytes() for field in vars(part).values())).digest()
            share = run.within(run.left() / min(3, len(parts) - index))
            gap = max(0.99 * self._unit, 1e-7)
            outcome = self._known.get(key) or backend.solve(part, share, gap=gap, on_bound=raise_part)
            if outcome.finished:
                self._known[key] = outcome
            if outcome.solution is not None:
                solution[columns] = outcome.solution
            finished &= outcome.finished
            raise_part(outcome.bound)
        return Outcome(
            program.offset + sum(bounds), program.offset + float(program.cost @ solution), solution, finished
        )
