"""Solves a model that a user has edited.

A window that is open for ever makes big-Ms that no solver can carry. So the model is solved
up to a horizon. Edits that can delay a job may put an optimum beyond any horizon. Then wider ones are tried, and a
bound counts only as far as it holds beyond the horizon too.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from maintopt import limits
from maintopt.errors import SolverError
from maintopt.instances.base import TOLERANCE
from maintopt.models import supervised
from maintopt.models.compiling import compile_model, set_values
from maintopt.models.edits import Edits
from maintopt.models.program import Array, Outcome, Program
from maintopt.runtime import interrupts
from maintopt.runtime.clock import Clock
from maintopt.runtime.ledger import Progress, meets

WIDENING = 20  # each horizon is so many times the one before
LEAST_SECONDS = 1.5  # for a child process to start and solve a tiny model


class Editable(Protocol):
    """See `Formulation`."""

    model: Any

    @property
    def edits(self) -> Edits: ...
    def needed_horizon(self) -> float: ...
    def up_to(self, horizon: float) -> AbstractContextManager[None]: ...
    def least_cost_beyond(self, horizon: float) -> float: ...
    def start_values(self, variables: list[Any]) -> Array | None: ...


class Horizon(NamedTuple):
    time: float
    least_cost_beyond: float


class Incumbent(NamedTuple):
    """It is inexact if it keeps the model's rows only by the solver's tolerances."""

    is_inexact: bool
    objective: float
    variables: list[Any]
    values: Array


@dataclass
class Answer:
    """Where it has a solution, the model's variables hold it. `is_refuted`: the solver finds that there is none."""

    has_solution: bool = False
    is_refuted: bool = False
    bound: float = -math.inf
    confirmed: float = -math.inf
    interrupted: bool = False
    failure: SolverError | None = None


def solve_user_model(
    formulation: Editable,
    clock: Clock,
    deadline: float,
    solver: str,
    progress: Callable[[Progress], None] | None = None,
) -> Answer:
    answer = Answer()
    best: Incumbent | None = None
    horizons = _horizons(formulation)
    with interrupts.deferred() as interrupt:
        for horizon in horizons:
            with formulation.up_to(horizon.time):
                program, variables = compile_model(formulation.model)
            # Where nothing is known of the schedules beyond, wider horizons will follow, and half the time is theirs.
            may_be_last = horizon is horizons[-1] or horizon.least_cost_beyond > 0
            share = 1.0 if may_be_last else 0.5
            until = clock.now() + max(share * (deadline - clock.now()), LEAST_SECONDS)
            start = formulation.start_values(variables)
            solved = supervised.solve(program, start, clock, until, solver, _capped(progress, horizon))
            outcome = solved.outcome
            best = _better(best, _usable(formulation, program, variables, outcome))
            answer.bound = max(answer.bound, min(outcome.bound, horizon.least_cost_beyond))
            answer.confirmed = max(answer.confirmed, min(outcome.confirmed, horizon.least_cost_beyond))
            answer.is_refuted = best is None and outcome.bound == math.inf and horizon is horizons[-1]
            answer.interrupted = solved.interrupted or interrupt.has_come
            answer.failure = solved.failure
            is_settled = best is not None and not best.is_inexact and meets(horizon.least_cost_beyond, best.objective)
            if is_settled or answer.interrupted or clock.now() >= deadline:
                break
    if best is not None:
        set_values(best.variables, best.values)
        answer.has_solution = True
    return answer


def _horizons(formulation: Editable) -> list[Horizon]:
    time = formulation.needed_horizon()
    if time == math.inf or not formulation.edits.may_delay():
        return [Horizon(time, math.inf)]
    is_objective_changed = formulation.edits.change_objective()
    horizons: list[Horizon] = []
    while not horizons or time <= limits.NUMBER:
        time *= WIDENING
        least = formulation.least_cost_beyond(time)
        if least == math.inf:
            return [*horizons, Horizon(time, least)]
        if is_objective_changed:  # `least` speaks of the problem's objective
            least = -math.inf
        horizons.append(Horizon(time, least))
    return horizons


def _capped(progress: Callable[[Progress], None] | None, horizon: Horizon) -> Callable[[Progress], None] | None:
    """Progress with no bound that holds only up to the horizon."""
    if progress is None:
        return None

    def report(now: Progress) -> None:
        holds_beyond = now.bound is not None and now.bound <= horizon.least_cost_beyond
        progress(now if holds_beyond else now._replace(bound=None))

    return report


def _usable(formulation: Editable, program: Program, variables: list[Any], outcome: Outcome) -> Incumbent | None:
    """The checker knows nothing of the user's constraints, so a solution that breaks them stops here."""
    if outcome.solution is None:
        return None
    set_values(variables, outcome.solution)
    if not formulation.edits.are_kept():
        return None
    is_inexact = not program.admits(outcome.solution, TOLERANCE)
    return Incumbent(is_inexact, outcome.objective, variables, outcome.solution)


def _better(known: Incumbent | None, found: Incumbent | None) -> Incumbent | None:
    """On a tie the known one stays, since its horizon is nearer."""
    if known is None or found is None:
        return known or found
    if found.is_inexact != known.is_inexact:
        return found if known.is_inexact else known
    return known if meets(found.objective, known.objective) else found
