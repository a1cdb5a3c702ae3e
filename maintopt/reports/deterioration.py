"""What a solution file, the terminal, a spreadsheet and the report show of a deterioration schedule."""

from collections.abc import Iterator
from dataclasses import asdict

from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.reports.blocks import first_machines, gantt_section, job_table, machine_loads, wear_section
from maintopt.reports.figures import Section
from maintopt.reports.views import Views
from maintopt.validation.deterioration.checker import steps


def details(instance: Deterioration, schedule: Schedule, _initial: object, _noted: object) -> dict[str, object]:
    loads = machine_loads(instance, steps(instance, schedule))
    return {"loads": [asdict(load) for load in loads]}


def rows(instance: Deterioration, schedule: Schedule, _details: object) -> list[tuple[str, str]]:
    loads = machine_loads(instance, steps(instance, schedule))
    return first_machines([(load.machine, load.describe()) for load in loads])


def table(instance: Deterioration, schedule: Schedule, _details: object) -> Iterator[dict[str, object]]:
    return job_table(instance, steps(instance, schedule))


def sections(instance: Deterioration, schedule: Schedule, _details: object) -> list[Section]:
    timeline = list(steps(instance, schedule))
    return [gantt_section(instance, timeline), wear_section(timeline, "wear factor")]


VIEWS = Views(details=details, rows=rows, table=table, sections=sections)
