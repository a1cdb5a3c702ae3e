"""The typed classes of the technicians problem and its schedule."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, FieldFault, Id, Moment, Period, require_unique


class Job(base.Item):
    duration: Amount
    due: base.Number


class Maintenance(base.Record):
    """Each window after the first opens `period` after the previous occurrence ends, and is as wide as the first."""

    duration: base.Positive
    period: Amount
    occurrences: Annotated[int, Field(strict=True, ge=0, le=limits.OCCURRENCES)]
    first_window: Period
    max_lateness: Amount | None = None


class Technician(base.Item):
    competence: Annotated[float, Field(strict=True, ge=1e-3, le=1e3)]
    available: tuple[Period, ...]


class Technicians(base.Instance):
    """`alpha` weighs the jobs' tardiness, and 1 - alpha the maintenance's earliness and lateness."""

    problem: Literal["technicians"] = "technicians"
    alpha: Annotated[float, Field(strict=True, ge=0, le=1)]
    jobs: Annotated[tuple[Job, ...], Field(min_length=1, max_length=limits.SEQUENCED_JOBS)]
    maintenance: Maintenance
    technicians: Annotated[tuple[Technician, ...], Field(max_length=limits.RESOURCES)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_unique("jobs", (job.id for job in self.jobs))
        require_unique("technicians", (technician.id for technician in self.technicians))
        if sum(len(technician.available) for technician in self.technicians) > limits.INTERVALS:
            raise FieldFault(("technicians",), f"have more than the limit of {limits.INTERVALS:,} available intervals")
        return self

    def _leeway(self) -> float:
        """Each activity may overlap the one before it, and so end earlier by the tolerance for each before it."""
        activities = len(self.jobs) + self.maintenance.occurrences + 2
        return 1.1 * base.TOLERANCE * activities * (self.alpha * len(self.jobs) + 2 * self.maintenance.occurrences)


class JobStart(base.Entry):
    job: Id
    start: Moment


class Visit(base.Entry):
    technician: Id
    start: Moment


class Schedule(base.Schedule):
    """`maintenance` lists the occurrences in their order."""

    jobs: tuple[JobStart, ...]
    maintenance: tuple[Visit, ...] = ()
