"""A plant's rules, as a planner meets them."""

from collections import Counter

import pytest

import maintopt
from maintopt.errors import InputError
from maintopt.instances.annual_plan import AnnualPlan
from tests.support import rules

SHIFTS = "Mon-Fri 07:00-11:00 12:00-16:00"


def job(name, duration, penalty=100, skill="mechanic", earliest=0, latest=120, **more):
    return {
        "id": name,
        "skill": skill,
        "earliest": earliest,
        "latest": latest,
        "duration": duration,
        "penalty": penalty,
    } | more


def plant(*jobs, mechanics=2, **more):
    teams = [{"id": f"M{k + 1}", "skills": ["mechanic"], "cost": 0} for k in range(mechanics)]
    teams.append({"id": "E1", "skills": ["electrician"], "cost": 0})
    return AnnualPlan(**{"jobs": jobs, "teams": teams, "shifts": SHIFTS, "pausable": True} | more)


def overhaul(**rewind):
    rewind = {"due": 14, "late_penalty": 50, "after": ["strip"], "pausable": False} | rewind
    return plant(
        job("strip", 6, 400, machine="P1", crew=2),
        job("rewind", 3, 200, "electrician", machine="P1", **rewind),
        job("round", 1, 20),
    )


def entry(name, team, start, *partners):
    return {"job": name, "team": team, "start": start, "partners": partners}


def starts(result):
    return {entry.job: entry.start for entry in result.schedule.jobs}


def solve(plan, method="auto", **options):
    result = maintopt.solve(plan, method, **{"time_limit": 60} | options)
    assert not result.warnings
    return result


@pytest.mark.parametrize("method", ["auto", "exact", "milp"])
def test_a_job_pauses_for_lunch_and_its_follower_is_late(method):
    result = solve(overhaul(), method)
    assert (result.status, result.objective) == ("optimal", 50)
    assert starts(result) == {"strip": 7, "round": 14, "rewind": 31}


@pytest.mark.parametrize(
    ("entries", "broken"),
    [
        ([entry("strip", "M1", 7, "M2"), entry("rewind", "E1", 31), entry("round", "M1", 14)], set()),
        ([entry("strip", "M1", 7)], {"crew"}),
        ([entry("strip", "M1", 7, "M1")], {"crew"}),
        ([entry("strip", "M1", 7, "E1")], {"skill"}),
        ([entry("strip", "M1", 11.5, "M2")], {"team-unavailable"}),
        ([entry("strip", "M1", 7, "M2"), entry("round", "M2", 13)], {"team-overlap"}),
        ([entry("strip", "M1", 108, "M2")], {"window"}),
        ([entry("rewind", "E1", 31)], {"after"}),
        ([entry("strip", "M1", 31, "M2"), entry("rewind", "E1", 7)], {"after"}),
        ([entry("strip", "M1", 7, "M2"), entry("rewind", "E1", 14)], {"team-unavailable"}),
    ],
)
def test_the_checker_knows_each_rule(entries, broken):
    assert rules(overhaul(), {"jobs": entries}) == broken


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([job("a", 1, after=["b"]), job("b", 1, after=["a"])], "circle.*a.*b|a.*b.*circle"),
        ([job("a", 1, after=["ghost"])], "job a.*ghost"),
        ([job("a", 1, crew=0)], "job a.*crew"),
    ],
)
def test_bad_rules_name_the_job(jobs, message):
    with pytest.raises(ValueError, match=message):
        plant(*jobs)


@pytest.mark.parametrize("method", ["jpa", "dispatch", "ils", "sim-ils"])
def test_the_papers_methods_refuse_a_rule_by_name(method):
    with pytest.raises(InputError, match=f"{method}.*pausable, crew, after"):
        maintopt.solve(overhaul(), method)


def test_only_a_plan_with_a_new_field_is_of_version_2():
    assert overhaul().version == 2
    assert maintopt.generate("annual-plan", 20).version == 1


def test_with_room_to_spare_jobs_start_early_and_like_teams_share_the_work():
    made = maintopt.generate(
        "annual-plan", 600, params={"team_cost": 0, "load": 0.15, "shifts": SHIFTS, "pausable": True, "crews": 0.1}
    )
    for plan in (made, maintopt.generate("annual-plan", 600, params={"team_cost": 0, "load": 0.05, "weeks": 12})):
        schedule, jobs, hours = (
            solve(plan, "search", iterations=2000).schedule,
            {job.id: job for job in plan.jobs},
            Counter(),
        )
        waits = sorted(entry.start - jobs[entry.job].earliest for entry in schedule.jobs)
        assert waits[len(waits) * 9 // 10] < 72
        for planned in schedule.jobs:
            hours.update(dict.fromkeys(planned.teams, jobs[planned.job].duration))
        like = [hours[team.id] for team in plan.teams if team.skills == plan.teams[0].skills]
        assert len(like) > 2 and all(abs(own * len(like) / sum(like) - 1) < 0.15 for own in like)


def test_late_jobs_come_first_and_the_costliest_of_them_before_all():
    overdue = [job(f"late {cost}", 2, due=-24, late_penalty=cost) for cost in (5, 30, 10)]
    found = starts(solve(plant(job("routine", 2), *overdue, mechanics=1)))
    assert sorted(found, key=found.get) == ["late 30", "late 10", "late 5", "routine"] and found["late 30"] == 7


def test_a_job_goes_near_its_target():
    found = starts(solve(plant(job("wednesday", 2, target=57), job("at night", 2, target=42), job("any", 1))))
    assert found == {"wednesday": 57, "at night": pytest.approx(38, abs=2), "any": 7}


def test_a_job_that_is_under_way_keeps_going_and_the_rest_stay():
    before = plant(job("long", 12, crew=2), job("next", 2, after=["long"]), job("other", 1))
    earlier = {"jobs": [entry("long", "M1", 7, "M2"), entry("next", "M2", 55), entry("other", "M1", 80)]}
    after = plant(*before.jobs, job("urgent", 2, 1000, due=24, late_penalty=300))
    result = solve(after, initial=earlier, freeze_before=24)
    assert starts(result) == {"long": 7, "urgent": 36, "next": 55, "other": 80} and result.objective == 300


def test_a_pinned_job_forces_the_one_that_it_waits_for():
    pinned = job("second", 1, after=["first"], pinned={"team": "M1", "start": 31})
    assert solve(plant(job("first", 8, 0), pinned)).objective == 0
    result = maintopt.solve(plant(job("first", 9, 0), pinned))
    assert result.status == "infeasible"


def test_a_plan_is_certified_and_simulated():
    plan = overhaul()
    poor = {"jobs": [entry("strip", "M1", 7, "M2")]}
    certificate = maintopt.certify(plan, poor, time_limit=30)
    assert (certificate.objective, certificate.bound) == (220, 50)
    tight = plant(job("a", 8, due=16, late_penalty=10), job("b", 4, latest=35, after=["a"]))
    schedule = solve(tight).schedule
    assert maintopt.simulate(tight, schedule, params={"deviation": 0}).mean == 0
    assert 20 < maintopt.simulate(tight, schedule, params={"deviation": 0.3}).mean < 90


def test_slack_is_planned_with_a_plants_rules():
    plan = maintopt.generate(
        "annual-plan",
        80,
        params={"weeks": 4, "shifts": SHIFTS, "pausable": True, "crews": 0.2, "chains": 0.2, "late": 0.3},
    )
    result = solve(plan, params={"deviation": 0.2}, iterations=2000, time_limit=5)
    assert maintopt.check(plan, result.schedule).feasible and result.details["expected_cost"] >= result.bound


def test_two_workers_share_one_plan_and_repeat_themselves():
    plan = maintopt.generate(
        "annual-plan",
        1500,
        params={
            "weeks": 12,
            "load": 1,
            "shifts": SHIFTS,
            "pausable": True,
            "crews": 0.2,
            "chains": 0.2,
            "late": 0.3,
            "second_skill": 0.3,
        },
    )
    first, second = (solve(plan, "search", iterations=20_000, workers=2) for _ in range(2))
    assert first.schedule == second.schedule
    assert first.objective < solve(plan, "search", iterations=1).objective
