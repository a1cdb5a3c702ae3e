"""The one way from a program to a solver. Call it in a child process: see runtime.isolation."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from maintopt.errors import CrossCheckError, SolverError
from maintopt.models import cbc, highs
from maintopt.models.conditioning import Conditioned, clipped
from maintopt.models.program import UNSOLVED, Array, Outcome, Program
from maintopt.runtime.ledger import optimality_tolerance
from maintopt.runtime.run import Run

SECONDS_OF_SILENCE = 2.0


class _Relay:
    """Passes a solver's bound on whenever it has risen, but not in the first `silence` seconds."""

    def __init__(self, report: Callable[[float], None], silence: float) -> None:
        self._report, self._silent_until = report, time.monotonic() + silence
        self.reported = -math.inf

    def __call__(self, bound: float) -> None:
        if self.reported < bound < math.inf and time.monotonic() >= self._silent_until:
            self.reported = bound
            self._report(bound)


def solve(
    program: Program,
    run: Run,
    start: Array | None = None,
    gap: float = 1e-7,
    on_bound: Callable[[float], None] | None = None,
    on_solution: Callable[[Array], None] | None = None,
    **highs_options: Any,
) -> Outcome:
    """Solve a MILP to an absolute `gap` with the run's solver. `start` has NaN where it gives no value."""
    if not len(program.cost):
        return Outcome(program.offset, program.offset, np.zeros(0), True)
    if run.left() <= 0:
        return UNSOLVED
    model = Conditioned(program, run.ledger.target())
    if not run.cross_check:
        return solve_with(run.solver, model, run.left(), start, gap, on_bound, on_solution, **highs_options)
    first = solve_with("highs", model, run.left() / 2, start, gap, None, on_solution, **highs_options)
    _compare(first, solve_with("cbc", model, run.left(), None, gap), run)  # no bound is reported before this
    return first


def solve_with(
    solver: str,
    model: Conditioned,
    seconds: float,
    start: Array | None = None,
    gap: float = 1e-7,
    on_bound: Callable[[float], None] | None = None,
    on_solution: Callable[[Array], None] | None = None,
    **highs_options: Any,
) -> Outcome:
    """Bounds and solutions are those of the program as it was given.

    Now and then a solver calls a solution optimal that is not, even where the numbers look harmless. So a MILP's optimum
    is tried again with settings that make other mistakes, unless a bound has been reported by then. None is reported in
    the first seconds, and none at all for a delicate model.
    """
    gap /= model.cost_scale
    silence = math.inf if model.is_delicate() else SECONDS_OF_SILENCE
    relay = None if on_bound is None else _Relay(lambda bound: on_bound(model.bound(bound)), silence)
    solution_listener = None if on_solution is None else lambda values: on_solution(model.solution(values))

    def attempt(seconds: float, start: Array | None, *, otherwise: bool) -> Outcome:
        if solver == "cbc":
            return cbc.solve(model.program, seconds, start, gap, otherwise=otherwise)
        if solver == "highs":
            options = highs_options | {"presolve": "off"} if otherwise else highs_options
            bound_listener = None if otherwise else relay
            return highs.solve(model.program, seconds, start, gap, bound_listener, solution_listener, **options)
        from maintopt.models import other_solvers

        return other_solvers.solve(solver, model.program, seconds, gap, presolves=not otherwise)

    began = time.monotonic()
    outcome = attempt(seconds, model.start(start), otherwise=False)
    spent = time.monotonic() - began
    has_reported = relay is not None and relay.reported > -math.inf
    if outcome.finished and model.program.integer.any() and not has_reported and spent < seconds:
        with contextlib.suppress(SolverError):  # a failure says nothing against the first attempt
            outcome = _warier(outcome, attempt(min(seconds - spent, 2 + 3 * spent), None, otherwise=True), gap)
    solution = None if outcome.solution is None else model.solution(outcome.solution)
    objective = math.inf if solution is None else model.given.offset + float(model.given.cost @ solution)
    return Outcome(model.bound(outcome.bound), objective, solution, outcome.finished, allowance=model.allowance)


def _warier(first: Outcome, second: Outcome, gap: float) -> Outcome:
    """What stands after a finished attempt and a second one."""
    if second.objective < first.objective - gap:
        return second
    if second.bound == math.inf and first.solution is not None:  # the first may only have handed back its start
        return first._replace(bound=-math.inf, finished=False)
    return first._replace(bound=min(first.bound, second.objective))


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
    outcome = outcome._replace(bound=lp.bound_from(outcome.duals))
    if run.cross_check:
        _compare(outcome, solve_with("cbc", Conditioned(lp), run.left()), run)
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
        second = solve_with("cbc", Conditioned(highs.as_program(solver)), run.left())
        _compare(Outcome(bound, math.inf, None, True), second, run)
