"""Checking a schedule from any source."""

from typing import Any

from maintopt.api.read import as_instance, as_solution
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.validation.verdict import Verdict


def check(instance: Instance | Source, schedule: Any) -> Verdict:
    """Every rule that the schedule breaks, and its cost. It may be a typed schedule, its JSON form, a Result or a file."""
    instance = as_instance(instance, schedule)
    return registry.of(instance).check(instance, as_solution(schedule, instance).schedule)
