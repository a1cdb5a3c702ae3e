"""The forms in which the public functions take an instance or a schedule, and the way from each to the typed object."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Protocol

from maintopt.api.read import read, read_for_days_of, read_solution
from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry
from maintopt.runtime.ledger import Progress


class HoldsSchedule(Protocol):
    """A `Result` or a `Certificate`."""

    @property
    def instance(self) -> Instance: ...

    @property
    def schedule(self) -> Schedule | None: ...


# The mapping is the JSON of a schedule, or of a whole solution file. The source is the path of a solution file.
GivenSchedule = Schedule | HoldsSchedule | Mapping[str, object] | Source
ProgressListener = Callable[[Progress], None]


def as_instance(given: object, schedule: GivenSchedule | None = None) -> Instance:
    """An instance as it is, or the one in a source.

    A source is read for the days that `schedule` was planned for, so that last week's plan is judged on last week's windows.
    """
    if isinstance(given, Instance):
        return given
    if not isinstance(given, str | PathLike):
        raise InputError(f"expected an instance, or the name of a file or an example, not {given!r:.60}")
    if isinstance(schedule, str | PathLike):
        return read(given, plan=schedule)
    planned_instance = getattr(schedule, "instance", None)
    if isinstance(planned_instance, Instance):
        return read_for_days_of(given, planned_instance)
    return read(given)


def as_schedule(given: GivenSchedule, instance: Instance) -> Schedule:
    """The schedule in any of its forms, as an object of the class that the instance's problem has for schedules."""
    if isinstance(given, str | PathLike):
        return read_solution(given, instance, options={}).schedule
    return registry.of(instance).as_schedule(instance, given)
