"""The flow shop's methods as a whole, against brute force and known optima."""

import math
import random

import pytest

import maintopt
from benchmarks.hunt.flow_shop import candidates
from maintopt.instances.flow_shop import FlowShop
from maintopt.problems.flow_shop import FlowShopProblem
from tests.flow_shops import tiny_shop, together
from tests.support import SEEDS, assert_three_way

# Jobs, machines and activities: few enough for brute force.
SIZES = [(1, 2, 2), (3, 2, 2), (3, 2, 2), (4, 2, 1), (3, 3, 1), (4, 1, 2), (5, 1, 1), (3, 2, 0)]
PLAN_OF_TABLE_16 = {
    "sequence": ["L3", "L4", "L1", "L2"],
    "maintenance": [
        {"machine": "excavator", "before": "L4", "activities": ["250h"]},
        {"machine": "excavator", "before": "L1", "activities": ["250h", "500h"]},
        {"machine": "excavator", "before": "L2", "activities": ["250h"]},
        {"machine": "loader", "before": "L4", "activities": ["250h"]},
        {"machine": "loader", "before": "L1", "activities": ["250h", "500h", "1000h"]},
        {"machine": "loader", "before": "L2", "activities": ["250h"]},
        {"machine": "truck", "before": "L1", "activities": ["500h"]},
    ],
}


def random_shop(seed):
    rng = random.Random(seed)
    num_jobs, num_machines, num_activities = rng.choice(SIZES)
    activities = ["A", "B"][:num_activities]
    probabilities = rng.choice([[1], [0.5, 0.5], [0.7, 0.3, 0]])
    labour_rate = rng.choice([0, 2])
    health_factors = sorted(rng.choice([1, 1, 1.25, 1.5, 2]) for _ in range(1 + seed % 4))
    combinations = together(time_factor=0.4, parts_factor=rng.choice([0.3, 1]))

    def draw_times(num_columns, options):
        return [[rng.choice(options) for _ in range(num_columns)] for _ in range(num_machines)]

    return FlowShop(
        labour_rate=labour_rate,
        health_factors=health_factors,
        activities=activities,
        combinations=combinations if num_activities == 2 else [],
        machines=[
            {
                "id": machine,
                "intervals": [rng.choice([None, 7, 12, 12, 18, 24]) for _ in activities],
                "parts_costs": [rng.choice([0, 3, 10]) for _ in activities],
            }
            for machine in range(num_machines)
        ],
        jobs=[
            {"id": job, "due": rng.choice([0, 10, 15, 25]), "penalty": rng.choice([0, 1, 1, 2.5])}
            for job in range(num_jobs)
        ],
        scenarios=[
            {
                "probability": probability,
                "processing": draw_times(num_jobs, [0, 3, 4, 6, 6, 4.7]),
                "maintenance": draw_times(num_activities, [0, 1, 2.5]),
            }
            for probability in probabilities
        ],
    )


def brute_force(shop):
    verdicts = (maintopt.check(shop, schedule) for schedule in candidates(shop, give=0))
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=math.inf)


@pytest.mark.parametrize("seed", SEEDS)
def test_brute_force_milp_and_exact_method_agree_three_ways(seed, in_process):
    shop = random_shop(seed)
    assert_three_way(shop, brute_force(shop), [("ga", {"population": 10})])


@pytest.mark.parametrize(
    ("name", "method", "optimum"), [("n03", "milp", 229.8326), ("n03", "exact", 229.8326), ("n05", "auto", 4816.0875)]
)
def test_the_reference_optima_are_proven(benchmarks, name, method, optimum):
    result = maintopt.solve(maintopt.read(benchmarks / f"flow-shop/{name}.json"), method, time_limit=200)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, abs=1e-3)


def test_the_papers_plan_for_the_case_study_is_valid_and_ours_costs_no_more():
    shop = maintopt.read("example:earthmoving")
    papers = maintopt.check(shop, PLAN_OF_TABLE_16)
    ours = maintopt.solve(shop)
    assert papers.feasible
    assert ours.status == "optimal"
    assert ours.objective <= papers.objective + 1e-6
    assert maintopt.solve(shop.model_copy(update={"combinations": ()})).objective > ours.objective


def test_the_plain_schedule_goes_by_due_date_and_gives_each_job_a_new_machine():
    shop = tiny_shop([[9, 9, 9]], intervals=(10, None), due=(30, 10, 20))
    schedule = FlowShopProblem().plain_schedule(shop)
    assert schedule.sequence == ("J2", "J3", "J1")
    assert [(stop.before, stop.activities) for stop in schedule.maintenance] == [("J3", ("A",)), ("J1", ("A",))]
