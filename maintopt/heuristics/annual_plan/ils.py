"""The paper's iterated local search on the priority order, and its simheuristic (Algorithms 1, 4 and 5)."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, Protocol

import numpy as np

from maintopt.heuristics.annual_plan.positioning import Decoder, best_rule
from maintopt.heuristics.annual_plan.replanning_policy import ReplanSampler
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run, in_parallel

STEPS_PER_SAMPLE_SET = 25


class IteratedSearch(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    jpa: Literal["inverted", "direct"]
    ils_max: int
    k_max: int
    rd_max: int


class SimulatedSearch(IteratedSearch, Protocol):
    """The same, for the simheuristic."""

    deviation: float
    n_fast: int
    n_deep: int
    promote: bool


class _Descent:
    def __init__(self, decoder: Decoder, run: Run, parameters: IteratedSearch) -> None:
        self.decoder, self.run, self.patience = decoder, run, parameters.rd_max
        self.rng = np.random.default_rng(run.seed)

    def swapped(self, order: Array, swaps: int) -> Array:
        order = order.copy()
        for i, k in self.rng.integers(len(order), size=(swaps if len(order) else 0, 2)):
            order[i], order[k] = order[k], order[i]
        return order

    def descend(self, order: Array) -> tuple[float, Array]:
        """Random descent. Large orders try one neighbour on each worker at a time."""
        cost, failures = self.decoder.cost(order), 0
        workers = range(len(self.decoder.boards) if len(order) > 2000 else 1)
        while failures < self.patience and not self.run.over():
            neighbours = [self.swapped(order, 1) for _ in workers]
            costs = in_parallel(self._cost, workers, neighbours, cost)
            failures += len(workers)
            if min(costs) < cost - 1e-9:
                cost, order, failures = min(costs), neighbours[int(np.argmin(costs))], 0
        return cost, order

    def _cost(self, worker: int, orders: list[Array], give_up: float) -> float:
        return self.decoder.cost(orders[worker], worker, give_up)


def _iterate(
    decoder: Decoder, run: Run, parameters: IteratedSearch, order: Array, take: Callable[[Array], bool]
) -> None:
    """Shake and descend. A cheaper order becomes the current one only if `take` agrees."""
    descent = _Descent(decoder, run, parameters)
    cost, best = decoder.cost(order), order
    level, idle_rounds = 0, 0
    for _ in itertools.count() if run.iterations is None else range(run.iterations):
        if run.over() or idle_rounds > parameters.ils_max:
            return
        found, order = descent.descend(descent.swapped(best, level))
        if found < cost - 1e-9 and take(order):
            cost, best, level, idle_rounds = found, order, 1, 0
        elif level < parameters.k_max:
            level += 1
        else:
            level, idle_rounds = 1, idle_rounds + 1


def ils(instance: AnnualPlan, run: Run, parameters: IteratedSearch) -> None:
    decoder = Decoder(Ticks(instance), run.workers, parameters.jpa)

    def take(order: Array) -> bool:
        decoder.offer(order, run)
        return True

    _iterate(decoder, run, parameters, best_rule(decoder, run)[1], take)


def _promote(sampler: ReplanSampler, run: Run, parameters: SimulatedSearch, order: Array) -> tuple[float, Array] | None:
    """Our addition: jobs that the samples often lose move up the order, wherever that lowers the expected cost.

    The paper simulates only orders that are cheaper at the planned durations, so it stalls once that cost is optimal.
    """
    rng, ticks, found = np.random.default_rng(run.seed), sampler.ticks, None
    losses, cost, failures = np.zeros(0), 0.0, 0
    for step in itertools.count() if run.iterations is None else range(run.iterations):
        if run.over() or failures > parameters.ils_max * parameters.k_max:
            break
        candidate = order
        if step % STEPS_PER_SAMPLE_SET == 0:  # new samples now and then, or the order comes to fit them alone
            first = parameters.n_deep + parameters.n_fast * (1 + step // STEPS_PER_SAMPLE_SET)
            samples, cost = range(first, first + parameters.n_fast), np.inf
        elif losses.any():
            place = np.arange(len(order), dtype=float)
            moved = rng.choice(len(order), int(len(order) ** (0.5 * rng.random() ** 2)), p=losses / losses.sum())
            place[moved] *= rng.random(len(moved)) * (rng.random() < 0.7) - 1e-9
            candidate = order[np.argsort(place, kind="stable")]
        sampler.outsourced[:] = 0
        costs = sampler.costs(candidate, samples, run.over)
        failures += 1
        if len(costs) == len(samples) and costs.mean() < cost - 1e-9:
            failures *= cost == np.inf
            order, cost = candidate, float(costs.mean())
            share = sampler.outsourced.sum(axis=0) / len(samples)
            losses, found = (share * (1.1 - share) * ticks.penalty * ticks.placeable)[order], (cost, order)
    return found


def sim_ils(instance: AnnualPlan, run: Run, parameters: SimulatedSearch) -> None:
    """Every order meets the same samples, so that a difference in cost is not a difference in luck."""
    ticks = Ticks(instance)
    decoder = Decoder(ticks, run.workers, parameters.jpa)
    sampler = ReplanSampler(ticks, run.workers, parameters.deviation, run.seed, decoder.inverted)
    pool: list[tuple[float, Array]] = []

    def settle(order: Array, expected: float) -> None:
        cost, board = decoder.cost(order), decoder.boards[0]
        run.ledger.offer(cost, partial(ticks.schedule, board.team.copy(), board.start.copy(), order), force=True)
        run.ledger.details |= {"expected_cost": expected, "deviation": parameters.deviation, "policy": "replan"}

    def take(order: Array) -> bool:
        costs = sampler.costs(order, range(parameters.n_fast), run.over)
        if pool and (len(costs) < parameters.n_fast or costs.mean() >= pool[-1][0]):
            return False
        pool.append((float(costs.mean()), order))
        settle(order, pool[-1][0])
        return True

    start = best_rule(decoder, run.within(run.left() / 2))[1]
    began = run.ledger.now()
    take(start)
    deep_seconds = (run.ledger.now() - began) * parameters.n_deep / parameters.n_fast
    searching = replace(run, deadline=run.deadline - min(run.left() / 3, 4 * deep_seconds))
    _iterate(decoder, searching.within(searching.left() / (1 + parameters.promote)), parameters, start, take)
    if parameters.promote and (promoted := _promote(sampler, searching, parameters, pool[-1][1])) is not None:
        pool.append(promoted)
        settle(promoted[1], promoted[0])

    # The deep simulation takes new samples, in batches, so that a time limit leaves every order with the same ones.
    totals, samples = np.zeros(len(pool)), 0
    for first in range(0, parameters.n_deep, 10 * run.workers):
        batch = range(parameters.n_fast + first, parameters.n_fast + min(first + 10 * run.workers, parameters.n_deep))
        costs = [sampler.costs(order, batch, run.over) for _, order in pool if not run.over()]
        if sum(map(len, costs)) < len(pool) * len(batch):
            break
        totals, samples = totals + np.sum(costs, axis=1), samples + len(batch)
    if samples >= min(parameters.n_fast, parameters.n_deep):
        settle(pool[int(totals.argmin())][1], float(totals.min() / samples))
