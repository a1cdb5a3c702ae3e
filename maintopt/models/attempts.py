"""Solves a program twice, with settings that make different mistakes.

Now and then a solver calls a solution optimal that is not, even where the numbers look harmless. So the bound of one
attempt is tentative, and only what both attempts have shown is confirmed.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from maintopt.errors import SolverError
from maintopt.models import cbc, highs
from maintopt.models.conditioning import Conditioned
from maintopt.models.program import UNSOLVED, Array, Outcome
from maintopt.runtime.run import Run

BoundListener = Callable[[float, bool], None]  # a bound, and whether it is confirmed
SolutionListener = Callable[[Array], object]
SECONDS_BETWEEN_LOOKS = 0.1  # a look at the ledger is a call to another process


def report_bounds(listener: BoundListener | None, bound: float, confirmed: float) -> None:
    """Tell a listener how a solve has ended. That a program has no solution is never passed on as a bound."""
    for value, is_confirmed in ((bound, False), (confirmed, True)):
        if listener is not None and math.isfinite(value):
            listener(value, is_confirmed)


@dataclass
class Attempts:
    """The listeners hear of bounds and solutions as they are found, in terms of the program as it was given."""

    model: Conditioned
    run: Run
    gap: float = 1e-7
    on_bound: BoundListener | None = None
    on_solution: SolutionListener | None = None

    def solve(self, start: Array | None = None) -> Outcome:
        """`start` has NaN where it gives no value."""
        first = self._first(self.model.start(start))
        self._report(first.bound, is_confirmed=False)
        outcome = self._as_given(self._combine(first, self._second(first)))
        report_bounds(self.on_bound, outcome.bound, outcome.confirmed)
        return outcome

    def _first(self, start: Array | None) -> Outcome:
        """It ends early once its bound meets the run's best schedule, to leave the time to the second."""
        ledger = self.run.ledger
        was_waiting = ledger.awaits_confirmation()
        next_look = 0.0

        def should_stop() -> bool:
            nonlocal next_look
            if was_waiting or time.monotonic() < next_look:
                return False
            next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS
            return ledger.awaits_confirmation()

        on_bound = self._when_risen(lambda bound: self._report(bound, is_confirmed=False))
        return self._attempt(start, on_bound, should_stop, is_second=False)

    def _second(self, first: Outcome) -> Outcome:
        """It gets no start: from the first's solution, a solver has been seen to repeat the first's mistake."""
        has_claim = first.finished or (first.bound > -math.inf and self.run.ledger.awaits_confirmation())
        if not has_claim or self.run.left() <= 0:
            return UNSOLVED
        on_bound = self._when_risen(lambda bound: self._report(min(bound, first.bound), is_confirmed=True))
        try:
            return self._attempt(None, on_bound, None, is_second=True)
        except SolverError:  # a failure says nothing against the first attempt
            return UNSOLVED

    def _attempt(
        self,
        start: Array | None,
        on_bound: Callable[[float], None] | None,
        should_stop: Callable[[], bool] | None,
        *,
        is_second: bool,
    ) -> Outcome:
        program = self.model.program
        seconds = self.run.left()
        gap = self.gap / self.model.cost_scale
        if self.run.solver == "cbc":
            return cbc.solve(program, seconds, start, gap, otherwise=is_second)
        if self.run.solver == "highs":
            on_solution = None if self.on_solution is None else self._pass_solution_on
            presolve = "off" if is_second else "choose"
            return highs.solve(program, seconds, start, gap, on_bound, on_solution, should_stop, presolve=presolve)
        from maintopt.models import other_solvers

        return other_solvers.solve(self.run.solver, program, seconds, gap, presolves=not is_second)

    def _combine(self, first: Outcome, second: Outcome) -> Outcome:
        """What stands after both attempts. An attempt that the other contradicts counts for nothing."""
        gap = self.gap / self.model.cost_scale
        if self.model.bound(first.bound) > self._as_given(second).objective + self.gap:
            self.run.ledger.withdraw_tentative_bound()
            return second
        if second.bound == math.inf and first.solution is not None:
            self.run.ledger.withdraw_tentative_bound()
            return first._replace(bound=-math.inf, finished=False)
        better = second if second.objective < first.objective - gap else first
        return better._replace(
            bound=min(first.bound, second.objective),
            confirmed=min(first.bound, second.bound),
            finished=first.finished or second.finished,
        )

    def _when_risen(self, report: Callable[[float], None]) -> Callable[[float], None] | None:
        """A listener for HiGHS, which tells its bound often. An ill-scaled model's bounds count only at the end."""
        if self.on_bound is None or self.model.is_delicate():
            return None
        highest = -math.inf

        def listen(bound: float) -> None:
            nonlocal highest
            if bound > highest:
                highest = bound
                report(bound)

        return listen

    def _report(self, bound: float, *, is_confirmed: bool) -> None:
        """A bound on the conditioned program, while the work goes on."""
        if self.on_bound is not None and math.isfinite(bound):
            self.on_bound(self.model.bound(bound), is_confirmed)

    def _pass_solution_on(self, values: Array) -> None:
        assert self.on_solution is not None
        self.on_solution(self.model.solution(values))

    def _as_given(self, outcome: Outcome) -> Outcome:
        model = self.model
        solution = None if outcome.solution is None else model.solution(outcome.solution)
        return Outcome(
            bound=model.bound(outcome.bound),
            objective=math.inf if solution is None else model.given.offset + float(model.given.cost @ solution),
            solution=solution,
            finished=outcome.finished,
            allowance=model.allowance,
            confirmed=model.bound(outcome.confirmed),
        )
