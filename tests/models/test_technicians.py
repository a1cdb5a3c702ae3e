import itertools
import math
import random

import pytest
from scipy.optimize import linprog

import maintopt
from maintopt.api.solve import new_run
from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import bounding_workshop
from maintopt.models.technicians.exact import close_gap
from maintopt.models.technicians.prices import raise_by_prices
from tests.support import SEEDS, assert_three_way


def random_workshop(seed):
    rng = random.Random(seed)
    unit, opens = rng.choice([1, 1, 0.7]), rng.choice([0, 3, 8])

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


def best_timing(shop, sequence, staff):
    """An LP in each activity's start, earliness and tardiness. `sequence` has a job, or None for an occurrence."""
    rule, size, rows, cost, bounds = shop.maintenance, 3 * len(sequence), [], [], []
    width, staff, lengths, previous = rule.first_window[1] - rule.first_window[0], iter(staff), [], None

    def at_most(terms, limit):
        rows.append(([terms.get(i, 0) for i in range(size)], limit))

    for position, job in enumerate(sequence):
        start, early, late = range(3 * position, 3 * position + 3)
        if position:
            at_most({start - 3: 1, start: -1}, -lengths[-1])
        if job is not None:
            lengths.append(job.duration)
            at_most({start: 1, late: -1}, job.due - job.duration)
            cost, bounds = cost + [0, 0, shop.alpha], bounds + [(0, None)] * 3
            continue
        length, (opens, closes) = next(staff)
        base, opening = (
            ({}, rule.first_window[0]) if previous is None else ({3 * previous: 1}, lengths[previous] + rule.period)
        )
        at_most(base | {start: -1, early: -1}, -opening)
        at_most(dict.fromkeys(base, -1) | {start: 1, late: -1}, opening + width - length)
        lengths.append(length)
        cost, previous = cost + [0, 1 - shop.alpha, 1 - shop.alpha], position
        bounds += [(opens, closes - length), (0, None), (0, rule.max_lateness)]
    solved = linprog(cost, *zip(*rows, strict=True), bounds=bounds)
    return solved.fun if solved.success else math.inf


def brute_force(shop):
    rule = shop.maintenance
    slots = [(rule.duration / t.competence, span) for t in shop.technicians for span in t.available]
    slots = [(length, (a, b)) for length, (a, b) in slots if b - a >= length]
    staffings = itertools.product(slots, repeat=rule.occurrences)
    possible = [staff for staff in staffings if not staff or best_timing(shop, [None] * len(staff), staff) < math.inf]
    sequences = set(itertools.permutations([*shop.jobs, *[None] * rule.occurrences]))
    return min((best_timing(shop, sequence, staff) for sequence in sequences for staff in possible), default=math.inf)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_way(seed, in_process):
    shop = random_workshop(seed)
    optimum = brute_force(shop)
    rules = {"strategy": ["efficiency", "training", "equity"][seed % 3], "start": ["edd", "random"][seed % 2]}
    assert_three_way(
        shop, optimum, [("gls", rules | {"regulation": ["static", "ratio", "distance", "variation"][seed % 4]})]
    )
    if math.isfinite(optimum):
        raise_by_prices(shop, run := new_run(shop, 60))
        assert 0 <= run.ledger.bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_prices_bound_closely_and_truly(seed, in_process):
    shop = maintopt.generate("technicians", 12, seed=seed, params={"availability": "large", "competence": "low"})
    result = maintopt.solve(shop, "exact", time_limit=120)
    raise_by_prices(shop, run := new_run(shop, 60))
    assert result.status == "optimal" and 0.2 * result.objective <= run.ledger.bound <= result.objective + 1e-6
    close_gap(shop, bounding_workshop(shop), run)  # with these prices to prune by, and no schedule to begin with
    assert run.ledger.bound == pytest.approx(result.objective, abs=1e-3)


def test_search_and_prices_come_near_each_other_on_a_large_plan(in_process):
    shop = maintopt.generate("technicians", 700, seed=5, params={"availability": "strict", "competence": "high"})
    raise_by_prices(shop, run := new_run(shop, 600), branches=False)
    result = maintopt.solve(shop, "search", iterations=100_000, workers=1)
    assert 1400 < run.ledger.bound < result.objective < 2 * run.ledger.bound


@pytest.mark.parametrize(("name", "optimum"), [("n009_strict", 45.5), ("n011_large", 367), ("n013_strict", 152)])
def test_reference_optima(benchmarks, name, optimum):
    result = maintopt.solve(maintopt.read(benchmarks / f"technicians/{name}.json"), time_limit=120)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def workshop(technicians, **maintenance):
    rule = {"duration": 10, "period": 20, "occurrences": 2, "first_window": [0, 30]} | maintenance
    staff = [{"id": f"T{t}", "competence": level, "available": spans} for t, (level, spans) in enumerate(technicians)]
    return Technicians(alpha=0.5, jobs=[{"id": "J", "duration": 1, "due": 0}], maintenance=rule, technicians=staff)


@pytest.mark.parametrize(
    ("shop", "reason"),
    [
        (workshop([(1, [[0, 9]])]), "occurrence 1 of 2 cannot be staffed: no technician has an interval long enough"),
        (
            workshop([(1, [[0, 19]])]),
            "occurrence 2 of 2 cannot be staffed: the technicians' available intervals hold no more",
        ),
        (
            workshop([(1, [[0, 10], [90, 100]])], max_lateness=5),
            "occurrence 2 of 2 cannot be staffed: it must end by 65",
        ),
    ],
)
def test_maintenance_that_cannot_be_staffed_is_explained(shop, reason):
    result = maintopt.solve(shop)
    assert result.status == "infeasible" and reason in result.message


@pytest.mark.parametrize(("strategy", "hours"), [("efficiency", [20, 0]), ("training", [0, 40]), ("equity", [10, 10])])
def test_strategies_share_out_the_hours(strategy, hours):
    shop = workshop([(2, [[0, 500]]), (1, [[0, 500]])], occurrences=3 if strategy == "equity" else 4)
    result = maintopt.solve(shop, "gls", params={"strategy": strategy})
    assert [own["hours"] for own in result.details["workloads"]] == hours


def test_first_available_takes_whoever_is_there_first():
    shop = workshop([(2, [[5, 500]]), (1, [[1, 500]])]).model_copy(update={"alpha": 0})
    result = maintopt.solve(shop, "gls", params={"strategy": "first-available"})
    assert [own["hours"] for own in result.details["workloads"]] == [0, 20]


def test_a_few_occurrences_are_put_off_where_all_or_none_would_cost_more():
    shop = maintopt.generate("technicians", 700, seed=1, params={"availability": "large", "competence": "high"})
    assert maintopt.solve(shop, "search", iterations=20_000, workers=1).objective < 1400  # with none put off, 1,485
