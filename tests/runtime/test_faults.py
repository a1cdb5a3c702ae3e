import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import maintopt
from maintopt.api.solve import conclude, new_run
from maintopt.problems import registry as problems
from maintopt.runtime.ledger import Ledger
from tests.support import SMALL, cli, solved, start_cli, wait_for


def solving(tmp_path, *options):
    """A solve that has a schedule, and a solver at work in a child process."""
    maintopt.write(maintopt.generate("deterioration", 24, params={"machines": 3}), tmp_path / "shop.json")
    process = start_cli(
        "solve", "shop.json", "--method", "milp", "--iterations", 1000, "--time-limit", 200, *options, cwd=tmp_path
    )
    wait_for(lambda: any(child.cpu_times().user > 1.5 or child.children() for child in process.children()))
    return process


@pytest.mark.parametrize(("number", "solver"), [(signal.SIGINT, "highs"), (signal.SIGTERM, "cbc")])
def test_a_signal_saves_the_best_schedule_and_leaves_no_process(tmp_path, number, solver):
    process = solving(tmp_path, "--solver", solver)
    children = process.children(recursive=True)
    process.send_signal(number)
    process.communicate(timeout=60)
    assert process.returncode == 130
    wait_for(lambda: all(not child.is_running() or child.status() == psutil.STATUS_ZOMBIE for child in children), 20)
    assert cli("check", "shop.json", "maintopt-interrupted.json", cwd=tmp_path).stdout.startswith("valid")


def test_a_solver_crash_costs_the_bound_and_not_the_schedule(tmp_path):
    process = solving(tmp_path, "--json")
    process.children()[0].kill()
    solution = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, solution["status"]) == (0, "feasible") and "ended without an answer" in solution[
        "warnings"
    ][0]


def test_a_schedule_that_fails_the_checker_is_never_returned():
    result = solved("annual-plan")
    ledger = Ledger(lambda schedule: maintopt.check(result.instance, schedule))
    ledger.submit(result.schedule)
    ledger.offer(0, lambda: {"jobs": [{"job": "1", "team": "T2", "start": 0}]})
    assert ledger.best() == (result.objective, result.schedule) and ledger.warnings


@pytest.mark.parametrize("force", [False, True])
def test_a_dearer_schedule_is_taken_only_by_force(force):
    result = solved("annual-plan")
    (ledger := new_run(result.instance, 1).ledger).submit(result.schedule)
    empty = result.schedule.model_copy(update={"jobs": ()})
    ledger.offer(maintopt.check(result.instance, empty).objective, lambda: empty, force=force)
    assert ledger.best()[1] == (empty if force else result.schedule) and result.schedule.jobs


def test_a_bound_above_a_checked_schedule_is_withdrawn():
    result = solved("annual-plan")
    (run := new_run(result.instance, 1)).ledger.submit(result.schedule)
    run.ledger.raise_bound(result.objective + 1, "a mistake")
    concluded = conclude(result.instance, "auto", run, False)
    assert (concluded.status, concluded.bound) == ("feasible", None) and "withdrawn" in concluded.warnings[0]


@pytest.mark.parametrize("name", problems.PROBLEMS)
def test_the_same_seed_iterations_and_workers_give_the_same_schedule(name):
    instance = maintopt.generate(name, 300 if name == "annual-plan" else 25)
    first, second = (maintopt.solve(instance, "search", iterations=20_000, seed=3, workers=2) for _ in range(2))
    assert first.schedule == second.schedule


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (target := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(maintopt.InputError, match="No space left"):
        maintopt.write(SMALL["weibull"](), target)
    assert target.read_text() == "old" and list(tmp_path.iterdir()) == [target]


def test_a_script_needs_no_main_guard_and_no_folder_for_the_cache(tmp_path):
    (tmp_path / "script.py").write_text(
        "import numba.core.caching as c\n"
        "c.CacheImpl._locator_classes = []\n"  # what numba is left with where no folder is writable
        "import maintopt\n"
        "print(maintopt.solve(maintopt.generate('weibull', 5)).status)\n"
    )
    assert (
        subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True).stdout
        == "optimal\n"
    )


@pytest.mark.parametrize("name", problems.PROBLEMS)
def test_there_is_a_schedule_even_if_the_method_never_gets_to_one(name, monkeypatch):
    monkeypatch.setattr(type(problems.PROBLEMS[name]), "perform", lambda *_: None)
    result = maintopt.solve(maintopt.generate(name, 30), time_limit=0.001)
    assert result.status == "feasible" and "a plain one" in result.warnings[0]


def test_a_cached_kernel_is_compiled_anew_when_a_helper_in_another_file_changes(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    kernels = shutil.copytree(Path(maintopt.__file__).parent, tmp_path / "maintopt", ignore=ignored) / "kernels"
    (kernels / "outer.py").write_text(
        "from maintopt.kernels.helper import helper\nfrom maintopt.runtime.jit import kernel\n"
        "@kernel\ndef outer():\n    return helper()\n"
    )
    for answer in ("1", "22"):
        helper = f"from maintopt.runtime.jit import inner\n@inner\ndef helper():\n    return {answer}\n"
        (kernels / "helper.py").write_text(helper)
        line = [sys.executable, "-c", "from maintopt.kernels.outer import outer; print(outer())"]
        assert subprocess.run(line, cwd=tmp_path, capture_output=True, text=True).stdout.strip() == answer
        assert list(kernels.glob("__pycache__/outer*.nbi"))
