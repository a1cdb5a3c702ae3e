import json
import os
import signal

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


@pytest.mark.parametrize(
    ("number", "solver"), [(signal.SIGINT, "highs"), (signal.SIGTERM, "cbc"), (signal.SIGHUP, "highs")]
)
def test_a_signal_saves_the_best_schedule_and_leaves_no_process(tmp_path, number, solver):
    process = solving(tmp_path, "--solver", solver)
    children = process.children(recursive=True)
    process.send_signal(number)
    process.communicate(timeout=60)
    assert process.returncode == 130
    wait_for(lambda: all(not child.is_running() or child.status() == psutil.STATUS_ZOMBIE for child in children), 20)
    assert cli("check", "shop.json", "maintopt-interrupted.json", cwd=tmp_path).stdout.startswith("valid")


def test_a_solver_does_not_outlive_a_killed_command(tmp_path):
    process = solving(tmp_path, "--solver", "cbc")
    children = process.children(recursive=True)
    process.kill()
    process.communicate(timeout=60)
    assert wait_for(lambda: all(not c.is_running() or c.status() == psutil.STATUS_ZOMBIE for c in children), 20)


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


@pytest.mark.parametrize("name", problems.PROBLEMS)
def test_there_is_a_schedule_even_if_the_method_never_gets_to_one(name, monkeypatch):
    monkeypatch.setattr(type(problems.PROBLEMS[name]), "perform", lambda *_: None)
    result = maintopt.solve(maintopt.generate(name, 30), time_limit=0.001)
    assert result.status == "feasible" and "a plain one" in result.warnings[0]
