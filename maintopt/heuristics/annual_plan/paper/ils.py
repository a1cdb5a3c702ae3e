"""The paper's iterated local search on the priority order (its Algorithms 1 and 4)."""

import itertools
from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from maintopt.heuristics.annual_plan.paper.dispatch import best_rule
from maintopt.heuristics.annual_plan.paper.jpa import Decoder
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.array_types import IntArray
from maintopt.runtime.run import Run, in_parallel

FEWEST_JOBS_FOR_THREADS = 2000  # a shorter order is decoded faster than a thread starts


class IlsParameters(Protocol):
    """`problems/annual_plan/parameters.py` gives their meanings and defaults."""

    @property
    def jpa(self) -> str: ...
    @property
    def ils_max(self) -> int: ...
    @property
    def k_max(self) -> int: ...
    @property
    def rd_max(self) -> int: ...


def steps_of(run: Run[Schedule]) -> Iterable[int]:
    return itertools.count() if run.iterations is None else range(run.iterations)


class _RandomDescent:
    def __init__(self, decoder: Decoder, run: Run[Schedule], patience: int) -> None:
        self._decoder = decoder
        self._run = run
        self._patience = patience
        self._rng = np.random.default_rng(run.seed)

    def swapped(self, order: IntArray, num_swaps: int) -> IntArray:
        order = order.copy()
        for i, k in self._rng.integers(len(order), size=(num_swaps if len(order) else 0, 2)):
            order[i], order[k] = order[k], order[i]
        return order

    def descend(self, order: IntArray) -> tuple[float, IntArray]:
        """Try random swaps until so many in a row bring no gain. Each worker tries one at a time."""
        workers = range(self._decoder.num_workers if len(order) > FEWEST_JOBS_FOR_THREADS else 1)
        cost = self._decoder.cost(order)
        failures = 0
        while failures < self._patience and not self._run.over():
            neighbours = [self.swapped(order, 1) for _ in workers]
            costs = self._costs(neighbours, give_up=cost)
            failures += len(workers)
            if min(costs) < cost - 1e-9:
                cost = min(costs)
                order = neighbours[costs.index(cost)]
                failures = 0
        return cost, order

    def _costs(self, orders: list[IntArray], give_up: float) -> list[float]:
        return in_parallel(lambda worker: self._decoder.cost(orders[worker], worker, give_up), range(len(orders)))


def iterate(
    decoder: Decoder, run: Run[Schedule], parameters: IlsParameters, best: IntArray, accept: Callable[[IntArray], bool]
) -> None:
    """Shake the best order and descend. A cheaper order becomes the best only if `accept` agrees."""
    descent = _RandomDescent(decoder, run, parameters.rd_max)
    best_cost = decoder.cost(best)
    num_swaps = 0
    rounds_without_gain = 0
    for _ in steps_of(run):
        if run.over() or rounds_without_gain > parameters.ils_max:
            return
        cost, order = descent.descend(descent.swapped(best, num_swaps))
        if cost < best_cost - 1e-9 and accept(order):
            best = order
            best_cost = cost
            num_swaps = 1
            rounds_without_gain = 0
        elif num_swaps < parameters.k_max:
            num_swaps += 1
        else:
            num_swaps = 1
            rounds_without_gain += 1


def ils(instance: AnnualPlan, run: Run[Schedule], parameters: IlsParameters) -> None:
    decoder = Decoder(problem_data(instance), run.workers, inverted=parameters.jpa == "inverted")

    def accept(order: IntArray) -> bool:
        decoder.offer(order, run)
        return True

    iterate(decoder, run, parameters, best_rule(decoder, run), accept)
