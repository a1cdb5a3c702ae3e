"""What a solve still delivers when something goes wrong: a signal, a crash, a false bound, a full disk."""

import json
import os
import signal

import psutil
import pytest

import maintopt
from maintopt.api.solve import conclude, new_run
from maintopt.problems import registry
from tests.support import SMALL, cli, solved, start_cli, wait_for


def start_long_solve(folder, *options):
    """A solve that has a schedule, and a solver at work in a child process."""
    maintopt.write(maintopt.generate("deterioration", 24, params={"machines": 3}), folder / "shop.json")
    process = start_cli(
        "solve", "shop.json", "--method", "milp", "--iterations", 1000, "--time-limit", 200, *options, cwd=folder
    )

    def is_solving(child):
        """HiGHS works within the child, and CBC in a child of that."""
        return child.cpu_times().user > 1.5 or child.children()

    wait_for(lambda: any(map(is_solving, process.children())))
    return process


def have_ended(processes):
    return all(not process.is_running() or process.status() == psutil.STATUS_ZOMBIE for process in processes)


@pytest.mark.parametrize(
    ("number", "solver"), [(signal.SIGINT, "highs"), (signal.SIGTERM, "cbc"), (signal.SIGHUP, "highs")]
)
def test_a_signal_saves_the_best_schedule_and_leaves_no_process(tmp_path, number, solver):
    process = start_long_solve(tmp_path, "--solver", solver)
    children = process.children(recursive=True)
    process.send_signal(number)
    process.communicate(timeout=60)
    assert process.returncode == 130
    assert wait_for(lambda: have_ended(children), 20)
    assert cli("check", "shop.json", "maintopt-interrupted.json", cwd=tmp_path).stdout.startswith("valid")


def test_a_solver_does_not_outlive_a_killed_command(tmp_path):
    process = start_long_solve(tmp_path, "--solver", "cbc")
    children = process.children(recursive=True)
    process.kill()
    process.communicate(timeout=60)
    assert wait_for(lambda: have_ended(children), 20)


def test_a_solver_crash_costs_the_bound_and_not_the_schedule(tmp_path):
    process = start_long_solve(tmp_path, "--json")
    process.children()[0].kill()
    stdout, _ = process.communicate(timeout=60)
    solution = json.loads(stdout)
    assert (process.returncode, solution["status"]) == (0, "feasible")
    assert "ended without an answer" in solution["warnings"][0]


def test_a_bound_above_a_checked_schedule_is_withdrawn():
    optimum = solved("annual-plan")
    run = new_run(optimum.instance, 1)
    run.ledger.submit(optimum.schedule)
    run.ledger.raise_bound(optimum.objective + 1, "a mistake")
    result = conclude(optimum.instance, "auto", run, interrupted=False)
    assert (result.status, result.bound) == ("feasible", None)
    assert "withdrawn" in result.warnings[0]


@pytest.mark.needs_compiler
@pytest.mark.parametrize("name", registry.PROBLEMS)
def test_the_same_seed_iterations_and_workers_give_the_same_schedule(name):
    instance = maintopt.generate(name, 300 if name == "annual-plan" else 25)

    def search():
        return maintopt.solve(instance, "search", iterations=20_000, seed=3, workers=2).schedule

    schedule = search()
    assert schedule is not None
    assert search() == schedule


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def fail_on_full_disk(_):
        raise OSError(28, "No space left on device")

    target = tmp_path / "plan.json"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", fail_on_full_disk)
    with pytest.raises(maintopt.InputError, match="No space left"):
        maintopt.write(SMALL["weibull"](), target)
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize("name", registry.PROBLEMS)
def test_there_is_a_schedule_even_if_the_method_never_gets_to_one(name, monkeypatch):
    monkeypatch.setattr(type(registry.PROBLEMS[name]), "perform", lambda *_: None)
    result = maintopt.solve(maintopt.generate(name, 30), time_limit=0.001)
    assert result.status == "feasible"
    assert "a plain one" in result.warnings[0]
