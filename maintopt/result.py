"""What a solve returns, whatever the problem and the method."""

from dataclasses import dataclass, field
from typing import Any, Literal

from maintopt.instances.base import FORMAT_VERSION, Instance
from maintopt.runtime.ledger import Progress

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (objective - bound) / objective if objective else 0.0


def identity(instance: Instance) -> dict[str, Any]:
    """How a solution or a certificate names its instance."""
    return {"name": instance.name, "fingerprint": instance.fingerprint()}


def other_instance(claim: Any, instance: Instance) -> str | None:
    """The instance that a solution says it was made for, if that is another one."""
    if isinstance(claim, dict) and "fingerprint" in claim and claim["fingerprint"] != instance.fingerprint():
        return f"{claim.get('name') or 'unnamed'!s:.80}, fingerprint {claim['fingerprint']!s:.12}"
    return None


@dataclass(frozen=True)
class Result:
    """`schedule` has passed the checker, and `objective` is the checker's. `optimal` and `infeasible` are proven."""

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
            "version": FORMAT_VERSION,
            **{name: getattr(self, name) for name in fields},
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
            "instance": identity(self.instance),
            "breakdown": self.breakdown,
            **self.details,
            "schedule": None if self.schedule is None else self.schedule.model_dump(mode="json", exclude_none=True),
        }
