"""Calls a prover or a MILP alone, in this process, so that no search can hide a false bound behind a good schedule.

It also knows the modules of the first release, in which the hunt must find that release's faults.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any
from unittest import mock

import maintopt

try:
    from maintopt.api.solve import new_run
    from maintopt.problems.registry import of

    def _model(instance: Any, start: Any) -> Any:
        return of(instance).formulation(instance)(instance, start, bounding=True)
except ImportError:
    from maintopt.solve import new_run

    from maintopt.problems import of

    def _model(instance: Any, start: Any) -> Any:
        return of(instance).formulation.load()(instance, start)


@contextmanager
def _in_this_process(deep: bool) -> Iterator[None]:
    """With `deep`, small cases meet the bounds of large ones.

    Deterioration skips its dynamic program, and an annual plan is cut into parts of two jobs.
    """
    from maintopt.models.annual_plan import refinement
    from maintopt.models.deterioration import subsets

    def call(function: Any, subject: Any, run: Any) -> None:
        (resolve_name(function) if isinstance(function, str) else function)(subject, run)

    in_reach = (lambda *_: False) if deep else subsets.in_reach
    part_jobs = 2 if deep else getattr(refinement, "FIRST_PART_JOBS", None)
    with (
        mock.patch("maintopt.runtime.isolation._run_child", call),
        mock.patch.object(subsets, "in_reach", in_reach),
        mock.patch.object(refinement, "FIRST_PART_JOBS", part_jobs, create=True),
    ):
        yield


def plain_schedule(instance: Any) -> Any:
    return of(instance).plain_schedule(instance)


def as_schedule(instance: Any, given: Any) -> Any:
    return of(instance).as_schedule(instance, given)


def obstacle(instance: Any) -> str | None:
    test = of(instance).obstacle
    return test and test(instance)


def highest_bound(ledger: Any) -> tuple[float, str | None]:
    """With its method. A bound that rests on one attempt of a solver is a claim too."""
    if getattr(ledger, "tentative_bound", -math.inf) > ledger.bound:
        return ledger.tentative_bound, f"{ledger.tentative_method}, one attempt"
    return ledger.bound, ledger.bound_method


def solved_here(formulation: Any, seconds: float) -> Any:
    with _in_this_process(deep=False):
        return maintopt.solve(formulation, time_limit=seconds)


def ledger_after(part: str, instance: Any, solver: str, incumbent: Any, *, deep: bool, seconds: float) -> Any:
    """`part` is "prover" or "milp". With `deep`, a prover's later stages run even where its first has closed the gap."""
    run = new_run(instance, seconds, workers=1, solver=solver)
    if incumbent is not None:
        run.ledger.submit(as_schedule(instance, incumbent))
    with _in_this_process(deep):
        if part == "milp":
            _model(instance, run.ledger.best()[1]).prove(run)
        else:
            if deep and instance.problem == "technicians" and instance.maintenance.duration > 1e-5:
                from maintopt.models.technicians.prices import raise_by_prices

                raise_by_prices(instance, replace(run, until_proven=False))  # the tree then prunes by these prices
            of(instance).prove(instance, run)
    return run.ledger
