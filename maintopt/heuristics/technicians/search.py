"""Annealing over the job order, each occurrence's technician, and the range in which it may start.

An occurrence waits for the jobs that end by the top of its range, and starts as they end, or at the bottom of its range.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.technicians.planning import Planner, pack
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import EPSILON, Workshop, to_arrays, to_schedule
from maintopt.instances.technicians.staffing import first_staffing
from maintopt.kernels.technicians import deviation
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, move_item, random_state, uniform
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

CURRENT, BEST = 0, 1
MOST_RETIMED = 6
LASTING_STEPS = 12
JOBS_BEFORE_THE_TARDY, FEW_JOBS = 50, 150


class State(NamedTuple):
    """Step q is the qth job with the occurrences before it; one more step holds those after the last job."""

    rng: Array
    order: Array
    slot: Array
    low: Array
    high: Array
    kept_slot: Array  # the three above, as they were before the move
    kept_low: Array
    kept_high: Array
    start: Array
    step: Array  # the step that each occurrence is in
    time: Array  # before each step: the machine's time, the occurrences done, and the last one's end
    done: Array
    last_end: Array
    step_cost: Array
    rate: Array  # by step: what an hour's delay from there on is taken to cost
    cost: Array
    best_order: Array
    best_slot: Array
    best_start: Array


@inner
def _time(shop: Workshop, s: State, first: int, last: int, last_occurrence: int, allowed: float, write: bool) -> float:
    """The change in cost from step `first` on. Past what has changed, it ends once the machine is as it was.

    A trial is given up, as inf, where a delay that lasts is likely to cost more than is `allowed`.
    """
    time, k, end, change = s.time[first], s.done[first], s.last_end[first], 0.0
    for q in range(first, shop.jobs + 1):
        if q > last and k > last_occurrence and k == s.done[q]:
            delay = time - s.time[q]
            if abs(delay) + abs(end - s.last_end[q]) < 1e-9:
                break
            if q > last + LASTING_STEPS and delay >= 0 and change + s.rate[q] * delay > allowed:
                return np.inf
        if write:
            s.time[q], s.done[q], s.last_end[q] = time, k, end
        cost, duration = 0.0, shop.duration[s.order[q]] if q < shop.jobs else np.inf
        while k < shop.occurrences:
            length = shop.length[s.slot[k]]
            allowed = min(shop.latest[s.slot[k]], end + shop.reach - length)
            if time + duration <= min(allowed, max(s.low[k], s.high[k])) + EPSILON:
                break
            start = max(time, min(s.low[k], allowed), shop.earliest[s.slot[k]])
            if start > allowed + 4 * EPSILON:
                return np.inf
            cost += deviation(shop, end, start, start + length)
            if write:
                s.start[k], s.step[k] = start, q
            time = end = start + length
            k += 1
        if q < shop.jobs:
            time += duration
            cost += shop.alpha * max(0.0, time - shop.due[s.order[q]])
        change += cost - s.step_cost[q]
        if write:
            s.step_cost[q] = cost
    return change


@inner
def _slot_near(shop: Workshop, rng: Array, start: float) -> int:
    low, high = 0, shop.slots
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if shop.earliest[middle] <= start else (low, middle)
    reach = 1 + int(min(shop.slots, 40) * uniform(rng) ** 6)
    return min(shop.slots - 1, max(0, low - 1 + below(rng, 2 * reach + 1) - reach))


@inner
def _aim(shop: Workshop, s: State, k: int, previous_end: float) -> float:
    """A start at which the cost may have a corner: the best timing of an order has each start at one."""
    kind, length = below(s.rng, 10), shop.length[s.slot[k]]
    if kind < 2:
        return previous_end + (shop.period if kind else shop.close - length)
    if kind < 5 and k + 1 < shop.occurrences:
        following = shop.length[s.slot[k + 1]]
        limit = shop.close if kind == 3 else shop.reach
        gap = shop.period if kind == 2 else limit - following
        return s.start[k + 1] - gap - length
    if kind == 5 and s.step[k] < shop.jobs:
        q = min(shop.jobs - 1, s.step[k] + below(s.rng, 4))
        return s.start[k] + shop.due[s.order[q]] - s.time[q + 1]
    if kind == 6:
        return s.start[k] + length * (2 * uniform(s.rng) - 1)
    return np.inf if kind == 7 else -np.inf


@inner
def _retime(shop: Workshop, s: State, first: int, last: int) -> int:
    """Give some successive occurrences new slots or ranges. Returns the first that has changed."""
    end, rng, restaff = (
        s.start[first - 1] + shop.length[s.slot[first - 1]] if first else shop.origin,
        s.rng,
        uniform(s.rng),
    )
    for k in range(first, last + 1):
        if uniform(rng) < restaff:
            wish = (
                s.start[k]
                if uniform(rng) < 0.4
                else end + shop.period + uniform(rng) ** 2 * (min(shop.reach, 3 * shop.close) - shop.period)
            )
            s.slot[k] = _slot_near(shop, rng, wish)
        slot = s.slot[k]
        s.low[k] = min(max(_aim(shop, s, k, end), shop.earliest[slot]), shop.latest[slot])
        s.high[k] = np.inf if uniform(rng) < 0.6 else _aim(shop, s, k, end)
        end = s.low[k] + shop.length[slot]
    for k in range(min(last + 1, shop.occurrences - 1), max(0, first - MOST_RETIMED), -1):  # keep each within reach
        needed = s.low[k] + shop.length[s.slot[k]] - shop.reach - shop.length[s.slot[k - 1]]
        if needed > s.low[k - 1]:
            s.low[k - 1], first = needed, min(first, k - 1)
    return first


@inner
def _reorder(s: State, q: int, other: int, kind: float) -> None:
    if kind < 0.5:
        s.order[q], s.order[other] = s.order[other], s.order[q]
    else:
        move_item(s.order, q, other)


@kernel
def _walk(whole_shop: Workshop, state: State, moves: int, temperature: float, calm: int) -> None:
    """With no moves, it takes on what has been set. A large plan is saved as the best only when a slice ends.

    The first `calm` jobs are all on time. They get few moves and little heat, which would only leave idle time among them.
    """
    shop, s = pointers(whole_shop), pointers(state)
    n, rng, count = shop.jobs, s.rng, shop.occurrences
    for move in range(max(moves, 1)):
        q, other, third, kind, share = below(rng, n), 0, -1, uniform(rng), uniform(rng) * (count > 0)
        q = q if uniform(rng) < 0.15 else calm + below(rng, n - calm)
        first, last, from_k, to_k, allowed = 0, n, 0, count - 1, np.inf
        if moves:
            other = min(n - 1, abs(q + (1 + int(min(n, 8 * n**0.5) * uniform(rng) ** 3)) * (2 * below(rng, 2) - 1)))
            first, last, to_k, allowed = min(q, other), max(q, other), -1, allowance(rng, temperature)
            if share > 0.75:
                from_k = min(s.done[q], count - 1) if share < 0.9 else below(rng, count)
                to_k = min(count - 1, from_k + int(MOST_RETIMED * uniform(rng) ** 2))
                from_k = _retime(shop, s, from_k, to_k)
                # A long chain of occurrences, once shaken up, does not settle again.
                allowed *= min(1.0, FEW_JOBS / (n - calm))
                if share > 0.83:
                    other, first, last = q, n, 0
                first = min(first, s.step[from_k - 1] if from_k else 0)
            elif uniform(rng) < 0.3 and last + 1 < n:  # a second change, which may fill the gap that the first leaves
                third = first + below(rng, last - first + 1)
                last = min(n - 1, last + below(rng, 4))
            _reorder(s, q, other, kind)
            if third >= 0:
                move_item(s.order, last, third)
            allowed *= 0.05 if first < calm else 1.0
        change = _time(shop, s, first, last, to_k, allowed, moves < 0)
        if change < allowed:
            s.cost[CURRENT] += _time(shop, s, first, last, to_k, np.inf, moves >= 0)
            for k in range(from_k, to_k + 1):
                s.kept_slot[k], s.kept_low[k], s.kept_high[k] = s.slot[k], s.low[k], s.high[k]
        elif moves:
            if third >= 0:
                move_item(s.order, third, last)
            _reorder(s, other, q, kind)
            for k in range(from_k, to_k + 1):
                s.slot[k], s.low[k], s.high[k] = s.kept_slot[k], s.kept_low[k], s.kept_high[k]
        else:
            s.cost[CURRENT] = np.inf
        if s.cost[CURRENT] < s.cost[BEST] - 1e-7 and (n <= 200 or move >= moves - 1):
            s.cost[BEST] = s.cost[CURRENT]
            for q in range(n):
                s.best_order[q] = s.order[q]
            for k in range(count):
                s.best_slot[k], s.best_start[k] = s.slot[k], s.start[k]


class _Walker:
    def __init__(self, instance: Technicians, planner: Planner, run: Run, number: int) -> None:
        self.instance, self.shop, self.planner, self.run = instance, (shop := planner.shop), planner, run
        self.rng, n, count = np.random.default_rng([run.seed, number]), shop.jobs, shop.occurrences
        slot, kept_slot, step, best_slot = np.zeros((4, count), np.int64)
        low, high, kept_low, kept_high, start, best_start = np.zeros((6, count))
        time, last_end, step_cost, rate = np.zeros((4, n + 1))
        order, done, best_order = np.zeros((3, n + 1), np.int64)
        plan = order[:n], slot, low, high, kept_slot, kept_low, kept_high, start, step
        steps = time, done, last_end, step_cost, rate, np.array([0, np.inf])
        self.state = State(random_state(run.seed, number), *plan, *steps, best_order[:n], best_slot, best_start)
        self.progress = 0.0
        self.tried: Counter[bytes] = Counter()
        self._start_anew()

    def _set(self, order: Array, slot: Array, start: Array) -> None:
        s = self.state
        s.order[:], s.slot[:], s.low[:], s.high[:] = order, slot, start, start
        s.step_cost[:], s.cost[CURRENT], s.last_end[0] = 0, 0, self.shop.origin
        _walk(self.shop, s, 0, 0.0, 0)

    def _start_anew(self) -> None:
        shop = self.shop
        rounds = max(2, min(shop.jobs // 3, 40, 10**9 // shop.jobs**2))
        order, slot, start = self.planner.plan(self.rng, rounds, self.run.ledger.hint, self.tried)
        pack(shop, slot, start, order)
        self._set(order, slot, start)

    def walk(self, moves: int, progress: float) -> None:
        s, shop = self.state, self.shop
        if progress < self.progress - 0.5:  # a new cycle, with no schedule handed in
            self._start_anew()
        self.progress = progress
        tardy = (s.time[1:] > shop.due[s.order])[::-1].cumsum()[::-1]  # from each step on: those that feel a delay
        s.rate[:-1] = 0.3 * shop.alpha * tardy
        calm = max(0, int(np.count_nonzero(tardy == tardy[0])) - JOBS_BEFORE_THE_TARDY) if tardy[0] else 0
        calm *= shop.jobs > FEW_JOBS
        scale = max(shop.duration.mean() * shop.alpha, 0.2 * shop.length.mean() if shop.slots else 0, 1e-9)
        scale *= min(1, 15 / (shop.jobs - calm)) ** 0.5 * (1 + min(tardy[0] / 15, 5))
        _walk(shop, s, moves, scale * cooled(1, 0.02, progress), calm)

    def best(self) -> float:
        return float(self.state.cost[BEST])

    def snapshot(self) -> Callable[[], Schedule]:
        s = self.state
        return partial(
            to_schedule, self.instance, self.shop, s.best_order.tolist(), s.best_slot.copy(), s.best_start.copy()
        )

    def load(self, schedule: Schedule) -> None:
        self.progress = 0.0
        self._set(*to_arrays(self.instance, self.shop, schedule))
        if self.state.cost[CURRENT] == np.inf:  # it leans on the checker's tolerance
            self._start_anew()


def search(instance: Technicians, run: Run) -> None:
    if (staffing := first_staffing(instance)) is None:
        return
    planner, jobs = Planner(*staffing), len(instance.jobs)
    shortest_cycle = min(1000 * jobs, 200_000 + 200 * jobs)
    anneal(
        run,
        lambda number: _Walker(instance, planner, run, number),
        shortest_cycle,
        growth=1.2,
        finale=0.3 * (jobs > 30),
    )
