"""A plan with its wear and times, and trials on it. A stop that a trial makes necessary is added, so every plan is valid."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, inlined, inner, uniform

CURRENT, UPKEEP, BEST = 0, 1, 2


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


@inlined
def record(side: Array, cell: int, is_trial: bool, size: int) -> int:
    return (2 * cell + (side[cell] ^ is_trial)) * size


@inner
def _wear(line: Line, s: State, i: int, first: int, last: int) -> None:
    """Redo a machine from `first`. Past `last`, a stop with every activity makes the old records right again."""
    size, needed, row = (line.activities + 1) * line.width, line.needed[i], i * (line.jobs + 1)
    q, thorough = first, uniform(s.rng) < 0.5
    s.mask[i * line.jobs] = 0
    while q < line.jobs and (q <= last or s.kept_mask[i * line.jobs + q] & needed != needed):
        source, target = record(s.used_side, row + q, q > first, size), record(s.used_side, row + q + 1, q >= 0, size)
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
        arrival = record(s.end_side, max(top - 1, 0) * (n + 1) + (q + 1) * (top > 0), q < 0, width)
        for i in range(top, m + 1):
            cell = i * (n + 1) + q
            before, after = record(s.end_side, cell, q > first, width), record(s.end_side, cell + 1, q >= 0, width)
            if i < m:
                time = record(s.used_side, cell + 1, q < s.stale[i], size) + size - width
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
    total, sums = 0.0, record(s.end_side, m * (n + 1) + n, first < n, width)
    for w in range(width):
        total += line.probability[w] * s.end[sums + w]
    return total


@inner
def settle(line: Line, s: State, first: int, last: int, top: int, bottom: int, ceiling: float, hope: float) -> None:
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


def make_state(line: Line, rng: Array) -> State:
    """The jobs by due date, not yet evaluated."""
    m, n, cells = line.machines, line.jobs, (line.machines + 1) * (line.jobs + 1)
    order, kept_order, best_order = np.tile(np.argsort(line.due, kind="stable"), (3, 1))
    mask, kept_mask, best_mask = np.zeros((3, m * n), np.int64)
    used = np.zeros(2 * m * (n + 1) * (line.activities + 1) * line.width), np.zeros(cells, np.int64)
    end = np.zeros(2 * cells * line.width), np.zeros(cells, np.int64)
    plans, costs = (order, mask, kept_order, kept_mask), np.array([0, 0, np.inf])
    return State(rng, *plans, *used, *end, np.zeros(m, np.int64), costs, best_order, best_mask)
