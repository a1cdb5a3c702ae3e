"""The four methods that every problem has, put together from its search, its prover and its Pyomo model."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from maintopt import limits
from maintopt.errors import SolverError
from maintopt.instances.base import AnyInstance
from maintopt.problems.parameters import Parameters, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation

WARM_START_ITERATIONS = 20_000
SECONDS_TO_BOUND_AFTERWARDS = 10


def prove(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run) -> None:
    """Raise the bound until it meets the best schedule. A solver's failure costs only what it would have added."""
    try:
        problem.prove(instance, run)
    except SolverError as error:
        run.ledger.warn(f"the bound may be weaker than it could be: {error}")


def search(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run) -> None:
    problem.search(instance, run)


def auto(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run) -> None:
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


def _warm_start(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run) -> None:
    iterations = run.iterations or WARM_START_ITERATIONS + 1000 * len(instance.jobs)
    problem.search(instance, replace(run.within(max(run.left() / 4, min(run.left(), 1))), iterations=iterations))


def exact(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run) -> None:
    """A short search for an incumbent, then the prover alone. Time that the prover cannot use goes to the search."""
    _warm_start(problem, instance, run)
    prove(problem, instance, run)
    if run.iterations is None and not run.over():
        problem.search(instance, run)


def _solve_model(subject: tuple["type[Formulation[AnyInstance, Any]]", AnyInstance], run: Run) -> None:
    formulation, instance = subject
    formulation(instance, run.ledger.best()[1], bounding=True).prove(run)


class Milp(Parameters):
    warm_start: bool = default(True, "begin with the schedule of a short search; false measures the model alone")


def milp(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run, warm_start: bool = True) -> None:
    problem.formulation(instance).require_small(instance)
    if warm_start:
        _warm_start(problem, instance, run)
    try:
        isolate(_solve_model, (problem.formulation(instance), instance), run)
    except SolverError as error:
        run.ledger.warn(f"the bound may be weaker than it could be: {error}")


def _put_model_to_cbc(subject: tuple["type[Formulation[AnyInstance, Any]]", AnyInstance], run: Run) -> None:
    formulation, instance = subject
    formulation(instance, run.ledger.best()[1], bounding=True).cross_check(run)


def second_opinion(problem: Problem[AnyInstance, Any], instance: AnyInstance, run: Run) -> None:
    """Where no model of a solver gave the bound, CBC gets the problem's own MILP, and must not contradict the bound."""
    if run.ledger.cross_checks or problem.formulation(instance).size(instance) > limits.MODEL_SIZE:
        return
    try:
        isolate(_put_model_to_cbc, (problem.formulation(instance), instance), replace(run, until_proven=False))
    except SolverError as error:
        run.ledger.warn(f"the cross-check did not end: {error}")


COMMON: dict[str, tuple[str, Callable[[Problem[Any, Any], Any, Run], None]]] = {
    "auto": ("search, bound and exact method together; stops once proven", auto),
    "search": ("our best heuristic; gives no bound", search),
    "exact": ("a short search, then our strongest exact method", exact),
    "milp": ("the Pyomo model, warm-started; for small instances", milp),
}


def common(problem: Problem[AnyInstance, Any]) -> dict[str, Method[AnyInstance, Any]]:
    """The four, as methods of one problem."""

    def bound_to_problem(name: str) -> Method[AnyInstance, Parameters]:
        about, method = COMMON[name]
        return Method(about, lambda instance, run, _: method(problem, instance, run), Parameters)

    def model(instance: AnyInstance, run: Run, parameters: Milp) -> None:
        milp(problem, instance, run, parameters.warm_start)

    return {name: Method(COMMON[name][0], model, Milp) if name == "milp" else bound_to_problem(name) for name in COMMON}
