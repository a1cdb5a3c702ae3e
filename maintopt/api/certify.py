"""Certifying a schedule from any source: check it, bound its instance, and try to beat it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from maintopt.api.read import as_instance, as_solution
from maintopt.api.solve import Result, conclude, new_run
from maintopt.api.versions import versions
from maintopt.errors import CrossCheckError
from maintopt.formats.names import Source
from maintopt.instances.base import TOLERANCE, Instance
from maintopt.instances.identity import identity, other_instance
from maintopt.models.tolerances import SOLVER_FEASIBILITY
from maintopt.problems import methods, registry
from maintopt.reports.terminal import counted
from maintopt.runtime import interrupts
from maintopt.runtime.ledger import Progress, optimality_tolerance, proves, relative_gap
from maintopt.runtime.supervisor import supervise
from maintopt.validation.verdict import Verdict, Violation

SHARE_BEFORE_CROSS_CHECK = 0.7
Finding = Literal["invalid", "optimal", "within", "beaten"]


@dataclass(frozen=True)
class Certificate:
    """The checker's finding on a schedule, beside a bound on its instance. `best` is the run that gave the bound."""

    instance: Instance = field(repr=False)
    schedule: Any = field(repr=False)
    verdict: Finding
    checked: Verdict = field(repr=False)
    best: Result | None = field(default=None, repr=False)
    made_for: str | None = None
    cross_check: str | None = None
    tolerances: dict[str, float] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)

    @property
    def feasible(self) -> bool:
        return self.checked.feasible

    @property
    def objective(self) -> float | None:
        return self.checked.objective

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.checked.violations

    @property
    def bound(self) -> float | None:
        return self.best.bound if self.best else None

    @property
    def bound_method(self) -> str | None:
        return self.best.bound_method if self.best else None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def status(self) -> str:
        """As a solution's status: a schedule that is beaten, or within some gap, is `feasible`."""
        return self.verdict if self.verdict in ("invalid", "optimal") else "feasible"

    @property
    def better(self) -> Result | None:
        return self.best if self.verdict == "beaten" else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "problem": self.instance.problem,
            "version": 1,
            **{name: getattr(self, name) for name in ("verdict", "status", "bound", "gap")},
            **self.checked.to_dict(),
            "bound_method": self.bound_method,
            "instance": identity(self.instance),
            **{name: getattr(self, name) for name in ("made_for", "cross_check", "tolerances", "versions")},
            "interrupted": bool(self.best and self.best.interrupted),
            "warnings": list(self.best.warnings if self.best else ()),
            "better": self.better.to_dict() if self.better else None,
        }


def _stranger(instance: Instance, verdict: Verdict) -> str | None:
    """A file with no fingerprint can still show by its ids that it belongs to another instance."""
    unknown, missing = (sum(v.rule == rule for v in verdict.violations) for rule in ("unknown-job", "missing-job"))
    if 2 * (unknown + missing) > len(instance.jobs) and unknown:
        return f"it seems: {unknown:,} of its jobs are not in this one"
    return None


def certify(
    instance: Instance | Source,
    schedule: Any,
    *,
    time_limit: float | None = None,
    cross_check: bool = False,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Certificate:
    """Check a schedule from anywhere, and bound its instance to say how far the schedule can be from the optimum.

    No figure that comes with the schedule is read. Raises CrossCheckError if two solvers disagree.
    """
    instance = as_instance(instance, schedule)
    problem = registry.of(instance)
    claim = identity(schedule.instance) if isinstance(schedule, Result) else None
    claim = schedule.get("instance") if isinstance(schedule, Mapping) else claim
    schedule, made_for = as_solution(schedule, instance)
    run = replace(new_run(instance, time_limit, seed=seed, workers=workers), cross_check=cross_check)
    checked = problem.check(instance, schedule)
    certificate = Certificate(
        instance, schedule, "invalid", checked, tolerances={"rules": TOLERANCE}, versions=versions()
    )
    made_for = made_for or other_instance(claim, instance) or _stranger(instance, checked)
    certificate = replace(certificate, made_for=made_for)
    if not checked.feasible or checked.objective is None:
        return certificate

    def work() -> None:
        run.ledger.accept(schedule, checked)
        methods.auto(problem, instance, run.within(run.left() * (SHARE_BEFORE_CROSS_CHECK if cross_check else 1)))
        if cross_check:
            methods.second_opinion(problem, instance, run)

    with interrupts.deferred():
        best = conclude(instance, "auto", run, supervise(work, run, progress))
    objective, margin = checked.objective, optimality_tolerance(checked.objective, run.ledger.leeway)
    verdict: Finding = "within"
    if proves(best.bound, best.bound_method, objective, run.ledger.leeway):
        verdict = "optimal"
    elif best.objective is not None and best.objective < objective - margin / 2:
        verdict = "beaten"
    if cross_check and run.ledger.withdrawn:
        raise CrossCheckError(f"there is no certificate: {best.warnings[-1]}")
    count = run.ledger.cross_checks
    outcome = f"CBC agrees on {counted(count, 'model')}" if count else "not done: CBC finished no model in the time"
    tolerances = certificate.tolerances | {"optimality": margin, "solver_feasibility": SOLVER_FEASIBILITY}
    return replace(
        certificate, verdict=verdict, best=best, cross_check=outcome if cross_check else None, tolerances=tolerances
    )
