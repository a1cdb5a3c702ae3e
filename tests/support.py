"""What several test modules need."""

import functools
import itertools
import json
import math
import os
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

import maintopt
from maintopt.api.solve import new_run
from maintopt.problems import methods
from maintopt.problems import registry as problems

# More seeds for a longer hunt: MAINTOPT_TEST_SEEDS=1000 pytest -k three_way
SEEDS = range(int(os.environ.get("MAINTOPT_TEST_SEEDS", 15)))


def cli(*arguments, cwd=None, code=0, **options):
    line = [sys.executable, "-m", "maintopt", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, cwd=cwd, timeout=300, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def cli_json(*arguments, **options):
    return json.loads(cli(*arguments, "--json", **options).stdout)


def rules(instance, schedule):
    return {violation.rule for violation in maintopt.check(instance, schedule).violations}


def best_split(instance, end):
    """Brute force on parallel machines. `end(machine, order, maintained)` times one machine."""

    @functools.cache
    def earliest(k, jobs):
        plans = itertools.product(itertools.permutations(jobs), itertools.product([False, True], repeat=len(jobs)))
        return min(end(k, order, maintained) for order, maintained in plans)

    machines = range(len(instance.machines))
    return min(
        max(earliest(k, tuple(job for job, on in zip(instance.jobs, choice, strict=True) if on == k)) for k in machines)
        for choice in itertools.product(machines, repeat=len(instance.jobs))
    )


def assert_three_way(instance, optimum, heuristics=(), milp=True):
    """Brute force = MILP = exact, and bound <= optimum <= every heuristic. `optimum` is inf where nothing is valid."""
    near = pytest.approx(optimum, rel=1e-6, abs=2e-5)
    for method in ("exact", "auto", *["milp"] * milp):
        result = maintopt.solve(instance, method, time_limit=120, workers=1)
        assert not result.warnings
        assert result.status == ("optimal" if math.isfinite(optimum) else "infeasible"), method
        if math.isfinite(optimum):
            assert result.objective == near and result.bound == near, method

    # Model and prover must also get there with no help from the search, and claim no more than is true on the way.
    problem, run = problems.of(instance), new_run(instance, 120, workers=1)
    if milp and not problem.obstacle(instance):
        cold = maintopt.formulate(instance).solve()
        assert (cold is None) == math.isinf(optimum)
        if cold is not None:
            verdict = maintopt.check(instance, cold)
            assert verdict.feasible and verdict.objective == near
    if math.isfinite(optimum):
        problem.search(instance, replace(run, iterations=1))
        methods.prove(problem, instance, run)
        assert not run.ledger.warnings
        assert run.ledger.best()[0] == near and max(run.ledger.bound, 0) == near

    for method, params in [("search", None), *heuristics]:
        result = maintopt.solve(instance, method, iterations=20, workers=1, params=params)
        assert not result.warnings and (result.bound or 0) < 1e-6
        if result.schedule is not None:
            assert result.objective >= optimum - 2e-5, method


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


def as_data(value):
    return value.model_dump(mode="json", exclude_none=True)


@functools.cache
def solved(name):
    return maintopt.solve(SMALL[name](), time_limit=120, workers=1)


def renamed(instance, name):
    """The instance with another id for its first job."""
    data = as_data(instance)
    data["jobs"][0]["id"] = name
    return type(instance).model_validate(data)


def write_files(folder, encoding="utf-8", **texts):
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def start_cli(*arguments, **options):
    line = [sys.executable, "-m", "maintopt", *map(str, arguments)]
    return psutil.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value
