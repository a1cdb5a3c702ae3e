"""Certifying a schedule from any source: check it, bound its instance, and try to beat it."""

import platform
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import metadata
from typing import Any

from maintopt import limits, methods, problems
from maintopt.certificate import Certificate, Finding
from maintopt.errors import SolverError
from maintopt.instances.base import TOLERANCE, Instance
from maintopt.result import Result, identity, other_instance
from maintopt.runtime.isolation import isolate
from maintopt.runtime.ledger import Progress, meets, optimality_tolerance
from maintopt.runtime.run import Run
from maintopt.runtime.supervisor import supervise
from maintopt.solve import conclude, new_run
from maintopt.validation.verdict import Verdict

SHARE_BEFORE_CROSS_CHECK = 0.7


def _versions() -> dict[str, str]:
    from maintopt import __version__

    libraries = {name: metadata.version(name) for name in ("highspy", "pulp", "pyomo", "numba", "numpy")}
    return {"maintopt": __version__, "python": platform.python_version(), **libraries}


def _stranger(instance: Any, verdict: Verdict) -> str | None:
    """A file with no fingerprint can still show by its ids that it belongs to another instance."""
    unknown, missing = (sum(v.rule == rule for v in verdict.violations) for rule in ("unknown-job", "missing-job"))
    if 2 * (unknown + missing) > len(instance.jobs) and unknown:
        return f"it seems: {unknown:,} of its jobs are not in this one"
    return None


def _second_opinion(instance: Instance, run: Run) -> None:
    """Where no model of a solver gave the bound, CBC gets the problem's own MILP, and must not contradict the bound."""
    if run.ledger.cross_checks:
        return
    formulation = problems.of(instance).formulation.load()
    if formulation.size(instance) > limits.MODEL_SIZE:
        return
    try:
        isolate("maintopt.models.formulation:cross_check", (formulation, instance), replace(run, until_proven=False))
    except SolverError as error:
        run.ledger.warn(f"the cross-check did not end: {error}")


def certify(
    instance: Instance,
    schedule: Any,
    *,
    time_limit: float | None = None,
    cross_check: bool = False,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Certificate:
    """No figure that comes with the schedule is read. Raises CrossCheckError if the two solvers disagree."""
    problem = problems.of(instance)
    claim = identity(schedule.instance) if isinstance(schedule, Result) else None
    claim = schedule.get("instance") if isinstance(schedule, Mapping) else claim
    schedule = problem.as_schedule(instance, schedule)
    run = replace(new_run(instance, time_limit, seed=seed, workers=workers), cross_check=cross_check)
    checked = problem.check(instance, schedule)
    certificate = Certificate(
        instance, schedule, "invalid", checked, tolerances={"rules": TOLERANCE}, versions=_versions()
    )
    certificate = replace(certificate, made_for=other_instance(claim, instance) or _stranger(instance, checked))
    if not checked.feasible:
        return certificate

    def work() -> None:
        run.ledger.submit(schedule)
        methods.auto(problem, instance, run.within(run.left() * (SHARE_BEFORE_CROSS_CHECK if cross_check else 1)))
        if cross_check:
            _second_opinion(instance, run)

    best = conclude(instance, "auto", run, supervise(work, run, progress))
    objective, margin = checked.objective, optimality_tolerance(checked.objective)
    verdict: Finding = "within"
    if best.bound is not None and meets(best.bound, objective):
        verdict = "optimal"
    elif best.objective is not None and best.objective < objective - margin / 2:
        verdict = "beaten"
    count = run.ledger.cross_checks
    outcome = (
        f"CBC agrees on {count:,} model{'s' * (count > 1)}" if count else "not done: CBC finished no model in the time"
    )
    tolerances = certificate.tolerances | {"optimality": margin, "solver_feasibility": 1e-7}
    return replace(
        certificate, verdict=verdict, best=best, cross_check=outcome if cross_check else None, tolerances=tolerances
    )
