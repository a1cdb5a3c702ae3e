"""The one way from a program to a solver. Call it in a child process: see runtime.isolation."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from maintopt.errors import CrossCheckError
from maintopt.models import highs
from maintopt.models.program import UNSOLVED, Array, Outcome, Program
from maintopt.runtime.run import Run


def solve(
    program: Program,
    run: Run,
    start: Array | None = None,
    gap: float = 1e-7,
    on_bound: Callable[[float], None] | None = None,
    on_solution: Callable[[Array], None] | None = None,
    **highs_options: Any,
) -> Outcome:
    """Solve to an absolute `gap` with the run's solver. `start` has NaN where it gives no value."""
    if not len(program.cost):
        return Outcome(program.offset, program.offset, np.zeros(0), True)
    if run.left() <= 0:
        return UNSOLVED
    if run.cross_check:  # no bound is reported before CBC has seen the model
        first = highs.solve(program, run.left() / 2, start, gap, None, on_solution, **highs_options)
        cross_check(program, first, run, gap)
        return first
    if run.solver == "cbc":
        from maintopt.models import cbc

        return cbc.solve(program, run.left(), start, gap)
    return highs.solve(program, run.left(), start, gap, on_bound, on_solution, **highs_options)


def cross_check(program: Program, first: Outcome, run: Run, gap: float = 1e-7) -> None:
    """Put a program that HiGHS has seen to CBC. Neither solver's bound may pass the other's solution."""
    from maintopt.models import cbc

    second = cbc.solve(program, run.left(), None, gap)
    for one, bound, other, objective in (
        ("HiGHS", first.bound, "CBC", second.objective),
        ("CBC", second.bound, "HiGHS", first.objective),
    ):
        if bound > objective + 1e-5 * max(1.0, abs(objective)):
            raise CrossCheckError(f"{one} bounds a model by {bound:.9g}, but {other} solves it with {objective:.9g}")
    if first.finished and second.finished:
        run.ledger.count_cross_check()


def cross_check_master(solver: Any, bound: float, run: Run) -> None:
    """Column generation's master has only some of the columns, so CBC's optimum of it cannot be below a true bound."""
    if run.cross_check and run.left() > 0:
        cross_check(highs.as_program(solver), Outcome(bound, math.inf, None, True), run)
