"""Annealing over each machine's job order. Maintenance is no part of the state: each order gets its best."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled, highest, strain
from maintopt.heuristics.weibull.constructive import Floor, by_release_lpt
from maintopt.instances.blocks import split_at, to_indices
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import Park, make_park, to_schedule
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, random_state, uniform
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run


class State(NamedTuple):
    """`order` has one row of `width` cells for each machine, then two rows for the move being tried."""

    machines: int
    width: int
    rng: Array
    order: Array
    size: Array
    load: Array
    time: Array  # the labels of `_finish`
    age: Array
    repairs: Array
    block_start: Array
    came_from: Array
    best: Array
    best_order: Array
    best_count: Array


@inner
def _finish(park: Park, s: State, k: int, row: int, give_up: float) -> float:
    """The earliest end of a row's jobs on machine k, over all ways to place maintenance.

    A label is a time and an age. Only the earliest label can gain from a maintenance, and the label that this makes,
    being new, beats all that are no earlier. So few labels live. `came_from` records where each block began.
    """
    labels, shape, per_scale, left = 1, park.shape[k], 1 / park.scale[k], 0.0
    s.time[0], s.age[0], s.block_start[0] = 0.0, park.age[k], -1
    s.repairs[0] = park.repair[k] * (park.age[k] * per_scale) ** shape
    for i in range(s.size[row]):
        left += park.duration[s.order[row * s.width + i]]
    for i in range(s.size[row]):
        job = s.order[row * s.width + i]
        if s.time[0] + left > give_up:
            return np.inf
        duration, release = park.duration[job], park.release[job]
        renewed = max(s.time[0], release) + park.maintenance[k]
        s.came_from[i], left = s.block_start[0], left - duration
        if shape > 1 and s.age[0] > 0:
            s.time[labels], s.age[labels], s.repairs[labels], s.block_start[labels] = renewed, 0.0, 0.0, i
            labels += 1
        kept = 0
        for label in range(labels):
            start, age = max(s.time[label], release), s.age[label] + duration
            if start > renewed:
                continue
            repairs = park.repair[k] * (age * per_scale) ** shape
            end = start + duration + repairs - s.repairs[label]
            while kept and s.time[kept - 1] >= end:  # older and no earlier
                kept -= 1
            s.time[kept], s.age[kept], s.repairs[kept], s.block_start[kept] = end, age, repairs, s.block_start[label]
            kept += 1
        labels = kept
    s.came_from[s.size[row]] = s.block_start[0]
    return s.time[0]


@inner
def _copy_row(s: State, target: int, source: int) -> None:
    s.size[target] = s.size[source]
    for i in range(s.size[source]):
        s.order[target * s.width + i] = s.order[source * s.width + i]


@inner
def _transfer(s: State, source: int, target: int) -> None:
    """Move a random job of one row to a random place in another, or in the same."""
    if s.size[source] == 0:
        return
    at = below(s.rng, s.size[source])
    job = s.order[source * s.width + at]
    s.size[source] -= 1
    for i in range(source * s.width + at, source * s.width + s.size[source]):
        s.order[i] = s.order[i + 1]
    at = target * s.width + below(s.rng, s.size[target] + 1)
    for i in range(target * s.width + s.size[target], at, -1):
        s.order[i] = s.order[i - 1]
    s.order[at] = job
    s.size[target] += 1


@inner
def _exchange(s: State, one: int, other: int) -> None:
    if s.size[one] and s.size[other]:
        i, j = one * s.width + below(s.rng, s.size[one]), other * s.width + below(s.rng, s.size[other])
        s.order[i], s.order[j] = s.order[j], s.order[i]


@inner
def _work(park: Park, s: State, row: int) -> float:
    total = 0.0
    for i in range(s.size[row]):
        total += park.duration[s.order[row * s.width + i]]
    return total


@inner
def _move(park: Park, s: State, softness: float, allowed: float) -> bool:
    rng, one, two, best = s.rng, s.machines, s.machines + 1, s.best[0]
    a, b, kind = below(rng, s.machines), below(rng, s.machines), uniform(rng)
    _copy_row(s, one, a)
    if a == b or kind < 0.04:
        if uniform(rng) < 0.5:
            _transfer(s, one, one)
        else:
            _exchange(s, one, one)
        budget = strain(s.load[a], best, softness) + allowed
        load = _finish(park, s, a, one, best - softness + np.sqrt(2 * softness * budget))
        if not strain(load, best, softness) + 0.01 * (load - s.load[a]) <= budget:
            return False
        _copy_row(s, a, one)
        s.load[a] = load
        return True

    _copy_row(s, two, b)
    if kind < 0.05:
        one, two = two, one
    elif kind < 0.15:
        _transfer(s, one, two)
    else:
        _exchange(s, one, two)
        if kind > 0.45:
            _transfer(s, one, two)
        if kind > 0.7:
            _transfer(s, two, one)
        if kind > 0.9:
            _transfer(s, two, one)
    budget = strain(s.load[a], best, softness) + strain(s.load[b], best, softness) + allowed
    shift = _work(park, s, one) - _work(park, s, a)
    # Most moves shift far too much work to be worth timing. Idle time or a maintenance saved may make up for some.
    doubt = uniform(rng) ** 4 * max(s.load[a] - _work(park, s, a), s.load[b] - _work(park, s, b))
    if strain(s.load[a] + shift - doubt, best, softness) + strain(s.load[b] - shift - doubt, best, softness) > budget:
        return False
    longest = best - softness + np.sqrt(2 * softness * budget)
    load = _finish(park, s, a, one, longest)
    if not strain(load, best, softness) <= budget:
        return False
    other_load = _finish(park, s, b, two, longest)
    tidiness = 0.01 * (load + other_load - s.load[a] - s.load[b])
    if not strain(load, best, softness) + strain(other_load, best, softness) + tidiness <= budget:
        return False
    _copy_row(s, a, one)
    _copy_row(s, b, two)
    s.load[a], s.load[b] = load, other_load
    return True


@kernel
def _walk(whole_park: Park, state: State, moves: int, temperature: float, softness: float) -> None:
    """With no moves, it times the orders as they have been set."""
    park, s = pointers(whole_park), pointers(state)
    for k in range(s.machines if moves == 0 else 0):
        s.load[k] = _finish(park, s, k, k, np.inf)
    top = 0
    for move in range(moves + 1):
        if (move == 0 or _move(park, s, softness, allowance(s.rng, temperature))) and s.load[top] < s.best[0] - 1e-9:
            top = highest(s.load, s.machines)
            if s.load[top] < s.best[0] - 1e-9:
                s.best[0], at = s.load[top], 0
                for k in range(s.machines):
                    s.best_count[k] = s.size[k]
                    for i in range(s.size[k]):
                        s.best_order[at + i] = s.order[k * s.width + i]
                    at += s.size[k]


@kernel
def _time_row(park: Park, state: State, k: int) -> float:
    return _finish(pointers(park), pointers(state), k, k, np.inf)


def _empty_state(machines: int, jobs: int, rng: Array) -> State:
    time, age, repairs = np.zeros((3, jobs + 2))
    block_start, came_from, best_order = np.zeros((3, jobs + 2), np.int64)
    count, best_count = np.zeros((2, machines + 2), np.int64)
    rows = np.zeros((machines + 2) * (jobs + 1), np.int64), count, np.zeros(machines)
    return State(
        machines,
        jobs + 1,
        rng,
        *rows,
        time,
        age,
        repairs,
        block_start,
        came_from,
        np.full(1, np.inf),
        best_order,
        best_count,
    )


def _set_row(state: State, k: int, jobs: list[int]) -> None:
    state.order[k * state.width : k * state.width + len(jobs)], state.size[k] = jobs, len(jobs)


def with_best_maintenance(instance: Weibull, orders: list[list[int]]) -> Schedule:
    park, state, plan = make_park(instance), _empty_state(len(orders), len(instance.jobs), random_state(0)), []
    for k, jobs in enumerate(orders):
        _set_row(state, k, jobs)
        _time_row(park, state, k)
        maintained, at = np.zeros(len(jobs), bool), len(jobs)
        while (at := state.came_from[at]) >= 0:
            maintained[at] = True
        plan.append(split_at(jobs, maintained))
    return to_schedule(instance, plan)


class _Walker:
    def __init__(self, instance: Weibull, park: Park, start: Schedule, rng: Array) -> None:
        self.instance, self.park = instance, park
        self.state = _empty_state(len(instance.machines), len(instance.jobs), rng)
        self.length = max(float(self.park.duration.mean()), 1e-9)
        self.load(start)

    def walk(self, moves: int, progress: float) -> None:
        temperature, softness = cooled(0.02, 0.001, progress), cooled(1, 0.02, progress)
        _walk(self.park, self.state, moves, self.length * temperature, self.length * softness)

    def best(self) -> float:
        return float(self.state.best[0])

    def snapshot(self) -> Callable[[], Schedule]:
        rows = np.split(self.state.best_order.copy(), self.state.best_count[: self.state.machines].cumsum())[:-1]
        return lambda: with_best_maintenance(self.instance, [row.tolist() for row in rows])

    def load(self, schedule: Schedule) -> None:
        for k, blocks in enumerate(to_indices(self.instance.machines, self.instance.jobs, schedule)):
            _set_row(self.state, k, [job for block in blocks for job in block])
        self.walk(0, 1.0)


def search(instance: Weibull, run: Run) -> None:
    floor = by_release_lpt(Floor(instance, first_free=False, renews=True))
    park, start = floor.park, floor.schedule()
    anneal(
        run, lambda number: _Walker(instance, park, start, random_state(run.seed, number)), 5000 * len(instance.jobs)
    )
