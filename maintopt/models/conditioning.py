"""Gives a solver numbers that its tolerances can carry, and turns its bound into one that holds for the program as given.

`ConditionedProgram` takes these steps. None raises the optimum, so a true bound on the result is true of the original too.

1. Costs far above the best known objective are clipped.
2. Where the large costs dwarf all the others together, they are shrunk: see `CostTiers`.
3. Columns and rows are scaled: see models.scaling.
4. Costs too small for a solver to see are set to 0, and the others are scaled.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.models.program import FLOAT_ERROR, Program
from maintopt.models.scaling import scale_factors, scaled
from maintopt.models.tolerances import SOLVER_FEASIBILITY
from maintopt.runtime.optimality import LARGEST_GAP_OF_OPTIMAL, RELATIVE_GAP_OF_OPTIMAL

MOST_DECIMALS_OF_UNIT = 4
LARGEST_EXACT_INTEGER = 2**53  # in a float
ROUNDING_SLACK = 1e-6  # in units; a bound so little above a multiple of the unit is taken to be that multiple

# Costs form two tiers only if the least large cost, and the step of the large costs, are so many times the small ones' total.
TIER_RATIO_OF_COST = 100
TIER_RATIO_OF_STEP = 4

LEAST_VISIBLE_COST = 1e-5  # once scaled; a solver may pass over a smaller gain
DELICATE_RATIO = 1e-5  # of the smallest to the largest number; below it, presolve has been seen to lose an optimum


def cost_unit(costs: FloatArray) -> float:
    """The largest number that divides every cost, so that a bound may be rounded up to it; 0 if none is found."""
    for decimals in range(MOST_DECIMALS_OF_UNIT + 1):
        scale = 10**decimals
        whole_costs = np.rint(costs * scale)
        if np.array_equal(whole_costs / scale, costs) and np.abs(whole_costs).max(initial=0) < LARGEST_EXACT_INTEGER:
            return float(np.gcd.reduce(whole_costs.astype(np.int64))) / scale
    return 0.0


def rounded_up(bound: float, unit: float) -> float:
    """The bound, raised to the next multiple of a unit that divides every objective. A unit of 0 leaves it as it is."""
    if unit == 0 or not math.isfinite(bound):
        return bound
    return unit * math.ceil(bound / unit - ROUNDING_SLACK - FLOAT_ERROR * abs(bound) / unit)


def _has_no_negative_term(program: Program) -> bool:
    """Whether the objective is the offset plus terms that are never negative."""
    return bool((program.cost >= 0).all() and (program.lower[program.cost > 0] >= 0).all())


def clipped(program: Program, best_objective: float) -> Program:
    """The program with no integer variable that costs more than twice the best known solution.

    A choice that dear is ruled out just as well at the lower cost.
    """
    if not math.isfinite(best_objective) or not _has_no_negative_term(program):
        return program
    highest_cost = math.ceil(max(2 * (best_objective - program.offset), 1))
    return replace(program, cost=np.where(program.integer, np.minimum(program.cost, highest_cost), program.cost))


class CostTiers(NamedTuple):
    """The large costs are multiples of `step`, and the small ones together are at most `small_total`, which is far less.

    Solutions then rank the same if each step costs only `shrunk_step`. That is how a penalty of 1e9 for a job that must be
    done can stand beside costs of 1, and the bound stay exact.
    """

    step: float
    shrunk_step: float
    small_total: float

    def shrink(self, costs: FloatArray) -> FloatArray:
        steps = np.rint(costs / self.step)
        return np.where(costs >= self.step, steps * self.shrunk_step, costs)

    def restore(self, shrunk_bound: float) -> float:
        """What a bound under the shrunk costs proves under the given ones."""
        steps, remainder = divmod(shrunk_bound, self.shrunk_step)
        if remainder > self.small_total + 0.5:  # the small costs cannot make that up, so a further step is paid
            return (steps + 1) * self.step
        return steps * self.step + remainder


def cost_tiers(program: Program) -> CostTiers | None:
    """The lowest split of the costs into two tiers, if there is one."""
    has_cost = program.cost > 0
    if not _has_no_negative_term(program) or not program.integer[has_cost].all():
        return None
    order = np.argsort(program.cost[has_cost])
    costs = program.cost[has_cost][order]
    total_up_to = np.cumsum(costs * program.upper[has_cost][order])
    is_last_small = costs[1:] > TIER_RATIO_OF_COST * (total_up_to[:-1] + 1)
    for last_small in np.flatnonzero(is_last_small):
        small_total = float(total_up_to[last_small])
        step = cost_unit(costs[last_small + 1 :])
        if step > TIER_RATIO_OF_STEP * (small_total + 1):
            return CostTiers(step=step, shrunk_step=2.0 * math.ceil(small_total + 1), small_total=small_total)
    return None


class ConditionedProgram:
    """A program as it was `given`, the `program` that goes to a solver in its place, and the translation between them.

    Attributes:
        cost_scale: One unit of the solver's objective is worth so much.
        allowance: What the solver's integrality tolerance could hide of the objective. Every bound is lowered by it.
    """

    def __init__(self, given: Program, best_objective: float = math.inf) -> None:
        self.given = given
        program = clipped(given, best_objective)

        self._tiers = cost_tiers(program)
        if self._tiers is not None:
            program = replace(program, cost=self._tiers.shrink(program.cost))

        has_cost = program.cost != 0
        self._has_continuous_objective = not program.integer[has_cost].all()
        self._unit = 0.0 if self._has_continuous_objective else cost_unit(program.cost[has_cost])

        program, self._column_scale = scaled(program)

        largest_cost = np.abs(program.cost).max(initial=0)
        self.cost_scale = scale_factors(np.array([largest_cost])).item()
        self.allowance = SOLVER_FEASIBILITY * float(largest_cost)
        least_visible = max(self.allowance, LEAST_VISIBLE_COST * self.cost_scale)
        is_invisible = (program.cost > 0) & (program.cost < least_visible) & (program.lower >= 0)
        self.program = replace(program, offset=0.0, cost=np.where(is_invisible, 0.0, program.cost) / self.cost_scale)

    def is_delicate(self) -> bool:
        """Whether a MILP has numbers so far apart that a solver's presolve has been seen to lose its optimum."""
        program = self.program
        if not program.integer.any():
            return False
        coefficients = np.abs(program.values[program.values != 0])
        has_tiny_coefficient = bool(coefficients.min(initial=1) < DELICATE_RATIO)
        return (
            has_tiny_coefficient
            or _are_far_apart(self.given.cost)
            or _are_far_apart(program.cost)
            or (program.is_mixed() and _are_far_apart(program.values))
        )

    def given_bound(self, solver_bound: float) -> float:
        """What the solver's bound proves of the given program, less what its tolerances could hide."""
        if not math.isfinite(solver_bound):
            return solver_bound
        unscaled = solver_bound * self.cost_scale
        bound = unscaled - self.allowance
        if self._has_continuous_objective:
            bound -= _error_of_continuous_objective(abs(unscaled))
        bound = rounded_up(bound, self._unit)
        if self._tiers is not None:
            bound = self._tiers.restore(bound)
        return self.given.offset + bound

    def given_solution(self, solver_values: FloatArray) -> FloatArray:
        """The solver's solution in the columns' given scale, with its integers made exact."""
        return np.where(self.given.integer, solver_values.round(), solver_values * self._column_scale)

    def solver_values(self, given_values: FloatArray) -> FloatArray:
        return given_values / self._column_scale


def _are_far_apart(numbers: FloatArray) -> bool:
    sizes = np.abs(numbers[numbers != 0])
    return bool(sizes.min(initial=math.inf) < DELICATE_RATIO * sizes.max(initial=0))


def _error_of_continuous_objective(size: float) -> float:
    """A continuous objective, such as a makespan, is only as exact as the rows that hold it up.

    Up to a size of 25,000 the error is taken as half the gap that `optimal` allows, so a proof remains possible. From there
    on it grows by the solver's feasibility tolerance for each unit of size.
    """
    half_of_optimality_gap = min(RELATIVE_GAP_OF_OPTIMAL * size, LARGEST_GAP_OF_OPTIMAL) / 2
    return max(half_of_optimality_gap, SOLVER_FEASIBILITY * size - 2e-3)
