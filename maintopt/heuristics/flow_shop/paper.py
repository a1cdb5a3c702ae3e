"""The simheuristic of Seif, Dehghanimohammadabadi and Yu (2019): a genetic algorithm that judges a plan on all scenarios.

A chromosome is a row of random keys in [0, 1), as in the paper's Figure 5. The first keys, one for each job, are sorted to give
the order. Each other key picks the stop for one machine and one position after the first. The paper does not name its operators;
ours are a binary tournament, uniform crossover, and survival of the fittest. Each better valid plan goes to the run's ledger.
"""

import math
from functools import partial
from typing import Protocol

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Plan, ProblemData, make_problem_data, to_schedule
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import kernel
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

OVERRUN_COST = 1e40  # of each job that overruns an interval: invalid plans rank last, and by their number of overruns


class GeneticParameters(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    population: int
    crossover: float
    mutation: float
    mutation_rate: float
    generations: int
    stall: float


def genetic_algorithm(instance: FlowShop, run: Run[Schedule], parameters: GeneticParameters) -> None:
    data = make_problem_data(instance)
    rng = np.random.default_rng(run.seed)
    num_keys = data.num_jobs + data.num_machines * (data.num_jobs - 1)
    stops_by_size = np.array(sorted(range(data.num_sets), key=int.bit_count))
    wear = np.zeros(2 * data.record_size)
    end = np.zeros((data.num_jobs + 1, data.num_scenarios))

    def evaluate(keys: FloatArray) -> float:
        if run.over():
            return math.inf
        plan = decode(data, keys, stops_by_size)
        cost = plan_cost(data, plan.order, plan.stops, wear, end)
        if cost < OVERRUN_COST:
            run.ledger.offer(cost, partial(to_schedule, instance, plan))
        return cost

    num_generations = run.iterations or parameters.generations
    population = np.zeros((0, num_keys))  # [individual, key], the cheapest individual first
    costs = np.zeros(0)
    offspring = rng.random((parameters.population, num_keys))
    best_cost = math.inf
    generations_without_gain = 0
    for _ in range(num_generations + 1):
        population = np.concatenate([population, offspring])
        costs = np.concatenate([costs, [evaluate(keys) for keys in offspring]])
        survivors = np.argsort(costs, kind="stable")[: parameters.population]
        population = population[survivors]
        costs = costs[survivors]

        generations_without_gain = 0 if costs[0] < best_cost else generations_without_gain + 1
        best_cost = costs[0]
        if generations_without_gain >= math.ceil(parameters.stall * num_generations) or run.over():
            return
        children = crossover(population, parameters.crossover, rng)
        mutants = mutate(population, parameters.mutation, parameters.mutation_rate, rng)
        offspring = np.concatenate([children, mutants])


def decode(data: ProblemData, keys: FloatArray, stops_by_size: IntArray) -> Plan:
    """The stops share the range of a key evenly, in the order of `stops_by_size`."""
    job_keys = keys[: data.num_jobs]
    stop_keys = keys[data.num_jobs :].reshape(data.num_machines, data.num_jobs - 1)
    stops = np.zeros((data.num_machines, data.num_jobs), np.int64)
    stops[:, 1:] = stops_by_size[(stop_keys * data.num_sets).astype(int)]
    return Plan(order=np.argsort(job_keys), stops=stops.ravel())


def crossover(population: FloatArray, share: float, rng: np.random.Generator) -> FloatArray:
    """Children, as many as `share` of the population, which must be sorted by cost. Each pair of parents has two."""
    num_pairs = round(share * len(population) / 2)
    contestants = rng.integers(len(population), size=(2, 2, num_pairs))  # [contestant, parent, pair]
    mothers, fathers = population[contestants.min(axis=0)]  # the lower index is the cheaper, and wins
    from_mother = rng.random(mothers.shape) < 0.5
    return np.concatenate([np.where(from_mother, mothers, fathers), np.where(from_mother, fathers, mothers)])


def mutate(population: FloatArray, share: float, rate: float, rng: np.random.Generator) -> FloatArray:
    """Copies of `share` of the population, in each of which the share `rate` of the keys is drawn anew."""
    size, num_keys = population.shape
    mutants = population[rng.integers(size, size=round(share * size))]
    random_ranks = rng.random(mutants.shape).argsort(axis=1)
    is_redrawn = random_ranks < math.ceil(rate * num_keys)
    mutants[is_redrawn] = rng.random(is_redrawn.sum())
    return mutants


@kernel
def plan_cost(data_arrays: ProblemData, order: IntArray, stops: IntArray, wear: FloatArray, end: FloatArray) -> float:
    """The objective, plus OVERRUN_COST for each overrun.

    The last two arguments are work space: two wear records, and [position + 1, scenario] for the jobs' ends.
    """
    data = pointers(data_arrays)
    cost = 0.0
    end[:] = 0.0
    for machine in range(data.num_machines):
        wear[: data.record_size] = 0.0
        for position in range(data.num_jobs):
            source = position % 2 * data.record_size  # the two records take turns
            target = data.record_size - source
            stop = stops[machine * data.num_jobs + position]
            stop_index = machine * data.num_sets + stop
            cost += data.stop_cost[stop_index]
            if run_job(data, machine, order[position], stop, wear, source, target):
                cost += OVERRUN_COST
            for scenario in range(data.num_scenarios):
                ready = end[position, scenario] + data.stop_time[stop_index * data.num_scenarios + scenario]
                arrival = end[position + 1, scenario]  # still the end on the previous machine
                end[position + 1, scenario] = max(ready, arrival) + wear[target + data.duration_offset + scenario]
    for position in range(data.num_jobs):
        job = order[position]
        for scenario in range(data.num_scenarios):
            tardiness = max(0.0, end[position + 1, scenario] - data.due[job])
            cost += data.probability[scenario] * data.penalty[job] * tardiness
    return cost
