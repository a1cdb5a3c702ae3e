"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from maintopt.instances.base import Instance, Schedule
from maintopt.instances.identity import identity
from maintopt.reports.views import Details
from maintopt.runtime.ledger import Progress
from maintopt.runtime.optimality import relative_gap

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

# Covariant, so that the result of any one problem is also a `Result[Schedule]`.
Schedule_co = TypeVar("Schedule_co", bound=Schedule, covariant=True)

SAME_OBJECTIVE = 1e-6  # a kernel and the checker add up the same costs in different orders


@dataclass(frozen=True)
class Result(Generic[Schedule_co]):
    """What a solve has found: the best schedule, and a bound on how much better one could be.

    Attributes:
        instance: The instance that was solved.
        method: The name of the method.
        status: `optimal` and `infeasible` are proven. `feasible` has a schedule but no proof, and `unknown` has neither.
        objective: What the schedule costs, as the checker computes it.
        bound: No valid schedule costs less. None where the method gives no bound.
        schedule: The best schedule, which has passed the checker. None where none was found.
        seconds: The wall time, without the time to compile kernels.
        seed: The seed of the random numbers.
        bound_method: Where the bound comes from.
        message: Why there is no schedule.
        interrupted: Whether Ctrl-C or another signal cut the solve short.
        breakdown: The parts of the objective, by name.
        details: The problem's own findings, as they stand in the solution file.
        warnings: What went wrong, or may surprise.
        history: The objective and the bound, each time that one of them changed.
    """

    instance: Instance = field(repr=False)
    method: str
    status: Status
    objective: float | None
    bound: float | None
    schedule: Schedule_co | None = field(repr=False)
    seconds: float
    seed: int
    bound_method: str | None = None
    message: str | None = None
    interrupted: bool = False
    breakdown: dict[str, float] = field(default_factory=dict)
    details: Details = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    history: tuple[Progress, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """(objective − bound) / objective, or None unless both are known."""
        return relative_gap(self.objective, self.bound)

    @property
    def seconds_to_best(self) -> float | None:
        """When the solve first reached its final objective."""
        final = self.history[-1].objective if self.history else None
        if final is None:
            return None
        return next(
            moment.seconds
            for moment in self.history
            if moment.objective is not None and abs(moment.objective - final) <= SAME_OBJECTIVE
        )

    def to_dict(self) -> dict[str, object]:
        """The JSON of the solution file."""
        document: dict[str, object] = {
            "problem": self.instance.problem,
            "version": 1 if self.schedule is None else self.schedule._version(),
            "method": self.method,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "seed": self.seed,
            "bound_method": self.bound_method,
            "message": self.message,
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
            "instance": identity(self.instance),
        }
        if self.instance.notes:
            document["notes"] = list(self.instance.notes)
        document["breakdown"] = self.breakdown
        document.update(self.details)
        document["schedule"] = None if self.schedule is None else _json_form(self.schedule)
        return document


def bare_solution(problem: str, schedule: Schedule) -> dict[str, object]:
    """The JSON of a solution file that holds a schedule and claims nothing about it."""
    return {"problem": problem, "version": schedule._version(), "schedule": _json_form(schedule)}


def _json_form(schedule: Schedule) -> dict[str, object]:
    return schedule.model_dump(mode="json", exclude_none=True)
