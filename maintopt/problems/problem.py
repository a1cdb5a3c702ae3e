"""What a problem is: the parts that the shared code needs of each.

A problem imports its parts inside the methods that use them, so that `check` does not wait for numba or Pyomo.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, Generic

from maintopt.errors import InputError
from maintopt.instances.base import AnyInstance, AnySchedule, Schedule
from maintopt.instances.faults import build
from maintopt.problems.parameters import AnyParameters, Parameters
from maintopt.runtime.run import Run
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.formats.text import Rows
    from maintopt.models.formulation import Formulation
    from maintopt.reports.views import Details, Views

DateOrHours = date | float | str  # a moment as a user gives it; a text holds a date or a number of hours


class Method(Generic[AnyInstance, AnySchedule]):
    """One way to solve a problem.

    `about` is its line in `maintopt list`. `run` hands its schedules and bounds to the run's ledger, and takes an object of
    the class `parameters`.
    """

    def __init__(
        self,
        about: str,
        run: Callable[[AnyInstance, Run[AnySchedule], AnyParameters], None],
        parameters: type[AnyParameters],
    ) -> None:
        def run_with_own_parameters(instance: AnyInstance, this_run: Run[AnySchedule], values: Parameters) -> None:
            assert isinstance(values, parameters)
            run(instance, this_run, values)

        self.about = about
        self.run = run_with_own_parameters
        self.parameters: type[Parameters] = parameters


@dataclass(frozen=True)
class Brief(Generic[AnyInstance]):
    """The instance that the methods get to solve. It can differ from the user's, as when a plan's past is frozen.

    `details` and `warnings` tell the user of the difference, and go into the result.
    """

    instance: AnyInstance
    details: "Details" = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


class Problem(ABC, Generic[AnyInstance, AnySchedule]):
    """Ties one problem's classes, checker, search, bounds, model, tables and charts together."""

    name: str  # as in an instance's field `problem`
    about: str  # its line in `maintopt list`
    instance: type[AnyInstance]
    schedule: type[AnySchedule]
    examples: Mapping[str, Callable[[], AnyInstance]]  # by the NAME in `example:NAME`
    default_jobs: int  # how many jobs a generated instance has, unless the user says
    shape: type[Parameters]  # the parameters of `generate`
    template_params: Mapping[str, str] = {}  # their defaults where `generate` writes a workbook to fill in
    risk: type[Parameters] | None = None  # the parameters of `simulate`; None where nothing is random
    text_header: int | None = None  # how many values begin its benchmark text format, if it has one

    # What every problem defines

    @abstractmethod
    def check(self, instance: AnyInstance, schedule: AnySchedule) -> Verdict:
        """The rules that the schedule breaks, and its objective. The checker is the problem's definition."""

    @abstractmethod
    def search(self, instance: AnyInstance, run: Run[AnySchedule]) -> None:
        """Run our best heuristic."""

    @abstractmethod
    def plain_schedule(self, instance: AnyInstance) -> AnySchedule | None:
        """A schedule that is built at once and with no kernel, for a run that ends before it has found one."""

    @abstractmethod
    def prove(self, instance: AnyInstance, run: Run[AnySchedule]) -> None:
        """Raise the lower bound, and then run the exact method."""

    @abstractmethod
    def formulation(self, instance: AnyInstance) -> "type[Formulation[AnyInstance, AnySchedule]]":
        """The class of the instance's Pyomo model."""

    @property
    @abstractmethod
    def methods(self) -> Mapping[str, Method[AnyInstance, AnySchedule]]:
        """By the name that `--method` takes: the four of `methods.common`, and the problem's own."""

    @abstractmethod
    def generate(self, jobs: int, seed: int, shape: Any) -> AnyInstance:  # noqa: ANN401 - each problem has its own class
        """A random instance with so many jobs. `shape` is an object of the class `self.shape`."""

    @abstractmethod
    def layout(self) -> "Layout[AnyInstance, AnySchedule]":
        """How its instances and schedules are laid out in spreadsheets."""

    @abstractmethod
    def views(self) -> "Views[AnyInstance, AnySchedule]":
        """How a valid schedule is shown in the terminal, in files and in reports."""

    # What a problem may override

    def obstacle(self, instance: AnyInstance) -> str | None:
        """The reason why no valid schedule can exist, if a direct argument shows that."""
        return None

    def parse_text(self, rows: "Rows") -> AnyInstance:
        """The instance in a benchmark text file. A problem with a `text_header` must define this."""
        raise NotImplementedError

    def simulate(
        self,
        instance: AnyInstance,
        schedule: AnySchedule,
        planned: float,
        samples: int,
        seed: int,
        risk: Any,  # noqa: ANN401 - each problem has its own class
    ) -> Simulation:
        """Try a valid schedule, whose objective is `planned`, on random draws. A problem with a `risk` must define this.

        The argument `risk` is an object of the class `self.risk`.
        """
        raise NotImplementedError

    def brief(
        self, instance: AnyInstance, initial: AnySchedule | None, freeze_before: DateOrHours | None
    ) -> Brief[AnyInstance]:
        """What the methods get to solve. By default that is the user's instance, and nothing can be frozen."""
        if freeze_before is not None:
            raise InputError("--freeze-before needs an annual plan")
        return Brief(instance)

    def perform(self, method: str, instance: AnyInstance, run: Run[AnySchedule], parameters: Parameters) -> None:
        """Run a method. The run's initial schedule, if it has one, must be valid and is the first incumbent."""
        if run.initial is not None:
            verdict = self.check(instance, run.initial)
            if not run.ledger.accept(run.initial, verdict):
                raise InputError(f"the initial schedule is not valid: {verdict.violations[0].message}")
        self.method(method).run(instance, run, parameters)

    # What is the same for all

    def method(self, name: str) -> Method[AnyInstance, AnySchedule]:
        """The method that a user names."""
        if name not in self.methods:
            raise InputError(f"{self.name} has no method {name!r}; it has {', '.join(self.methods)}")
        return self.methods[name]

    def as_schedule(self, instance: AnyInstance, given: object) -> AnySchedule:
        """The typed schedule in a result, a certificate, a solution document or a schedule's JSON form."""
        schedule = getattr(given, "schedule", given)
        if isinstance(schedule, Schedule) and not isinstance(schedule, self.schedule):
            raise InputError(f"the schedule is for another problem, not for {self.name}")
        if isinstance(schedule, Mapping):
            schedule = schedule.get("schedule", schedule)
        return build(self.schedule, schedule, "the schedule", context=instance)
