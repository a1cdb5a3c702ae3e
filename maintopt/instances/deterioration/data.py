"""The typed classes of the deterioration problem."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, require_length
from maintopt.instances.blocks import require_consistent

Factor = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1, le=limits.NUMBER)]


class Machine(base.Item):
    """A maintenance takes `maintenance_time`, and undoes all wear."""

    maintenance_time: Amount


class Job(base.Item):
    """One duration and one factor for each machine. The factor slows the jobs that follow in the block."""

    durations: tuple[Amount, ...]
    factors: tuple[Factor, ...]


class Deterioration(base.Instance):
    """Jobs for unrelated parallel machines that slow down with each job. The objective is the makespan."""

    problem: Literal["deterioration"] = "deterioration"
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, max_length=limits.RESOURCES)]
    jobs: Annotated[tuple[Job, ...], Field(min_length=1, max_length=limits.SEQUENCED_JOBS)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_consistent(self)
        for index, job in enumerate(self.jobs):
            require_length(("jobs", index, "durations"), job.durations, len(self.machines), "machine")
            require_length(("jobs", index, "factors"), job.factors, len(self.machines), "machine")
        return self
