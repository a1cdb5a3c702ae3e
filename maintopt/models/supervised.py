"""Solves a program in a child process, so that Ctrl-C, the time limit and a solver's crash are all handled.

It is for a program outside any run: that of a model which a user has edited. Its solutions go to a ledger of their own,
in place of schedules, so that the best one is kept however the child ends.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from maintopt.errors import SolverError
from maintopt.instances.array_types import FloatArray
from maintopt.models import backend
from maintopt.models.program import UNSOLVED, Outcome, Program
from maintopt.runtime.clock import Clock
from maintopt.runtime.isolation import isolate
from maintopt.runtime.ledger import BareVerdict, Ledger, Progress
from maintopt.runtime.run import Run
from maintopt.runtime.supervisor import supervise

SHARE_TO_SOLVE = 0.95  # of the time; the rest is to polish the solution
EXTRA_SECONDS_TO_POLISH = 1  # HiGHS should not give up on that where the solving has overrun its share


class SupervisedOutcome(NamedTuple):
    """`outcome` is what had been found when the work ended, in whichever way."""

    outcome: Outcome
    interrupted: bool
    failure: SolverError | None


class _Task(NamedTuple):
    program: Program
    start: FloatArray | None


def solve(
    program: Program,
    start: FloatArray | None,
    clock: Clock,
    deadline: float,
    solver: str,
    progress: Callable[[Progress], None] | None = None,
) -> SupervisedOutcome:
    """Solve until the `deadline` on the `clock`. `start` is a warm start, with NaN where it gives no value."""

    def evaluate(solution: FloatArray) -> BareVerdict:
        return BareVerdict(feasible=True, objective=program.objective(solution))

    ledger = Ledger(evaluate)
    ledger.clock = clock
    run = Run(ledger, deadline, solver=solver, until_proven=False)
    outcome: Outcome | None = None
    failure: SolverError | None = None

    def work() -> None:
        nonlocal outcome, failure
        try:
            outcome = isolate(_solve_in_child, _Task(program, start), run)
        except SolverError as error:
            failure = error

    interrupted = supervise(work, run, progress, wind_down_seconds=math.inf)
    if outcome is None:  # the child did not get to its end
        outcome = UNSOLVED._replace(bound=ledger.highest_bound(), confirmed=ledger.bound)
    objective, solution = ledger.best()
    outcome = outcome._replace(objective=objective, solution=solution)
    return SupervisedOutcome(outcome=outcome, interrupted=interrupted, failure=failure)


def _solve_in_child(task: _Task, run: Run[FloatArray]) -> Outcome:
    outcome = backend.solve(
        task.program,
        run.within(SHARE_TO_SOLVE * run.left()),
        task.start,
        on_bound=run.bound_listener(method=""),
        on_solution=run.ledger.submit,
    )
    if outcome.solution is not None:
        polished = backend.polished(task.program, outcome.solution, run.left() + EXTRA_SECONDS_TO_POLISH)
        run.ledger.submit(polished, force=True)  # it may cost a trifle more than the inexact one
    return outcome
