"""The typed classes of the Weibull problem."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, FieldFault, Positive, number_or
from maintopt.instances.blocks import require_consistent

Shape = Annotated[float, Field(strict=True, ge=0.05, le=50)]


class RepairTime(base.Record):
    """A Weibull distribution of the time to repair."""

    distribution: Literal["weibull"] = "weibull"
    shape: Shape
    scale: Positive


Repair = Annotated[Annotated[Amount, base.AS_NUMBER] | Annotated[RepairTime, base.AS_OBJECT], number_or]


class Machine(base.Item):
    """`shape` and `scale` describe the time between failures. `repair_time` is a mean or a distribution.

    `age` is the work that the machine has done since its last maintenance, when the schedule begins.
    """

    shape: Shape
    scale: Positive
    maintenance_time: Amount
    repair_time: Repair
    age: Amount = 0

    @property
    def mean_repair_time(self) -> float:
        """`repair_time` itself, or the mean of its distribution: the paper's (9)."""
        repair = self.repair_time
        if isinstance(repair, RepairTime):
            return repair.scale * math.gamma(1 + 1 / repair.shape)
        return repair

    @property
    def optimal_interval(self) -> float | None:
        """The paper's (10): the work between maintenances that wastes least time. None where maintenance never pays."""
        if self.shape <= 1 or self.mean_repair_time == 0:
            return None
        failures_per_interval = self.maintenance_time / self.mean_repair_time / (self.shape - 1)
        interval = self.scale * failures_per_interval ** (1 / self.shape)
        return interval if math.isfinite(interval) else None


class Job(base.Item):
    """`duration` is without repairs, and the same on every machine. The job cannot start before `release`."""

    duration: Amount
    release: Amount = 0


class Weibull(base.Instance):
    """Jobs for parallel machines that fail at random. The objective is the latest expected end of a machine."""

    problem: Literal["weibull"] = "weibull"
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, max_length=limits.RESOURCES)]
    jobs: Annotated[tuple[Job, ...], Field(min_length=1, max_length=limits.SEQUENCED_JOBS)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_consistent(self)
        longest_duration = max(job.duration for job in self.jobs)
        for index, machine in enumerate(self.machines):
            # The failures are relative_age ** shape. That power could overflow, so the limit's root is taken instead.
            relative_age = (machine.age + longest_duration) / machine.scale
            if relative_age > limits.NUMBER ** (1 / max(machine.shape, 1)):
                cause = f"is so small that one job would bring more than {limits.NUMBER:g} failures; check its unit"
                raise FieldFault(("machines", index, "scale"), cause)
        return self
