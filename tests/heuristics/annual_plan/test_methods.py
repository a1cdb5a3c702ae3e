"""The heuristic methods as a user calls them."""

import csv
import math

import pytest

import maintopt
from tests import tiny_annual_plans as tiny


def test_direct_jpa_gives_the_papers_22_and_2():
    plan = maintopt.read("example:four-jobs")
    by_latest = plan.model_copy(update={"jobs": tuple(sorted(plan.jobs, key=lambda job: job.latest))})
    first, second = (maintopt.solve(p, "jpa", params={"jpa": "direct"}) for p in (plan, by_latest))
    assert (first.objective, second.objective) == (22, 2)
    assert {entry.job: entry.start for entry in second.schedule.jobs} == {"4": 0, "1": 2, "3": 4, "2": 7}


def test_dispatch_gives_the_ensemble_column(benchmarks):
    for row in list(csv.DictReader((benchmarks / "annual-plan/reference.csv").open()))[:17]:
        result = maintopt.solve(maintopt.read(benchmarks / "annual-plan" / row["file"]), "dispatch")
        assert result.objective == int(row["ensemble"]), row["file"]


@pytest.fixture(scope="module")
def crowded():
    return maintopt.generate("annual-plan", 400, seed=3, params={"weeks": 4, "load": 1.5, "team_cost": 50})


@pytest.mark.needs_compiler
def test_each_method_improves_on_the_one_it_builds_on(crowded):
    jpa, dispatch, ils = (maintopt.solve(crowded, m, iterations=30).objective for m in ("jpa", "dispatch", "ils"))
    assert jpa > dispatch >= ils > maintopt.solve(crowded, "search", iterations=100_000).objective


def test_search_closes_teams_that_cost_more_than_their_jobs():
    plan = maintopt.generate("annual-plan", 60, params={"team_cost": 1e6})
    assert maintopt.solve(plan, "search", iterations=5000).schedule.jobs == ()


def test_sim_ils_carries_its_order_and_expected_cost(crowded):
    result = maintopt.solve(crowded, "sim-ils", iterations=5, params={"n_fast": 20, "n_deep": 200})
    assert sorted(result.schedule.priority) == sorted(job.id for job in crowded.jobs)
    fresh = maintopt.simulate(crowded, result, samples=200)
    assert fresh.details["policy"] == "replan"
    assert result.to_dict()["expected_cost"] == pytest.approx(fresh.mean, abs=fresh.standard_deviation / 2)
    assert maintopt.simulate(crowded, result, samples=2, params={"deviation": 0}).mean == result.objective


@pytest.mark.needs_compiler
def test_ils_improves_on_dispatch(benchmarks):
    plan = maintopt.read(benchmarks / "annual-plan/LTPMSP_02_00300_00221_00239.txt")
    assert maintopt.solve(plan, "ils", iterations=300).objective < 2463


def test_jobs_that_fill_their_windows_at_times_that_no_slots_divide_are_placed():
    # Job n runs from nπ for √2 hours, so no two meet. One team does them all, for its cost of 5.
    jobs = [
        tiny.job(f"J{n}", math.sqrt(2), earliest=n * math.pi, latest=n * math.pi + math.sqrt(2)) for n in range(1, 30)
    ]
    teams = [tiny.team("A", cost=5), tiny.team("B", cost=5)]
    result = maintopt.solve(tiny.plan(*jobs, teams=teams), "search", iterations=100)
    assert (result.objective, result.warnings) == (5, ())


@pytest.mark.parametrize(("team_cost", "iterations"), [(0, 100), (1, 60), (1, 1)])
def test_a_search_ends_when_its_moves_are_spent(team_cost, iterations):
    # Jobs of 2 and 3 hours cannot share 4, so one stays out, and every step has work until the last move.
    jobs = tiny.job("a", 2, latest=4), tiny.job("b", 3, latest=4)
    instance = tiny.plan(*jobs, teams=[tiny.team("A", cost=team_cost)])
    assert maintopt.solve(instance, "search", iterations=iterations).objective == 100 + team_cost


def test_a_job_of_no_duration_is_done_while_nobody_works():
    jobs = tiny.job("sign off", 0, earliest=10, latest=20), tiny.job("next", 1, latest=40, after=["sign off"])
    instance = tiny.plan(*jobs, teams=[tiny.team("A", unavailable=[[8, 32]])])
    assert tiny.places(maintopt.solve(instance, "search", iterations=50).schedule) == {
        "sign off": ("A", 10),
        "next": ("A", 32),
    }
