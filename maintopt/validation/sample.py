"""What a simulation returns: the statistics of a schedule's objective over random samples."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True)
class Simulation:
    """The objective over fresh samples, beside the `planned` one.

    `interval` is the 95 % confidence interval of the mean. `quantiles` are keyed by their level, such as "0.95".
    `details` holds the further JSON fields of the problem at hand.
    """

    planned: float
    samples: int
    mean: float
    interval: tuple[float, float]
    standard_deviation: float
    quantiles: dict[str, float]
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, planned: float, values: Sequence[float], details: Mapping[str, object]) -> "Simulation":
        """The statistics of `values`, which has the objective of each sample."""
        mean = statistics.fmean(values)
        standard_deviation = statistics.stdev(values)
        half_width = _student_t_quantile(len(values) - 1, 0.975) * standard_deviation / math.sqrt(len(values))
        percentiles = statistics.quantiles(values, n=100, method="inclusive")  # from the 1st to the 99th
        return cls(
            planned=planned,
            samples=len(values),
            mean=mean,
            interval=(mean - half_width, mean + half_width),
            standard_deviation=standard_deviation,
            quantiles={f"{level:g}": percentiles[round(100 * level) - 1] for level in QUANTILES},
            details=dict(details),
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which the details stand beside the other fields."""
        fields = asdict(self)
        details = fields.pop("details")
        return fields | details


def _student_t_quantile(degrees_of_freedom: int, level: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, level))
