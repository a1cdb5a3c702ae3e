"""The typed classes of the technicians problem and its schedule."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, FieldFault, Id, Moment, Period, require_unique


class Job(base.Item):
    """A job that ends after `due` is tardy. It cannot be interrupted."""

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
    """Takes the maintenance's duration divided by `competence`, within one of the `available` intervals."""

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
        """Each activity may overlap the one before it by the tolerance, and these gains add up along the sequence."""
        num_activities = len(self.jobs) + self.maintenance.occurrences + 2
        largest_shift = 1.1 * base.TOLERANCE * num_activities
        cost_per_time = self.alpha * len(self.jobs) + 2 * self.maintenance.occurrences
        return largest_shift * cost_per_time


class JobStart(base.Entry):
    job: Id
    start: Moment


class Visit(base.Entry):
    """One occurrence of the maintenance: who does it, and when."""

    technician: Id
    start: Moment


class Schedule(base.Schedule):
    """`maintenance` lists the occurrences in their order."""

    jobs: tuple[JobStart, ...]
    maintenance: tuple[Visit, ...] = ()
