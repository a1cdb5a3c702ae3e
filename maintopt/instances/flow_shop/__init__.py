"""A permutation flow shop with uncertain times, whose maintenance activities are cheaper when combined."""

from maintopt.instances.flow_shop.data import (
    Combination,
    Distributions,
    FlowShop,
    Job,
    Machine,
    Scenario,
    Schedule,
    Stop,
)
from maintopt.instances.flow_shop.distribution import Distribution

__all__ = ["Combination", "Distribution", "Distributions", "FlowShop", "Job", "Machine", "Scenario", "Schedule", "Stop"]
