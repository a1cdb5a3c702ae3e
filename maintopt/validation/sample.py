"""What a simulation returns."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True)
class Simulation:
    """The objective over fresh samples, beside the `planned` one. `interval` is the 95 % interval of the mean."""

    planned: float
    samples: int
    mean: float
    interval: tuple[float, float]
    standard_deviation: float
    quantiles: dict[str, float]
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, planned: float, values: Sequence[float], details: dict[str, Any]) -> "Simulation":
        from scipy.special import stdtrit

        mean, spread = statistics.fmean(values), statistics.stdev(values)
        half = float(stdtrit(len(values) - 1, 0.975)) * spread / math.sqrt(len(values))
        cuts = statistics.quantiles(values, n=100, method="inclusive")
        quantiles = {f"{level:g}": cuts[round(100 * level) - 1] for level in QUANTILES}
        return cls(planned, len(values), mean, (mean - half, mean + half), spread, quantiles, details)

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(self)
        details = fields.pop("details")
        return fields | details
