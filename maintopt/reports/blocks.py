"""What a solution file and the terminal say of a schedule on parallel machines."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any

from maintopt.reports.figures import BLUE, ORANGE, ZOOM, Bar, Section, gantt, lines
from maintopt.reports.terminal import counted, figure
from maintopt.validation.blocks import Step

MOST_MACHINES_SHOWN = 12
MOST_LINES = 100


def machine_details(instance: Any, steps: Iterable[Step]) -> list[dict[str, Any]]:
    found = {
        machine.id: {"machine": machine.id, "jobs": 0, "maintenances": 0, "end": 0.0} for machine in instance.machines
    }
    for step in steps:
        found[step.machine]["jobs" if step.job is not None else "maintenances"] += 1
        found[step.machine]["end"] = step.end
    return list(found.values())


def machine_rows(machines: list[dict[str, Any]]) -> list[tuple[str, str]]:
    def line(machine: dict[str, Any]) -> str:
        text = f"{counted(machine['jobs'], 'job')}, {counted(machine['maintenances'], 'maintenance')}"
        text += f", ends at {figure(machine['end'])}"
        if "optimal_interval" in machine:
            text += (
                f", optimal interval {figure(machine['optimal_interval'] and round(machine['optimal_interval'], 2))}"
            )
        return text

    more = len(machines) - MOST_MACHINES_SHOWN
    return [(m["machine"], line(m)) for m in machines[:MOST_MACHINES_SHOWN]] + [("", f"and {more} more machines")] * (
        more > 0
    )


def job_table(instance: Any, steps: Iterable[Step]) -> Iterator[dict[str, Any]]:
    extra, maintenances = {job.id: job.extra for job in instance.jobs}, 0
    position: Counter[str] = Counter()
    for machine, own in groupby(steps, lambda step: step.machine):
        for step in own:
            if step.job is not None:
                position[machine] += 1
                place = {
                    "machine": machine,
                    "job": step.job,
                    "position": position[machine],
                    "maintenance_before": maintenances,
                }
                yield place | {"start": round(step.start, 6), "end": round(step.end, 6), "extra": extra[step.job]}
            maintenances = maintenances + 1 if step.job is None else 0
        maintenances = 0


def machine_sections(instance: Any, steps: Iterable[Step], wear: str) -> list[Section]:
    """The Gantt chart, and `wear` along each machine."""
    bars = []
    series: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for step in steps:
        about = "" if step.job is None else f"(planned {figure(step.planned)})"
        bars.append(
            Bar(step.machine, step.start, step.end, "maintenance" if step.job is None else "job", step.job or "", about)
        )
        series[step.machine] += [
            (round(step.start, 4), round(step.wear[0], 4)),
            (round(step.end, 4), round(step.wear[1], 4)),
        ]
    picture = gantt(bars, (machine.id for machine in instance.machines), {"job": BLUE, "maintenance": ORANGE})
    along = lines(dict(islice(series.items(), MOST_LINES)), "time", wear)
    for trace in along["data"][MOST_MACHINES_SHOWN:]:
        trace["visible"] = "legendonly"
    note = "It falls at each maintenance. Double-click a machine in the legend to see it alone."
    return [Section("The schedule", ZOOM, picture), Section(f"{wear.capitalize()} along each machine", note, along)]
