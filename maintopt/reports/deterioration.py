"""What a solution file, the terminal and the report show of a deterioration schedule."""

from collections.abc import Iterator
from typing import Any

from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.reports.blocks import job_table, machine_details, machine_rows, machine_sections
from maintopt.reports.figures import Section
from maintopt.reports.views import Views
from maintopt.validation.deterioration.checker import steps


def details(
    instance: Deterioration, schedule: Schedule, initial: Schedule | None, noted: dict[str, Any]
) -> dict[str, Any]:
    return {"loads": machine_details(instance, steps(instance, schedule))}


def rows(instance: Deterioration, schedule: Schedule, found: dict[str, Any]) -> list[tuple[str, str]]:
    return machine_rows(found["loads"])


def table(instance: Deterioration, schedule: Schedule, found: dict[str, Any]) -> Iterator[dict[str, Any]]:
    return job_table(instance, steps(instance, schedule))


def sections(instance: Deterioration, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    return machine_sections(instance, steps(instance, schedule), "wear factor")


VIEWS = Views(details, rows, table, sections)
