"""What a problem is: the parts that the shared code needs of each.

A problem imports its parts inside the methods that use them, so that `check` does not wait for numba or Pyomo.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic

from maintopt.errors import InputError
from maintopt.instances.base import AnyInstance, AnySchedule, Schedule, build
from maintopt.problems.parameters import P, Parameters
from maintopt.runtime.run import Run
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.formats.text import Rows
    from maintopt.models.formulation import Formulation
    from maintopt.reports.views import Views


@dataclass(frozen=True)
class Method(Generic[AnyInstance, P]):
    """One way to solve a problem. It hands its schedules and bounds to the run's ledger."""

    about: str
    run: Callable[[AnyInstance, Run, P], None]
    parameters: type[P]


@dataclass(frozen=True)
class Brief(Generic[AnyInstance]):
    """What the methods get to solve, and what the result should say of how that differs from the given instance."""

    instance: AnyInstance
    details: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


class Problem(ABC, Generic[AnyInstance, AnySchedule]):
    name: str
    about: str
    instance: type[AnyInstance]
    schedule: type[AnySchedule]
    examples: Mapping[str, Callable[[], AnyInstance]]
    default_jobs: int
    shape: type[Parameters]  # of `generate`
    risk: type[Parameters] | None = None  # of `simulate`; None where nothing is random
    text_header: int | None = None  # how many values stand on the first line of its benchmark text format

    @abstractmethod
    def check(self, instance: AnyInstance, schedule: AnySchedule) -> Verdict: ...

    @abstractmethod
    def search(self, instance: AnyInstance, run: Run) -> None:
        """Our best heuristic."""

    @abstractmethod
    def plain_schedule(self, instance: AnyInstance) -> AnySchedule | None:
        """A schedule that takes no time and no kernel, for a run that ends before it has one."""

    @abstractmethod
    def prove(self, instance: AnyInstance, run: Run) -> None:
        """The bound, and the exact method on top of it."""

    @abstractmethod
    def formulation(self, instance: AnyInstance) -> "type[Formulation[AnyInstance, AnySchedule]]": ...

    @property
    @abstractmethod
    def methods(self) -> Mapping[str, Method[AnyInstance, Any]]: ...

    @abstractmethod
    def generate(self, jobs: int, seed: int, shape: Any) -> AnyInstance:
        """`shape` is of the class `self.shape`."""

    @abstractmethod
    def layout(self) -> "Layout[AnyInstance, AnySchedule]": ...

    @abstractmethod
    def views(self) -> "Views[AnyInstance, AnySchedule]": ...

    def obstacle(self, instance: AnyInstance) -> str | None:
        """Why no schedule can exist, if that is so."""
        return None

    def parse_text(self, rows: "Rows") -> AnyInstance:
        """Needed with a `text_header`."""
        raise NotImplementedError

    def simulate(
        self, instance: AnyInstance, schedule: AnySchedule, planned: float, samples: int, seed: int, risk: Any
    ) -> Simulation:
        """Needed with a `risk`, of which class the last argument is."""
        raise NotImplementedError

    def brief(self, instance: AnyInstance, initial: AnySchedule | None, freeze_before: Any) -> Brief[AnyInstance]:
        if freeze_before is not None:
            raise InputError("--freeze-before needs an annual plan")
        return Brief(instance)

    def perform(self, method: str, instance: AnyInstance, run: Run, parameters: Parameters) -> None:
        """Run a method, from the initial schedule if there is one."""
        if run.initial is not None:
            verdict = self.check(instance, run.initial)
            if not run.ledger.accept(run.initial, verdict):
                raise InputError(f"the initial schedule is not valid: {verdict.violations[0].message}")
        self.method(method).run(instance, run, parameters)

    def method(self, name: str) -> Method[AnyInstance, Any]:
        if name not in self.methods:
            raise InputError(f"{self.name} has no method {name!r}; it has {', '.join(self.methods)}")
        return self.methods[name]

    def as_schedule(self, instance: AnyInstance, given: Any) -> AnySchedule:
        """The typed schedule in a result, a solution document or a schedule's JSON form."""
        schedule = getattr(given, "schedule", given)
        if isinstance(schedule, Schedule) and not isinstance(schedule, self.schedule):
            raise InputError(f"the schedule is for another problem, not for {self.name}")
        if isinstance(schedule, Mapping):
            schedule = schedule.get("schedule", schedule)
        return build(self.schedule, schedule, "the schedule", context=instance)
