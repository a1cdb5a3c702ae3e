"""The paper's simheuristic: a genetic algorithm on random keys, each judged on all scenarios."""

import math
from functools import partial
from typing import Protocol

import numpy as np

from maintopt.instances.flow_shop import FlowShop
from maintopt.instances.flow_shop.arrays import Line, make_line, to_schedule
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, kernel
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

INVALID = 1e40  # the cost of each job that overruns an interval


class Evolution(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    population: int
    crossover: float
    mutation: float
    mutation_rate: float
    generations: int
    stall: float


@kernel
def _cost(whole_line: Line, order: Array, masks: Array, used: Array, end: Array) -> float:
    line = pointers(whole_line)
    size, cost = (line.activities + 1) * line.width, 0.0
    end[:] = 0.0
    for i in range(line.machines):
        used[:size] = 0.0
        for q in range(line.jobs):
            source, target, stop = q % 2 * size, (q + 1) % 2 * size, i * line.sets + masks[i, q]
            cost += line.stop_cost[stop] + INVALID * (run_job(line, i, order[q], masks[i, q], used, source, target) > 0)
            for s in range(line.width):
                ready = end[q, s] + line.stop_time[stop * line.width + s]
                end[q + 1, s] = max(ready, end[q + 1, s]) + used[target + size - line.width + s]
    for q in range(line.jobs):
        for s in range(line.width):
            cost += line.probability[s] * line.penalty[order[q]] * max(0.0, end[q + 1, s] - line.due[order[q]])
    return cost


def ga(instance: FlowShop, run: Run, parameters: Evolution) -> None:
    """The first keys rank the jobs. Each other key picks the set of activities for one machine and position."""
    line, rng, size = make_line(instance), np.random.default_rng(run.seed), parameters.population
    m, n, genes = line.machines, line.jobs, line.jobs + line.machines * (line.jobs - 1)
    sets = np.array(sorted(range(line.sets), key=int.bit_count))
    scratch = np.zeros(2 * (line.activities + 1) * line.width), np.zeros((n + 1, line.width))

    def judge(keys: Array) -> float:
        if run.over():
            return math.inf
        order, masks = np.argsort(keys[:n]), np.zeros((m, n), np.int64)
        masks[:, 1:] = sets[(keys[n:] * line.sets).astype(int)].reshape(m, n - 1)
        if (cost := _cost(line, order, masks, *scratch)) < INVALID:
            run.ledger.offer(cost, partial(to_schedule, instance, order, masks))
        return cost

    population, cost, young = np.zeros((0, genes)), np.zeros(0), rng.random((size, genes))
    generations = run.iterations or parameters.generations
    best, stalled = math.inf, 0
    for _ in range(generations + 1):
        cost = np.concatenate([cost, [judge(keys) for keys in young]])
        fittest = np.argsort(cost, kind="stable")[:size]
        population, cost = np.concatenate([population, young])[fittest], cost[fittest]
        best, stalled = cost[0], 0 if cost[0] < best else stalled + 1
        if stalled >= math.ceil(parameters.stall * generations) or run.over():
            return
        mothers, fathers = population[
            rng.integers(size, size=(2, 2, round(parameters.crossover * size / 2))).min(axis=0)
        ]
        crossed = rng.random(mothers.shape) < 0.5
        mutants = population[rng.integers(size, size=round(parameters.mutation * size))]
        changed = rng.random(mutants.shape).argsort(axis=1) < math.ceil(parameters.mutation_rate * genes)
        mutants[changed] = rng.random(changed.sum())
        young = np.concatenate([np.where(crossed, mothers, fathers), np.where(crossed, fathers, mothers), mutants])
