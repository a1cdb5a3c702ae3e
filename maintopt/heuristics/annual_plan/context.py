"""What the steps of one search share: the solution, the workers, the budget and the best plan."""

import math
from collections.abc import Iterator

from maintopt.heuristics.annual_plan.state import Plan, SearchState
from maintopt.heuristics.annual_plan.workers import Workers
from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.advice import Advice
from maintopt.instances.array_types import IntArray
from maintopt.runtime.run import Run

MOVES_IN_A_ROUND = 10_000


class SearchContext:
    """`halt` is the run's flag for kernels. Only a search that `reports` hands its plans to the ledger, and takes advice."""

    def __init__(self, state: SearchState, first: Plan, run: Run[Schedule], halt: IntArray, *, reports: bool) -> None:
        self.state = state
        self.run = run
        self.halt = halt
        self.reports = reports
        self.workers = Workers(state, run.workers, run.seed)
        self.num_moves = 0  # by each worker
        self._objective_taken_over = math.inf
        self.best = first
        self.keep(first)

    def moves_left(self) -> float:
        if self.halt[0]:
            return 0
        return math.inf if self.run.iterations is None else self.run.iterations - self.num_moves

    def rounds(self, length: float) -> Iterator[int]:
        """Cut so many moves into rounds, and yield the size of each. It ends early with the run."""
        until = self.num_moves + min(length, self.moves_left())
        while self.num_moves < until and not self.halt[0]:
            yield int(max(1, min(MOVES_IN_A_ROUND, until - self.num_moves)))

    def advice(self) -> Advice | None:
        advice = self.run.ledger.hint
        return advice if self.reports and isinstance(advice, Advice) else None

    def take_over_a_better_schedule(self) -> None:
        """A prover's, or an earlier search's. It may cost more on slots, so each is taken over only once."""
        ledger = self.run.ledger
        if self.reports and ledger.objective < min(self.best.cost - 1e-6, self._objective_taken_over):
            self._objective_taken_over, schedule = ledger.best()
            if schedule is not None:
                self.keep(self.state.take_over(schedule))

    def keep(self, plan: Plan) -> bool:
        """Make a plan the best, unless it is worse. True if it is better."""
        is_better = plan.rank() < self.best.rank()
        if plan.rank() <= self.best.rank():
            self.best = plan
        is_valid = plan.placement.is_placed[self.state.data.is_required].all()
        if self.reports and plan.cost < self.run.ledger.objective and is_valid:
            self.run.ledger.offer(plan.cost, lambda: self.state.schedule(plan))
        return is_better
