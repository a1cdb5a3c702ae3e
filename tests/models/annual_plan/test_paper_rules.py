"""Brute force, the exact method, the Pyomo model and the heuristics agree on the papers' problem, with calendars or not."""

import itertools
import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.models import highs
from maintopt.models.annual_plan.energetic import Separator
from maintopt.models.annual_plan.intervals import intervals_of
from maintopt.models.annual_plan.master import Master, Selection
from maintopt.models.annual_plan.single_machine import SingleMachine
from tests.support import SEEDS, assert_three_way
from tests.tiny_annual_plans import choices_of


def random_plan(seed, calendars):
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 0.1, 1 / 3, math.pi / 3])

    def periods():
        starts = rng.sample(range(12), rng.randrange(3) * calendars)
        return [[unit * start, unit * (start + rng.randrange(3))] for start in starts]

    teams = [
        {
            "id": f"T{k}",
            "skills": rng.sample("ab", rng.choice([1, 1, 2])),
            "available_until": unit * rng.choice([7, 14, 14]),
            "cost": rng.choice([0, 1, 1, 2.5, 12]),
            "unavailable": periods(),
        }
        for k in range(rng.choice([0, 1, 2, 2, 2]))
    ]
    teams += [team | {"id": "twin"} for team in teams[: rng.randrange(2)]]
    jobs = []
    for j in range(rng.choice([1, 4, 5, 5, 5])):
        earliest, duration = rng.randrange(5), rng.choice([0, 1, 2, 2, 3, 3, 4])
        job = {"id": f"J{j}", "skill": rng.choice("aaaabbc"), "machine": rng.choice("MMN"), "duration": unit * duration}
        job |= {"earliest": unit * earliest, "latest": unit * max(0, earliest + duration + rng.randrange(-1, 6))}
        job["penalty"] = rng.choice([0, 1, 4, 10, 10, 7.25])
        able = [team["id"] for team in teams if job["skill"] in team["skills"]]
        if calendars and able and rng.random() < 0.15:
            job["pinned"] = {"team": rng.choice(able), "start": job["earliest"]}
        jobs.append(job)
    return AnnualPlan(jobs=jobs, teams=teams, machines=[{"id": name, "unavailable": periods()} for name in "MN"])


def brute_force(plan):
    """Every order of the jobs and every team for each, at the first start that is clear of all before it."""
    down = {machine.id: machine.unavailable for machine in plan.machines}

    def clear(job, team, start, placed):
        end = start + job.duration
        busy = [*team.unavailable, *down[job.machine]]
        busy += [(s, s + other.duration) for other, t, s in placed if t is team or other.machine == job.machine]
        inside = job.earliest - 1e-9 <= start and end <= min(job.latest, team.available_until) + 1e-9
        return inside and job.skill in team.skills and all(min(end, b) - max(start, a) <= 1e-9 for a, b in busy)

    def extend(placed, rest):
        best = sum(job.penalty for job in rest) + sum({team.id: team.cost for _, team, _ in placed}.values())
        for job, team in itertools.product(rest, plan.teams):
            ends = [b for _, b in (*team.unavailable, *down[job.machine])] + [s + o.duration for o, _, s in placed]
            start = next((s for s in sorted([job.earliest, *ends]) if clear(job, team, s, placed)), None)
            if start is not None and start >= max((s for o, _, s in placed if not o.pinned), default=0):
                best = min(best, extend([*placed, (job, team, start)], [other for other in rest if other is not job]))
        return best

    pins = []
    for job in (job for job in plan.jobs if job.pinned):
        team = next(team for team in plan.teams if team.id == job.pinned.team)
        if not clear(job, team, job.pinned.start, pins):
            return math.inf
        pins.append((job, team, job.pinned.start))
    return extend(pins, [job for job in plan.jobs if not job.pinned])


@pytest.mark.parametrize("calendars", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_three_way(seed, calendars, in_process):
    plan = random_plan(seed, calendars)
    heuristics = [("jpa", {"jpa": "direct"}), ("ils", None), ("sim-ils", {"n_fast": 2, "n_deep": 2})]
    assert_three_way(plan, brute_force(plan), heuristics if seed % 3 == 0 else ())


def crew(durations, window, teams):
    jobs = [
        {"id": j, "skill": "s", "machine": j, "earliest": 0, "latest": window, "duration": hours, "penalty": 100}
        for j, hours in enumerate(durations)
    ]
    return AnnualPlan(jobs=jobs, teams=[{"id": k, "skills": ["s"]} for k in range(teams)])


def test_cuts_know_that_jobs_come_whole():
    # 93.6 hours would fit two teams' 96, but each holds only six jobs.
    intervals = intervals_of(choices_of(crew([7.2] * 13, 48, 3)))
    (cut,) = Separator(intervals).violated(Selection(chosen=np.ones(13), teams_used=np.array([2.0])))
    assert cut.weights.sum() == pytest.approx(13) and cut.pool_room == {0: 6}


@pytest.mark.parametrize("seed", range(25))
def test_the_model_of_unbroken_jobs_is_exact_for_one_machine(seed):
    rng = random.Random(seed)
    windows = [(rng.randrange(8), rng.randrange(1, 5), rng.randrange(4)) for _ in range(6)]
    jobs = [
        {"id": j, "skill": "s", "machine": "M", "earliest": opens, "duration": hours, "latest": opens + hours + spare}
        | {"penalty": rng.randrange(1, 10)}
        for j, (opens, hours, spare) in enumerate(windows)
    ]
    team = {"id": "T", "skills": ["s"], "cost": 0, "available_until": 99}
    plan = AnnualPlan(jobs=jobs, teams=[team], machines=[{"id": "M"}])
    choices = choices_of(plan)
    master = Master(choices, [], range(6))
    SingleMachine(master, intervals_of(choices), list(range(6)))
    assert highs.solve(master.builder.program(), 60).objective == pytest.approx(brute_force(plan))


def test_a_users_own_constraint_changes_the_plan():
    plan = maintopt.read("example:four-jobs")
    formulation = maintopt.formulate(plan)
    formulation.model.no_electricians = pyo.Constraint(expr=formulation.model.z["T2"] == 0)
    assert maintopt.check(plan, formulation.solve()).objective == 31


def test_a_model_too_large_is_refused_with_its_size():
    with pytest.raises(maintopt.InputError, match=r"about [\d,]+ variables.*--method auto"):
        maintopt.solve(maintopt.read("example:plant"), "milp")


@pytest.mark.needs_compiler
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("04_00300_00075_00181", 35), ("01_00300_00158_00179", 1931), ("03_02400_00130_00603", 36_933)],
)
def test_real_plans_are_proven(benchmarks, name, optimum):
    result = maintopt.solve(maintopt.read(benchmarks / f"annual-plan/LTPMSP_{name}.txt"), time_limit=120)
    assert (result.status, result.objective) == ("optimal", optimum)
