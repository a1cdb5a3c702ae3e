"""Solves a model that a user has edited.

A window that is open for ever makes big-Ms that no solver can carry, so the model is solved only up to a horizon. Some
optimum lies within the formulation's `needed_horizon`, unless the edits can delay a job. If they can, ever wider horizons are
tried, and a bound counts only as far as it also holds for the schedules beyond the horizon.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import pyomo.environ as pyo

from maintopt import limits
from maintopt.errors import SolverError
from maintopt.instances.array_types import FloatArray
from maintopt.instances.base import TOLERANCE
from maintopt.models import supervised
from maintopt.models.edits import Edits
from maintopt.models.from_pyomo import Translation, translate
from maintopt.models.program import Outcome
from maintopt.runtime import interrupts
from maintopt.runtime.clock import Clock
from maintopt.runtime.ledger import Progress
from maintopt.runtime.optimality import meets

WIDENING = 20  # each horizon is so many times the one before
LEAST_SECONDS = 1.5  # for a child process to start and solve a tiny model


class Editable(Protocol):
    """What is needed here of a `Formulation`, which documents it."""

    model: pyo.ConcreteModel

    @property
    def edits(self) -> Edits: ...
    def needed_horizon(self) -> float: ...
    def up_to(self, horizon: float) -> AbstractContextManager[None]: ...
    def least_cost_beyond(self, horizon: float) -> float: ...
    def warm_start(self, translation: Translation) -> FloatArray | None: ...


@dataclass
class Answer:
    """How the solving of a user's model has ended.

    Attributes:
        has_solution: If so, the model's variables hold it.
        is_refuted: The solver finds that there is no solution.
        bound: A lower bound that holds at any horizon. It may rest on one attempt of the solver.
        confirmed: As much of the bound as two attempts have shown.
        interrupted: By Ctrl-C.
        failure: Why the solver gave no answer at the last horizon that was tried.
    """

    has_solution: bool = False
    is_refuted: bool = False
    bound: float = -math.inf
    confirmed: float = -math.inf
    interrupted: bool = False
    failure: SolverError | None = None


class _Horizon(NamedTuple):
    time: float
    least_cost_beyond: float  # a lower bound on the schedules that pass it; inf if none of them is needed


class _Solution(NamedTuple):
    translation: Translation  # of the model at the horizon at which it was found
    values: FloatArray
    objective: float
    is_exact: bool  # False if it keeps the model's rows only by the solver's tolerances


def solve_user_model(
    formulation: Editable,
    clock: Clock,
    deadline: float,
    solver: str,
    progress: Callable[[Progress], None] | None = None,
) -> Answer:
    """Solve at one horizon after another, until no better schedule can lie beyond, or the `deadline` on the `clock`."""
    answer = Answer()
    best: _Solution | None = None
    horizons = _horizons(formulation)
    with interrupts.deferred() as interrupt:
        for horizon in horizons:
            is_widest = horizon is horizons[-1]
            with formulation.up_to(horizon.time):
                translation = translate(formulation.model)
            solved = supervised.solve(
                translation.program,
                start=formulation.warm_start(translation),
                clock=clock,
                deadline=clock.now() + _seconds_for(horizon, deadline - clock.now(), is_widest=is_widest),
                solver=solver,
                progress=_with_true_bounds(progress, horizon),
            )
            outcome = solved.outcome
            best = _better(best, _usable_solution(formulation, translation, outcome))
            answer.bound = max(answer.bound, min(outcome.bound, horizon.least_cost_beyond))
            answer.confirmed = max(answer.confirmed, min(outcome.confirmed, horizon.least_cost_beyond))
            answer.is_refuted = is_widest and best is None and outcome.bound == math.inf
            answer.interrupted = solved.interrupted or interrupt.has_come
            answer.failure = solved.failure
            is_unbeaten_beyond = best is not None and best.is_exact and meets(horizon.least_cost_beyond, best.objective)
            if is_unbeaten_beyond or answer.interrupted or clock.now() >= deadline:
                break
    if best is not None:
        best.translation.load(best.values)
        answer.has_solution = True
    return answer


def _horizons(formulation: Editable) -> list[_Horizon]:
    """The horizons to try, nearest first. The widest holds every schedule, or passes the largest time that is allowed."""
    time = formulation.needed_horizon()
    if time == math.inf or not formulation.edits.may_delay():
        return [_Horizon(time, least_cost_beyond=math.inf)]
    is_objective_changed = formulation.edits.change_objective()
    horizons = []
    while True:
        time *= WIDENING
        least_cost = formulation.least_cost_beyond(time)
        holds_every_schedule = least_cost == math.inf
        if is_objective_changed and not holds_every_schedule:
            least_cost = -math.inf  # the formulation's figure is for the problem's own objective
        horizons.append(_Horizon(time, least_cost_beyond=least_cost))
        if holds_every_schedule or time > limits.NUMBER:
            return horizons


def _seconds_for(horizon: _Horizon, seconds_left: float, *, is_widest: bool) -> float:
    """Where nothing is known of the schedules beyond, wider horizons are sure to follow, and half the time is theirs."""
    may_be_last = is_widest or horizon.least_cost_beyond > 0
    seconds = seconds_left if may_be_last else seconds_left / 2
    return max(seconds, LEAST_SECONDS)


def _with_true_bounds(
    progress: Callable[[Progress], None] | None, horizon: _Horizon
) -> Callable[[Progress], None] | None:
    """The same listener, which is not told of a bound that holds only up to the horizon."""
    if progress is None:
        return None

    def report(state: Progress) -> None:
        holds_beyond = state.bound is not None and state.bound <= horizon.least_cost_beyond
        progress(state if holds_beyond else state._replace(bound=None))

    return report


def _usable_solution(formulation: Editable, translation: Translation, outcome: Outcome) -> _Solution | None:
    """The checker knows nothing of the user's constraints, so a solution that breaks them stops here."""
    if outcome.solution is None:
        return None
    translation.load(outcome.solution)
    if not formulation.edits.are_kept():
        return None
    return _Solution(
        translation=translation,
        values=outcome.solution,
        objective=outcome.objective,
        is_exact=translation.program.admits(outcome.solution, TOLERANCE),
    )


def _better(known: _Solution | None, found: _Solution | None) -> _Solution | None:
    """An exact solution beats an inexact one. On a tie the known one stays, since its horizon is nearer."""
    if known is None:
        return found
    if found is None:
        return known
    if found.is_exact != known.is_exact:
        return found if found.is_exact else known
    is_no_cheaper = meets(found.objective, known.objective)
    return known if is_no_cheaper else found
