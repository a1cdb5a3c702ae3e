"""The four methods that every problem has, put together from its search, its prover and its Pyomo model."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from maintopt.errors import SolverError
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

if TYPE_CHECKING:
    from maintopt.problems import Problem

WARM_START_ITERATIONS = 20_000
SECONDS_TO_BOUND_AFTERWARDS = 10


def prove(problem: "Problem", instance: Any, run: Run) -> None:
    """Raise the bound until it meets the best schedule. A solver's failure costs only what it would have added."""
    try:
        problem.prove(instance, run)
    except SolverError as error:
        run.ledger.warn(f"the bound may be weaker than it could be: {error}")


def search(problem: "Problem", instance: Any, run: Run) -> None:
    problem.search(instance, run)


def auto(problem: "Problem", instance: Any, run: Run) -> None:
    """Search and prover side by side, each using what the other finds, until they meet."""
    if run.iterations is not None:  # the schedule must not depend on which of the two is quicker
        problem.search(instance, run)
        bounding = run if run.deadline < float("inf") else run.within(SECONDS_TO_BOUND_AFTERWARDS)
        prove(problem, instance, replace(bounding, takes_schedules=run.ledger.best()[1] is None))
        return
    busy = threading.Event()
    busy.set()
    with ThreadPoolExecutor(1) as pool:
        prover = pool.submit(prove, problem, instance, replace(run, beside_search=True))

        def release(_: Any) -> None:
            busy.clear()
            run.ledger.stopped |= prover.exception() is not None

        prover.add_done_callback(release)
        try:
            problem.search(instance, replace(run, prover_busy=busy))
        except BaseException:
            run.ledger.stopped = True
            raise
        prover.result()


def _warm_start(problem: "Problem", instance: Any, run: Run) -> None:
    iterations = run.iterations or WARM_START_ITERATIONS + 1000 * len(instance.jobs)
    problem.search(instance, replace(run.within(max(run.left() / 4, min(run.left(), 1))), iterations=iterations))


def exact(problem: "Problem", instance: Any, run: Run) -> None:
    """A short search for an incumbent, then the prover alone. Time that the prover cannot use goes to the search."""
    _warm_start(problem, instance, run)
    prove(problem, instance, run)
    if run.iterations is None and not run.over():
        problem.search(instance, run)


def milp(problem: "Problem", instance: Any, run: Run) -> None:
    formulation = problem.formulation.load()
    formulation.require_small(instance)
    _warm_start(problem, instance, run)
    try:
        isolate("maintopt.models.formulation:prove", (formulation, instance), run)
    except SolverError as error:
        run.ledger.warn(f"the bound may be weaker than it could be: {error}")
