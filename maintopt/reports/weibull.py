"""What a solution file, the terminal and the report show of a Weibull schedule."""

from collections.abc import Iterator
from typing import Any

from maintopt.instances.weibull import Schedule, Weibull
from maintopt.reports.blocks import job_table, machine_details, machine_rows, machine_sections
from maintopt.reports.figures import Section
from maintopt.reports.views import Views
from maintopt.validation.weibull.checker import steps


def details(instance: Weibull, schedule: Schedule, initial: Schedule | None, noted: dict[str, Any]) -> dict[str, Any]:
    loads = zip(machine_details(instance, steps(instance, schedule)), instance.machines, strict=True)
    return {"loads": [load | {"optimal_interval": machine.optimal_interval} for load, machine in loads]}


def rows(instance: Weibull, schedule: Schedule, found: dict[str, Any]) -> list[tuple[str, str]]:
    return [*machine_rows(found["loads"]), ("note", "times are expected values; `simulate` shows the real makespan")]


def table(instance: Weibull, schedule: Schedule, found: dict[str, Any]) -> Iterator[dict[str, Any]]:
    return job_table(instance, steps(instance, schedule))


def sections(instance: Weibull, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    return machine_sections(instance, steps(instance, schedule), "age")


VIEWS = Views(details, rows, table, sections)
