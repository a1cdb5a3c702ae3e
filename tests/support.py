"""What several test modules need: the command line, the three-way test, and small instances."""

import functools
import itertools
import json
import math
import os
import re
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

import maintopt
from maintopt.api.solve import new_run
from maintopt.problems import methods, registry

# More seeds for a longer hunt: MAINTOPT_TEST_SEEDS=1000 pytest -k three_way
SEEDS = range(int(os.environ.get("MAINTOPT_TEST_SEEDS", "15")))

AMPLE_SECONDS = 120  # for what is proven in a moment, however busy the machine is


# The command line

# The lines that a command which succeeds may write to stderr.
_EXPECTED_ON_STDERR = re.compile(
    r"(note|warning): .+"
    r"| *\d+\.\d s   best .+   bound .+"  # the progress of a solve
    r"|\[\d+/\d+\] .+"  # the progress of a study
    r"|compiling kernels: .+"
)
# What a command must never write, however it ends: Python's own reports, and the signs of a bug that a solve has survived.
_SIGN_OF_A_BUG = re.compile(r"Traceback|Exception ignored|\w+Warning: |failed the checker|so it is withdrawn")


def _command_line(arguments):
    return [sys.executable, "-m", "maintopt", *map(str, arguments)]


def cli(*arguments, cwd=None, code=0, **options):
    """Run a command, which must end with the exit `code`, and write nothing that is not meant for a user."""
    done = subprocess.run(
        _command_line(arguments), capture_output=True, text=True, cwd=cwd, timeout=300, check=False, **options
    )
    output = done.stdout + done.stderr
    assert done.returncode == code, output
    assert not _SIGN_OF_A_BUG.search(output), output
    if code == 0:
        stray_lines = [line for line in done.stderr.splitlines() if line and not _EXPECTED_ON_STDERR.fullmatch(line)]
        assert not stray_lines, done.stderr
    elif code == 2:
        assert "error" in done.stderr.lower(), f"the input is refused with no reason: {output}"
    return done


def cli_json(*arguments, **options):
    """The one JSON object that a command prints with --json."""

    def refuse(constant):
        pytest.fail(f"{constant} is not JSON, though Python reads it")

    document = json.loads(cli(*arguments, "--json", **options).stdout, parse_constant=refuse)
    assert document, "the document is empty"
    return document


def start_cli(*arguments, **options):
    """Start a command, and do not wait for it."""
    return psutil.Popen(_command_line(arguments), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_for(condition, seconds=200):
    """Call `condition` until it gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while True:
        value = condition()
        if value:
            return value
        assert time.monotonic() < deadline, f"it has not happened within {seconds} s"
        time.sleep(0.05)


# Brute force, and the three-way test


def best_split(instance, end):
    """The least makespan on parallel machines, by brute force.

    `end(machine, order, maintained)` is when a machine ends the jobs in `order`. `maintained` has a truth value for each.
    """
    machines = range(len(instance.machines))

    @functools.cache
    def earliest_end(machine, jobs):
        orders = itertools.permutations(jobs)
        maintenance_plans = itertools.product([False, True], repeat=len(jobs))
        return min(
            end(machine, order, maintained) for order, maintained in itertools.product(orders, maintenance_plans)
        )

    def makespan(machine_of_job):
        jobs_on = {machine: [] for machine in machines}
        for job, machine in zip(instance.jobs, machine_of_job, strict=True):
            jobs_on[machine].append(job)
        return max(earliest_end(machine, tuple(jobs)) for machine, jobs in jobs_on.items())

    return min(map(makespan, itertools.product(machines, repeat=len(instance.jobs))))


def assert_three_way(instance, optimum, heuristics=(), milp=True):
    """Brute force = MILP = exact method, and bound <= optimum <= every heuristic.

    `optimum` is that of brute force, and inf where no schedule is valid. `heuristics` are pairs of a method and its
    parameters, which are tried beside "search".
    """
    exact_methods = ["exact", "auto", "milp"] if milp else ["exact", "auto"]
    for method in exact_methods:
        _assert_method_proves(instance, optimum, method)
    # A good schedule from the search would hide a false bound, so the model and the prover must also do without it.
    if milp and not registry.of(instance).obstacle(instance):
        _assert_model_alone_finds(instance, optimum)
    if math.isfinite(optimum):
        _assert_prover_alone_proves(instance, optimum)
    for method, params in [("search", None), *heuristics]:
        _assert_heuristic_is_honest(instance, optimum, method, params)


def _rounding(optimum):
    """How far apart two sums of the same floats may be."""
    return 1e-9 * max(1.0, optimum)


def _optimality_gap(instance, optimum):
    """What the manual allows between objective and bound for `optimal`. It is written out anew, to test the package's."""
    return min(1e-6 * max(1.0, optimum) + instance._leeway(), 1e-3)


def _assert_valid(instance, optimum, schedule, who):
    """Returns the checker's objective. Only by leaning on the checker's tolerance may it beat brute force."""
    assert schedule is not None, f"{who} has no schedule"
    verdict = maintopt.check(instance, schedule)
    assert verdict.feasible, f"{who}: {verdict.violations}"
    assert verdict.objective >= optimum - instance._leeway() - _rounding(optimum), who
    return verdict.objective


def _assert_optimal(instance, optimum, schedule, who):
    objective = _assert_valid(instance, optimum, schedule, who)
    assert objective <= optimum + _optimality_gap(instance, optimum), who
    return objective


def _assert_no_bound_was_false(history, optimum, who):
    false_bounds = [
        past.bound for past in history if past.bound is not None and past.bound > optimum + _rounding(optimum)
    ]
    assert not false_bounds, who


def _assert_method_proves(instance, optimum, method):
    result = maintopt.solve(instance, method, time_limit=AMPLE_SECONDS, workers=1)
    assert not result.warnings, method
    if math.isinf(optimum):
        assert (result.status, result.schedule, result.bound) == ("infeasible", None, None), method
        return
    assert result.status == "optimal", method
    assert result.objective == _assert_optimal(instance, optimum, result.schedule, method), method
    assert 0 <= result.objective - result.bound <= _optimality_gap(instance, optimum), method
    _assert_no_bound_was_false(result.history, optimum, method)  # the result's own bound is cut off at its objective


def _assert_model_alone_finds(instance, optimum):
    schedule = maintopt.formulate(instance).solve(AMPLE_SECONDS)
    if math.isinf(optimum):
        assert schedule is None
    else:
        _assert_optimal(instance, optimum, schedule, "the model")


def _assert_prover_alone_proves(instance, optimum):
    problem = registry.of(instance)
    run = new_run(instance, AMPLE_SECONDS, workers=1)
    ledger = run.ledger
    problem.search(instance, replace(run, iterations=1))
    methods.prove(problem, instance, run)
    assert not ledger.warnings
    assert ledger.refutation is None
    objective = _assert_optimal(instance, optimum, ledger.best().schedule, "the prover")
    confirmed_bound = max(ledger.bound, 0.0)  # no cost is negative, so an optimum of 0 needs no bound
    assert objective - confirmed_bound <= _optimality_gap(instance, optimum)
    assert ledger.highest_bound() <= optimum + _rounding(optimum)
    _assert_no_bound_was_false(ledger.history, optimum, "the prover")


def _assert_heuristic_is_honest(instance, optimum, method, params):
    """It finds a valid schedule where there is one, and claims no bound but that no cost is negative."""
    result = maintopt.solve(instance, method, iterations=20, workers=1, params=params)
    assert not result.warnings, method
    if math.isinf(optimum):
        assert (result.schedule, result.bound) == (None, None), method
        return
    assert result.objective == _assert_valid(instance, optimum, result.schedule, method), method
    costs_nothing = result.objective <= 1e-6
    if costs_nothing:
        assert (result.status, result.bound) == ("optimal", result.objective), method
    else:
        assert (result.status, result.bound) == ("feasible", None), method


# Instances and files

# One small instance of each problem. Each is proven in a moment.
SMALL = {
    "annual-plan": lambda: maintopt.read("example:four-jobs"),
    "deterioration": lambda: maintopt.generate("deterioration", 6, params={"unrelated": 0.3, "max_factor": 1.4}),
    "weibull": lambda: maintopt.generate("weibull", 6),
    "flow-shop": lambda: maintopt.generate(
        "flow-shop", 3, params={"scenarios": 2, "machines": 2, "activities": 2, "mif": 30}
    ),
    "technicians": lambda: maintopt.generate("technicians", 5, seed=1, params={"competence": "low"}),
}


@functools.cache
def solved(name):
    """The proven optimum of a problem's SMALL instance. Tests take it as the truth, so anything less fails here."""
    result = maintopt.solve(SMALL[name](), time_limit=AMPLE_SECONDS, workers=1)
    assert (result.status, result.warnings) == ("optimal", ())
    return result


def rules(instance, schedule):
    """The names of the rules that a schedule breaks."""
    return {violation.rule for violation in maintopt.check(instance, schedule).violations}


def as_data(value):
    """An instance or a schedule in its JSON form."""
    return value.model_dump(mode="json", exclude_none=True)


def renamed(instance, name):
    """The instance with another id for its first job."""
    data = as_data(instance)
    data["jobs"][0]["id"] = name
    return type(instance).model_validate(data)


def write_files(folder, encoding="utf-8", **texts):
    """Write each text to the folder as NAME.csv, with its line ends as they are. Returns the folder."""
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder
