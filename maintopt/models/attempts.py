"""Solves a program twice, with settings that make different mistakes.

Now and then a solver calls a solution optimal that is not, even where the numbers look harmless. So the bound of one
attempt is tentative, and only what both attempts have shown is confirmed.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from maintopt.errors import SolverError
from maintopt.instances.array_types import FloatArray
from maintopt.models import cbc, highs
from maintopt.models.conditioning import ConditionedProgram
from maintopt.models.program import UNSOLVED, Outcome
from maintopt.models.tolerances import DEFAULT_GAP
from maintopt.runtime.ledger import ScheduleT
from maintopt.runtime.run import Run

SolutionListener = Callable[[FloatArray], object]
BoundListener = Callable[[float, bool], None]  # it gets a bound, and one of the following
CONFIRMED = True
TENTATIVE = False

SECONDS_BETWEEN_LOOKS = 0.1  # a look at the ledger is a call to another process


def report_bounds(listener: BoundListener | None, bound: float, confirmed: float) -> None:
    """Tell a listener how a solve has ended. That a program has no solution is never passed on as a bound."""
    if listener is None:
        return
    if math.isfinite(bound):
        listener(bound, TENTATIVE)
    if math.isfinite(confirmed):
        listener(confirmed, CONFIRMED)


@dataclass
class Attempts(Generic[ScheduleT]):
    """The two attempts at one program, by the run's solver, each to an absolute `gap`.

    The listeners hear of bounds and solutions as they are found. They, `gap` and `solve` speak of the program as it was
    given. The other methods speak of the conditioned one.
    """

    conditioned: ConditionedProgram
    run: Run[ScheduleT]
    gap: float = DEFAULT_GAP
    on_bound: BoundListener | None = None
    on_solution: SolutionListener | None = None

    def solve(self, start: FloatArray | None = None) -> Outcome:
        """`start` is a warm start, with NaN where it gives no value."""
        if start is not None:
            start = self.conditioned.solver_values(start)
        first = self._first(start)
        self._report(first.bound, is_confirmed=False)
        second = self._second(first)
        outcome = self._as_given(self._combine(first, second))
        report_bounds(self.on_bound, outcome.bound, outcome.confirmed)
        return outcome

    @property
    def _solver_gap(self) -> float:
        return self.gap / self.conditioned.cost_scale

    def _first(self, start: FloatArray | None) -> Outcome:
        """The first attempt ends early once its bound meets the run's best schedule, to leave the time to the second."""
        ledger = self.run.ledger
        was_met_before = ledger.awaits_confirmation()  # then by another program's bound, which says nothing of this one
        next_look = 0.0

        def should_stop() -> bool:
            nonlocal next_look
            if was_met_before or time.monotonic() < next_look:
                return False
            next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS
            return ledger.awaits_confirmation()

        def report(bound: float) -> None:
            self._report(bound, is_confirmed=False)

        return self._attempt(is_second=False, report=report, start=start, should_stop=should_stop)

    def _second(self, first: Outcome) -> Outcome:
        """The second attempt is made only where the first has something to confirm.

        It gets no warm start: from the first's solution, a solver has been seen to repeat the first's mistake.
        """
        has_claim = first.finished or (first.bound > -math.inf and self.run.ledger.awaits_confirmation())
        if not has_claim or self.run.left() <= 0:
            return UNSOLVED

        def report(bound: float) -> None:
            self._report(min(bound, first.bound), is_confirmed=True)

        try:
            return self._attempt(is_second=True, report=report)
        except SolverError:  # a failure says nothing against the first attempt
            return UNSOLVED

    def _attempt(
        self,
        *,
        is_second: bool,
        report: Callable[[float], None],
        start: FloatArray | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Outcome:
        """Only HiGHS reports while it works, and can be asked to stop."""
        program = self.conditioned.program
        seconds = self.run.left()
        if self.run.solver == "highs":
            return highs.solve(
                program,
                seconds,
                start,
                self._solver_gap,
                on_bound=self._only_when_risen(report),
                on_solution=None if self.on_solution is None else self._pass_solution_on,
                should_stop=should_stop,
                options={"presolve": "off" if is_second else "choose"},
            )
        if self.run.solver == "cbc":
            return cbc.solve(program, seconds, start, self._solver_gap, other_settings=is_second)
        from maintopt.models import other_solvers

        return other_solvers.solve(self.run.solver, program, seconds, self._solver_gap, presolves=not is_second)

    def _combine(self, first: Outcome, second: Outcome) -> Outcome:
        """What stands after both attempts. A bound that the other attempt's solution contradicts counts for nothing."""
        first_bound = self.conditioned.given_bound(first.bound)
        second_objective = self._as_given(second).objective
        if first_bound > second_objective + self.gap:
            self.run.ledger.withdraw_tentative_bound()
            return second
        second_finds_no_solution = second.bound == math.inf
        if second_finds_no_solution and first.solution is not None:
            self.run.ledger.withdraw_tentative_bound()
            return first._replace(bound=-math.inf, finished=False)
        better = second if second.objective < first.objective - self._solver_gap else first
        return better._replace(
            bound=min(first.bound, second.objective),
            confirmed=min(first.bound, second.bound),
            finished=first.finished or second.finished,
        )

    def _only_when_risen(self, report: Callable[[float], None]) -> Callable[[float], None] | None:
        """A listener for HiGHS, which tells its bound often. None for a delicate program, whose bounds count only at the end."""
        if self.on_bound is None or self.conditioned.is_delicate():
            return None
        highest = -math.inf

        def listen(bound: float) -> None:
            nonlocal highest
            if bound > highest:
                highest = bound
                report(bound)

        return listen

    def _report(self, bound: float, *, is_confirmed: bool) -> None:
        if self.on_bound is not None and math.isfinite(bound):
            self.on_bound(self.conditioned.given_bound(bound), is_confirmed)

    def _pass_solution_on(self, values: FloatArray) -> None:
        assert self.on_solution is not None
        self.on_solution(self.conditioned.given_solution(values))

    def _as_given(self, outcome: Outcome) -> Outcome:
        conditioned = self.conditioned
        solution = None
        objective = math.inf
        if outcome.solution is not None:
            solution = conditioned.given_solution(outcome.solution)
            objective = conditioned.given.objective(solution)
        return Outcome(
            bound=conditioned.given_bound(outcome.bound),
            objective=objective,
            solution=solution,
            finished=outcome.finished,
            allowance=conditioned.allowance,
            confirmed=conditioned.given_bound(outcome.confirmed),
        )
