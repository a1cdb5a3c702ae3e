"""Replanning from an earlier plan, and pins that are valid only within the tolerance."""

from datetime import datetime

import openpyxl
import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.problems.annual_plan.pins import eased
from maintopt.problems.annual_plan.replan import freeze
from maintopt.validation.annual_plan.checker import check, only_pins
from tests.support import as_data, cli_json
from tests.validation import annual_plans as tiny


def job(name, earliest, latest, duration=8, **fields):
    return {
        "id": name,
        "skill": "s",
        "machine": name,
        "earliest": earliest,
        "latest": latest,
        "duration": duration,
        "penalty": 50,
    } | fields


def test_replanning_keeps_the_past_and_moves_only_what_it_must(tmp_path):
    crew = {"teams": [{"id": "T", "skills": ["s"]}], "shifts": "Mon-Fri 8-16"}
    kept = [job(name, "2027-03-01", "2027-03-12") for name in "abcd"]
    before = AnnualPlan(jobs=[job("gone", "2027-02-22", "2027-02-26"), *kept], **crew)
    days = {"gone": "02-22", "a": "03-01", "b": "03-04", "c": "03-05", "d": "03-10"}
    old = {"jobs": [{"job": name, "team": "T", "start": f"2027-{day}T08:00"} for name, day in days.items()]}
    after = AnnualPlan(
        jobs=[*kept, job("urgent", "2027-03-05", "2027-03-05"), job("past", "2027-03-02", "2027-03-02")], **crew
    )
    maintopt.write(after, tmp_path / "now.xlsx")
    for name in ("old.xlsx", "old.json"):
        maintopt.write(maintopt.solve(before, initial=old), tmp_path / name)
        found = cli_json(
            "solve", "now.xlsx", "--initial", name, "--freeze-before", "2027-03-03", "-o", "new.xlsx", cwd=tmp_path
        )
        assert (found["status"], found["objective"]) == ("optimal", 51)
        assert {change["job"]: change["change"] for change in found["changes"]} == {
            "gone": "removed",
            "c": "moved",
            "urgent": "added",
        }
    starts = {row[0]: row[2] for row in openpyxl.load_workbook(tmp_path / "new.xlsx")["schedule"].values}
    assert starts["a"] == datetime(2027, 3, 1, 8) and starts["c"] >= datetime(2027, 3, 3) and starts["past"] is None
    assert cli_json("check", "now.xlsx", "new.xlsx", cwd=tmp_path)["objective"] == 51


def pinned_starts(instance):
    return {job.id: job.pinned.start for job in instance.jobs if job.pinned}


def test_a_job_that_ran_long_pushes_the_next_ones_and_perhaps_out_of_the_past():
    # Each was planned with 2 hours, but `a` took 4. So `b` began at 4, and `c` cannot have begun before 5.
    instance = tiny.plan(tiny.job("a", 4), tiny.job("b", 2), tiny.job("c", 2))
    frozen = freeze(instance, tiny.schedule(a=("A", 0), b=("A", 2), c=("A", 4)), moment=5).instance
    assert pinned_starts(frozen) == {"a": 0, "b": 4}
    assert frozen.jobs[2].earliest == 5


def test_a_job_whose_past_breaks_a_rule_is_planned_anew_with_its_successor():
    instance = tiny.plan(tiny.job("a", 2, earliest=1), tiny.job("b", 2, after=["a"]), tiny.job("c", 2))
    brief = freeze(instance, tiny.schedule(a=("A", 0), b=("A", 2), c=("B", 0)), moment=5)
    assert pinned_starts(brief.instance) == {"c": 0}
    assert brief.warnings == (
        "job a cannot stay where it began, and is planned anew: job a starts 1 before its window opens",
        "job b cannot stay where it began, and is planned anew: job b comes after job a, which is not planned",
    )


def test_a_job_that_an_export_still_lists_was_not_done_before_its_day():
    # The export is from Tuesday, which begins at hour 24. So Monday's job is still open, and Tuesday's has begun.
    instance = tiny.plan(tiny.job("a", 2), tiny.job("b", 2), origin="2027-03-01T00:00", today="2027-03-02")
    frozen = freeze(instance, tiny.schedule(a=("A", 8), b=("A", 32)), moment="2027-03-03").instance
    assert pinned_starts(frozen) == {"b": 32}
    assert frozen.jobs[0].earliest == 48


def test_a_users_pin_wins_over_the_past_with_a_warning():
    instance = tiny.plan(tiny.job("a", 2, pinned=tiny.pin("A", 9)))
    brief = freeze(instance, tiny.schedule(a=("A", 0)), moment=5)
    assert pinned_starts(brief.instance) == {"a": 9}
    assert "goes to its pin" in brief.warnings[0]


def test_the_past_of_a_team_that_is_gone_cannot_be_frozen():
    with pytest.raises(maintopt.InputError, match="by team X, which the instance no longer has"):
        freeze(tiny.plan(tiny.job("a", 2)), tiny.schedule(a=("X", 0)), moment=5)


def test_pins_that_overlap_by_a_little_more_than_the_tolerance_are_eased_apart():
    # They overlap by 1.5e-6. The second may move by 1e-6, and needs only a little over 0.5e-6.
    instance = tiny.plan(tiny.job("a", 2, pinned=tiny.pin("A", 0)), tiny.job("b", 2, pinned=tiny.pin("A", 2 - 1.5e-6)))
    assert not check(instance, only_pins(instance)).feasible
    assert check(instance, only_pins(eased(instance))).feasible


def test_a_few_new_jobs_move_few_others():
    plan = maintopt.generate("annual-plan", 600, params={"weeks": 8, "load": 0.4})
    old = maintopt.solve(plan.model_copy(update={"jobs": plan.jobs[:-10]}), "search", iterations=20_000, workers=1)
    new = maintopt.solve(plan, "search", iterations=20_000, workers=1, initial=old)
    assert sum(change["change"] == "moved" for change in new.details["changes"]) <= 15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs --initial"),
        ({"initial": {"jobs": []}, "freeze_before": "2027-03-01"}, "has no dates"),
        ({"initial": {"jobs": []}, "freeze_before": "soon"}, "should be a date"),
        ({"initial": {"jobs": []}, "freeze_before": 1e10}, "is out of range"),
    ],
)
def test_a_freeze_that_cannot_be_done_is_refused(options, message):
    with pytest.raises(maintopt.InputError, match=message):
        maintopt.solve(maintopt.read("example:four-jobs"), **{"freeze_before": 3} | options)


def test_each_outsourced_job_has_its_reason():
    pin = {"team": "T", "start": 8}
    plan = AnnualPlan(
        shifts="Mon-Fri 8-16",
        teams=[{"id": "T", "skills": ["s"]}, {"id": "dear", "skills": ["rare"], "cost": 99}],
        jobs=[
            job("pinned", 0, 24, pinned=pin),
            job("window too short", 0, 4),
            job("no team with the skill", 0, 24, skill="x"),
            job("longer than any shift", 0, 100, 9),
            job("machine full", 8, 16, machine="pinned"),
            job("teams full", 0, 24),
            job("not worth another team", 0, 24, skill="rare"),
        ],
    )
    outsourced = maintopt.solve(plan).details["outsourced"]
    assert len(outsourced) == 6 and all(entry["job"] == entry["reason"] for entry in outsourced)
    data = as_data(plan)
    data["jobs"][5]["pinned"] = pin
    clash = maintopt.solve(AnnualPlan(**data))
    assert clash.status == "infeasible" and "the pins clash: jobs pinned and teams full overlap" in clash.message
