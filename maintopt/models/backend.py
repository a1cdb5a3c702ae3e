"""The one way from a program to a solver. Call it in a child process: see runtime.isolation."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from maintopt.errors import CrossCheckError
from maintopt.models import highs
from maintopt.models.attempts import Attempts, BoundListener, SolutionListener, report_bounds
from maintopt.models.conditioning import Conditioned, clipped
from maintopt.models.program import UNSOLVED, Array, Outcome, Program
from maintopt.runtime.ledger import optimality_tolerance
from maintopt.runtime.run import Run


def solve(
    program: Program,
    run: Run,
    start: Array | None = None,
    gap: float = 1e-7,
    on_bound: BoundListener | None = None,
    on_solution: SolutionListener | None = None,
) -> Outcome:
    """Solve a MILP to an absolute `gap` with the run's solver. `start` has NaN where it gives no value.

    `on_bound` hears of every finite bound, the last included.
    """
    if not len(program.cost):
        outcome = Outcome(program.offset, program.offset, np.zeros(0), finished=True, confirmed=program.offset)
    elif run.left() <= 0:
        return UNSOLVED
    else:
        model = Conditioned(program, run.ledger.target())
        if not run.cross_check:
            return Attempts(model, run, gap, on_bound, on_solution).solve(start)
        first_half = replace(run.within(run.left() / 2), solver="highs")
        outcome = Attempts(model, first_half, gap, on_solution=on_solution).solve(start)
        _compare(outcome, _by_cbc(model, run, gap), run)  # no bound is reported before this
    report_bounds(on_bound, outcome.bound, outcome.confirmed)
    return outcome


def _by_cbc(model: Conditioned, run: Run, gap: float = 1e-7) -> Outcome:
    return Attempts(model, replace(run, solver="cbc"), gap).solve()


def solve_relaxed(program: Program, run: Run, **highs_options: Any) -> Outcome:
    """The LP relaxation, by HiGHS whatever the run's solver. Its bound is computed anew from its duals."""
    if not len(program.cost):
        return Outcome(program.offset, program.offset, np.zeros(0), True, np.zeros(len(program.row_lower)))
    if run.left() <= 0:
        return UNSOLVED
    lp = clipped(program, run.ledger.target()).relaxed()
    outcome = highs.solve(lp, run.left() / (1 + run.cross_check), **highs_options)
    if outcome.duals is None:
        return UNSOLVED
    bound = lp.bound_from(outcome.duals)
    outcome = outcome._replace(bound=bound, confirmed=bound)
    if run.cross_check:
        _compare(outcome, _by_cbc(Conditioned(lp), run), run)
    return outcome


def polished(program: Program, solution: Array, seconds: float) -> Array:
    """The same integers with exact continuous values, where the solver's were only right to its tolerances."""
    if program.integer.all():
        return solution
    lower, upper = (np.where(program.integer, solution, side) for side in (program.lower, program.upper))
    fixed = replace(program, lower=lower, upper=upper).relaxed()
    exact = highs.solve(fixed, seconds, primal_feasibility_tolerance=1e-9).solution
    return solution if exact is None else exact


def _compare(first: Outcome, second: Outcome, run: Run) -> None:
    """Neither solver's bound may pass the other's solution by more than `optimal` allows."""
    claims = (("HiGHS", first.bound, "CBC", second.objective), ("CBC", second.bound, "HiGHS", first.objective))
    for one, bound, other, objective in claims:
        if bound > objective + optimality_tolerance(objective):
            raise CrossCheckError(f"{one} bounds a model by {bound:.12g}, but {other} solves it with {objective:.12g}")
    if first.finished and second.finished and math.isfinite(second.objective):
        run.ledger.count_cross_check()


def cross_check_master(solver: Any, bound: float, run: Run) -> None:
    """Column generation's master has only some of the columns, so CBC's optimum of it cannot be below a true bound."""
    if run.cross_check and run.left() > 0:
        second = _by_cbc(Conditioned(highs.as_program(solver)), run)
        _compare(Outcome(bound, math.inf, None, True), second, run)
