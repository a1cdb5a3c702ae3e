"""Files that the first release wrote open whole. The folder v1 was written by that release, and is never written again."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import maintopt

V1 = Path(__file__).with_name("v1")
EXPECTED = json.loads((V1 / "expected.json").read_text())
FOLDERS = ["annual-plan", "deterioration", "weibull", "flow-shop", "technicians", "dated"]


@pytest.mark.parametrize("file", ["instance.json", "instance.xlsx", "instance"])
@pytest.mark.parametrize("name", FOLDERS)
def test_an_instance_opens_whole(tmp_path, name, file):
    instance = maintopt.read(V1 / name / file)
    assert instance.fingerprint() == EXPECTED[name]["fingerprint"]
    maintopt.write(instance, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads((V1 / name / "instance.json").read_text())


@pytest.mark.parametrize("file", ["instance.xlsx", "instance"])
@pytest.mark.parametrize("name", FOLDERS)
def test_an_instance_written_again_is_the_same(tmp_path, name, file):
    maintopt.write(maintopt.read(V1 / name / file), tmp_path / file)
    assert maintopt.read(tmp_path / file).fingerprint() == EXPECTED[name]["fingerprint"]


@pytest.mark.parametrize("file", ["plan.json", "plan.xlsx", "plan.csv"])
@pytest.mark.parametrize("name", FOLDERS)
def test_a_plan_is_valid_at_its_objective(name, file):
    instance = maintopt.read(V1 / name / "instance.json")
    verdict = maintopt.check(instance, maintopt.read_schedule(V1 / name / file, instance))
    assert verdict.feasible and verdict.objective == pytest.approx(EXPECTED[name]["objective"], rel=1e-12)


def test_further_columns_stay_text_and_names_that_differ_in_case_stay_apart():
    first, second, third, _ = maintopt.read(V1 / "dated/instance.xlsx").jobs
    assert (first.id, first.extra["crew"], first.extra["due"], first.extra["status"]) == (
        "007",
        "3",
        "next week",
        "Closed",
    )
    assert (first.machine, second.machine, third.skill) == ("Pump", "PUMP", "MECHANIC")


@pytest.mark.parametrize("file", ["annual-plan.txt", "deterioration.txt"])
def test_benchmark_text_opens(file, in_process):
    instance = maintopt.read(V1 / file)
    assert instance.fingerprint() == EXPECTED[file]["fingerprint"]
    assert maintopt.solve(instance).objective == pytest.approx(EXPECTED[file]["objective"])


def test_seeds_and_examples_give_what_they_gave():
    generated = {name: maintopt.generate(name, 12, seed=3).fingerprint() for name in EXPECTED["generated"]}
    examples = {name: maintopt.read(f"example:{name}").fingerprint() for name in EXPECTED["examples"]}
    assert (generated, examples) == (EXPECTED["generated"], EXPECTED["examples"])


def test_a_study_goes_on_from_its_folder(tmp_path):
    folder = shutil.copytree(V1 / "study", tmp_path / "study")
    rows = maintopt.study([V1 / "weibull/instance.json"], ["auto", "fifo"], folder, seeds=2, time_limit=5)
    with (V1 / "study/results.csv").open() as lines:
        stored = [(row["solution"], float(row["objective"]), float(row["seconds"])) for row in csv.DictReader(lines)]
    assert [(row.solution, row.objective, row.seconds) for row in rows] == stored
