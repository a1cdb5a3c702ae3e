"""Annealing over the job order and the stops. A stop that a move makes necessary is added, so every plan is valid."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.flow_shop.stops import LONGEST, Beam, make_beam, replan
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Line, make_line, to_arrays, to_schedule
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, move_item, random_state, uniform
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

CURRENT, UPKEEP, BEST = 0, 1, 2
REPLANNED = 0.015  # the share of moves after which the stops nearby are planned anew


class State(NamedTuple):
    """A cell is a machine and a position; each machine has one more, for the time before its first job.

    Each cell has two records. `side` names the one that counts, and a trial writes to the other, so that accepting it
    copies nothing. `order` and `mask` are the trial's, and `kept_order` and `kept_mask` the current plan's.
    """

    rng: Array
    order: Array
    mask: Array
    kept_order: Array
    kept_mask: Array
    used: Array
    used_side: Array
    end: Array  # a further machine holds the running sum of tardiness costs
    end_side: Array
    stale: Array  # for each machine, the positions up to which the trial has rewritten `used`
    cost: Array
    best_order: Array
    best_mask: Array


@inner
def _record(side: Array, cell: int, is_trial: bool, size: int) -> int:
    return (2 * cell + (side[cell] ^ is_trial)) * size


@inner
def _wear(line: Line, s: State, i: int, first: int, last: int) -> None:
    """Redo a machine from `first`. Past `last`, a stop with every activity makes the old records right again."""
    size, needed, row = (line.activities + 1) * line.width, line.needed[i], i * (line.jobs + 1)
    q, thorough = first, uniform(s.rng) < 0.5
    s.mask[i * line.jobs] = 0
    while q < line.jobs and (q <= last or s.kept_mask[i * line.jobs + q] & needed != needed):
        source, target = _record(s.used_side, row + q, q > first, size), _record(s.used_side, row + q + 1, q >= 0, size)
        mask = s.mask[i * line.jobs + q]
        overrun = run_job(line, i, s.order[q], mask, s.used, source, target)
        if overrun and q > 0 and mask & needed != needed:
            s.mask[i * line.jobs + q] |= needed if thorough or not overrun & ~mask else overrun
        else:
            q += 1
    s.stale[i] = q


@inner
def _tardiness(line: Line, s: State, first: int, top: int) -> float:
    """Time the trial, from position `first` on machine `top` and those after it."""
    width, m, n, size = line.width, line.machines, line.jobs, (line.activities + 1) * line.width
    for q in range(first, n):
        arrival = _record(s.end_side, max(top - 1, 0) * (n + 1) + (q + 1) * (top > 0), q < 0, width)
        for i in range(top, m + 1):
            cell = i * (n + 1) + q
            before, after = _record(s.end_side, cell, q > first, width), _record(s.end_side, cell + 1, q >= 0, width)
            if i < m:
                time = _record(s.used_side, cell + 1, q < s.stale[i], size) + size - width
                pause = (i * line.sets + s.mask[i * n + q]) * width
                for w in range(width):
                    s.end[after + w] = (
                        max(s.end[before + w] + line.stop_time[pause + w], s.end[arrival + w]) + s.used[time + w]
                    )
            else:
                due, penalty = line.due[s.order[q]], line.penalty[s.order[q]]
                for w in range(width):
                    s.end[after + w] = s.end[before + w] + penalty * max(0.0, s.end[arrival + w] - due)
            arrival = after
    total, sums = 0.0, _record(s.end_side, m * (n + 1) + n, first < n, width)
    for w in range(width):
        total += line.probability[w] * s.end[sums + w]
    return total


@inner
def _settle(line: Line, s: State, first: int, last: int, top: int, bottom: int, ceiling: float, hope: float) -> None:
    """Evaluate a trial that changed positions `first` to `last` on machines `top` to `bottom`; keep it or undo it.

    Most trials force a further stop. One is given up as soon as its maintenance costs `hope` more than is allowed.
    """
    n, upkeep = line.jobs, s.cost[UPKEEP]
    most = ceiling + hope - (s.cost[CURRENT] - upkeep) if ceiling < np.inf else np.inf
    for i in range(line.machines):
        s.stale[i] = (last + 1) * (top <= i <= bottom)
        if top <= i <= bottom and upkeep <= most:
            _wear(line, s, i, first, last)
            for cell in range(i * n + first, i * n + s.stale[i]):
                upkeep += (
                    line.stop_cost[i * line.sets + s.mask[cell]] - line.stop_cost[i * line.sets + s.kept_mask[cell]]
                )
    cost = upkeep + _tardiness(line, s, first, top) if upkeep <= most else np.inf
    if not cost <= ceiling:
        for q in range(first, last + 1):
            s.order[q] = s.kept_order[q]
        for i in range(top, bottom + 1):
            for cell in range(i * n + first, i * n + s.stale[i]):
                s.mask[cell] = s.kept_mask[cell]
        return
    s.cost[CURRENT], s.cost[UPKEEP] = cost, upkeep
    for q in range(first, n):
        s.kept_order[q] = s.order[q]
        for i in range(top, line.machines + 1):
            s.end_side[i * (n + 1) + q + 1] ^= 1
            if i < line.machines and q < s.stale[i]:
                s.used_side[i * (n + 1) + q + 1] ^= 1
                s.kept_mask[i * n + q] = s.mask[i * n + q]
    if cost < s.cost[BEST] - 1e-7:
        s.cost[BEST] = cost
        for q in range(n):
            s.best_order[q] = s.order[q]
        for cell in range(line.machines * n):
            s.best_mask[cell] = s.mask[cell]


@inner
def _change_stops(line: Line, s: State, i: int, q: int, other: int, kind: float) -> None:
    here, there = i * line.jobs + q, i * line.jobs + other
    if kind < 0.25:  # the stops between shift by one
        move_item(s.mask, here, there)
    elif kind < 0.45:
        s.mask[here], s.mask[there] = s.mask[there], s.mask[here]
    elif kind < 0.6:
        s.mask[there] |= s.mask[here]
        s.mask[here] = 0
    elif kind < 0.75:  # only what is necessary comes back
        for cell in range(min(here, there), max(here, there) + 1):
            s.mask[cell] = 0
    elif kind < 0.9:
        s.mask[here] ^= (1 << below(s.rng, line.activities)) & (line.sets - 1)
    else:
        s.mask[here] = below(s.rng, line.sets)


@inner
def _replan(line: Line, s: State, beam: Beam, first: int, last: int, top: int, bottom: int) -> None:
    """An hour lost costs the penalties of the later jobs that are tardy, as far as this machine holds them up."""
    n, size, share = line.jobs, (line.activities + 1) * line.width, 2 * uniform(s.rng) / line.machines
    for q in range(n - 1, first - 1, -1):
        job, late = s.kept_order[q], 0.0
        end = _record(s.end_side, line.machines * (n + 1) - n + q, q < 0, line.width)
        for w in range(line.width):
            late += line.probability[w] * (s.end[end + w] > line.due[job])
        beam.rate[q] = beam.rate[q + 1] + late * line.penalty[job]
    for i in range(top, bottom + 1):
        source = _record(s.used_side, i * (n + 1) + first, first < 0, size)
        for cell in range(size):
            beam.used[cell] = s.used[source + cell]
        replan(line, beam, i, s.order, s.mask, first, last, share)


@kernel
def _walk(whole_line: Line, state: State, whole_beam: Beam, moves: int, temperature: float) -> None:
    """With no moves, it takes on the plan in `order` and `mask`."""
    line, s, beam = pointers(whole_line), pointers(state), pointers(whole_beam)
    n, rng = line.jobs, s.rng
    for _ in range(max(moves, 1)):
        first, last, top, bottom, ceiling = 0, n - 1, 0, line.machines - 1, np.inf
        if moves:
            q, kind, change = below(rng, n), uniform(rng), uniform(rng)
            other = min(n - 1, abs(q + (1 + int(n * uniform(rng) ** 3)) * (2 * below(rng, 2) - 1)))
            first, last, ceiling = min(q, other), max(q, other), s.cost[CURRENT] + allowance(rng, temperature)
            if kind < 0.3:
                s.order[q], s.order[other] = s.order[other], s.order[q]
            elif kind < 0.55:
                move_item(s.order, q, other)
            elif kind > 0.95:  # a few jobs move with their stops: they may be just those that fit one interval
                for i in range(line.machines if first == 0 else 0):
                    s.mask[i * n] = line.needed[i]
                for _ in range(1 + below(rng, 4)):
                    move_item(s.order, q, other)
                    for i in range(line.machines):
                        move_item(s.mask, i * n + q, i * n + other)
            elif kind > 0.65:
                top = bottom = below(rng, line.machines)
            if 0.45 <= kind <= 0.95 or kind < 0.08:
                for i in range(top, bottom + 1):
                    if kind >= 0.55 or uniform(rng) < 0.6:
                        _change_stops(line, s, i, q, other, change)
            if uniform(rng) < REPLANNED and last - first < LONGEST // 2:
                first, last = max(0, first - below(rng, 6)), min(n - 1, last + below(rng, 7))
                _replan(line, s, beam, first, last, top, bottom)
        _settle(line, s, first, last, top, bottom, ceiling, (s.cost[CURRENT] - s.cost[UPKEEP]) * uniform(rng) ** 8)


class _Walker:
    def __init__(self, instance: FlowShop, line: Line, rng: Array) -> None:
        self.instance, self.line, self.beam = instance, line, make_beam(line)
        m, n, cells = line.machines, line.jobs, (line.machines + 1) * (line.jobs + 1)
        order, kept_order, best_order = np.tile(np.argsort(line.due, kind="stable"), (3, 1))
        mask, kept_mask, best_mask = np.zeros((3, m * n), np.int64)
        used = np.zeros(2 * m * (n + 1) * (line.activities + 1) * line.width), np.zeros(cells, np.int64)
        end = np.zeros(2 * cells * line.width), np.zeros(cells, np.int64)
        plans = order, mask, kept_order, kept_mask
        self.state = State(
            rng, *plans, *used, *end, np.zeros(m, np.int64), np.array([0, 0, np.inf]), best_order, best_mask
        )
        self.scale = max(float(line.stop_cost.mean() + line.penalty.mean() * line.processing.mean()), 1e-9)
        self.walk(0, 1.0)

    def walk(self, moves: int, progress: float) -> None:
        _walk(self.line, self.state, self.beam, moves, self.scale * cooled(0.11, 0.02, progress))

    def best(self) -> float:
        return float(self.state.cost[BEST])

    def snapshot(self) -> Callable[[], Schedule]:
        return partial(to_schedule, self.instance, self.state.best_order.copy(), self.state.best_mask.copy())

    def load(self, schedule: Schedule) -> None:
        order, masks = to_arrays(self.instance, schedule)
        self.state.order[:], self.state.mask[:] = order, masks.ravel()
        self.walk(0, 1.0)


def search(instance: FlowShop, run: Run) -> None:
    line = make_line(instance)

    def walker(number: int) -> _Walker:
        return _Walker(instance, line, random_state(run.seed, number))

    move_size = line.machines * line.width * (line.jobs + 4 * line.sets)
    anneal(run, walker, 60 * line.jobs**2, growth=1.3, longest_slice=10**8 // move_size)
