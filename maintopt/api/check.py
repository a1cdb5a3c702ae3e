"""Checking a schedule from any source."""

from maintopt.api.arguments import GivenSchedule, as_instance, as_schedule
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.validation.verdict import Verdict


def check(instance: Instance | Source, schedule: GivenSchedule) -> Verdict:
    """Find every rule that a schedule breaks, and its cost.

    Args:
        instance: An instance, or its source.
        schedule: A typed schedule, its JSON form, a `Result`, or the path of a solution file.
    """
    instance = as_instance(instance, schedule)
    return registry.of(instance).check(instance, as_schedule(schedule, instance))
