"""Solving: the wiring between a problem's methods, its checker and the result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeGuard, cast

from maintopt.api.read import as_instance, as_solution
from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.instances.identity import identity
from maintopt.problems import methods, parameters, registry
from maintopt.runtime import interrupts
from maintopt.runtime.budget import DEFAULT_SECONDS, count_cores, count_workers, require_budget, require_seed
from maintopt.runtime.ledger import Ledger, Progress, meets, optimality_tolerance, proves, relative_gap
from maintopt.runtime.run import Run
from maintopt.runtime.solvers import SOLVERS, require_solver
from maintopt.runtime.supervisor import supervise

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
CLOSING_SECONDS_PER_JOB = 2e-5  # building, checking and explaining the last schedule


@dataclass(frozen=True)
class Result:
    """What a solve has found: the best schedule, and a bound on how much better one could be.

    `schedule` has passed the checker, and `objective` is the checker's. `optimal` and `infeasible` are proven.
    """

    instance: Instance = field(repr=False)
    method: str
    status: Status
    objective: float | None
    bound: float | None
    schedule: Any = field(repr=False)
    seconds: float
    seed: int
    bound_method: str | None = None
    message: str | None = None
    interrupted: bool = False
    breakdown: dict[str, float] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    history: tuple[Progress, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def seconds_to_best(self) -> float | None:
        final = self.history[-1].objective if self.history else None
        if final is None:
            return None
        return next(p.seconds for p in self.history if p.objective is not None and abs(p.objective - final) <= 1e-6)

    def to_dict(self) -> dict[str, Any]:
        """The solution file."""
        fields = ("method", "status", "objective", "bound", "gap", "seconds", "seed", "bound_method", "message")
        return {
            "problem": self.instance.problem,
            "version": 1 if self.schedule is None else self.schedule._version(),
            **{name: getattr(self, name) for name in fields},
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
            "instance": identity(self.instance),
            **({"notes": list(self.instance.notes)} if self.instance.notes else {}),
            "breakdown": self.breakdown,
            **self.details,
            "schedule": None if self.schedule is None else self.schedule.model_dump(mode="json", exclude_none=True),
        }


def solve(
    instance: "Instance | Source | Formulation[Any, Any]",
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
    """Schedule an instance. With no limit of either kind it takes at most 60 s. Ctrl-C returns the best so far.

    A formulation is solved as it stands, and the status and bound are then those under its added constraints.
    """
    if _is_formulation(instance):
        if method not in ("auto", "milp") or any(v is not None for v in (iterations, params, initial, freeze_before)):
            raise InputError("a formulation is solved as a MILP, and takes a time_limit and a solver only")
        run = new_run(instance.instance, time_limit, seed=seed, solver=solver)
        with interrupts.deferred():
            interrupted = _solve_formulation(instance, run, progress)
            return conclude(instance.instance, "milp", run, interrupted)
    instance = as_instance(cast(Instance | Source, instance))
    problem = registry.of(instance)
    settings = parameters.parse(problem.method(method).parameters, params, f"method {method}")
    initial = None if initial is None else as_solution(initial, instance).schedule
    brief = problem.brief(instance, initial, freeze_before)
    run = new_run(brief.instance, time_limit, iterations, seed, workers, solver, initial)

    def work() -> None:
        if reason := problem.obstacle(brief.instance):
            run.ledger.refute(reason)
        else:
            problem.perform(method, brief.instance, run, settings)

    for warning in brief.warnings:
        run.ledger.warn(warning)
    with interrupts.deferred():
        interrupted = supervise(work, run, progress)
        if interrupted or run.left() <= 0 or method in methods.COMMON:
            _fall_back_on_plain_schedule(brief.instance, method, run.ledger)
        run.ledger.details |= brief.details
        if brief.instance is not instance and (schedule := run.ledger.best()[1]) is not None:
            run.ledger.accept(schedule, problem.check(instance, schedule), force=True)  # for the parts of its cost
        return conclude(instance, method, run, interrupted)


def _is_formulation(given: object) -> "TypeGuard[Formulation[Any, Any]]":
    """Pyomo is slow to import, so it is not asked about what is plainly something else."""
    if isinstance(given, Instance | str | PathLike):
        return False
    from maintopt.models.formulation import Formulation

    return isinstance(given, Formulation)


def _solve_formulation(
    formulation: "Formulation[Any, Any]", run: Run, progress: Callable[[Progress], None] | None
) -> bool:
    """Hand the run the schedule, and the bound that holds under the user's constraints. True if it was interrupted."""
    from maintopt.models.attempts import report_bounds
    from maintopt.models.user_model import solve_user_model

    ledger = run.ledger
    title = SOLVERS[run.solver].title
    answer = solve_user_model(formulation, ledger.clock, run.deadline, run.solver, progress)
    if answer.failure is not None:
        ledger.warn(f"the solver failed: {answer.failure}")
    if answer.has_solution and not ledger.submit(formulation.schedule()):
        ledger.warn(
            "the model's solution breaks the problem's rules: one of its own constraints has been taken out, or its "
            "times span more than a solver can tell apart"
        )
    if answer.is_refuted:
        ledger.warn(f"{title} finds that no schedule keeps the model's constraints")
    if formulation.edits.change_objective():
        ledger.warn("the model's objective has been changed, so its bound says nothing about the problem's")
    elif not answer.is_refuted:
        method = f"dual bound of the MILP with your constraints ({title})"

        def on_bound(bound: float, is_confirmed: bool) -> None:
            ledger.raise_bound(formulation.sharpen(bound), method, is_confirmed)

        report_bounds(on_bound, answer.bound, answer.confirmed)
    return answer.interrupted


def _fall_back_on_plain_schedule(instance: Instance, method: str, ledger: Ledger) -> None:
    if ledger.best()[1] is None and ledger.refutation is None:
        plain = registry.of(instance).plain_schedule(instance)
        if plain is not None and ledger.submit(plain):
            ledger.warn(f"{method} stopped before it had a schedule, so this is a plain one; give it more time")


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
    require_seed(seed)
    require_solver(solver)
    deadline = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
    deadline = max(deadline / 2, deadline - CLOSING_SECONDS_PER_JOB * instance._size())
    import_module("maintopt.runtime.jit")  # before the clock starts: on a first run, loading numba can take seconds
    checker = registry.of(instance).check
    ledger = Ledger(lambda schedule: checker(instance, schedule), instance._leeway())
    workers = count_workers(workers)
    if iterations is None:  # against the clock, workers that share a core only slow each other down
        workers = min(workers, count_cores())
    return Run(ledger, deadline, seed, workers, iterations, solver, initial=initial)


def conclude(instance: Instance, method: str, run: Run, interrupted: bool) -> Result:
    """Turn a ledger into a result. A claim that a checked schedule contradicts is withdrawn."""
    problem, ledger = registry.of(instance), run.ledger
    objective, schedule = ledger.best()
    if ledger.tentative_bound > objective + optimality_tolerance(objective):
        ledger.warn(f"a checked schedule contradicts the bound ({ledger.tentative_method}), so it is withdrawn")
        ledger.withdraw_tentative_bound()
        ledger.withdrawn = True
    bound, bound_method = ledger.strongest_bound()
    message = ledger.refutation
    details, breakdown = dict(ledger.details), {}
    status: Status
    if schedule is None:
        status = "unknown" if message is None else "infeasible"
        bound = bound if message is None else -math.inf
        message = message or f"{method} found no valid schedule before it stopped"
    else:
        breakdown = ledger.verdict.breakdown
        details |= problem.views().details(instance, schedule, run.initial, details)
        if message is not None or bound > objective + optimality_tolerance(objective):
            ledger.warn(f"a checked schedule contradicts the bound ({message or bound_method}), so it is withdrawn")
            bound, message, ledger.withdrawn = -math.inf, None, True
        if meets(0.0, objective):
            bound, bound_method = 0.0, "no cost is negative"
        status = "optimal" if proves(bound, bound_method, objective, ledger.leeway) else "feasible"
        bound = objective if status == "optimal" and objective - bound < 1e-6 else min(bound, objective)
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
        interrupted=interrupted or interrupts.is_pending(),
        breakdown=breakdown,
        details=details,
        warnings=tuple(ledger.warnings),
        history=tuple(ledger.history),
    )
