"""The parameters of methods, generators and simulations, as `--param KEY=VALUE` sets them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.base import build

Count = Annotated[int, Field(ge=1, le=limits.SAMPLES)]
Share = Annotated[float, Field(ge=0, le=1)]
Size = Annotated[float, Field(gt=0, le=1e6)]
Cost = Annotated[float, Field(ge=0, le=1e6)]


class Parameters(BaseModel):
    """No parameters; and the base of those that follow."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


P = TypeVar("P", bound=Parameters)


def parse(kind: type[P], values: Mapping[str, Any] | None, owner: str) -> P:
    values = {key.replace("-", "_"): value for key, value in (values or {}).items()}
    for key in values:
        if key not in kind.model_fields:
            raise InputError(f"{owner} has no parameter {key!r}; it takes {', '.join(kind.model_fields) or 'none'}")
    return build(kind, values, f"parameter of {owner}")


# annual-plan


class AnnualPlanShape(Parameters):
    weeks: Annotated[int, Field(ge=1, le=520)] = 52
    skills: Annotated[int, Field(ge=1, le=5000)] | None = None
    machines: Count | None = None
    load: Annotated[float, Field(ge=0.05, le=10)] = 0.3
    team_cost: Cost = 1
    second_skill: Share = 0


class Robustness(Parameters):
    deviation: Share = 0


class Positioning(Parameters):
    jpa: Literal["inverted", "direct"] = "inverted"


class IteratedSearch(Positioning):
    ils_max: Count = 70
    k_max: Count = 15
    rd_max: Count = 40


class SimulatedSearch(IteratedSearch):
    deviation: Share = 0.2
    n_fast: Count = 100
    n_deep: Count = 1000
    promote: bool = True


class DurationRisk(Positioning):
    deviation: Share = 0.2
    policy: Literal["replan", "execute"] | None = None


# deterioration

Factor = Annotated[float, Field(ge=1, le=100)]


class DeteriorationShape(Parameters):
    machines: Count | None = None
    min_factor: Factor = 1.01
    max_factor: Factor = 1.06
    max_maintenance: Count = 9
    unrelated: Share = 0


class SwapSearch(Parameters):
    max_iterations: Count = 30
    max_trials: Count = 30_000


# weibull


class WeibullShape(Parameters):
    machines: Count | None = None
    min_shape: Annotated[float, Field(ge=0.05, le=15)] = 1.6
    max_shape: Annotated[float, Field(ge=0.05, le=15)] = 3.0
    releases: Cost = 0.4


class Patience(Parameters):
    omega: Cost = 0.5


class Cooling(Parameters):
    temperature: Size = 1000
    cooling: Annotated[float, Field(gt=0, lt=1)] = 0.95
    reanneal: Count = 100
    steps: Count = 5000


class HybridCooling(Cooling, Patience):
    pass


# flow-shop


class FlowShopShape(Parameters):
    ddtf: Size = 4
    mif: Size = 50
    machines: Count = 3
    activities: Annotated[int, Field(ge=0, le=limits.ACTIVITIES)] = 3
    states: Annotated[int, Field(ge=1, le=limits.HEALTH_STATES)] = 3
    scenarios: Count = 30


class Evolution(Parameters):
    population: Annotated[int, Field(ge=2, le=10_000)] = 200
    crossover: Share = 0.8
    mutation: Share = 0.8
    mutation_rate: Share = 0.03
    generations: Count = 100
    stall: Size = 0.2


# technicians


class TechniciansShape(Parameters):
    availability: Literal["strict", "large"] = "strict"
    competence: Literal["low", "high"] = "high"
    technicians: Annotated[int, Field(ge=1, le=1000)] = 2
    alpha: Share = 0.5


class GuidedSearch(Parameters):
    strategy: Literal["efficiency", "training", "equity"] = "efficiency"
    start: Literal["edd", "random"] = "edd"
    regulation: Literal["static", "ratio", "distance", "variation"] = "static"
    weight: Cost = 0.9
    steps: Count | None = None
    restart_after: Count = 20
