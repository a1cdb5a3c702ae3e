from datetime import datetime

import openpyxl
import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan
from tests.support import as_data, cli_json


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
