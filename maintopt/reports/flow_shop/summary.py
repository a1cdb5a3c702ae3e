"""What a solution file and the terminal say of a flow-shop plan."""

from collections.abc import Iterator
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


def table(instance: FlowShop, schedule: Schedule, found: dict[str, Any]) -> Iterator[dict[str, Any]]:
    stops = {(stop.machine, stop.before): stop.activities or None for stop in schedule.maintenance}
    extra = {job.id: job.extra for job in instance.jobs}
    for position, job in enumerate(schedule.sequence, 1):
        for machine in instance.machines:
            place = {"job": job, "position": position, "machine": machine.id}
            yield place | {"maintenance_before": stops.get((machine.id, job)), "extra": extra[job]}
