import itertools
import math
import random
import statistics

import pytest

import maintopt
from maintopt.instances.flow_shop import Distribution, FlowShop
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
