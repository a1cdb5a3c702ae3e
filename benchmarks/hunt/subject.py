"""Calls a prover or a MILP alone, in this process, so that no search can hide a false bound behind a good schedule."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import Literal
from unittest import mock

import maintopt
from maintopt.api.solve import new_run
from maintopt.instances.base import Instance, Schedule
from maintopt.models.formulation import Formulation
from maintopt.problems import registry
from maintopt.runtime.ledger import Bound, Ledger
from maintopt.runtime.run import Run

Part = Literal["prover", "milp"]


def ledger_after(
    part: Part, instance: Instance, solver: str, incumbent: object | None, *, deep: bool, seconds: float
) -> Ledger[Schedule]:
    """What the prover or the MILP has found, from an `incumbent` schedule or from none.

    With `deep`, a small instance meets the bounds that otherwise only large ones reach.
    """
    problem = registry.of(instance)
    run = new_run(instance, seconds, workers=1, solver=solver)
    if incumbent is not None:
        run.ledger.submit(problem.as_schedule(instance, incumbent))
    with _in_this_process(), _as_if_large() if deep else nullcontext():
        if part == "milp":
            formulation = problem.formulation(instance)
            formulation(instance, run.ledger.best().schedule, bounding=True).prove(run)
        else:
            if deep and instance.problem == "technicians" and instance.maintenance.duration > 1e-5:
                from maintopt.models.technicians.prices import raise_by_prices

                raise_by_prices(instance, replace(run, until_proven=False))  # the tree then prunes by these prices
            problem.prove(instance, run)
    return run.ledger


def solve_formulation(formulation: Formulation[Instance, Schedule], seconds: float) -> maintopt.Result:
    with _in_this_process():
        return maintopt.solve(formulation, time_limit=seconds)


def highest_bound(ledger: Ledger[Schedule]) -> Bound:
    """A bound that rests on one attempt of a solver is a claim too."""
    if ledger.tentative_bound > ledger.bound:
        return Bound(ledger.tentative_bound, f"{ledger.tentative_method}, one attempt")
    return Bound(ledger.bound, ledger.bound_method)


def _in_this_process() -> AbstractContextManager[object]:
    """Starting a child process would take far longer than solving a tiny instance."""

    def call_here(function: Callable[[object, Run[Schedule]], object], subject: object, run: Run[Schedule]) -> object:
        return function(subject, run)

    return mock.patch("maintopt.runtime.isolation._run_child", call_here)


@contextmanager
def _as_if_large() -> Iterator[None]:
    """Deterioration skips its dynamic program, and an annual plan is cut into parts of two jobs."""
    from maintopt.models.annual_plan import chain
    from maintopt.models.deterioration import subsets

    with (
        mock.patch.object(subsets, "in_reach", lambda *_: False),
        mock.patch.object(chain, "FIRST_PART_JOBS", 2),
    ):
        yield
