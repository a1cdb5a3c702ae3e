"""The charts of a deterioration schedule."""

from typing import Any

from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.reports.blocks import machine_sections
from maintopt.reports.figures import Section
from maintopt.validation.deterioration.checker import steps


def sections(instance: Deterioration, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    return machine_sections(instance, steps(instance, schedule), "wear factor")
