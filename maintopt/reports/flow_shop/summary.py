"""What a solution file and the terminal say of a flow-shop plan."""

from typing import Any

from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.reports.terminal import some


def details(instance: FlowShop, schedule: Schedule, initial: Schedule | None) -> dict[str, Any]:
    return {"scenarios": len(instance.scenarios)}


def rows(instance: FlowShop, schedule: Schedule, found: dict[str, Any]) -> list[tuple[str, str]]:
    stops: dict[str, list[str]] = {machine.id: [] for machine in instance.machines[:12]}
    for stop in schedule.maintenance:
        stops.get(stop.machine, []).append(f"{'+'.join(stop.activities)} before {stop.before}")
    return [
        ("sequence", some(schedule.sequence, 30)),
        *((machine, some(own, 8) or "no maintenance") for machine, own in stops.items()),
        (
            "note",
            f"valid and optimal speak of the {len(instance.scenarios):,} given scenarios; `simulate` tries fresh ones",
        ),
    ]
