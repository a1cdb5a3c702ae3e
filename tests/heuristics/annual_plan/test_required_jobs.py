"""Jobs that a pinned job waits for, where they fit only to the last digit."""

import math

import numpy as np
import pytest

import maintopt
from maintopt.heuristics.annual_plan.required_jobs import pinned_at, place_required_jobs
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.conversion import problem_data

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


def test_required_jobs_are_pinned_most_pressing_first_and_others_are_not():
    # b must start by 2, for c to end by 6. Job a has until 5, and c until 4, so a comes last.
    jobs = [job("a", 1), job("b", 2), job("c", 2, after=["b"]), job("other", 1)]
    last = job("pinned", 1, after=["a", "c"], pinned={"team": "T0", "start": 6})
    data = problem_data(plan_with([*jobs, last]))
    placement = place_required_jobs(data, np.random.default_rng(0))
    with_pins = pinned_at(data, placement, data.is_required)
    assert {own.id: own.pinned.start for own in with_pins.jobs if own.pinned} == {"b": 0, "c": 2, "a": 4, "pinned": 6}


def test_required_jobs_that_cannot_all_be_done_get_no_placement():
    last = job("pinned", 1, after=["a", "b"], pinned={"team": "T0", "start": 3})
    data = problem_data(plan_with([job("a", 2), job("b", 2), last]))
    assert place_required_jobs(data, np.random.default_rng(0)) is None
