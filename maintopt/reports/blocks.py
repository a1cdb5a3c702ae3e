"""What a solution file, the terminal, a spreadsheet and the report show of a schedule on parallel machines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

from maintopt.instances.blocks import ParallelInstance
from maintopt.reports.figures import BLUE, ORANGE, ZOOM, Bar, Section, gantt, lines
from maintopt.reports.terminal import counted, figure
from maintopt.validation.blocks import Step

MOST_MACHINES_SHOWN = 12  # in the terminal, and in the chart of wear until the reader clicks on others
MOST_MACHINES_CHARTED = 100


@dataclass
class MachineLoad:
    """An entry of `loads` in a solution file."""

    machine: str
    jobs: int = 0
    maintenances: int = 0
    end: float = 0.0

    def describe(self) -> str:
        return f"{counted(self.jobs, 'job')}, {counted(self.maintenances, 'maintenance')}, ends at {figure(self.end)}"


def machine_loads(instance: ParallelInstance, steps: Iterable[Step]) -> list[MachineLoad]:
    """One for each machine, in the instance's order."""
    loads = {machine.id: MachineLoad(machine.id) for machine in instance.machines}
    for step in steps:
        load = loads[step.machine]
        load.end = step.end
        if step.job is None:
            load.maintenances += 1
        else:
            load.jobs += 1
    return list(loads.values())


def first_machines(rows: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """The terminal's rows, one for each machine, cut to those that it has room for."""
    shown = list(rows[:MOST_MACHINES_SHOWN])
    if len(rows) > len(shown):
        shown.append(("", f"and {len(rows) - len(shown)} more machines"))
    return shown


def job_table(instance: ParallelInstance, steps: Iterable[Step]) -> Iterator[dict[str, object]]:
    """A spreadsheet's row for each job. `formats/tables/blocks.py` reads them back."""
    extra_columns = {job.id: job.extra for job in instance.jobs}
    for machine, timeline in groupby(steps, key=lambda step: step.machine):
        position = 0
        maintenances_before = 0
        for step in timeline:
            if step.job is None:
                maintenances_before += 1
                continue
            position += 1
            yield {
                "machine": machine,
                "job": step.job,
                "position": position,
                "maintenance_before": maintenances_before,
                "start": round(step.start, 6),
                "end": round(step.end, 6),
                "extra": extra_columns[step.job],
            }
            maintenances_before = 0


def _bar(step: Step) -> Bar:
    if step.job is None:
        return Bar(lane=step.machine, start=step.start, end=step.end, kind="maintenance")
    about = f"(planned {figure(step.planned)})"
    return Bar(lane=step.machine, start=step.start, end=step.end, kind="job", name=step.job, about=about)


def gantt_section(instance: ParallelInstance, steps: Iterable[Step]) -> Section:
    lanes = (machine.id for machine in instance.machines)
    chart = gantt(map(_bar, steps), lanes, {"job": BLUE, "maintenance": ORANGE})
    return Section("The schedule", ZOOM, chart)


def wear_section(steps: Iterable[Step], wear_name: str) -> Section:
    """Each machine's wear over time. `wear_name` is the problem's word for it."""
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for step in steps:
        points[step.machine].append((round(step.start, 4), round(step.wear_before, 4)))
        points[step.machine].append((round(step.end, 4), round(step.wear_after, 4)))

    chart = lines(dict(islice(points.items(), MOST_MACHINES_CHARTED)), "time", wear_name)
    for trace in chart["data"][MOST_MACHINES_SHOWN:]:
        trace["visible"] = "legendonly"
    note = "It falls at each maintenance. Double-click a machine in the legend to see it alone."
    return Section(f"{wear_name.capitalize()} along each machine", note, chart)
