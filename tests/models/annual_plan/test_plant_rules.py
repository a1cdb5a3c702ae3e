"""Brute force, the exact method, the Pyomo model and the search agree where all of a plant's rules meet."""

import math
import random

import pytest

import maintopt
from benchmarks.hunt.plant import candidates
from maintopt.instances.annual_plan import AnnualPlan
from tests.support import SEEDS, assert_three_way


def random_plant(seed):
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 0.5, 1 / 3, math.pi / 3])

    def periods(most):
        starts = rng.sample(range(1, 14), rng.randrange(most + 1))
        return [[unit * start, unit * (start + rng.choice([1, 2]))] for start in starts]

    teams = [
        {
            "id": f"T{k}",
            "skills": rng.choice([["a"], ["a", "b"], ["a", "b"], ["b"]]),
            "available_until": unit * rng.choice([9, 20, 20]),
            "cost": rng.choice([0, 0, 1, 2.5, 12]),
            "unavailable": periods(3),
        }
        for k in range(rng.choice([0, 1, 2, 2, 2, 2, 2, 2]))
    ]
    teams += [team | {"id": "twin"} for team in teams[: rng.randrange(2)]]
    jobs = []
    for j in range(rng.choice([3, 5, 5, 6])):
        earliest, duration = rng.randrange(5), rng.choice([1, 2, 2, 3, 3, 5])
        job = {"id": f"J{j}", "skill": rng.choice("aaab"), "machine": rng.choice([None, *"MMN"])}
        job |= {"earliest": unit * earliest, "latest": unit * (earliest + duration + rng.randrange(10))}
        job |= {"duration": unit * duration, "penalty": rng.choice([0, 4, 10, 10, 27, 7.25])}
        job |= {"crew": rng.choice([1, 1, 2]), "pausable": rng.choice([None, None, False])}
        job["after"] = [f"J{i}" for i in range(j) if rng.random() < 0.2]
        if rng.random() < 0.5:
            job |= {"due": unit * (earliest + rng.randrange(-1, 7)), "late_penalty": rng.choice([0.5, 2, 6, 30])}
        able = [team["id"] for team in teams if job["skill"] in team["skills"]]
        if len(able) >= job["crew"] and rng.random() < 0.08:
            team, *partners = rng.sample(able, job["crew"])
            job["pinned"] = {"team": team, "partners": partners, "start": job["earliest"]}
        jobs.append(job)
    machines = [{"id": name, "unavailable": periods(1)} for name in "MN"]
    return AnnualPlan(jobs=jobs, teams=teams, machines=machines, pausable=True)


def brute_force(plan):
    verdicts = (maintopt.check(plan, schedule) for schedule in candidates(plan, 1e-9))
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=math.inf)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_way(seed):
    plan = random_plant(seed)
    assert_three_way(plan, brute_force(plan))
