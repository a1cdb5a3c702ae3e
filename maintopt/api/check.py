"""Checking a schedule from any source."""

from typing import Any

from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.validation.verdict import Verdict


def check(instance: Instance, schedule: Any) -> Verdict:
    """Every rule that the schedule breaks, and its cost. It may be a typed schedule, its JSON form or a Result."""
    problem = registry.of(instance)
    return problem.check(instance, problem.as_schedule(instance, schedule))
