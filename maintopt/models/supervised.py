"""Solves a program in a child process, so that Ctrl-C, the time limit and a solver's crash are all handled."""

import math
from collections.abc import Callable
from typing import NamedTuple

from maintopt.errors import SolverError
from maintopt.models import backend
from maintopt.models.program import UNSOLVED, Array, Outcome, Program
from maintopt.runtime.clock import Clock
from maintopt.runtime.isolation import isolate
from maintopt.runtime.ledger import Ledger, Progress
from maintopt.runtime.run import Run
from maintopt.runtime.supervisor import supervise

SHARE_TO_SOLVE = 0.95  # of the time; the rest is to polish the solution


class SupervisedOutcome(NamedTuple):
    """`outcome` is what had been found when the work ended, in whichever way."""

    outcome: Outcome
    interrupted: bool
    failure: SolverError | None


class _Finding(NamedTuple):
    """What a ledger asks of a checker. The ledger here holds a program's solutions in place of schedules."""

    objective: float
    feasible: bool = True


def solve(
    program: Program,
    start: Array | None,
    clock: Clock,
    deadline: float,
    solver: str,
    progress: Callable[[Progress], None] | None = None,
) -> SupervisedOutcome:
    ledger = Ledger(lambda values: _Finding(program.offset + float(program.cost @ values)))
    ledger.clock = clock
    run = Run(ledger, deadline, solver=solver, until_proven=False)
    failures: list[SolverError] = []

    def work() -> None:
        try:
            isolate(_solve_in_child, (program, start), run)
        except SolverError as error:
            failures.append(error)

    interrupted = supervise(work, run, progress, wind_down_seconds=math.inf)
    objective, solution = ledger.best()
    so_far = UNSOLVED._replace(bound=ledger.highest_bound(), confirmed=ledger.bound)
    outcome = (ledger.hint or so_far)._replace(objective=objective, solution=solution)
    return SupervisedOutcome(outcome, interrupted, failures[0] if failures else None)


def _solve_in_child(subject: tuple[Program, Array | None], run: Run) -> None:
    program, start = subject
    ledger = run.ledger
    solving = run.within(SHARE_TO_SOLVE * run.left())
    outcome = backend.solve(program, solving, start, on_bound=run.bound_listener(""), on_solution=ledger.submit)
    if outcome.solution is not None:
        polished = backend.polished(program, outcome.solution, run.left() + 1)
        ledger.submit(polished, force=True)  # it may cost a trifle more than the inexact one
    ledger.advise(outcome)  # the parent finds it in `ledger.hint`
