"""Certifying a schedule from any source: check it, bound its instance, and try to beat it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Generic, Literal, TypedDict, Unpack, overload

from maintopt.api.arguments import GivenSchedule, ProgressListener, as_instance, as_schedule
from maintopt.api.read import StoredSchedule, read_solution
from maintopt.api.result import Result, Schedule_co
from maintopt.api.solve import conclude, new_run
from maintopt.api.versions import versions
from maintopt.errors import CrossCheckError
from maintopt.formats.names import Source
from maintopt.instances import annual_plan, deterioration, flow_shop, technicians, weibull
from maintopt.instances.base import TOLERANCE, Instance, Schedule
from maintopt.instances.identity import identity, other_instance
from maintopt.models.tolerances import SOLVER_FEASIBILITY
from maintopt.problems import methods, registry
from maintopt.reports.terminal import counted
from maintopt.runtime import interrupts
from maintopt.runtime.optimality import optimality_tolerance, proves, relative_gap
from maintopt.runtime.run import Run
from maintopt.runtime.supervisor import supervise
from maintopt.validation.verdict import Verdict, Violation

SHARE_BEFORE_CROSS_CHECK = 0.7  # of the time limit; the rest is left for CBC's second opinion
Finding = Literal["invalid", "optimal", "within", "beaten"]


@dataclass(frozen=True)
class Certificate(Generic[Schedule_co]):
    """The checker's finding on a schedule, beside a bound on its instance.

    Attributes:
        instance: The instance that the schedule was judged on.
        schedule: The schedule that was judged.
        verdict: `invalid` if it breaks a rule, `optimal` if the bound meets its objective, `beaten` if a better schedule was
            found, and otherwise `within`: it is at most `gap` from the optimum.
        checked: The checker's finding.
        best: The solve that gave the bound. None for an invalid schedule.
        made_for: The other instance that the schedule seems to be made for, if there is a sign of one.
        cross_check: What CBC's second opinion came to, if one was asked for.
        tolerances: The tolerances that the verdict rests on, by name.
        versions: The versions of maintopt, Python and the solvers.
    """

    instance: Instance = field(repr=False)
    schedule: Schedule_co = field(repr=False)
    verdict: Finding
    checked: Verdict = field(repr=False)
    best: Result[Schedule_co] | None = field(default=None, repr=False)
    made_for: str | None = None
    cross_check: str | None = None
    tolerances: dict[str, float] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the schedule keeps every rule."""
        return self.checked.feasible

    @property
    def objective(self) -> float | None:
        """What the schedule costs, as the checker computes it."""
        return self.checked.objective

    @property
    def violations(self) -> tuple[Violation, ...]:
        """The rules that the schedule breaks."""
        return self.checked.violations

    @property
    def bound(self) -> float | None:
        """No valid schedule costs less."""
        return self.best.bound if self.best else None

    @property
    def bound_method(self) -> str | None:
        """Where the bound comes from."""
        return self.best.bound_method if self.best else None

    @property
    def gap(self) -> float | None:
        """(objective − bound) / objective of the schedule that was judged, also where it is beaten."""
        return relative_gap(self.objective, self.bound)

    @property
    def status(self) -> str:
        """The verdict in the words of a solution's status, where both `beaten` and `within` are `feasible`."""
        return self.verdict if self.verdict in ("invalid", "optimal") else "feasible"

    @property
    def better(self) -> Result[Schedule_co] | None:
        """The result that beats the schedule, if one was found."""
        return self.best if self.verdict == "beaten" else None

    def to_dict(self) -> dict[str, object]:
        """The JSON that `maintopt certify --json` prints."""
        return {
            "problem": self.instance.problem,
            "version": 1,
            "verdict": self.verdict,
            "status": self.status,
            "bound": self.bound,
            "gap": self.gap,
            **self.checked.to_dict(),
            "bound_method": self.bound_method,
            "instance": identity(self.instance),
            "made_for": self.made_for,
            "cross_check": self.cross_check,
            "tolerances": self.tolerances,
            "versions": self.versions,
            "interrupted": self.best.interrupted if self.best else False,
            "warnings": list(self.best.warnings) if self.best else [],
            "better": self.better.to_dict() if self.better else None,
        }


class _Options(TypedDict, total=False):
    """The keyword arguments of `certify`, for its overloads. Those only tell a type checker the class of the schedule."""

    time_limit: float | None
    cross_check: bool
    seed: int
    workers: int | None
    progress: ProgressListener | None


@overload
def certify(
    instance: annual_plan.AnnualPlan, schedule: GivenSchedule, **options: Unpack[_Options]
) -> Certificate[annual_plan.Schedule]: ...
@overload
def certify(
    instance: deterioration.Deterioration, schedule: GivenSchedule, **options: Unpack[_Options]
) -> Certificate[deterioration.Schedule]: ...
@overload
def certify(
    instance: weibull.Weibull, schedule: GivenSchedule, **options: Unpack[_Options]
) -> Certificate[weibull.Schedule]: ...
@overload
def certify(
    instance: flow_shop.FlowShop, schedule: GivenSchedule, **options: Unpack[_Options]
) -> Certificate[flow_shop.Schedule]: ...
@overload
def certify(
    instance: technicians.Technicians, schedule: GivenSchedule, **options: Unpack[_Options]
) -> Certificate[technicians.Schedule]: ...
@overload
def certify(
    instance: Instance | Source, schedule: GivenSchedule, **options: Unpack[_Options]
) -> Certificate[Schedule]: ...


def certify(
    instance: Instance | Source,
    schedule: GivenSchedule,
    *,
    time_limit: float | None = None,
    cross_check: bool = False,
    seed: int = 0,
    workers: int | None = None,
    progress: ProgressListener | None = None,
) -> Certificate[Schedule]:
    """Check a schedule from anywhere, and bound its instance to say how far the schedule can be from the optimum.

    Args:
        instance: An instance, or its source.
        schedule: A schedule in any form that `check` takes. No figure that comes with it is read.
        time_limit: Wall time in seconds, 60 by default.
        cross_check: Whether CBC must confirm the bound.
        seed: The seed of the search for a better schedule.
        workers: How many threads search.
        progress: As for `solve`.

    Raises:
        CrossCheckError: The two solvers contradict each other.
    """
    instance = as_instance(instance, schedule)
    schedule, made_for = _schedule_and_origin(schedule, instance)
    run = replace(new_run(instance, time_limit, seed=seed, workers=workers), cross_check=cross_check)
    checked = registry.of(instance).check(instance, schedule)
    certificate = Certificate(
        instance=instance,
        schedule=schedule,
        verdict="invalid",
        checked=checked,
        made_for=made_for or _origin_by_job_ids(instance, checked),
        tolerances={"rules": TOLERANCE},
        versions=versions(),
    )
    if not checked.feasible or checked.objective is None:
        return certificate

    run.ledger.accept(schedule, checked)
    best = _bound_and_search(instance, run, progress)
    leeway = run.ledger.leeway
    tolerances = {
        "rules": TOLERANCE,
        "optimality": optimality_tolerance(checked.objective, leeway),
        "solver_feasibility": SOLVER_FEASIBILITY,
    }
    return replace(
        certificate,
        verdict=_judge(checked.objective, best, leeway),
        best=best,
        cross_check=_cross_check_outcome(run, best) if cross_check else None,
        tolerances=tolerances,
    )


def _schedule_and_origin(given: GivenSchedule, instance: Instance) -> StoredSchedule:
    """The typed schedule, and the other instance whose fingerprint came with it, if one did."""
    if isinstance(given, str | PathLike):
        return read_solution(given, instance, options={})
    stated_identity: object = None
    if isinstance(given, Result):
        stated_identity = identity(given.instance)
    elif isinstance(given, Mapping):
        stated_identity = given.get("instance")
    return StoredSchedule(as_schedule(given, instance), made_for=other_instance(stated_identity, instance))


def _origin_by_job_ids(instance: Instance, checked: Verdict) -> str | None:
    """A schedule with no fingerprint can still show that it belongs to another instance: most of its ids do not match."""
    times_broken = Counter(violation.rule for violation in checked.violations)
    unknown = times_broken["unknown-job"]
    missing = times_broken["missing-job"]
    if unknown > 0 and unknown + missing > len(instance.jobs) / 2:
        return f"it seems: {unknown:,} of its jobs are not in this one"
    return None


def _bound_and_search(instance: Instance, run: Run[Schedule], progress: ProgressListener | None) -> Result[Schedule]:
    """Run `auto` from the run's incumbent, and then the cross-check if the run asks for one."""
    problem = registry.of(instance)

    def work() -> None:
        if run.cross_check:
            methods.auto(problem, instance, run.within(SHARE_BEFORE_CROSS_CHECK * run.left()))
            methods.second_opinion(problem, instance, run)
        else:
            methods.auto(problem, instance, run)

    with interrupts.deferred():
        interrupted = supervise(work, run, progress)
        return conclude(instance, "auto", run, interrupted)


def _judge(objective: float, best: Result[Schedule], leeway: float) -> Finding:
    """The verdict on a valid schedule. To beat it takes a gain of half the optimality tolerance: less could be rounding."""
    if proves(best.bound, best.bound_method, objective, leeway):
        return "optimal"
    least_gain = optimality_tolerance(objective, leeway) / 2
    if best.objective is not None and best.objective < objective - least_gain:
        return "beaten"
    return "within"


def _cross_check_outcome(run: Run[Schedule], best: Result[Schedule]) -> str:
    """The solvers are never said to agree where a bound had to be withdrawn."""
    if run.ledger.withdrawn:
        raise CrossCheckError(f"there is no certificate: {best.warnings[-1]}")
    if run.ledger.cross_checks == 0:
        return "not done: CBC finished no model in the time"
    return f"CBC agrees on {counted(run.ledger.cross_checks, 'model')}"
