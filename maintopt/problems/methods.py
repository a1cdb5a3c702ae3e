"""The four methods that every problem has: `auto`, `search`, `exact` and `milp`.

Each is put together from the problem's search, its prover (the bounds and the exact method) and its Pyomo model. They
return nothing, and hand their schedules and bounds to the run's ledger.
"""

import math
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic, NamedTuple

from maintopt import limits
from maintopt.errors import SolverError
from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.problems.parameters import Parameters, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation

# A warm start only has to give the exact method a fair incumbent, so it is short and leaves most of the time.
WARM_START_ITERATIONS = 20_000
WARM_START_ITERATIONS_PER_JOB = 1000
WARM_START_SHARE_OF_TIME = 0.25
WARM_START_LEAST_SECONDS = 1.0

SECONDS_TO_BOUND_AFTERWARDS = 10  # a prover cannot count iterations, so after such a search it needs a time limit


def search(problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]) -> None:
    """The problem's best heuristic, with no bound."""
    problem.search(instance, run)


def prove(problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]) -> None:
    """Raise the bound until it meets the incumbent. If a solver fails, the run keeps what it has, with a warning."""
    try:
        problem.prove(instance, run)
    except SolverError as error:
        _warn_of_weaker_bound(run, error)


def _warn_of_weaker_bound(run: Run[AnySchedule], error: SolverError) -> None:
    run.ledger.warn(f"the bound may be weaker than it could be: {error}")


def auto(problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]) -> None:
    """Search and prove, until the bound meets the incumbent or the run is over."""
    if run.iterations is None:
        _search_beside_prover(problem, instance, run)
    else:
        _search_then_bound(problem, instance, run)


def _search_beside_prover(
    problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]
) -> None:
    """The prover has a thread of its own. Each uses what the other finds, and an error in either stops both."""
    prover_busy = threading.Event()
    prover_busy.set()

    def when_prover_ends(prover: Future[None]) -> None:
        prover_busy.clear()
        if prover.exception() is not None:
            run.ledger.stopped = True

    with ThreadPoolExecutor(max_workers=1) as pool:
        prover = pool.submit(prove, problem, instance, replace(run, beside_search=True))
        prover.add_done_callback(when_prover_ends)
        try:
            problem.search(instance, replace(run, prover_busy=prover_busy))
        except BaseException:
            run.ledger.stopped = True
            raise
        prover.result()


def _search_then_bound(
    problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]
) -> None:
    """For a run that counts iterations, whose schedule must not depend on how far the prover gets in its time.

    So the prover's schedules are taken only if the search has found none.
    """
    problem.search(instance, run)
    _, incumbent = run.ledger.best()
    bounding_run = run if math.isfinite(run.deadline) else run.within(SECONDS_TO_BOUND_AFTERWARDS)
    prove(problem, instance, replace(bounding_run, takes_schedules=incumbent is None))


def exact(problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]) -> None:
    """A short search for an incumbent, then the prover alone. Time that the prover cannot use goes to the search."""
    _warm_start(problem, instance, run)
    prove(problem, instance, run)
    if run.iterations is None and not run.over():
        problem.search(instance, run)


def _warm_start(problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]) -> None:
    """A short search for a first incumbent."""
    iterations = run.iterations
    if iterations is None:
        iterations = WARM_START_ITERATIONS + WARM_START_ITERATIONS_PER_JOB * len(instance.jobs)
    seconds = max(WARM_START_SHARE_OF_TIME * run.left(), WARM_START_LEAST_SECONDS)
    problem.search(instance, replace(run.within(seconds), iterations=iterations))


class Milp(Parameters):
    warm_start: bool = default(True, "begin with the schedule of a short search; false measures the model alone")


def milp(
    problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule], warm_start: bool = True
) -> None:
    """Solve the problem's Pyomo model in a child process. A model that is too large is refused before any work."""
    formulation_class = problem.formulation(instance)
    formulation_class.require_small(instance)
    if warm_start:
        _warm_start(problem, instance, run)
    try:
        isolate(_solve_model, _UnbuiltModel(formulation_class, instance), run)
    except SolverError as error:
        _warn_of_weaker_bound(run, error)


def second_opinion(problem: Problem[AnyInstance, AnySchedule], instance: AnyInstance, run: Run[AnySchedule]) -> None:
    """Cross-check a bound that came from no solver's model: CBC solves the problem's MILP, and must not contradict it."""
    if run.ledger.cross_checks > 0:
        return
    formulation_class = problem.formulation(instance)
    if formulation_class.size(instance) > limits.MODEL_SIZE:
        return
    try:
        isolate(_cross_check_model, _UnbuiltModel(formulation_class, instance), replace(run, until_proven=False))
    except SolverError as error:
        run.ledger.warn(f"the cross-check did not end: {error}")


@dataclass(frozen=True)
class _UnbuiltModel(Generic[AnyInstance, AnySchedule]):
    """What a child process needs to build a Pyomo model itself, where the building can be stopped."""

    formulation_class: "type[Formulation[AnyInstance, AnySchedule]]"
    instance: AnyInstance

    def build(self, run: Run[AnySchedule]) -> "Formulation[AnyInstance, AnySchedule]":
        """The model, with the run's incumbent as its start."""
        _, incumbent = run.ledger.best()
        return self.formulation_class(self.instance, incumbent, bounding=True)


def _solve_model(model: _UnbuiltModel[AnyInstance, AnySchedule], run: Run[AnySchedule]) -> None:
    model.build(run).prove(run)


def _cross_check_model(model: _UnbuiltModel[AnyInstance, AnySchedule], run: Run[AnySchedule]) -> None:
    model.build(run).cross_check(run)


class CommonMethod(NamedTuple):
    about: str  # its line in `maintopt list`


COMMON = {
    "auto": CommonMethod("search, bound and exact method together; stops once proven"),
    "search": CommonMethod("our best heuristic; gives no bound"),
    "exact": CommonMethod("a short search, then our strongest exact method"),
    "milp": CommonMethod("the Pyomo model, warm-started; for small instances"),
}


def common(problem: Problem[AnyInstance, AnySchedule]) -> dict[str, Method[AnyInstance, AnySchedule]]:
    """The four, as methods of one problem."""

    def run_auto(instance: AnyInstance, run: Run[AnySchedule], _: Parameters) -> None:
        auto(problem, instance, run)

    def run_search(instance: AnyInstance, run: Run[AnySchedule], _: Parameters) -> None:
        search(problem, instance, run)

    def run_exact(instance: AnyInstance, run: Run[AnySchedule], _: Parameters) -> None:
        exact(problem, instance, run)

    def run_milp(instance: AnyInstance, run: Run[AnySchedule], parameters: Milp) -> None:
        milp(problem, instance, run, warm_start=parameters.warm_start)

    return {
        "auto": Method(COMMON["auto"].about, run_auto, Parameters),
        "search": Method(COMMON["search"].about, run_search, Parameters),
        "exact": Method(COMMON["exact"].about, run_exact, Parameters),
        "milp": Method(COMMON["milp"].about, run_milp, Milp),
    }
