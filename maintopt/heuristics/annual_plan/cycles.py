"""Cooling cycles of simulated annealing on the whole plan. They begin at the bound's prices, where there are any."""

import numpy as np

from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.moves.global_annealing import Sweep, anneal
from maintopt.heuristics.annual_plan.state import Plan
from maintopt.heuristics.annual_plan.workers import Worker
from maintopt.instances.annual_plan.advice import Prices
from maintopt.instances.array_types import IntArray

SHORTEST_CYCLE = 200  # moves
FIRST_MOVES_FOR_A_JOB = 20
GROWTH = 4  # from one cycle to the next, so that the plan is good whenever the search is stopped
SHARE_OF_TIME_LEFT = 0.95  # a cycle takes no more, so that local runs can follow the last
# Temperatures, as shares of what it typically costs to miss a job's target.
HOTTEST = 0.2
COLDEST = 0.03
FIRST_DUAL_WEIGHT = 0.7
PRICES_END_AT = 0.9  # of a cycle: by then the dual weight has fallen to 0
FEWEST_SWEEPS = 20  # in a cycle
MOVES_IN_A_SWEEP = 2000  # or one for each two jobs, if that is more


def sweep(search: SearchContext, costly: IntArray, num_moves: int, temperature: float) -> Plan:
    """So many moves by each worker, mostly for the costly jobs."""
    state = search.state

    def work(worker: Worker) -> None:
        own = Sweep(worker.own(costly), worker.own(state.movable), num_moves, temperature, worker.chosen)
        anneal(state.slot_data, state.solution, worker.move, own, search.halt)

    search.workers.together(search.run.free_workers(), work)
    search.num_moves += num_moves
    return state.snapshot()


class Cycles:
    def __init__(self, search: SearchContext) -> None:
        self._search = search
        self._costs = search.state.slot_data.costs
        self._prices: Prices | None = None
        num_jobs = search.state.data.num_jobs
        self.length = float(max(SHORTEST_CYCLE, FIRST_MOVES_FOR_A_JOB * num_jobs))
        # Beyond this, a small plan gains more from a fresh cycle than from a longer one.
        self._longest = max(SHORTEST_CYCLE * min(num_jobs, 100) ** 1.5, num_jobs**2)
        losses = (self._costs.lower_bound + self._costs.loss)[search.state.movable]
        self._typical_loss = float(np.median(losses[losses > 0])) if losses.any() else 0.0

    def _take_prices(self) -> None:
        advice = self._search.advice()
        if advice is not None and advice.prices is not None and advice.prices is not self._prices:
            self._prices = advice.prices
            self._costs.price[:] = advice.prices.summed_over(self._search.state.slots).ravel()

    def cool(self) -> None:
        """One cycle from the best plan: of `length` moves, or of as many as there is time for. The next is longer."""
        search = self._search
        run = search.run
        state = search.state
        length = min(self.length, search.moves_left())
        if length <= 0:
            return
        self.length = min(GROWTH * self.length, self._longest)
        num_moves = int(max(1, min(length / FEWEST_SWEEPS, max(MOVES_IN_A_SWEEP, state.data.num_jobs / 2))))
        first_move = search.num_moves
        began = run.ledger.now()
        seconds = max(SHARE_OF_TIME_LEFT * run.left(), 1e-9)

        plan = search.best
        state.restore(plan)
        progress = 0.0
        while progress < 1 and not search.halt[0]:
            progress = (search.num_moves - first_move + num_moves) / length
            if run.iterations is None:
                progress = max(progress, (run.ledger.now() - began) / seconds)
            self._take_prices()
            if self._prices is not None:
                self._costs.dual_weight[0] = FIRST_DUAL_WEIGHT * max(0, 1 - progress / PRICES_END_AT)
            temperature = self._typical_loss * HOTTEST * (COLDEST / HOTTEST) ** min(progress, 1)
            plan = sweep(search, state.costly_jobs(plan), num_moves, temperature)
            search.keep(plan)
        self._costs.dual_weight[0] = 0
