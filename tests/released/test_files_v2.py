"""Files that the second release wrote or read open whole. The folder v2 is never written again."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import maintopt
from tests.support import cli_json

V2 = Path(__file__).with_name("v2")
EXPECTED = json.loads((V2 / "expected.json").read_text())
# `rules` has every rule of version 2, `hours` has no dates, and `converted` is the export, saved as an instance.
FOLDERS = ["rules", "hours", "converted"]
PLANS = ["plan.json", "plan.xlsx", "plan.csv"]
EXPORT = V2 / "export"
DAYS = {"today": "2027-03-01", "until": "2027-03-14"}


def entries(schedule):
    return {entry.job: (entry.team, list(entry.partners or ()), entry.start) for entry in schedule.jobs}


def stored_entries(folder):
    jobs = json.loads((folder / "plan.json").read_text())["schedule"]["jobs"]
    return {entry["job"]: (entry["team"], entry.get("partners", []), entry["start"]) for entry in jobs}


@pytest.mark.parametrize("file", ["instance.json", "instance.xlsx", "instance"])
@pytest.mark.parametrize("name", FOLDERS)
def test_an_instance_opens_whole(tmp_path, name, file):
    instance = maintopt.read(V2 / name / file)
    assert instance.fingerprint() == EXPECTED[name]["fingerprint"]
    maintopt.write(instance, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads((V2 / name / "instance.json").read_text())


@pytest.mark.parametrize("file", ["instance.xlsx", "instance"])
@pytest.mark.parametrize("name", FOLDERS)
def test_an_instance_written_again_is_the_same(tmp_path, name, file):
    maintopt.write(maintopt.read(V2 / name / file), tmp_path / file)
    assert maintopt.read(tmp_path / file).fingerprint() == EXPECTED[name]["fingerprint"]


@pytest.mark.parametrize("name", FOLDERS)
def test_an_instance_keeps_its_optimum(name, in_process):
    result = maintopt.solve(maintopt.read(V2 / name / "instance.json"))
    assert (result.status, result.objective) == ("optimal", EXPECTED[name]["objective"])


@pytest.mark.parametrize("file", [*PLANS, "schedule.json", "certificate.json"])
@pytest.mark.parametrize("name", FOLDERS)
def test_a_plan_opens_whole_and_is_valid_at_its_objective(name, file):
    instance = maintopt.read(V2 / name / "instance.json")
    schedule = maintopt.read_schedule(V2 / name / file, instance)
    assert entries(schedule) == stored_entries(V2 / name)
    verdict = maintopt.check(instance, schedule)
    assert verdict.feasible and verdict.objective == EXPECTED[name]["objective"]


@pytest.mark.parametrize("file", ["instance.xlsx", "instance"])
def test_a_users_own_columns_stay_text_whatever_they_are_called(file):
    instance = maintopt.read(V2 / "rules" / file)
    assert instance.jobs[0].extra == {"work_order": "A", "uses": "crane", "lags": "24", "delay_penalties": "none"}
    assert instance.machines[0].extra == {"capacity": "3"}
    assert instance.teams[2].extra == {"roster": "early"}


@pytest.mark.parametrize(
    ("site", "teams"),
    [
        ("site.xlsx", ["Mechanic 1", "Mechanic 2", "Electrician"]),
        ("converted-site.xlsx", ["ELEC 1", "MECH 1", "MECH 2"]),
    ],
)
def test_a_site_gives_its_teams(site, teams):
    assert [team.id for team in maintopt.read(EXPORT / "export.xlsx", site=EXPORT / site, **DAYS).teams] == teams


def test_a_site_gives_its_calendars_and_rates():
    found = maintopt.read(EXPORT / "export.xlsx", site=EXPORT / "site.xlsx", **DAYS)
    stored = maintopt.read(V2 / "converted/instance.json")
    for field in ("origin", "shifts", "holidays", "teams", "machines"):
        assert getattr(found, field) == getattr(stored, field)
    # 6 hours × 2 people × the site's 500 points for priority 1
    assert {job.id: job.penalty for job in found.jobs}["4100001-0020"] == 6000


@pytest.mark.parametrize("file", PLANS)
def test_a_plan_made_from_an_export_opens_whole_and_remembers_its_days(file):
    instance = maintopt.read(EXPORT / "export.xlsx", site=EXPORT / "site.xlsx", plan=EXPORT / file)
    assert {"today": str(instance.today), "until": str(instance.until)} == DAYS
    schedule = maintopt.read_schedule(EXPORT / file, instance)
    assert entries(schedule) == stored_entries(EXPORT)
    assert maintopt.check(instance, schedule).feasible


@pytest.mark.parametrize("file", PLANS)
def test_a_plan_made_from_an_export_serves_to_plan_again(file):
    days = ["--today", DAYS["today"], "--until", DAYS["until"]]
    found = cli_json("solve", "export.xlsx", "--site", "site.xlsx", *days, "--initial", file, cwd=EXPORT)
    assert (found["status"], found["changes"]) == ("optimal", [])


def test_a_seed_gives_the_plant_that_it_gave():
    instance = maintopt.generate("annual-plan", 30, seed=3, params=EXPECTED["generated"]["params"])
    assert instance.fingerprint() == EXPECTED["generated"]["fingerprint"]


def test_a_study_goes_on_from_its_folder(tmp_path):
    folder = shutil.copytree(V2 / "study", tmp_path / "study")
    rows = maintopt.study([V2 / "rules/instance.json"], ["auto", "search"], folder, seeds=2, time_limit=1)
    with (V2 / "study/results.csv").open(encoding="utf-8-sig") as lines:
        stored = [(row["solution"], float(row["objective"]), float(row["seconds"])) for row in csv.DictReader(lines)]
    assert [(row.solution, row.objective, row.seconds) for row in rows] == stored
