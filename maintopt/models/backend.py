"""Solves a program within a run, and gives only bounds that hold whatever the solver's tolerances.

Where the run asks for a cross-check, HiGHS and CBC both solve the program, and must not contradict each other. A solver can
crash or overrun its limit, so call all this in a child process: see runtime.isolation.
"""

import math
from dataclasses import replace

import highspy
import numpy as np

from maintopt.errors import CrossCheckError
from maintopt.instances.array_types import FloatArray
from maintopt.models import highs
from maintopt.models.attempts import Attempts, BoundListener, SolutionListener, report_bounds
from maintopt.models.conditioning import ConditionedProgram, clipped
from maintopt.models.program import UNSOLVED, Outcome, Program
from maintopt.models.tolerances import DEFAULT_GAP
from maintopt.runtime.ledger import ScheduleT
from maintopt.runtime.optimality import optimality_tolerance
from maintopt.runtime.run import Run

POLISHING_TOLERANCE = 1e-9


def solve(
    program: Program,
    run: Run[ScheduleT],
    start: FloatArray | None = None,
    gap: float = DEFAULT_GAP,
    on_bound: BoundListener | None = None,
    on_solution: SolutionListener | None = None,
) -> Outcome:
    """Solve a MILP to an absolute `gap` with the run's solver. `start` is a warm start, with NaN where it gives no value.

    `on_bound` hears of every finite bound, the last included.
    """
    if program.num_columns == 0:
        outcome = _without_variables(program)._replace(confirmed=program.offset)
        report_bounds(on_bound, outcome.bound, outcome.confirmed)
        return outcome
    if run.left() <= 0:
        return UNSOLVED
    conditioned = ConditionedProgram(program, best_objective=run.ledger.target())
    if not run.cross_check:
        return Attempts(conditioned, run, gap, on_bound, on_solution).solve(start)

    first_half = replace(run.within(run.left() / 2), solver="highs")
    outcome = Attempts(conditioned, first_half, gap, on_solution=on_solution).solve(start)
    _require_agreement(run, by_highs=outcome, by_cbc=_solve_by_cbc(conditioned, run, gap))
    report_bounds(on_bound, outcome.bound, outcome.confirmed)  # only now that CBC has not contradicted them
    return outcome


def solve_relaxed(program: Program, run: Run[ScheduleT], **highs_options: highs.OptionValue) -> Outcome:
    """Solve the LP relaxation, by HiGHS whatever the run's solver. Its bound is computed anew from its duals."""
    if program.num_columns == 0:
        return _without_variables(program)._replace(duals=np.zeros(program.num_rows))
    if run.left() <= 0:
        return UNSOLVED
    relaxation = clipped(program, best_objective=run.ledger.target()).relaxed()
    seconds = run.left() / 2 if run.cross_check else run.left()
    outcome = highs.solve(relaxation, seconds, options=highs_options)
    if outcome.duals is None:
        return UNSOLVED
    bound = relaxation.bound_from(outcome.duals)
    outcome = outcome._replace(bound=bound, confirmed=bound)
    if run.cross_check:
        _require_agreement(run, by_highs=outcome, by_cbc=_solve_by_cbc(ConditionedProgram(relaxation), run))
    return outcome


def polished(program: Program, solution: FloatArray, seconds: float) -> FloatArray:
    """The same integers with exact continuous values, where the solver's were only right to its tolerances."""
    if program.integer.all():
        return solution
    with_integers_fixed = replace(
        program.relaxed(),
        lower=np.where(program.integer, solution, program.lower),
        upper=np.where(program.integer, solution, program.upper),
    )
    outcome = highs.solve(with_integers_fixed, seconds, options={"primal_feasibility_tolerance": POLISHING_TOLERANCE})
    return solution if outcome.solution is None else outcome.solution


def cross_check_master(solver: highspy.Highs, bound: float, run: Run[ScheduleT]) -> None:
    """Cross-check the bound of a column generation, whose restricted master LP the solver holds.

    The master has only some of the columns, so CBC's optimum of it cannot be below a true bound.
    """
    if not run.cross_check or run.left() <= 0:
        return
    master = ConditionedProgram(highs.as_program(solver))
    claim = Outcome(bound=bound, objective=math.inf, solution=None, finished=True)
    _require_agreement(run, by_highs=claim, by_cbc=_solve_by_cbc(master, run))


def _without_variables(program: Program) -> Outcome:
    return Outcome(bound=program.offset, objective=program.offset, solution=np.zeros(0), finished=True)


def _solve_by_cbc(conditioned: ConditionedProgram, run: Run[ScheduleT], gap: float = DEFAULT_GAP) -> Outcome:
    return Attempts(conditioned, replace(run, solver="cbc"), gap).solve()


def _require_agreement(run: Run[ScheduleT], *, by_highs: Outcome, by_cbc: Outcome) -> None:
    """Neither solver's bound may pass the other's solution by more than `optimal` allows."""
    _require_not_above("HiGHS", by_highs.bound, "CBC", by_cbc.objective)
    _require_not_above("CBC", by_cbc.bound, "HiGHS", by_highs.objective)
    if by_highs.finished and by_cbc.finished and math.isfinite(by_cbc.objective):
        run.ledger.count_cross_check()


def _require_not_above(solver: str, bound: float, other_solver: str, objective: float) -> None:
    if bound > objective + optimality_tolerance(objective):
        raise CrossCheckError(
            f"{solver} bounds a model by {bound:.12g}, but {other_solver} solves it with {objective:.12g}"
        )
