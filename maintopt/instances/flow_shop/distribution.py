"""The distribution of one processing or maintenance time."""

import math
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, number_or

FIELDS = {
    "constant": ("value",),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}
_STANDARD = NormalDist()


class Distribution(base.Record):
    """`mean` and `sd` are those of the time itself, for a lognormal too. A normal time below 0 counts as 0."""

    distribution: Literal["constant", "uniform", "triangular", "normal", "lognormal"]
    value: Amount | None = None
    low: Amount | None = None
    mode: Amount | None = None
    high: Amount | None = None
    mean: Amount | None = None
    sd: Amount | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = FIELDS[self.distribution]
        if {name for name, value in self if value is not None} != {"distribution", *needed}:
            raise ValueError(f"a {self.distribution} distribution takes {', '.join(needed)}, and nothing else")
        values = [getattr(self, name) for name in needed]
        if "low" in needed and values != sorted(values):
            raise ValueError(f"should have {' <= '.join(needed)}")
        if self.distribution == "lognormal" and values[0] < 1 / limits.NUMBER:
            raise ValueError("a lognormal distribution needs a mean above 0")
        return self

    def quantile(self, level: float) -> float:
        """Draws go through this, so that a seed gives the same scenarios with every version of every library."""
        first, *rest = (getattr(self, name) for name in FIELDS[self.distribution])
        if self.distribution == "constant":
            return first
        if self.distribution == "uniform":
            return first + level * (rest[0] - first)
        if self.distribution == "triangular":
            mode, high = rest
            if level * (high - first) < mode - first:
                return first + math.sqrt(level * (high - first) * (mode - first))
            return high - math.sqrt((1 - level) * (high - first) * (high - mode))
        z = _STANDARD.inv_cdf(max(level, 1e-16))
        if self.distribution == "normal":
            return min(max(0.0, first + z * rest[0]), limits.NUMBER)
        variance = math.log1p((rest[0] / first) ** 2)
        return min(first * math.exp(z * math.sqrt(variance) - variance / 2), limits.NUMBER)


Uncertain = Annotated[Annotated[Amount, base.AS_NUMBER] | Annotated[Distribution, base.AS_OBJECT], number_or]
