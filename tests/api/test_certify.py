import json
import math

import pytest

import maintopt
from maintopt.models import cbc
from maintopt.models.program import Outcome
from tests.support import SMALL, as_data, cli, cli_json, solved

# For each problem, a method and parameters that miss the optimum of its small instance.
POOR_METHODS = {
    "annual-plan": ("jpa", {"jpa": "direct"}),
    "deterioration": ("bh2c", None),
    "weibull": ("fifo", None),
    "flow-shop": ("ga", {"population": 4, "generations": 1}),
    "technicians": ("gls", {"start": "random", "steps": 1}),
}


@pytest.mark.parametrize("name", SMALL)
def test_an_optimum_is_certified_and_cbc_agrees(name):
    result = solved(name)
    certificate = maintopt.certify(
        result.instance, {"objective": 1e9, "bound": -5, "schedule": as_data(result.schedule)}, cross_check=True
    )
    assert (certificate.verdict, certificate.objective) == ("optimal", result.objective)
    assert certificate.cross_check.startswith("CBC agrees")


@pytest.mark.parametrize("name", SMALL)
def test_a_false_claim_changes_nothing_and_the_better_schedule_is_offered(name, in_process):
    instance = SMALL[name]()
    method, params = POOR_METHODS[name]
    plain = maintopt.solve(instance, method, params=params)
    certificate = maintopt.certify(
        instance, plain.to_dict() | {"status": "optimal", "objective": 0, "bound": plain.objective}
    )
    assert (certificate.verdict, certificate.objective) == ("beaten", plain.objective)
    assert maintopt.check(instance, certificate.better).objective == pytest.approx(solved(name).objective)
    assert certificate.gap == pytest.approx(1 - solved(name).objective / plain.objective, abs=1e-5)


def test_a_schedule_that_is_neither_proven_nor_beaten_is_within_its_gap(monkeypatch):
    result = solved("weibull")
    monkeypatch.setattr("maintopt.models.weibull.prover.MOST_JOBS_IN_MASK", 0)
    certificate = maintopt.certify(result.instance, result, time_limit=2)
    assert certificate.verdict == "within" and 0 < certificate.bound < result.objective and certificate.better is None


def test_a_disagreement_between_the_solvers_is_an_error(monkeypatch, in_process):
    result = solved("technicians")
    monkeypatch.setattr(cbc, "solve", lambda *_, **__: Outcome(9 * result.objective, math.inf, None, True))
    with pytest.raises(maintopt.CrossCheckError, match="CBC bounds the MILP"):
        maintopt.certify(result.instance, result, cross_check=True)


def test_a_false_bound_is_caught_by_the_cross_check(monkeypatch, in_process):
    instance = SMALL["weibull"]()
    plain = maintopt.solve(instance, "fifo")
    monkeypatch.setattr(
        "maintopt.problems.methods.auto", lambda _, __, run: run.ledger.raise_bound(plain.objective, "a mistake")
    )
    with pytest.raises(maintopt.CrossCheckError, match="CBC finds a valid schedule"):
        maintopt.certify(instance, plain, cross_check=True)


def test_the_certificate_records_what_it_rests_on(tmp_path):
    plan = maintopt.read("example:four-jobs")
    maintopt.write(maintopt.solve(plan, "jpa", params={"jpa": "direct"}), tmp_path / "mine.json")
    found = cli_json(
        "certify", "example:four-jobs", "mine.json", "-o", "better.json", "--report", "r.html", cwd=tmp_path
    )
    assert (found["verdict"], found["status"], found["feasible"]) == ("beaten", "feasible", True)
    assert (found["objective"], found["bound"]) == (22, 2)
    assert found["instance"]["fingerprint"] == plan.fingerprint() and found["bound_method"]
    assert found["tolerances"]["rules"] == 1e-6 and found["versions"]["maintopt"] == maintopt.__version__
    assert json.loads((tmp_path / "better.json").read_text())["objective"] == 2
    assert "beaten: 22" in (tmp_path / "r.html").read_text()


def test_a_schedule_for_another_instance_is_named_as_such(tmp_path):
    maintopt.write(solved("weibull"), tmp_path / "other.xlsx")
    said = cli("certify", "example:plastics", tmp_path / "other.xlsx", code=1).stdout
    assert "made for another instance (weibull-6-0" in said
    assert "another instance, of weibull" in cli("certify", "example:press", tmp_path / "other.xlsx", code=2).stderr
    assert "6 of its jobs" in maintopt.certify(maintopt.read("example:plastics"), solved("weibull").schedule).made_for


def test_the_solvers_are_never_said_to_agree_beside_a_withdrawn_bound(monkeypatch, in_process):
    def mistaken(_, __, run):
        run.ledger.count_cross_check()
        run.ledger.raise_bound(1e6, "a mistake")

    result = solved("weibull")
    monkeypatch.setattr("maintopt.problems.methods.auto", mistaken)
    with pytest.raises(maintopt.CrossCheckError, match="no certificate"):
        maintopt.certify(result.instance, result, cross_check=True)
