"""What a type checker sees: the ties between a problem's parts, and the class of a result's schedule."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

USERS_PROGRAM = """
from typing import assert_type

import maintopt
from maintopt.instances import annual_plan, base, deterioration, flow_shop, technicians, weibull


def each_problem_has_its_own_schedule(
    plan: annual_plan.AnnualPlan,
    wearing: deterioration.Deterioration,
    failing: weibull.Weibull,
    shop: flow_shop.FlowShop,
    machine: technicians.Technicians,
) -> None:
    assert_type(maintopt.solve(plan).schedule, annual_plan.Schedule | None)
    assert_type(maintopt.solve(wearing, "exact").schedule, deterioration.Schedule | None)
    assert_type(maintopt.solve(failing, time_limit=5).schedule, weibull.Schedule | None)
    assert_type(maintopt.solve(instance=shop, params={"x": 1}).schedule, flow_shop.Schedule | None)
    assert_type(maintopt.solve(machine, initial="plan.json").schedule, technicians.Schedule | None)

    certificate = maintopt.certify(plan, maintopt.solve(plan), cross_check=True)
    assert_type(certificate.schedule, annual_plan.Schedule)
    assert_type(certificate.better, maintopt.Result[annual_plan.Schedule] | None)
    maintopt.write(certificate, "certificate.json")


def a_source_may_hold_any_problem() -> None:
    assert_type(maintopt.solve("plant.json").schedule, base.Schedule | None)
    assert_type(maintopt.solve(maintopt.formulate("plant.json")).schedule, base.Schedule | None)
"""


def test_mypy_finds_a_search_of_the_wrong_problem_and_knows_each_problems_schedule(tmp_path):
    """One run checks both files, since mypy takes long to start."""
    pytest.importorskip("mypy")
    weibull = (ROOT / "maintopt/problems/weibull.py").read_text("utf-8")
    miswired = tmp_path / "miswired.py"
    miswired.write_text(weibull.replace("heuristics.weibull.search", "heuristics.deterioration.search"), "utf-8")
    program = tmp_path / "program.py"
    program.write_text(USERS_PROGRAM, "utf-8")

    line = [sys.executable, "-m", "mypy", miswired, program]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, check=False)
    errors = [message for message in done.stdout.splitlines() if ": error: " in message]

    assert [error for error in errors if "program.py" in error] == []
    assert len(errors) == 1
    assert 'Argument 1 to "search" has incompatible type "Weibull"; expected "Deterioration"' in errors[0]
