"""Solving and checking: the wiring between a problem's methods, its checker and the result."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from maintopt import limits, parameters, problems
from maintopt.errors import InputError
from maintopt.instances.base import Instance
from maintopt.result import Result, Status
from maintopt.runtime.ledger import Ledger, Progress, meets, optimality_tolerance
from maintopt.runtime.run import Run
from maintopt.runtime.supervisor import supervise
from maintopt.validation.verdict import Verdict

DEFAULT_SECONDS = 60.0
CLOSING_SECONDS_PER_JOB = 2e-5  # building, checking and explaining the last schedule


def check(instance: Instance, schedule: Any) -> Verdict:
    """Every rule that the schedule breaks, and its cost. It may be a typed schedule, its JSON form or a Result."""
    problem = problems.of(instance)
    return problem.check(instance, problem.as_schedule(instance, schedule))


def formulate(instance: Instance) -> Any:
    """The problem's Pyomo model: `.model` to add to, `.solve()`, and `.schedule()` after a solver of your own."""
    return problems.of(instance).formulation.load()(instance)


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    solver: str = "highs",
    params: Mapping[str, Any] | None = None,
    initial: Any = None,
    freeze_before: Any = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Schedule an instance. With no limit of either kind it takes at most 60 s. Ctrl-C returns the best so far."""
    problem = problems.of(instance)
    chosen = problem.method(method)
    settings = parameters.parse(chosen.parameters, params, f"method {method}")
    initial = None if initial is None else problem.as_schedule(instance, initial)
    given = instance
    if freeze_before is not None:
        if problem.freeze is None or initial is None:
            raise InputError("--freeze-before needs " + ("--initial" if problem.freeze else "an annual plan"))
        instance = problem.freeze(instance, initial, freeze_before)
    run = new_run(instance, time_limit, iterations, seed, workers, solver, initial)

    def work() -> None:
        if problem.obstacle is not None and (reason := problem.obstacle(instance)):
            return run.ledger.refute(reason)
        if initial is not None and not run.ledger.submit(initial) and problem.tidy is None:
            first = problem.check(instance, initial).violations[0]
            raise InputError(f"the initial schedule is not valid: {first.message}")
        if initial is None or problem.tidy is None or method not in problems.COMMON or settings != chosen.parameters():
            return chosen.run(problem, instance, run, settings)
        chosen.run(problem, instance, run.within(0.85 * run.left()), settings)
        return problem.tidy(instance, run)

    interrupted = supervise(work, run, progress)
    result = conclude(instance, method, run, interrupted)
    if freeze_before is None:
        return result
    return replace(result, instance=given, details=result.details | {"frozen_before": str(freeze_before)})


def require_whole(name: str, value: int, least: int, most: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} should be a whole number from {least:,} to {most:,}, not {value!r}")


def require_budget(time_limit: float | None, iterations: int | None) -> None:
    if time_limit is not None and not 0 < time_limit <= limits.NUMBER:
        raise InputError(f"the time limit should be a positive number of seconds, not {time_limit!r}")
    if iterations is not None:
        require_whole("iterations", iterations, 1, 10**15)


def count_workers(workers: int | None) -> int:
    """The given number, or the cores that this process may use, up to 8."""
    if workers is None:
        return min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    require_whole("workers", workers, 1, limits.WORKERS)
    return workers


def new_run(
    instance: Instance,
    time_limit: float | None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    solver: str = "highs",
    initial: Any = None,
) -> Run:
    require_budget(time_limit, iterations)
    require_whole("seed", seed, 0, 2**63 - 1)
    if solver not in ("highs", "cbc"):
        raise InputError(f"solver should be highs or cbc, not {solver!r}")
    deadline = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
    deadline = max(deadline / 2, deadline - CLOSING_SECONDS_PER_JOB * instance._size())
    checker = problems.of(instance).check
    ledger = Ledger(lambda schedule: checker(instance, schedule))
    return Run(ledger, deadline, seed, count_workers(workers), iterations, solver, initial=initial)


def conclude(instance: Instance, method: str, run: Run, interrupted: bool) -> Result:
    """Turn a ledger into a result. A claim that a checked schedule contradicts is withdrawn."""
    problem, ledger = problems.of(instance), run.ledger
    objective, schedule = ledger.best()
    bound, bound_method, message = ledger.bound, ledger.bound_method, ledger.refutation
    details, breakdown = dict(ledger.details), {}
    status: Status
    if schedule is None:
        status = "unknown" if message is None else "infeasible"
        bound = bound if message is None else -math.inf
        message = message or f"{method} found no valid schedule before it stopped"
    else:
        breakdown = ledger.verdict.breakdown
        details |= problem.details(instance, schedule, run.initial)
        if message is not None or bound > objective + 10 * optimality_tolerance(objective):
            ledger.warn(f"a checked schedule contradicts the bound ({message or bound_method}), so it is withdrawn")
            bound, message = -math.inf, None
        if meets(0.0, objective):
            bound, bound_method = 0.0, "no cost is negative"
        status = "optimal" if meets(bound, objective) else "feasible"
        bound = objective if status == "optimal" and objective - bound < 1e-6 else bound
    return Result(
        instance=instance,
        method=method,
        status=status,
        objective=None if schedule is None else objective,
        bound=bound if math.isfinite(bound) else None,
        schedule=schedule,
        seconds=round(ledger.now(), 3),
        seed=run.seed,
        bound_method=bound_method if math.isfinite(bound) else None,
        message=message,
        interrupted=interrupted,
        breakdown=breakdown,
        details=details,
        warnings=tuple(ledger.warnings),
        history=tuple(ledger.history),
    )
