"""Jobs that a pinned job waits for, where they fit only to the last digit."""

import math

import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan

ODD = [1.23456789, math.pi, 1 / 7, 2.000001]


def job(name, duration, **fields):
    return {"id": name, "skill": "m", "earliest": 0, "latest": 2000, "duration": duration, "penalty": 10} | fields


def plan_with(jobs, teams=1):
    return AnnualPlan(version=2, jobs=jobs, teams=[{"id": f"T{k}", "skills": ["m"]} for k in range(teams)])


def pinned_after(name, start):
    return job("pinned", 1, after=[name], pinned={"team": "T0", "start": start})


@pytest.mark.parametrize("method", ["auto", "search", "exact", "milp"])
@pytest.mark.parametrize("duration", ODD[:2])
def test_a_job_that_ends_as_its_pinned_follower_starts_is_placed(method, duration):
    result = maintopt.solve(plan_with([job("a", duration), pinned_after("a", duration)]), method, iterations=50)
    assert (result.objective, result.warnings) == (1, ())


def test_a_whole_chain_is_placed_in_a_large_plan():
    chain = [job(f"link {n}", hours, after=[f"link {n - 1}"] if n else [], crew=2) for n, hours in enumerate(ODD)]
    others = [job(f"other {n}", 1 + n % 5) for n in range(600)]
    result = maintopt.solve(plan_with([*chain, pinned_after("link 3", sum(ODD)), *others], 2), "search", iterations=50)
    assert (result.objective, result.warnings) == (2, ())


def test_jobs_that_must_fill_two_teams_to_the_last_digit_are_placed():
    durations = [3 * ODD[0], 3 * ODD[0], 2 * ODD[0], 2 * ODD[0], 2 * ODD[0]]
    jobs = [job(str(n), duration) for n, duration in enumerate(durations)]
    last = job("pinned", 1, after=[own["id"] for own in jobs], pinned={"team": "T0", "start": 6 * ODD[0]})
    assert maintopt.solve(plan_with([*jobs, last], 2), time_limit=30).objective == 2
