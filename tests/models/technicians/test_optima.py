"""The bounds, the exact methods and the heuristics against brute force and known optima."""

import itertools
import math
import random
from collections import Counter

import pytest
from scipy.optimize import linprog

import maintopt
from maintopt.api.solve import new_run
from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import bounding_problem_data
from maintopt.models.technicians.exact import close_gap
from maintopt.models.technicians.prices import raise_by_prices
from tests.support import SEEDS, assert_three_way
from tests.tiny_technicians import OPTIMUM, tiny_instance

OCCURRENCE = None  # in a sequence of jobs


def random_instance(seed):
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 0.7])
    opens = rng.choice([0, 3, 8])

    def intervals():
        return [[start, start + rng.choice([2, 4, 9])] for start in rng.sample(range(22), rng.choice([1, 2]))]

    return Technicians(
        alpha=[0, 1, 0.5, 0.3, 0.8][seed % 5],
        jobs=[
            {"id": j, "duration": unit * rng.choice([0, 2, 3, 5, 8]), "due": rng.randrange(18)}
            for j in range(rng.choice([1, 3, 3]))
        ],
        maintenance={
            "duration": rng.choice([2, 3]),
            "period": rng.choice([0, 4, 7]),
            "occurrences": rng.choice([0, 1, 2, 2, 2, 2]),
            "first_window": [opens, opens + rng.choice([0, 4])],
            "max_lateness": rng.choice([None, None, 4, 9]),
        },
        technicians=[{"id": t, "competence": rng.choice([0.5, 1, 1, 1.3]), "available": intervals()} for t in range(2)],
    )


def cost_of_best_timing(instance, sequence, slots):
    """An LP in each activity's start, earliness and lateness. `slots` has a length and an interval for each occurrence."""
    maintenance = instance.maintenance
    window_width = maintenance.first_window[1] - maintenance.first_window[0]
    costs = []
    bounds = []
    rows = []
    limits = []

    def variable(cost, low=0, high=None):
        costs.append(cost)
        bounds.append((low, high))
        return len(costs) - 1

    def at_most(terms, limit):
        rows.append(Counter(terms))
        limits.append(limit)

    # The next window opens at `window_offset` after the start of the previous occurrence, if there is one.
    previous_occurrence = []
    window_offset = maintenance.first_window[0]
    starts = []
    lengths = []
    next_slots = iter(slots)
    for job in sequence:
        if job is OCCURRENCE:
            length, (opens, closes) = next(next_slots)
            start = variable(0, low=opens, high=closes - length)
            earliness = variable(1 - instance.alpha)
            lateness = variable(1 - instance.alpha, high=maintenance.max_lateness)
            at_most(dict.fromkeys(previous_occurrence, 1) | {start: -1, earliness: -1}, -window_offset)
            latest_on_time = window_offset + window_width - length
            at_most(dict.fromkeys(previous_occurrence, -1) | {start: 1, lateness: -1}, latest_on_time)
            previous_occurrence = [start]
            window_offset = length + maintenance.period
        else:
            length = job.duration
            start = variable(0)
            tardiness = variable(instance.alpha)
            at_most({start: 1, tardiness: -1}, job.due - length)
        if starts:
            at_most({starts[-1]: 1, start: -1}, -lengths[-1])
        starts.append(start)
        lengths.append(length)
    matrix = [[row[column] for column in range(len(costs))] for row in rows]
    solved = linprog(costs, matrix, limits, bounds=bounds)
    return solved.fun if solved.success else math.inf


def brute_force(instance):
    maintenance = instance.maintenance
    all_slots = [
        (maintenance.duration / technician.competence, (opens, closes))
        for technician in instance.technicians
        for opens, closes in technician.available
        if closes - opens >= maintenance.duration / technician.competence
    ]
    occurrences = [OCCURRENCE] * maintenance.occurrences
    staffings = [
        slots
        for slots in itertools.product(all_slots, repeat=maintenance.occurrences)
        if not slots or cost_of_best_timing(instance, occurrences, slots) < math.inf
    ]
    sequences = set(itertools.permutations([*instance.jobs, *occurrences]))
    costs = (cost_of_best_timing(instance, sequence, slots) for sequence in sequences for slots in staffings)
    return min(costs, default=math.inf)


def test_brute_force_and_every_method_agree_with_the_worked_optimum(in_process):
    assert brute_force(tiny_instance()) == pytest.approx(OPTIMUM)
    assert_three_way(tiny_instance(), OPTIMUM, [("gls", None)])


@pytest.mark.parametrize("seed", SEEDS)
def test_three_way_comparison_agrees_on_random_instances(seed, in_process):
    instance = random_instance(seed)
    optimum = brute_force(instance)
    gls_parameters = {
        "strategy": ["efficiency", "training", "equity"][seed % 3],
        "start": ["edd", "random"][seed % 2],
        "regulation": ["static", "ratio", "distance", "variation"][seed % 4],
    }
    assert_three_way(instance, optimum, [("gls", gls_parameters)])
    if math.isfinite(optimum):
        run = new_run(instance, 60)
        raise_by_prices(instance, run)
        assert 0 <= run.ledger.bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_prices_bound_closely_and_truly(seed, in_process):
    instance = maintopt.generate("technicians", 12, seed=seed, params={"availability": "large", "competence": "low"})
    result = maintopt.solve(instance, "exact", time_limit=120)
    assert result.status == "optimal"

    run = new_run(instance, 60)
    raise_by_prices(instance, run)
    assert 0.2 * result.objective <= run.ledger.bound <= result.objective + 1e-6

    close_gap(instance, bounding_problem_data(instance), run)  # with these prices, and no schedule to begin with
    assert run.ledger.bound == pytest.approx(result.objective, abs=1e-3)


def test_search_and_prices_come_near_each_other_on_a_large_plan(in_process):
    instance = maintopt.generate("technicians", 700, seed=5, params={"availability": "strict", "competence": "high"})
    run = new_run(instance, 600)
    raise_by_prices(instance, run, branches=False)
    result = maintopt.solve(instance, "search", iterations=100_000, workers=1)
    assert 1400 < run.ledger.bound < result.objective < 2 * run.ledger.bound


@pytest.mark.parametrize(("name", "optimum"), [("n009_strict", 45.5), ("n011_large", 367), ("n013_strict", 152)])
def test_the_reference_optima_are_proven(benchmarks, name, optimum):
    result = maintopt.solve(maintopt.read(benchmarks / f"technicians/{name}.json"), time_limit=120)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
