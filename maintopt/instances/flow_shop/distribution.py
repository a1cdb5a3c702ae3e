"""The distribution of one processing or maintenance time."""

import math
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, number_or

_PARAMETERS_OF = {
    "constant": ("value",),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}
_STANDARD_NORMAL = NormalDist()
_LEAST_LEVEL = 1e-16  # the normal distribution has no quantile at 0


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
        needed = _PARAMETERS_OF[self.distribution]
        given = {name for name, value in self if value is not None}
        if given != {"distribution", *needed}:
            raise ValueError(f"a {self.distribution} distribution takes {', '.join(needed)}, and nothing else")
        parameters = self._parameters()
        values = list(parameters.values())
        if "low" in needed and values != sorted(values):
            raise ValueError(f"should have {' <= '.join(needed)}")
        if self.distribution == "lognormal" and parameters["mean"] < 1 / limits.NUMBER:
            raise ValueError("a lognormal distribution needs a mean above 0")
        return self

    def _parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in _PARAMETERS_OF[self.distribution]}

    def quantile(self, level: float) -> float:
        """The time that is not exceeded with probability `level`.

        Draws go through this, so that a seed gives the same scenarios with every version of every library.
        """
        parameters = self._parameters()
        match self.distribution:
            case "constant":
                return parameters["value"]
            case "uniform":
                return _uniform_quantile(level, **parameters)
            case "triangular":
                return _triangular_quantile(level, **parameters)
            case "normal":
                return _normal_quantile(level, **parameters)
            case "lognormal":
                return _lognormal_quantile(level, **parameters)


def _uniform_quantile(level: float, low: float, high: float) -> float:
    return low + level * (high - low)


def _triangular_quantile(level: float, low: float, mode: float, high: float) -> float:
    is_below_mode = level * (high - low) < mode - low
    if is_below_mode:
        return low + math.sqrt(level * (high - low) * (mode - low))
    return high - math.sqrt((1 - level) * (high - low) * (high - mode))


def _normal_quantile(level: float, mean: float, sd: float) -> float:
    time = mean + _z_score(level) * sd
    return min(max(0.0, time), limits.NUMBER)


def _lognormal_quantile(level: float, mean: float, sd: float) -> float:
    variance_of_log = math.log1p((sd / mean) ** 2)
    time = mean * math.exp(_z_score(level) * math.sqrt(variance_of_log) - variance_of_log / 2)
    return min(time, limits.NUMBER)


def _z_score(level: float) -> float:
    return _STANDARD_NORMAL.inv_cdf(max(level, _LEAST_LEVEL))


# A time that is either a plain number or a distribution.
Uncertain = Annotated[Annotated[Amount, base.AS_NUMBER] | Annotated[Distribution, base.AS_OBJECT], number_or]
