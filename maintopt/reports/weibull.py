"""What a solution file, the terminal, a spreadsheet and the report show of a Weibull schedule."""

from collections.abc import Iterator
from dataclasses import asdict

from maintopt.instances.weibull import Schedule, Weibull
from maintopt.reports.blocks import first_machines, gantt_section, job_table, machine_loads, wear_section
from maintopt.reports.figures import Section
from maintopt.reports.terminal import figure
from maintopt.reports.views import Views
from maintopt.validation.weibull.checker import steps


def details(instance: Weibull, schedule: Schedule, _initial: object, _noted: object) -> dict[str, object]:
    loads = machine_loads(instance, steps(instance, schedule))
    entries = []
    for machine, load in zip(instance.machines, loads, strict=True):
        entries.append(asdict(load) | {"optimal_interval": machine.optimal_interval})
    return {"loads": entries}


def rows(instance: Weibull, schedule: Schedule, _details: object) -> list[tuple[str, str]]:
    loads = machine_loads(instance, steps(instance, schedule))
    machine_rows = []
    for machine, load in zip(instance.machines, loads, strict=True):
        interval = machine.optimal_interval
        rounded = None if interval is None else round(interval, 2)
        machine_rows.append((machine.id, f"{load.describe()}, optimal interval {figure(rounded)}"))
    return [*first_machines(machine_rows), ("note", "times are expected values; `simulate` shows the real makespan")]


def table(instance: Weibull, schedule: Schedule, _details: object) -> Iterator[dict[str, object]]:
    return job_table(instance, steps(instance, schedule))


def sections(instance: Weibull, schedule: Schedule, _details: object) -> list[Section]:
    timeline = list(steps(instance, schedule))
    return [gantt_section(instance, timeline), wear_section(timeline, "age")]


VIEWS = Views(details=details, rows=rows, table=table, sections=sections)
