"""The charts of a Weibull schedule."""

from typing import Any

from maintopt.instances.weibull import Schedule, Weibull
from maintopt.reports.blocks import machine_sections
from maintopt.reports.figures import Section
from maintopt.validation.weibull.checker import steps


def sections(instance: Weibull, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    return machine_sections(instance, steps(instance, schedule), "age")
