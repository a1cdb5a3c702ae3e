"""A program written against the first release: each name, argument, flag and field that its manual gave."""

import importlib
import json
from dataclasses import fields
from pathlib import Path

import pydantic
import pyomo.environ as pyo
import pytest

import maintopt
from tests.support import cli, cli_json

V1 = Path(__file__).with_name("v1")
READING = {"columns": {"duration": "duration"}, "decimal": "point", "dates": "dmy"}
READING_FLAGS = ["--column", "duration=duration", "--decimal", "point", "--dates", "dmy"]
CLASSES = {
    "annual_plan": "AnnualPlan Assignment Job Machine Pin Schedule Team",
    "deterioration": "Deterioration Job Machine MachinePlan Schedule",
    "weibull": "Weibull Job Machine MachinePlan RepairTime Schedule",
    "flow_shop": "FlowShop Combination Distribution Distributions Job Machine Scenario Schedule Stop",
    "technicians": "Technicians Job JobStart Maintenance Schedule Technician Visit",
}
SOLUTION_FIELDS = (
    "problem version method status objective bound gap seconds seed schedule bound_method message warnings breakdown "
    "instance interrupted"
)
CERTIFICATE_FIELDS = (
    "verdict status feasible objective bound bound_method gap violations tolerances versions instance made_for "
    "cross_check better"
)
ROW_FIELDS = (
    "instance problem method seed status objective bound best_bound gap proven best_known deviation seconds "
    "seconds_to_best reason solution"
)


def has(subject, names):
    return all(hasattr(subject, name) for name in names.split())


def test_solving_checking_and_certifying(tmp_path, in_process):
    instance = maintopt.read(source=V1 / "dated/instance.xlsx", **READING)
    old = maintopt.read_schedule(source=V1 / "dated/plan.xlsx", instance=instance, **READING)
    budget = {
        "time_limit": 60,
        "seed": 1,
        "workers": 1,
        "progress": lambda now: (now.seconds, now.objective, now.bound),
    }
    result = maintopt.solve(
        instance=instance, method="auto", iterations=100, solver="highs", params={}, initial=old,
        freeze_before="2027-03-01", **budget,
    )  # fmt: skip
    assert isinstance(result, maintopt.Result) and set(SOLUTION_FIELDS.split()) <= result.to_dict().keys()
    assert has(result, "status objective bound gap schedule breakdown details message warnings seconds interrupted")
    assert {"outsourced", "changes", "frozen_before"} <= result.details.keys()
    assert {"teams", "outsourced", "never_fit"} <= result.breakdown.keys()

    for schedule in (result, result.schedule, result.to_dict(), result.to_dict()["schedule"]):
        verdict = maintopt.check(instance=instance, schedule=schedule)
        assert isinstance(verdict, maintopt.Verdict) and verdict.feasible and verdict.objective == result.objective
    assert verdict.to_dict()["breakdown"] == verdict.breakdown
    (violation,) = maintopt.check(instance, {"jobs": []}).violations
    assert isinstance(violation, maintopt.Violation) and has(violation, "rule message jobs resource amount")

    certificate = maintopt.certify(instance=instance, schedule=result, cross_check=True, **budget)
    assert isinstance(certificate, maintopt.Certificate) and certificate.verdict == "optimal"
    assert set(CERTIFICATE_FIELDS.split()) <= certificate.to_dict().keys()
    assert has(certificate, CERTIFICATE_FIELDS.replace("bound_method", ""))

    for subject in (result, certificate, result.schedule):
        report = maintopt.plot(instance, subject)
        assert isinstance(report, maintopt.Report) and report.to_html().startswith("<!DOCTYPE html>")
    report.write_html(tmp_path / "plan.html")
    maintopt.write(result, target=tmp_path / "plan.xlsx")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.html", "plan.xlsx"]


def test_generating_simulating_and_formulating():
    instance = maintopt.generate(problem="annual-plan", jobs=5, seed=1, params={"weeks": 2})
    formulation = maintopt.formulate(instance=instance)
    assert isinstance(formulation.model, pyo.ConcreteModel) and has(formulation.model, "y z c")
    schedule = formulation.solve(time_limit=60, solver="cbc")
    assert formulation.schedule() == schedule
    outcome = maintopt.simulate(instance=instance, schedule=schedule, samples=5, seed=1, params={"deviation": 0.1})
    assert isinstance(outcome, maintopt.Simulation) and has(outcome, "planned mean interval quantiles details")
    assert outcome.to_dict()["mean"] == outcome.mean


def test_a_study(tmp_path):
    (tmp_path / "known.csv").write_text("file,best_known\ninstance.json,900\n")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/instance.json").write_bytes((V1 / "weibull/plan.json").read_bytes())
    rows = maintopt.study(
        instances=[V1 / "weibull/instance.json"], methods=["constructive"], output=tmp_path / "python", seeds=1,
        time_limit=5, iterations=5, params={"omega": 0.4}, reference=tmp_path / "known.csv",
        solutions={"mine": tmp_path / "mine"}, bound=False, workers=1, processes=1, scheduler=None, reading={},
        progress=lambda row, done, total: None,
    )  # fmt: skip
    assert [(row.method, row.best_known) for row in rows] == [("constructive", 900), ("mine", 900)]
    assert [field.name for field in fields(rows[0])][:16] == ROW_FIELDS.split()
    flags = "--methods constructive --seeds 1 --time-limit 5 --iterations 5 --param constructive.omega=0.4 --no-bound"
    flags += " --reference known.csv --solutions mine=mine --workers 1 --processes 1 --output shell"
    cli("study", V1 / "weibull/instance.json", *flags.split(), *READING_FLAGS, cwd=tmp_path)
    written = {path.name for path in (tmp_path / "shell").iterdir()}
    assert {"results.csv", "tables.md", "tables.tex", "report.html", "runs"} <= written
    assert all(flag in cli("study", "--help").stdout for flag in ("--scheduler", "--bound"))


@pytest.mark.parametrize("module", CLASSES)
def test_instance_classes(module):
    classes = importlib.import_module(f"maintopt.instances.{module}")
    assert has(classes, CLASSES[module])
    data = json.loads((V1 / module.replace("_", "-") / "instance.json").read_text())
    model = getattr(classes, CLASSES[module].split()[0])
    assert model(**data) == maintopt.read(V1 / module.replace("_", "-") / "instance.json")
    with pytest.raises(pydantic.ValidationError):
        model(**data | {"jobs": []})


def test_errors():
    with pytest.raises(maintopt.InputError):
        maintopt.read("example:none")
    assert issubclass(maintopt.InputError, ValueError) and issubclass(maintopt.CrossCheckError, RuntimeError)


def test_commands_and_flags(tmp_path):
    def run(command, *words):
        return cli_json(command, V1 / "dated/instance", *words, *READING_FLAGS, cwd=tmp_path)

    budget = "--time-limit 60 --seed 1 --workers 1".split()
    flags = "--method auto --iterations 100 --solver cbc --param deviation=0 --freeze-before 2027-03-01"
    outputs = "--output plan.csv --report plan.html".split()
    found = run("solve", *flags.split(), *budget, "--initial", V1 / "dated/plan.xlsx", *outputs)
    assert set(SOLUTION_FIELDS.split()) <= found.keys()
    assert run("check", "plan.csv")["objective"] == found["objective"]
    certified = run("certify", "plan.csv", "--cross-check", *budget, "-o", "better.json", "--report", "proof.html")
    assert certified["verdict"] == "optimal"
    assert run("simulate", "plan.csv", "--samples", 5, "--seed", 1, "--param", "policy=execute")["samples"] == 5
    cli("generate", "weibull", "--jobs", 3, "--seed", 1, "--param", "machines=2", "-o", "shop.xlsx", cwd=tmp_path)
    for target in ("shop.json", "shop", "shop.mps", "shop.lp"):
        cli("convert", "shop.xlsx", "--output", target, *READING_FLAGS, cwd=tmp_path)
        assert (tmp_path / target).exists()


def test_methods_and_parameters_keep_their_names_and_defaults():
    listed = {word.removesuffix(":") for word in cli("list").stdout.split()}
    assert [word for word in (V1 / "list.txt").read_text().split() if word not in listed] == []
