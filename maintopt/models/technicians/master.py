"""Column generation, to find good multipliers for the Lagrangian relaxation.

The restricted master LP mixes the starts and maintenance plans that the subproblems have chosen so far, and its duals
propose the next multipliers. The bound is always the relaxation's, so the LP's tolerances cannot make it false.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians import Schedule
from maintopt.instances.technicians.arrays import ProblemData
from maintopt.kernels.technicians import AllowedNodes
from maintopt.models import highs
from maintopt.models.program import Builder, Program
from maintopt.models.technicians.multipliers import Multipliers
from maintopt.models.technicians.price_grid import PriceGrid
from maintopt.models.technicians.relaxation import LagrangianRelaxation, SubproblemSolution
from maintopt.runtime.run import Run

# Dual smoothing. The LP's duals swing, so each round first tries a point only part of the way to them from the best
# multipliers so far. The duals themselves come second, since only they are sure to find a column if there is one.
DUAL_WEIGHTS = (0.2, 1.0)
PRIMAL_SIMPLEX = 4  # HiGHS's number for it; a basis stays primal feasible when columns are added


class Mixture(NamedTuple):
    """The maintenance plans in the LP's solution."""

    paths: IntArray  # [plan, occurrence]: the node
    weights: FloatArray  # by plan


def _first_program(data: ProblemData, grid: PriceGrid) -> Program:
    builder = Builder()
    for duration, due in zip(data.jobs.duration, data.jobs.due, strict=True):
        after_the_grid = builder.variable(data.alpha * max(0, grid.knots[-1] + duration - due), upper=math.inf)
        builder.row([(after_the_grid, 1)], lower=1, upper=1)
    builder.row([], lower=1, upper=1)  # the maintenance

    # Each row may borrow time from the one before it, which keeps the duals from rising. The first row buys it, at the
    # most that a delay can cost the jobs.
    num_rows = len(grid.capacity)
    borrowed = [builder.variable(data.alpha * data.num_jobs, upper=math.inf)]
    borrowed += [builder.variable(0, upper=math.inf) for _ in range(num_rows - 1)]
    for row, capacity in enumerate(grid.capacity):
        terms = [(borrowed[row], -1)]
        if row + 1 < num_rows:
            terms.append((borrowed[row + 1], 1))
        builder.row(terms, upper=capacity)
    return builder.program()


class RestrictedMaster:
    """The LP has a convexity row for each job and one for the maintenance, then a capacity row for each grid parameter."""

    def __init__(self, relaxation: LagrangianRelaxation, grid: PriceGrid) -> None:
        self.relaxation = relaxation
        self.lp = highs.load(_first_program(relaxation.data, grid), simplex_strategy=PRIMAL_SIMPLEX, presolve="off")
        self._grid = grid
        self._maintenance_row = relaxation.data.num_jobs
        self._first_capacity_row = self._maintenance_row + 1
        self._path_of_column: dict[int, IntArray] = {}

    def restrict_to(self, allowed: AllowedNodes) -> None:
        """Keep each occurrence to some nodes, both in the LP and in the subproblem."""
        graph = self.relaxation.graph
        assert graph is not None
        graph.allowed.first[:] = allowed.first
        graph.allowed.stop[:] = allowed.stop
        paths = np.array(list(self._path_of_column.values()))
        is_allowed = ((allowed.first <= paths) & (paths < allowed.stop)).all(axis=1)
        highs.limit_columns(self.lp, list(self._path_of_column), np.where(is_allowed, math.inf, 0))

    def mixture(self) -> Mixture:
        # Columns that were added since the last solve have no value yet, and count as 0.
        values = np.append(self.lp.getSolution().col_value, np.zeros(self.lp.getNumCol()))
        used = [column for column in self._path_of_column if values[column] > 1e-6]
        return Mixture(paths=np.array([self._path_of_column[column] for column in used]), weights=values[used])

    def _add_columns(self, solution: SubproblemSolution, time_prices: FloatArray, convexity_duals: FloatArray) -> bool:
        """Add those of the subproblems' choices that have a negative reduced cost. False if none has."""
        data = self.relaxation.data
        maintenance = solution.maintenance
        tardiness = (solution.job_starts + data.jobs.duration - data.jobs.due).clip(0)
        cost = np.append(data.alpha * tardiness, maintenance.deviation_cost)  # by convexity row, as is `time_used`
        time_of_jobs = self._grid.time_used(solution.job_starts, data.jobs.duration)
        time_of_maintenance = self._grid.time_used(maintenance.start, maintenance.length).sum(axis=0)
        time_used = np.vstack([time_of_jobs, time_of_maintenance])

        columns: list[tuple[float, Sequence[int], Sequence[float]]] = []
        for row in np.flatnonzero(cost + time_used @ time_prices < convexity_duals - 1e-7).tolist():
            if row == self._maintenance_row:
                self._path_of_column[self.lp.getNumCol() + len(columns)] = maintenance.path
            parameters = np.flatnonzero(time_used[row] > 1e-9)
            rows = [row, *(self._first_capacity_row + parameters)]
            columns.append((cost[row], rows, [1, *time_used[row, parameters]]))
        if columns:
            highs.add_columns(self.lp, columns)
        return bool(columns)

    def generate_columns(
        self, start: Multipliers, run: Run[Schedule], relative_gap: float, cutoff: float = math.inf
    ) -> SubproblemSolution:
        """The subproblem solution with the highest bound that is found, from the given multipliers on.

        It ends once that bound is within `relative_gap` of the LP's value, or has reached `cutoff`.
        """
        best_parameters = self._grid.parameters_near(start)
        best = self.relaxation.solve_subproblems(self._grid.multipliers(best_parameters))
        if best.lower_bound == math.inf:
            return best
        has_grown = self._add_columns(best, best_parameters, np.full(self._first_capacity_row, math.inf))
        while has_grown and best.lower_bound < cutoff:
            solved = highs.solve_again(self.lp, run.left())
            if solved is None or run.over():
                break
            lp_value, duals = solved
            if lp_value - best.lower_bound < relative_gap * abs(best.lower_bound) + 1e-9:
                break
            convexity_duals = duals[: self._first_capacity_row]
            time_prices = np.minimum.accumulate((-duals[self._first_capacity_row :]).clip(0))
            has_grown = False
            for weight in DUAL_WEIGHTS:
                parameters = weight * time_prices + (1 - weight) * best_parameters
                solution = self.relaxation.solve_subproblems(self._grid.multipliers(parameters))
                if solution.lower_bound > best.lower_bound:
                    best = solution
                    best_parameters = parameters
                has_grown |= self._add_columns(solution, time_prices, convexity_duals)
        return best
