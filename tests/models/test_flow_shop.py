import itertools
import math
import random
import statistics

import numpy as np
import pytest

import maintopt
from maintopt.instances.flow_shop import Distribution, FlowShop
from maintopt.instances.flow_shop.arrays import make_line, to_schedule
from maintopt.models.flow_shop.patterns import Chains, least_to_go
from maintopt.models.flow_shop.windows import Answer, Windows
from tests.support import SEEDS, assert_three_way

TABLE_16 = {
    "sequence": ["L3", "L4", "L1", "L2"],
    "maintenance": [
        *({"machine": m, "before": j, "activities": ["250h"]} for m in ("excavator", "loader") for j in ("L4", "L2")),
        {"machine": "excavator", "before": "L1", "activities": ["250h", "500h"]},
        {"machine": "loader", "before": "L1", "activities": ["250h", "500h", "1000h"]},
        {"machine": "truck", "before": "L1", "activities": ["500h"]},
    ],
}


def random_line(seed):
    rng = random.Random(seed)
    n, m, count = rng.choice([(1, 2, 2), (3, 2, 2), (3, 2, 2), (4, 2, 1), (3, 3, 1), (4, 1, 2), (5, 1, 1), (3, 2, 0)])
    activities, chances = "AB"[:count], rng.choice([[1], [0.5, 0.5], [0.7, 0.3, 0]])
    return FlowShop(
        labour_rate=rng.choice([0, 2]),
        health_factors=sorted(rng.choice([1, 1, 1.25, 1.5, 2]) for _ in range(1 + seed % 4)),
        activities=list(activities),
        combinations=[{"activities": ["A", "B"], "time_factor": 0.4, "parts_factor": rng.choice([0.3, 1])}]
        * (count == 2),
        machines=[
            {
                "id": i,
                "intervals": [rng.choice([None, 7, 12, 12, 18, 24]) for _ in activities],
                "parts_costs": [rng.choice([0, 3, 10]) for _ in activities],
            }
            for i in range(m)
        ],
        jobs=[{"id": j, "due": rng.choice([0, 10, 15, 25]), "penalty": rng.choice([0, 1, 1, 2.5])} for j in range(n)],
        scenarios=[
            {
                "probability": chance,
                "processing": [[rng.choice([0, 3, 4, 6, 6, 4.7]) for _ in range(n)] for _ in range(m)],
                "maintenance": [[rng.choice([0, 1, 2.5]) for _ in activities] for _ in range(m)],
            }
            for chance in chances
        ],
    )


def brute_force(line):
    sets = [s for size in range(len(line.activities) + 1) for s in itertools.combinations(line.activities, size)]
    best = math.inf
    for order in itertools.permutations(job.id for job in line.jobs):
        places = list(itertools.product(line.machines, order[1:]))
        for choice in itertools.product(sets, repeat=len(places)):
            stops = [{"machine": m.id, "before": j, "activities": s} for (m, j), s in zip(places, choice, strict=True)]
            verdict = maintopt.check(line, {"sequence": order, "maintenance": stops})
            best = min(best, verdict.objective) if verdict.feasible else best
    return best


@pytest.mark.parametrize("seed", SEEDS)
def test_three_way(seed, in_process):
    line = random_line(seed)
    assert_three_way(line, brute_force(line), [("ga", {"population": 10})])


@pytest.mark.parametrize(
    ("name", "method", "optimum"), [("n03", "milp", 229.8326), ("n03", "exact", 229.8326), ("n05", "auto", 4816.0875)]
)
def test_reference_optima(benchmarks, name, method, optimum):
    result = maintopt.solve(maintopt.read(benchmarks / f"flow-shop/{name}.json"), method, time_limit=200)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-3))


def test_the_papers_plan_for_the_case_study_is_valid_and_ours_costs_no_more():
    line = maintopt.read("example:earthmoving")
    verdict, ours = maintopt.check(line, TABLE_16), maintopt.solve(line)
    assert verdict.feasible and ours.status == "optimal" and ours.objective <= verdict.objective + 1e-6
    assert maintopt.solve(line.model_copy(update={"combinations": ()})).objective > ours.objective


def one_machine(processing, **fields):
    jobs = [{"id": f"J{j}", "due": 0, "penalty": 1} for j in range(1, 1 + len(processing))]
    machines = [{"id": "M", "intervals": [12], "parts_costs": [1]}]
    times = {"processing": [processing], "maintenance": [[1]]} | fields
    return FlowShop(
        labour_rate=0, health_factors=[1, 2, 2], activities=["A"], machines=machines, jobs=jobs, distributions=times
    )


def test_health_on_the_edge_of_two_states_is_the_worse():
    assert maintopt.check(one_machine([4, 1]), {"sequence": ["J1", "J2"]}).objective == pytest.approx(4 + 6)
    assert maintopt.check(one_machine([3.9, 1]), {"sequence": ["J1", "J2"]}).objective == pytest.approx(3.9 + 4.9)


def test_a_job_that_never_fits_is_named():
    result = maintopt.solve(one_machine([4, 13]))
    assert result.status == "infeasible" and "job J2 takes 13 on machine M in scenario 1" in result.message


def test_fresh_draws_show_the_chance_and_place_of_an_overrun():
    line = one_machine([{"distribution": "uniform", "low": 3, "high": 13}], count=2, seed=3)
    outcome = maintopt.simulate(line, {"sequence": ["J1"]}, samples=4000)
    assert outcome.details["overrun_chance"] == pytest.approx(0.1, abs=0.02)
    assert [(o["machine"], o["job"], o["activity"]) for o in outcome.details["overruns"]] == [("M", "J1", "A")]
    assert outcome.interval[0] < 8 < outcome.interval[1]


@pytest.mark.parametrize(
    ("fields", "mean", "sd"),
    [
        ({"distribution": "triangular", "low": 20, "mode": 35, "high": 70}, 41.67, 10.47),
        ({"distribution": "uniform", "low": 0, "high": 12}, 6, 3.46),
        ({"distribution": "normal", "mean": 30, "sd": 4}, 30, 4),
        ({"distribution": "lognormal", "mean": 30, "sd": 10}, 30, 10),
        ({"distribution": "constant", "value": 7}, 7, 0),
    ],
)
def test_distributions_have_their_mean_and_spread(fields, mean, sd):
    values = [Distribution(**fields).quantile((i + 0.5) / 5000) for i in range(5000)]
    assert (statistics.fmean(values), statistics.pstdev(values)) == pytest.approx((mean, sd), abs=0.03)


def tight_machine(seed, jobs):
    shape = {"machines": 1, "activities": 2, "scenarios": 3, "mif": 30 + 5 * (seed % 4), "states": 2 + seed % 3}
    return maintopt.generate("flow-shop", jobs, seed=seed, params=shape)


def can_run(shop, pattern):
    """By the checker: the first jobs of some order run through the pattern, with full stops after it."""
    masks = np.array([0, *pattern, *[3] * (len(shop.jobs) - len(pattern) - 1)])
    orders = itertools.permutations(range(len(shop.jobs)))
    return any(maintopt.check(shop, to_schedule(shop, np.array(order), masks)).feasible for order in orders)


@pytest.mark.parametrize("seed", range(6))
def test_a_pattern_is_impossible_only_if_the_checker_passes_no_jobs_through_it(seed):
    shop = tight_machine(seed, 5)
    windows = Windows(make_line(shop, bounding=True), 0, np.zeros(1, np.int64))
    patterns = [pattern for stops in (1, 2, 3, 4) for pattern in itertools.product(range(3), repeat=stops)]
    answers = {pattern: windows.answer(pattern, 10**6) for pattern in patterns}
    assert answers == {pattern: Answer(can_run(shop, pattern)) for pattern in patterns}
    assert len(set(answers.values())) == 2


@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_chain_is_the_cheapest_that_jobs_can_run_through(seed):
    shop = tight_machine(seed, 4)
    chains = Chains(make_line(shop, bounding=True), 0, np.zeros(1, np.int64))
    assert chains.tighten(10**6, [()])
    valid = (chain for chain in itertools.product(range(4), repeat=3) if can_run(shop, chain))
    assert 0 < least_to_go(chains.after, chains.cost, 3)[-1, 0] <= min(chains.cost[list(c)].sum() for c in valid) + 1e-9


def without_wear(shop, interval):
    machines = tuple(m.model_copy(update={"intervals": (interval,) * len(m.intervals)}) for m in shop.machines)
    return shop.model_copy(update={"machines": machines})


@pytest.mark.parametrize("interval", [None, 1e9])
def test_where_no_stop_can_help_the_search_finds_the_best_order(interval):
    shop = without_wear(maintopt.generate("flow-shop", 6, seed=1, params={"scenarios": 3, "ddtf": 6}), interval)
    orders = itertools.permutations(job.id for job in shop.jobs)
    best = min(maintopt.check(shop, {"sequence": order}).objective for order in orders)
    result = maintopt.solve(shop, "search", iterations=2000)
    assert (result.objective, result.schedule.maintenance) == (pytest.approx(best), ()) and best > 0


def test_an_order_longer_than_the_lanes_is_improved_and_priced_as_the_checker_does():
    shop = without_wear(maintopt.generate("flow-shop", 90, params={"scenarios": 2, "ddtf": 8}), None)
    by_due = {"sequence": [job.id for job in sorted(shop.jobs, key=lambda job: job.due)]}
    result = maintopt.solve(shop, "search", iterations=5000)
    assert result.history[-1].objective == pytest.approx(result.objective)
    assert result.objective < 0.9 * maintopt.check(shop, by_due).objective


@pytest.mark.parametrize("method", ["search", "auto"])
def test_no_activity_can_be_dropped_at_no_cost(method):
    shop = maintopt.generate("flow-shop", 16, params={"scenarios": 2, "ddtf": 0.5, "mif": 80})
    machines = tuple(machine.model_copy(update={"parts_costs": (0, 0, 0)}) for machine in shop.machines)
    shop = shop.model_copy(update={"machines": machines, "labour_rate": 0})
    result = maintopt.solve(shop, method, iterations=3000)
    stops = [stop.model_dump() for stop in result.schedule.maintenance]
    assert stops
    for stop, activity in [(own, name) for own in stops for name in own["activities"]]:
        less = stop | {"activities": [other for other in stop["activities"] if other != activity]}
        schedule = {"sequence": result.schedule.sequence, "maintenance": [less if s is stop else s for s in stops]}
        verdict = maintopt.check(shop, schedule)
        assert not verdict.feasible or verdict.objective > result.objective


def test_the_papers_recipe_has_no_savings_and_no_rounding():
    shop = maintopt.generate("flow-shop", 8, params={"recipe": "paper"})
    assert shop.combinations == () and all(10 < job.penalty < 20 and job.penalty % 1 for job in shop.jobs)
