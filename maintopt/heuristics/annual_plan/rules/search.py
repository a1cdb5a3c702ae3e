"""Simulated annealing on slots, in cycles that grow longer, and with the advice of the bound where there is any."""

import math
from dataclasses import replace

import numpy as np

from maintopt.heuristics.annual_plan.rules.awaited import pinned_at, place_awaited
from maintopt.heuristics.annual_plan.rules.workshop import Plan, Workshop
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.instances.annual_plan.slots import Prices
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run

FIRST_CYCLE = 20  # moves for each job
HOTTEST, COLDEST = 0.2, 0.03  # as a share of what it typically costs to miss a job's aim
TRUST = 0.7  # in the prices of the bound, at the start of a cycle
MOST_JOBS_TO_INSIST_ON = 300
IDLE_ROUNDS = 4


class Search:
    """It hands its plans to the run's ledger only if it `offers` them."""

    def __init__(self, ticks: RuleTicks, run: Run, home: Schedule | None = None, *, offers: bool = True) -> None:
        self.shop, self._offers = Workshop(ticks, run, home), offers
        plant = self.shop.plant
        losses = np.where((plant.late_penalty > 0) & (plant.due < plant.closes), plant.late_penalty, plant.penalty)
        self._typical_loss = float(np.median(losses[losses > 0])) if losses.any() else 0.0
        self._prices: Prices | None = None
        self.best = self.shop.begin_at(self.shop.home, self.shop.slots.size)
        self._keep(run, self.best)

    def _keep(self, run: Run, plan: Plan) -> None:
        self.best = best = min(plan, self.best, key=Plan.rank)
        if self._offers and best.cost < run.ledger.objective and not self.missing().any():
            run.ledger.offer(best.cost, lambda: self.shop.schedule(best))

    def missing(self) -> Array:
        """Marks the required jobs that the best plan leaves out."""
        return self.shop.ticks.required & (self.best.placement.start < 0)

    def _listen(self, run: Run) -> None:
        if isinstance(hint := run.ledger.hint, Prices) and hint is not self._prices:
            self._prices, self.shop.plant.price[:] = hint, hint.sums(self.shop.slots).ravel()

    def _moves_left(self, run: Run) -> float:
        return math.inf if run.iterations is None else run.iterations - self.shop.moves_made

    def _cool(self, run: Run, halt: Array, plan: Plan, length: float, heat: float) -> None:
        """One cycle of `length` moves, or as many as there is time for."""
        shop, began, seconds = self.shop, run.ledger.now(), run.left()
        first, length = shop.moves_made, min(length, self._moves_left(run))
        count = int(max(1, min(length / 20, max(2000, shop.plant.jobs / 2))))
        while not halt[0] and shop.moves_made - first < length:
            self._listen(run)
            progress = (shop.moves_made - first + count) / length
            if run.iterations is None:
                progress = max(progress, (run.ledger.now() - began) / max(seconds, 1e-9))
            temperature = heat * self._typical_loss * HOTTEST * (COLDEST / HOTTEST) ** min(progress, 1)
            shop.plant.trust[0] = heat * TRUST * max(0, 1 - progress / 0.9)
            plan = shop.round(run, halt, count, temperature, plan.job_costs > shop.floor)
            self._keep(run, plan)

    def _insist(self, run: Run, halt: Array, plan: Plan, length: float, enough: Array) -> None:
        """Try for a plan in which no job costs more than `enough`, which takes a very tight fit.

        Each job counts by its hours, and the more the longer it has been waiting, until the easy ones are left to place.
        """
        shop, plant = self.shop, self.shop.plant
        hours = (plant.duration + 0.5) * shop.ticks.crew * (enough < plant.penalty)
        weight, growth, until = np.ones(plant.jobs), shop.rng.choice([0, 0, 0.02, 0.1]), shop.moves_made + length
        while not halt[0] and shop.moves_made < until and not run.over():
            is_waiting = plan.job_costs > enough
            weight = np.where(is_waiting, weight + growth, 1 + (weight - 1) * 0.98)
            stakes = hours * weight, hours * weight * (enough < plant.late_penalty)
            plan = shop.round(run, halt, MOST_JOBS_TO_INSIST_ON, 0.4, is_waiting, stakes)
            self._keep(run, plan)

    def _push(self, run: Run, halt: Array, plan: Plan, length: float) -> Plan:
        """For a while, a few costly jobs count ten times. They need so much room that no single move pays for it."""
        shop, plant = self.shop, self.shop.plant
        excess = (plan.job_costs - shop.floor).clip(0) * shop.rng.random(plant.jobs)
        chosen = excess >= max(np.sort(excess)[-min(3, plant.jobs)], 1e-9)
        stakes = plant.penalty * (1 + 9 * chosen), plant.late_penalty * (1 + 9 * chosen)
        for _ in range(10):
            aims = (plan.job_costs > shop.floor) & (chosen | (shop.rng.random(plant.jobs) < 0.3))
            count = int(min(length / 10, self._moves_left(run)))
            plan = shop.round(run, halt, count, self._typical_loss * HOTTEST, aims, stakes)
            self._keep(run, plan)
        return plan

    def _other_teams(self) -> Array:
        """The best plan's teams with one more, one fewer, or both, and now and then several such changes."""
        slots, rng, capacity = self.shop.slots, self.shop.rng, self.shop.capacity(self.best.teams)
        for _ in range(rng.geometric(0.6)):
            fewer = np.flatnonzero((slots.cost > 0) & (capacity > 0))
            more, kind = np.flatnonzero(capacity < slots.size), rng.integers(4)
            if len(fewer) and (kind != 0 or not len(more)):
                capacity[rng.choice(fewer)] -= 1
            if len(more) and (kind < 2 or not len(fewer)):
                capacity[rng.choice(more)] += 1
        return capacity

    def _try_other_teams(self, run: Run, halt: Array, length: float) -> None:
        shop, trials = self.shop, run.within(run.left() / 2)
        until = shop.moves_made + min(length, self._moves_left(run) / 2)
        while shop.moves_made < until and not halt[0] and (run.iterations is not None or not trials.over()):
            plan = shop.begin_at(self.best.placement, self._other_teams())
            self._keep(run, plan)
            self._cool(run, halt, plan, max(100, math.sqrt(length * shop.plant.jobs) / 5), 0.1)

    def improve(self, run: Run, halt: Array) -> None:
        shop, jobs = self.shop, self.shop.plant.jobs
        length, absorbed = float(max(200, FIRST_CYCLE * jobs)), math.inf
        longest = max(200.0 * min(jobs, 100) ** 1.5, jobs**2)
        while not halt[0] and self._moves_left(run) > 0 and len(shop.movable):
            if self._offers and run.ledger.objective < min(self.best.cost - 1e-6, absorbed):
                absorbed, better = run.ledger.best()  # a prover's, or an earlier search's
                self._keep(run, shop.take_over(better))
            if shop.slots.cost.any():
                self._try_other_teams(run, halt, length)
            plan = shop.begin_at(self.best.placement, shop.capacity(self.best.teams))
            enough = self._prices.job_costs if self._prices and jobs <= MOST_JOBS_TO_INSIST_ON else None
            if enough is not None and shop.rng.random() < 0.7:
                self._insist(run.within(run.left() / 2), halt, plan, length, enough)
                self._cool(run, halt, shop.look(), length / 4, 0.3)
            else:
                if length == longest and shop.rng.random() < 0.7:
                    plan = self._push(run, halt, plan, length / 4)
                self._cool(run, halt, plan, length, 1.0)
            length = min(4 * length, longest)


def _initial_search(instance: AnnualPlan, run: Run) -> Search:
    """A search whose first plan is valid, as far as that can be had by pinning the required jobs that it leaves out."""
    ticks = RuleTicks(instance, plans=[run.initial])
    state = Search(ticks, run, run.initial)
    if not state.missing().any() or state.shop.slots.is_exact:
        return state
    placement = place_awaited(ticks, state.shop.rng)
    if placement is None:
        return state
    for chosen in (state.missing(), ticks.required):
        state = Search(RuleTicks(pinned_at(ticks, placement, chosen), plans=[run.initial]), run, run.initial)
        if not state.missing().any():
            break
    return state


def search(instance: AnnualPlan, run: Run) -> None:
    state = _initial_search(instance, run)
    with run.halt_flag() as halt:
        state.improve(run, halt)


def tidied(instance: AnnualPlan, run: Run, schedule: Schedule) -> tuple[float, Schedule]:
    """The schedule with more of its jobs where the run's earlier plan had them, and its cost."""
    shop = Workshop(RuleTicks(instance, plans=[run.initial, schedule]), run, run.initial)
    best, idle = shop.take_over(schedule), 0
    with replace(run, until_proven=False).halt_flag() as halt:
        while idle < IDLE_ROUNDS and best.away.any() and not halt[0]:
            plan = shop.round(run, halt, 5000 + 20 * int(best.away.sum()), 0.0, best.away)
            best, idle = plan, (idle + 1) * (plan.rank() >= best.rank())
    return best.cost, shop.schedule(best)
