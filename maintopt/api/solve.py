"""Solving: the wiring between a problem's methods, its checker and the result.

`new_run` sets up a deadline and an empty ledger. A method fills the ledger with schedules and bounds. `conclude` decides what
may be claimed from them.
"""

import math
from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, TypedDict, Unpack, overload

from maintopt.api.arguments import GivenSchedule, ProgressListener, as_instance, as_schedule
from maintopt.api.formulate import is_formulation, solve_formulation
from maintopt.api.result import Result, Status
from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.instances import annual_plan, deterioration, flow_shop, technicians, weibull
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import methods, parameters, registry
from maintopt.problems.problem import DateOrHours
from maintopt.runtime import interrupts
from maintopt.runtime.budget import DEFAULT_SECONDS, count_cores, count_workers, require_budget, require_seed
from maintopt.runtime.ledger import Ledger
from maintopt.runtime.optimality import meets, optimality_tolerance, proves
from maintopt.runtime.run import Run
from maintopt.runtime.solvers import require_solver
from maintopt.runtime.supervisor import supervise

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation

CLOSING_SECONDS_PER_JOB = 2e-5  # kept back from the time limit, to build, check and explain the last schedule
ROUNDING_NOISE = 1e-6  # a proving bound that is this near the objective is reported as equal to it


class _Options(TypedDict, total=False):
    """The keyword arguments of `solve`, for its overloads. Those only tell a type checker the class of the schedule."""

    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int | None
    solver: str
    params: Mapping[str, object] | None
    initial: GivenSchedule | None
    freeze_before: DateOrHours | None
    progress: ProgressListener | None


@overload
def solve(
    instance: annual_plan.AnnualPlan, method: str = ..., **options: Unpack[_Options]
) -> Result[annual_plan.Schedule]: ...
@overload
def solve(
    instance: deterioration.Deterioration, method: str = ..., **options: Unpack[_Options]
) -> Result[deterioration.Schedule]: ...
@overload
def solve(instance: weibull.Weibull, method: str = ..., **options: Unpack[_Options]) -> Result[weibull.Schedule]: ...
@overload
def solve(
    instance: flow_shop.FlowShop, method: str = ..., **options: Unpack[_Options]
) -> Result[flow_shop.Schedule]: ...
@overload
def solve(
    instance: technicians.Technicians, method: str = ..., **options: Unpack[_Options]
) -> Result[technicians.Schedule]: ...
@overload
def solve(
    instance: "Instance | Source | Formulation[Instance, Schedule]", method: str = ..., **options: Unpack[_Options]
) -> Result[Schedule]: ...


def solve(
    instance: "Instance | Source | Formulation[Instance, Schedule]",
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    solver: str = "highs",
    params: Mapping[str, object] | None = None,
    initial: GivenSchedule | None = None,
    freeze_before: DateOrHours | None = None,
    progress: ProgressListener | None = None,
) -> Result[Schedule]:
    """Find a schedule, check it and bound it. Ctrl-C returns the best schedule so far.

    Args:
        instance: An instance, its source, or a model from `formulate`. A model is solved as it stands, and the status and
            the bound are then those under its added constraints.
        method: `auto`, `search`, `exact`, `milp`, or one of the problem's own, which `maintopt list` shows.
        time_limit: Wall time in seconds. It is 60 if there is no limit on the iterations either.
        iterations: Stop by count, for a repeatable schedule.
        seed: The seed of the random numbers.
        workers: How many threads search. By default, one for each core, up to 8.
        solver: Who solves the MILPs: `highs`, `cbc`, `scip`, `gurobi` or `cplex`.
        params: The method's parameters, by name.
        initial: A schedule to start from.
        freeze_before: A date or a number of hours. The jobs that `initial` starts before then stay as they are.
        progress: Called a few times a second with the `seconds`, `objective` and `bound` so far.
    """
    if is_formulation(instance):
        has_other_options = any(option is not None for option in (iterations, params, initial, freeze_before))
        if method not in ("auto", "milp") or has_other_options:
            raise InputError("a formulation is solved as a MILP, and takes a time_limit and a solver only")
        run = new_run(instance.instance, time_limit, seed=seed, solver=solver)
        with interrupts.deferred():
            interrupted = solve_formulation(instance, run, progress)
            return conclude(instance.instance, "milp", run, interrupted)

    instance = as_instance(instance)
    problem = registry.of(instance)
    method_parameters = parameters.parse(problem.method(method).parameters, params, f"method {method}")
    initial_schedule = None if initial is None else as_schedule(initial, instance)
    brief = problem.brief(instance, initial_schedule, freeze_before)
    run = new_run(
        brief.instance,
        time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        solver=solver,
        initial=initial_schedule,
    )
    for warning in brief.warnings:
        run.ledger.warn(warning)

    def work() -> None:
        obstacle = problem.obstacle(brief.instance)
        if obstacle:
            run.ledger.refute(obstacle)
        else:
            problem.perform(method, brief.instance, run, method_parameters)

    with interrupts.deferred():
        interrupted = supervise(work, run, progress)
        was_cut_short = interrupted or run.left() <= 0
        if was_cut_short or method in methods.COMMON:  # a paper's method that ends with no schedule is reported as such
            _fall_back_on_plain_schedule(brief.instance, method, run.ledger)
        run.ledger.details |= brief.details
        if brief.instance is not instance:
            _check_incumbent_on(instance, run.ledger)
        return conclude(instance, method, run, interrupted)


def _fall_back_on_plain_schedule(instance: Instance, method: str, ledger: Ledger[Schedule]) -> None:
    """Give the ledger a plain schedule, unless it has an incumbent or a proof that there can be none."""
    _, incumbent = ledger.best()
    if incumbent is not None or ledger.refutation is not None:
        return
    plain = registry.of(instance).plain_schedule(instance)
    if plain is not None and ledger.submit(plain):
        ledger.warn(f"{method} stopped before it had a schedule, so this is a plain one; give it more time")


def _check_incumbent_on(instance: Instance, ledger: Ledger[Schedule]) -> None:
    """The method has solved a changed instance, but the parts of the cost must be those on the user's own."""
    _, incumbent = ledger.best()
    if incumbent is not None:
        ledger.accept(incumbent, registry.of(instance).check(instance, incumbent), force=True)


def new_run(
    instance: Instance,
    time_limit: float | None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    solver: str = "highs",
    initial: Schedule | None = None,
) -> Run[Schedule]:
    """Check a user's budget, and start the clock of a run whose ledger checks schedules on this instance."""
    require_budget(time_limit, iterations)
    require_seed(seed)
    require_solver(solver)
    workers = count_workers(workers)
    if iterations is None:  # against the clock, workers that share a core only slow each other down
        workers = min(workers, count_cores())
    deadline = _deadline(instance, time_limit, iterations)
    problem = registry.of(instance)
    import_module("maintopt.runtime.jit")  # before the clock starts: on a first run, loading numba can take seconds
    ledger: Ledger[Schedule] = Ledger(lambda schedule: problem.check(instance, schedule), instance._leeway())
    return Run(
        ledger=ledger,
        deadline=deadline,
        seed=seed,
        workers=workers,
        iterations=iterations,
        solver=solver,
        initial=initial,
    )


def _deadline(instance: Instance, time_limit: float | None, iterations: int | None) -> float:
    """The seconds that the method gets: the time limit less the time to close the run, but at least half of it."""
    if time_limit is None and iterations is not None:
        return math.inf
    seconds = time_limit or DEFAULT_SECONDS
    return max(seconds / 2, seconds - CLOSING_SECONDS_PER_JOB * instance._size())


def conclude(instance: Instance, method: str, run: Run[Schedule], interrupted: bool) -> Result[Schedule]:
    """Turn a run's ledger into a result."""
    ledger = run.ledger
    objective, schedule = ledger.best()
    details = dict(ledger.details)
    breakdown: dict[str, float] = {}
    if schedule is None:
        claim = _claim_without_schedule(ledger, method)
    else:
        claim = _claim_about_schedule(ledger, objective)
        breakdown = ledger.verdict.breakdown
        details |= registry.of(instance).views().details(instance, schedule, run.initial, details)
    has_bound = math.isfinite(claim.bound)
    return Result(
        instance=instance,
        method=method,
        status=claim.status,
        objective=None if schedule is None else objective,
        bound=claim.bound if has_bound else None,
        schedule=schedule,
        seconds=round(ledger.now(), 3),
        seed=run.seed,
        bound_method=claim.bound_method if has_bound else None,
        message=claim.message,
        interrupted=interrupted or interrupts.is_pending(),
        breakdown=breakdown,
        details=details,
        warnings=tuple(ledger.warnings),
        history=tuple(ledger.history),
    )


class _Claim(NamedTuple):
    """What a result says about the optimum."""

    status: Status
    bound: float = -math.inf
    bound_method: str | None = None
    message: str | None = None


def _claim_without_schedule(ledger: Ledger[Schedule], method: str) -> _Claim:
    if ledger.refutation is not None:
        return _Claim("infeasible", message=ledger.refutation)
    bound, bound_method = ledger.strongest_bound()
    return _Claim("unknown", bound, bound_method, message=f"{method} found no valid schedule before it stopped")


def _claim_about_schedule(ledger: Ledger[Schedule], objective: float) -> _Claim:
    """A checked schedule outweighs every bound and every proof of infeasibility. One that it contradicts is withdrawn."""
    highest_true_bound = objective + optimality_tolerance(objective)
    if ledger.tentative_bound > highest_true_bound:
        _record_contradiction(ledger, ledger.tentative_method)
        ledger.withdraw_tentative_bound()
    bound, bound_method = ledger.strongest_bound()
    if ledger.refutation is not None or bound > highest_true_bound:
        _record_contradiction(ledger, ledger.refutation or bound_method)
        bound = -math.inf
    if meets(0.0, objective):
        bound = 0.0
        bound_method = "no cost is negative"

    if not proves(bound, bound_method, objective, ledger.leeway):
        return _Claim("feasible", min(bound, objective), bound_method)
    if objective - bound < ROUNDING_NOISE:
        bound = objective
    return _Claim("optimal", bound, bound_method)


def _record_contradiction(ledger: Ledger[Schedule], bound_method: str | None) -> None:
    ledger.warn(f"a checked schedule contradicts the bound ({bound_method}), so it is withdrawn")
    ledger.withdrawn = True
