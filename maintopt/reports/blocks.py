"""What a solution file and the terminal say of a schedule on parallel machines."""

from collections.abc import Iterable
from typing import Any

from maintopt.reports.terminal import figure
from maintopt.validation.blocks import Step

MOST_MACHINES_SHOWN = 12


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
        text = f"{machine['jobs']} jobs, {machine['maintenances']} maintenances, ends at {figure(machine['end'])}"
        if "optimal_interval" in machine:
            text += (
                f", optimal interval {figure(machine['optimal_interval'] and round(machine['optimal_interval'], 2))}"
            )
        return text

    more = len(machines) - MOST_MACHINES_SHOWN
    return [(m["machine"], line(m)) for m in machines[:MOST_MACHINES_SHOWN]] + [("", f"and {more} more machines")] * (
        more > 0
    )
