"""Gives a solver numbers that its tolerances can carry, and turns its bound into one that holds for the program as given.

Each step relaxes the program or leaves it as it is, so a true bound on the result is a true bound on the original.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.models.program import Array, Program
from maintopt.models.tolerances import SOLVER_FEASIBILITY

SMALLEST, LARGEST = 1.0, 2.0**12  # sizes between these are left as they are
NEGLIGIBLE = 1e-6  # of a row's largest term
LEAST_COST = 1e-5  # once scaled: a solver may pass over a smaller gain
DELICATE = 1e-5
HUGE = 1e8  # beside such a term, solvers lose sight of far larger shares than that


def cost_unit(costs: Array) -> float:
    """The largest number that divides every cost, so that a bound may be rounded up to it; 0 if none is found."""
    for scale in (1, 10, 100, 1000, 10_000):
        whole = np.rint(costs * scale)
        if np.array_equal(whole / scale, costs) and np.abs(whole).max(initial=0) < 2**53:
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0


def rounded_up(bound: float, unit: float) -> float:
    if not unit or not math.isfinite(bound):
        return bound
    return unit * math.ceil(bound / unit - 1e-6 - 1e-15 * abs(bound) / unit)


def _counts_up(program: Program) -> bool:
    """Whether the objective is the offset plus terms that are never negative."""
    return bool((program.cost >= 0).all() and (program.lower[program.cost > 0] >= 0).all())


def clipped(program: Program, ceiling: float) -> Program:
    """A choice that costs more than the best known plan is ruled out as well by a cost just above that."""
    if not (math.isfinite(ceiling) and _counts_up(program)):
        return program
    most = math.ceil(2 * max(ceiling - program.offset, 0.5))
    return replace(program, cost=np.where(program.integer, np.minimum(program.cost, most), program.cost))


class Tiers(NamedTuple):
    """Large costs are multiples of `step`, and all others together are at most `rest`, which is far less.

    Solutions then rank the same with the much smaller step `reduced`. That is how "must be done" stays exact.
    """

    step: float
    reduced: float
    rest: float

    def bound(self, bound: float) -> float:
        steps, remainder = divmod(bound, self.reduced)
        return (steps + 1) * self.step if remainder > self.rest + 0.5 else steps * self.step + remainder


def _tiers(program: Program) -> Tiers | None:
    paid = program.cost > 0
    if not (_counts_up(program) and program.integer[paid].all()):
        return None
    order = np.argsort(program.cost[paid])
    costs = program.cost[paid][order]
    below = np.cumsum(costs * program.upper[paid][order])
    for first in np.flatnonzero(costs[1:] > 100 * (below[:-1] + 1)) + 1:
        rest = float(below[first - 1])
        if (step := cost_unit(costs[first:])) > 4 * (rest + 1):
            return Tiers(step, 2.0 * math.ceil(rest + 1), rest)
    return None


def _power_of_two(sizes: Array, least: float = SMALLEST) -> Array:
    """What to divide each size by to bring it between `least` and LARGEST. Such a division is exact."""
    sizes = np.where(np.isfinite(sizes) & (sizes > 0), sizes, least)
    return 2.0 ** np.round(np.log2(sizes / sizes.clip(least, LARGEST)))


def _scaled(program: Program) -> tuple[Program, Array]:
    """With moderate columns and rows, and without the terms that vanish beside the others in their row."""
    p, rows = program, program.rows()
    reach = np.maximum(np.abs(p.lower), np.abs(p.upper))
    column_scale = np.where(p.integer, 1.0, _power_of_two(reach))
    terms = np.abs(p.values) * np.where(np.isfinite(reach), reach, 1.0)[p.columns]
    largest = np.zeros(len(p.row_lower))
    np.maximum.at(largest, rows, terms)
    row_scale = _power_of_two(largest)

    dropped = (terms <= np.where(largest > HUGE, 100 * NEGLIGIBLE, NEGLIGIBLE)[rows] * largest[rows]) & np.isfinite(
        reach[p.columns]
    )
    ends = p.values[dropped] * np.array([p.lower, p.upper])[:, p.columns[dropped]]
    row_lower = p.row_lower - np.bincount(rows[dropped], ends.max(axis=0), len(largest))
    row_upper = p.row_upper - np.bincount(rows[dropped], ends.min(axis=0), len(largest))
    # Scaling a row down can leave less room in it than the solver's tolerance, and presolve then calls it infeasible.
    has_continuous = np.bincount(rows, ~p.integer[p.columns], len(largest)) > 0
    room = np.where(has_continuous & (row_scale > 1) & p.integer.any(), 2 * SOLVER_FEASIBILITY, 0.0)
    kept = ~dropped
    scaled = Program(
        p.offset,
        *(p.cost * column_scale, p.lower / column_scale, p.upper / column_scale, p.integer),
        *(row_lower / row_scale - room, row_upper / row_scale + room),
        row_first=np.searchsorted(rows[kept], np.arange(len(largest) + 1)),
        columns=p.columns[kept],
        values=(p.values * column_scale[p.columns] / row_scale[rows])[kept],
    )
    return scaled, column_scale


def _spans_far(numbers: Array) -> bool:
    sizes = np.abs(numbers[numbers != 0])
    return bool(sizes.min(initial=math.inf) < DELICATE * sizes.max(initial=0))


class Conditioned:
    """`program` is for the solver. `ceiling` is the objective of the best known solution."""

    def __init__(self, given: Program, ceiling: float = math.inf) -> None:
        self.given, program = given, clipped(given, ceiling)
        self._tiers = tiers = _tiers(program)
        if tiers is not None:
            reduced = np.rint(program.cost / tiers.step) * tiers.reduced
            program = replace(program, cost=np.where(program.cost >= tiers.step, reduced, program.cost))
        paid = program.cost != 0
        self._is_continuous = not program.integer[paid].all()
        self._unit = 0.0 if self._is_continuous else cost_unit(program.cost[paid])
        program, self._column_scale = _scaled(program)
        dearest = np.abs(program.cost).max(initial=0)
        self.cost_scale = float(_power_of_two(np.array([dearest]), 1.0)[0])
        self.allowance = SOLVER_FEASIBILITY * float(dearest)
        least_seen = max(self.allowance, LEAST_COST * self.cost_scale)
        unseen = (program.cost > 0) & (program.cost < least_seen) & (program.lower >= 0)
        self.program = replace(program, offset=0.0, cost=np.where(unseen, 0.0, program.cost) / self.cost_scale)

    def is_delicate(self) -> bool:
        """Whether a MILP has numbers so far apart that a solver's presolve has been seen to lose its optimum."""
        p = self.program
        if not p.integer.any():
            return False
        has_tiny_term = bool(np.abs(p.values[p.values != 0]).min(initial=1) < DELICATE)
        return (
            has_tiny_term
            or _spans_far(self.given.cost)
            or _spans_far(p.cost)
            or (p.is_mixed() and _spans_far(p.values))
        )

    def bound(self, claimed: float) -> float:
        """What the solver's bound proves, less what its tolerances could hide."""
        if not math.isfinite(claimed):
            return claimed
        claimed *= self.cost_scale
        bound = rounded_up(claimed - self.allowance - self._doubt(abs(claimed)), self._unit)
        return self.given.offset + (bound if self._tiers is None else self._tiers.bound(bound))

    def _doubt(self, size: float) -> float:
        """A continuous objective is also only as exact as the rows that hold it up."""
        return max(min(5e-7 * size, 5e-4), 2e-8 * size, 1e-7 * size - 2e-3) if self._is_continuous else 0.0

    def solution(self, values: Array) -> Array:
        return np.where(self.given.integer, values.round(), values * self._column_scale)

    def start(self, values: Array | None) -> Array | None:
        return None if values is None else values / self._column_scale
