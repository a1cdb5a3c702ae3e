"""The paper's iterated local search (its Algorithm 1), with both constructions. Nothing in it is random."""

import itertools
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from maintopt.instances.blocks import split_at
from maintopt.instances.deterioration import Deterioration
from maintopt.instances.deterioration.arrays import Shop, make_shop, to_schedule
from maintopt.runtime.jit import Array, inner, kernel
from maintopt.runtime.run import Run


class Sequences(NamedTuple):
    """Row k holds machine k's first size[k] jobs, and whether a maintenance precedes each."""

    job: Array
    maintained: Array
    size: Array
    load: Array


@inner
def _load(shop: Shop, plan: Sequences, k: int) -> float:
    time, wear = 0.0, 1.0
    for i in range(plan.size[k]):
        if plan.maintained[k, i]:
            time, wear = time + shop.maintenance[k], 1.0
        time, wear = time + shop.duration[k, plan.job[k, i]] * wear, wear * shop.factor[k, plan.job[k, i]]
    return time


@kernel
def place_maintenance(shop: Shop, plan: Sequences, k: int) -> float:
    """From the last job back, cut wherever the delay gathered since the last cut would outgrow a maintenance."""
    time, planned = 0.0, 0.0
    for i in range(plan.size[k] - 1, -1, -1):
        job = plan.job[k, i]
        plan.maintained[k, i] = False
        if shop.factor[k, job] * time - planned > shop.maintenance[k]:
            plan.maintained[k, i + 1], time, planned = True, 0.0, 0.0
        time, planned = shop.duration[k, job] + shop.factor[k, job] * time, planned + shop.duration[k, job]
    return _load(shop, plan, k)


@inner
def _swap(plan: Sequences, k: int, i: int, h: int, j: int) -> None:
    plan.job[k, i], plan.job[h, j] = plan.job[h, j], plan.job[k, i]


@kernel
def internal_swaps(shop: Shop, plan: Sequences, k: int, trials: int, halt: Array) -> None:
    """The only search that places the maintenance anew after each move."""
    for i in range(plan.size[k]):
        for j in range(i + 1, plan.size[k]):
            if trials == 0 or halt[0]:
                break
            trials -= 1
            _swap(plan, k, i, k, j)
            load = place_maintenance(shop, plan, k)
            if load < plan.load[k] - 1e-9:
                plan.load[k] = load
            else:
                _swap(plan, k, i, k, j)
    plan.load[k] = place_maintenance(shop, plan, k)


@inner
def _lowers(shop: Shop, plan: Sequences, a: int, b: int, c: int) -> bool:
    """Whether the highest load of these machines has fallen. If so, their loads are brought up to date."""
    first = _load(shop, plan, a)
    second = first if b == a else _load(shop, plan, b)
    third = second if c == b else _load(shop, plan, c)
    if not max(first, second, third) < max(plan.load[a], plan.load[b], plan.load[c]) - 1e-9:
        return False
    plan.load[a], plan.load[b], plan.load[c] = first, second, third
    return True


@kernel
def external_swaps(shop: Shop, plan: Sequences, a: int, b: int, trials: int, halt: Array) -> int:
    """Returns the trials left."""
    for i in range(plan.size[a]):
        for j in range(plan.size[b]):
            if trials == 0 or halt[0]:
                return 0
            trials -= 1
            _swap(plan, a, i, b, j)
            if not _lowers(shop, plan, a, b, b):
                _swap(plan, a, i, b, j)
    return trials


@kernel
def rotations(shop: Shop, plan: Sequences, a: int, b: int, c: int, trials: int, halt: Array) -> int:
    """Both rotations of three jobs, on three machines or all on one. Returns the trials left."""
    for i in range(plan.size[a]):
        for j in range(i + 1 if a == b else 0, plan.size[b]):
            for h in range(j + 1 if a == b else 0, plan.size[c]):
                if trials <= 0 or halt[0]:
                    return 0
                trials -= 2
                for turn in range(3):  # the third turn puts the jobs back
                    _swap(plan, a, i, b, j)
                    _swap(plan, a, i, c, h)
                    if turn < 2 and _lowers(shop, plan, a, b, c):
                        break
    return trials


def _construct(keys: Array) -> Sequences:
    """The machines take turns to pick the free job with their lowest key."""
    m, n = keys.shape
    plan = Sequences(
        np.zeros((m, n // m + 1), np.int64), np.zeros((m, n // m + 1), bool), np.zeros(m, np.int64), np.zeros(m)
    )
    queues, taken = [iter(row) for row in np.argsort(keys, axis=1, kind="stable")], set()
    for turn in range(n):
        k = turn % m
        taken.add(job := next(job for job in queues[k] if job not in taken))
        plan.job[k, plan.size[k]] = job
        plan.size[k] += 1
    return plan


class SwapSearch(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    max_iterations: int
    max_trials: int


def _iterate(instance: Deterioration, run: Run, parameters: SwapSearch, shop: Shop, plan: Sequences) -> None:
    machines, best, idle = range(len(plan.load)), np.inf, 0

    def replace_maintenance() -> None:
        plan.load[:] = [place_maintenance(shop, plan, k) for k in machines]

    def keep_if_best() -> None:
        nonlocal best, idle
        if plan.load.max() < best - 1e-9:
            best, idle = float(plan.load.max()), 0
            blocks = [split_at(plan.job[k, : plan.size[k]], plan.maintained[k]) for k in machines]
            run.ledger.offer(best, lambda: to_schedule(instance, blocks))

    replace_maintenance()
    keep_if_best()
    perturbations = 0
    between_machines: list[tuple[int, Callable[..., int]]] = [(2, external_swaps), (3, rotations)]
    with run.halt_flag() as halt:
        for _ in itertools.count() if run.iterations is None else range(run.iterations):
            if idle > parameters.max_iterations or halt[0]:
                return
            idle += 1
            for k in machines:
                internal_swaps(shop, plan, k, parameters.max_trials, halt)
            keep_if_best()
            for k in machines:
                rotations(shop, plan, k, k, k, parameters.max_trials, halt)
            keep_if_best()
            for size, local_search in between_machines:
                trials = parameters.max_trials
                for group in itertools.combinations(np.flatnonzero(plan.size).tolist(), size):
                    if not (trials := local_search(shop, plan, *group, trials, halt)):
                        break
                keep_if_best()
            if idle % 5 == 0:
                perturbations += 1
                if perturbations % 2:  # reverse the machine that ends last
                    k = int(plan.load.argmax())
                    plan.job[k, : plan.size[k]] = plan.job[k, : plan.size[k]][::-1].copy()
                else:  # each machine takes the jobs of the next
                    plan.job[:], plan.size[:] = np.roll(plan.job, -1, axis=0), np.roll(plan.size, -1)
                replace_maintenance()


def ils_lptf(instance: Deterioration, run: Run, parameters: SwapSearch) -> None:
    shop = make_shop(instance)
    _iterate(instance, run, parameters, shop, _construct(-shop.duration))


def ils_ldf(instance: Deterioration, run: Run, parameters: SwapSearch) -> None:
    shop = make_shop(instance)
    _iterate(instance, run, parameters, shop, _construct(shop.factor))
