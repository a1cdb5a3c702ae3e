"""The paper's simulated annealing (its phase 2), from the constructive schedule (`chsa`) or a random one (`sa`)."""

import math
from functools import partial
from typing import Protocol

import numpy as np

from maintopt.heuristics.weibull.constructive import build
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import Park, make_park, to_schedule
from maintopt.runtime.jit import Array, below, inner, kernel, random_state, uniform, whole
from maintopt.runtime.run import Run

PM = -1  # a maintenance in a machine's row


class Cooling(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    temperature: float
    cooling: float
    reanneal: int
    steps: int


@inner
def _insert(rows: Array, count: Array, k: int, at: int, item: int) -> None:
    for i in range(count[k], at, -1):
        rows[k, i] = rows[k, i - 1]
    rows[k, at] = item
    count[k] += 1


@inner
def _delete(rows: Array, count: Array, k: int, at: int) -> None:
    count[k] -= 1
    for i in range(at, count[k]):
        rows[k, i] = rows[k, i + 1]


@kernel
def _ends(park: Park, rows: Array, count: Array, ends: Array) -> None:
    for k in range(len(count)):
        time, age, pending = 0.0, park.age[k], 0.0
        for job in rows[k, : count[k]]:
            if job == PM:
                age, pending = 0.0, park.maintenance[k]
                continue
            older = age + park.duration[job]
            repairs = park.repair[k] * (
                (older / park.scale[k]) ** park.shape[k] - (age / park.scale[k]) ** park.shape[k]
            )
            time, age, pending = max(time, park.release[job]) + pending + park.duration[job] + repairs, older, 0.0
        ends[k] = time


@kernel
def _shake(rows: Array, count: Array, longest: int, shortest: int, times: int, rng: Array) -> None:
    """Each change takes an item off one machine, often the longest, for another, often the shortest."""
    machines = len(count)
    for _ in range(times):
        giver = longest if uniform(rng) < 0.5 else below(rng, machines)
        taker = shortest if uniform(rng) < 0.5 else below(rng, machines)
        while taker == giver and machines > 1:
            taker = below(rng, machines)
        if count[giver] == 0:
            continue
        at = below(rng, count[giver])
        item = rows[giver, at]
        _delete(rows, count, giver, at)
        if at > 0 and rows[giver, at - 1] == PM and (at == count[giver] or rows[giver, at] == PM):
            _delete(rows, count, giver, at - 1)
        if item != PM:
            _insert(rows, count, taker, count[taker], item)
        if count[taker] and uniform(rng) < 0.5:
            at = below(rng, count[taker]) if item == PM else count[taker] - 1
            if rows[taker, at] != PM and (at == 0 or rows[taker, at - 1] != PM):
                _insert(rows, count, taker, at, whole(PM))


def _schedule(instance: Weibull, rows: Array, count: Array) -> Schedule:
    pieces = (np.split(row[:size], np.flatnonzero(row[:size] == PM)) for row, size in zip(rows, count, strict=True))
    return to_schedule(instance, ([block[block != PM] for block in blocks] for blocks in pieces))


def _anneal(instance: Weibull, run: Run, parameters: Cooling, log: list[tuple[int, int, bool]]) -> None:
    park, machines = make_park(instance), len(instance.machines)
    rows, count = np.zeros((machines, 2 * len(log) + 1), np.int32), np.zeros(machines, np.int64)
    for k, job, maintained in log:
        for item in [PM] * maintained + [job]:
            rows[k, count[k]] = item
            count[k] += 1
    rng, dice, ends = random_state(run.seed), np.random.default_rng(run.seed), np.zeros(machines)
    _ends(park, rows, count, ends)
    run.ledger.offer(float(ends.max()), partial(_schedule, instance, rows, count))
    step, accepted = 0.0, 0
    for _ in range(run.iterations or parameters.steps):
        if run.over():
            return
        step += 1
        temperature = max(parameters.temperature * parameters.cooling**step, 1e-300)
        new_rows, new_count, new_ends = rows.copy(), count.copy(), np.zeros(machines)
        _shake(new_rows, new_count, int(ends.argmax()), int(ends.argmin()), int(temperature) + 1, rng)
        _ends(park, new_rows, new_count, new_ends)
        rise = float(new_ends.max() - ends.max())
        if rise < 0 or dice.random() < 1 / (1 + math.exp(min(rise / temperature, 700))):
            rows, count, ends, accepted = new_rows, new_count, new_ends, accepted + 1
            run.ledger.offer(float(ends.max()), partial(_schedule, instance, rows, count))
            if accepted % parameters.reanneal == 0:
                step = math.log(parameters.temperature / temperature)


def chsa(instance: Weibull, run: Run, parameters: Cooling, omega: float) -> None:
    _anneal(instance, run, parameters, build(instance, omega).log)


def sa(instance: Weibull, run: Run, parameters: Cooling) -> None:
    rng = np.random.default_rng([run.seed, 1])
    order = rng.permutation(len(instance.jobs)).tolist()
    _anneal(
        instance,
        run,
        parameters,
        [(int(rng.integers(len(instance.machines))), job, rng.random() < 0.5) for job in order],
    )
