import json
import subprocess
import sys

import pytest

import maintopt
from maintopt.problems import registry
from tests.support import SMALL, cli, cli_json, solved


def test_solve_prints_and_saves_the_same_solution(tmp_path):
    found = cli_json("solve", "example:four-jobs", "-o", "plan.json", cwd=tmp_path)
    assert found == json.loads((tmp_path / "plan.json").read_text())
    assert (found["status"], found["objective"], found["bound"], found["gap"], found["seed"]) == ("optimal", 2, 2, 0, 0)


def test_an_invalid_schedule_or_none_gives_exit_code_1(tmp_path):
    (tmp_path / "bad.json").write_text(
        '{"problem": "annual-plan", "schedule": {"jobs": [{"job": "1", "team": "T2", "start": 0}]}}'
    )
    assert cli_json("check", "example:four-jobs", "bad.json", cwd=tmp_path, code=1)["violations"][0]["rule"] == "skill"
    assert "not valid" in cli("simulate", "example:four-jobs", "bad.json", cwd=tmp_path, code=1).stderr
    cli("generate", "flow-shop", "--param", "mif=1", "-o", "tight.json", cwd=tmp_path)
    assert cli("solve", "tight.json", cwd=tmp_path, code=1).stdout.startswith("infeasible: job")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.json", "missing.json: cannot be read"),
        ("solve in.json --method fast", "has no method 'fast'"),
        ("solve in.json --param x=1", "has no parameter 'x'"),
        ("solve in.json --param x", "should have the form KEY=VALUE"),
        ("solve in.json --freeze-before 5", "needs an annual plan"),
        ("solve in.json --time-limit nan", "time limit should be a positive number"),
        ("solve in.json --time-limit 1000 --method search -o nowhere/plan.json", "cannot be written"),
        ("solve in.json -o ./in.json", "is an input of this command"),
        ("convert in.json -o in.pdf", "should end in .json"),
        ("generate weibull --jobs 0 -o x.json", "jobs should be a whole number"),
    ],
)
def test_bad_usage_gets_one_message(tmp_path, line, message):
    maintopt.write(SMALL["weibull"](), tmp_path / "in.json")
    done = cli(*line.split(), cwd=tmp_path, code=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["in.json"]
    assert maintopt.read(tmp_path / "in.json") == SMALL["weibull"]()


def test_list_shows_every_method_and_example():
    words = cli("list").stdout.split()
    assert all(method in words for problem in registry.PROBLEMS.values() for method in problem.methods)
    assert all(f"example:{name}" in words for name in registry.EXAMPLES)


def heavy_imports(*arguments, cwd=None):
    """The slow libraries that a command imports."""
    line = [sys.executable, "-X", "importtime", "-m", "maintopt", *arguments]
    imports = subprocess.run(line, cwd=cwd, capture_output=True, text=True, check=True).stderr
    assert "pydantic" in imports
    return [library for library in ("numba", "pyomo", "numpy", "highspy") if library in imports]


def test_help_imports_neither_numba_nor_pyomo():
    assert heavy_imports("--help") == []


@pytest.mark.parametrize("name", SMALL)
def test_check_imports_neither_numba_nor_pyomo(tmp_path, name):
    maintopt.write(solved(name).instance, tmp_path / "in.json")
    maintopt.write(solved(name), tmp_path / "plan.json")
    assert heavy_imports("check", "in.json", "plan.json", cwd=tmp_path) == []
