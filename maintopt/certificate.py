"""What `certify` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from maintopt.instances.base import FORMAT_VERSION, Instance
from maintopt.result import Result, identity, relative_gap
from maintopt.validation.verdict import Verdict, Violation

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
            "version": FORMAT_VERSION,
            **{name: getattr(self, name) for name in ("verdict", "status", "bound", "gap")},
            **self.checked.to_dict(),
            "bound_method": self.best.bound_method if self.best else None,
            "instance": identity(self.instance),
            **{name: getattr(self, name) for name in ("made_for", "cross_check", "tolerances", "versions")},
            "interrupted": bool(self.best and self.best.interrupted),
            "warnings": list(self.best.warnings if self.best else ()),
            "better": self.better.to_dict() if self.better else None,
        }
