"""A program written against the second release. With test_surface.py, it uses all that docs/api.md and commands.md named."""

import json
import logging
from pathlib import Path

import pandas
import pyomo.environ as pyo
import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Pin, Schedule, Team
from tests.support import SMALL, cli, cli_json

V2 = Path(__file__).with_name("v2")
EXPORT = V2 / "export"
NAMES = (
    "Certificate CrossCheckError InputError Report Result Simulation Verdict Violation WhatIf certify check formulate "
    "from_frames generate plot read read_schedule simulate solve study to_frame what_if write"
)
TABLES = {"columns": {"description": "Description"}, "decimal": "point", "dates": "dmy", "encoding": "utf-8"}
READING_FLAGS = (
    "--today 2027-03-01 --until 2027-03-14 --column description=Description --decimal point --dates dmy "
    "--encoding utf-8 --site"
).split() + [EXPORT / "site.xlsx"]
VARIABLES = {
    "annual-plan": "y outsourced z c",
    "deterioration": "x s",
    "weibull": "x",
    "flow-shop": "x y",
    "technicians": "t y x",
}


def test_the_public_names():
    assert set(NAMES.split()) <= set(maintopt.__all__)
    assert all(callable(getattr(maintopt, name)) for name in NAMES.split())


def test_reading_an_export(caplog):
    with caplog.at_level(logging.INFO, "maintopt"):
        instance = maintopt.read(
            source=EXPORT / "export.xlsx", today="2027-03-01", until="2027-03-14", site=EXPORT / "site.xlsx",
            plan=EXPORT / "plan.xlsx", **TABLES,
        )  # fmt: skip
    assert list(instance.notes) == caplog.messages != []
    schedule = maintopt.read_schedule(source=EXPORT / "plan.csv", instance=instance, **TABLES)
    assert maintopt.check(instance, schedule).feasible


def test_a_plants_rules_in_code(in_process):
    window = {"skill": "fitter", "earliest": 0, "latest": 48, "penalty": 100}
    pin = Pin(team="A", partners=["B"], start=8)
    plan = AnnualPlan(
        shifts="Mon-Fri 8-16",
        pausable=True,
        jobs=[
            Job(id="open", machine="mill", duration=6, crew=2, pinned=pin, description="Open", priority="1", **window),
            Job(id="weld", duration=3, after=["open"], pausable=False, due=16, late_penalty=25, target=32, **window),
        ],
        teams=[Team(id=name, skills=["fitter"], cost=0) for name in "AB"],
    )
    mine = Schedule(
        jobs=[Assignment(job="open", team="A", partners=["B"], start=8), Assignment(job="weld", team="B", start=32)]
    )
    assert maintopt.check(plan, mine).breakdown["late"] == 25
    result = maintopt.solve(plan)
    assert (result.status, result.objective) == ("optimal", 25)
    assert [late["job"] for late in result.details["late"]] == ["weld"]


def test_writing_each_kind_of_subject(tmp_path, in_process):
    instance = maintopt.read(V2 / "hours/instance.json")
    result = maintopt.solve(instance)
    for subject in (result, result.schedule, maintopt.certify(instance, result)):
        assert maintopt.write(subject=subject, target=tmp_path / "plan.json") is None
        assert maintopt.read_schedule(tmp_path / "plan.json", instance) == result.schedule


def test_frames(in_process):
    job = {"id": "oil", "skill": "m", "machine": "P", "earliest": 0, "latest": 8, "duration": 2, "penalty": 50}
    teams = pandas.DataFrame([{"id": "day", "skills": ["m"], "cost": 10}])
    result = maintopt.solve(maintopt.from_frames(jobs=pandas.DataFrame([job]), teams=teams))
    assert maintopt.to_frame(result)[["job", "team", "start"]].to_numpy().tolist() == [["oil", "day", 0]]


def test_what_if(in_process):
    instance = maintopt.read(V2 / "hours/instance.json")
    answer = maintopt.what_if(instance=instance, time_limit=60, seed=1, workers=1, progress=lambda now: now.seconds)
    assert isinstance(answer, maintopt.WhatIf) and (answer.objective, answer.bound) == (25, 25)
    fields = {"change", "like", "objective", "bound", "saving", "on_time"}
    for option, as_json in zip(answer.options, answer.to_dict()["options"], strict=True):
        assert fields <= as_json.keys() and all(hasattr(option, name) for name in fields)
    assert {option.change for option in answer.options} == {"add", "remove"}
    assert maintopt.plot(instance=instance, subject=answer).to_html().startswith("<!DOCTYPE html>")


@pytest.mark.parametrize("name", VARIABLES)
def test_a_models_variables_keep_their_names(name):
    model = maintopt.formulate(SMALL[name]()).model
    assert all(isinstance(model.component(variable), pyo.Var) for variable in VARIABLES[name].split())


def test_a_constraint_of_ones_own_on_a_plant():
    instance = maintopt.read(V2 / "hours/instance.json")
    formulation = maintopt.formulate(instance)
    m = formulation.model
    for variable in (m.y["weld", "F2"], m.z["F1"], m.outsourced["open"], m.end["open"], m.before["open", "weld"]):
        assert variable.is_variable_type()
    assert m.late["weld"].is_expression_type()
    m.on_wednesday = pyo.Constraint(expr=m.start["weld"] >= 48)
    result = maintopt.solve(formulation, time_limit=60, solver="highs")
    assert (result.status, result.objective, result.bound) == ("optimal", 25, 25)
    assert result.schedule == formulation.schedule()
    assert {entry.job: entry.start for entry in result.schedule.jobs}["weld"] >= 48


def test_a_study_with_a_function_and_a_variant(tmp_path):
    def nothing_planned(instance, seed, time_limit):
        return {"jobs": []}

    rows = maintopt.study(
        [maintopt.read("example:four-jobs")], [nothing_planned], tmp_path, variants={"early": "jpa,jpa=direct"},
        classes="(four)", bound_time=30, time_limit=5,
    )  # fmt: skip
    assert {row.method for row in rows} == {"nothing_planned", "early"}
    assert {row.best_bound for row in rows} == {2}
    assert all(hasattr(row, "best_known_by") for row in rows)
    assert list(maintopt.to_frame(rows)["objective"]) == [row.objective for row in rows]
    assert json.loads((tmp_path / "study.json").read_text())["versions"]


def test_every_command_reads_an_export(tmp_path):
    def run(command, *words):
        return cli_json(command, EXPORT / "export.xlsx", *words, *READING_FLAGS, cwd=tmp_path)

    found = run("solve", "-o", "plan.xlsx")
    assert {"notes", "late", "outsourced", "today", "until"} <= found.keys()
    assert run("check", "plan.xlsx")["objective"] == found["objective"]
    assert run("certify", "plan.xlsx")["verdict"] == "optimal"
    assert run("simulate", "plan.xlsx", "--samples", 5)["samples"] == 5
    answer = run("what-if", *"--time-limit 10 --seed 1 --workers 1 --report worth.html".split())
    assert answer["objective"] == found["objective"] and {"bound", "options"} <= answer.keys()
    cli("convert", EXPORT / "export.xlsx", "-o", "plant.json", *READING_FLAGS, cwd=tmp_path)
    flags = "--variant cold=milp,warm_start=false --classes (ex) --bound-time 30 --time-limit 30 -o study".split()
    cli("study", EXPORT / "export.xlsx", *flags, *READING_FLAGS, cwd=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"plan.xlsx", "worth.html", "plant.json", "study"}


def test_methods_and_parameters_keep_their_names_and_defaults():
    listed = {word.removesuffix(":") for word in cli("list").stdout.split()}
    assert [word for word in (V2 / "list.txt").read_text().split() if word not in listed] == []
