"""What a solution file, the terminal and the report show of a flow-shop plan."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.reports.figures import BLUE, ORANGE, ZOOM, Bar, Section, chart, gantt, lines
from maintopt.reports.terminal import some
from maintopt.reports.views import Views
from maintopt.validation.flow_shop.checker import costs, steps


def details(instance: FlowShop, schedule: Schedule, initial: Schedule | None, noted: dict[str, Any]) -> dict[str, Any]:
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


def sections(instance: FlowShop, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    spread = [costs(instance, list(steps(instance, schedule, scenario))) for scenario in instance.scenarios]
    ranked = sorted(range(len(spread)), key=lambda s: sum(spread[s]))
    middle = ranked[len(ranked) // 2]
    bars, health = [], defaultdict[str, list[tuple[float, float]]](list)
    for step in steps(instance, schedule, instance.scenarios[middle]):
        bars.append(Bar(step.machine, step.start, step.end, "job", step.job, f"at health {step.health:.2f}"))
        bars += [Bar(step.machine, *step.stop, "maintenance", "+".join(step.activities))] if step.activities else []
        health[step.machine] += [(round(time, 4), round(step.health, 4)) for time in (step.start, step.end)]
    picture = gantt(bars, (machine.id for machine in instance.machines), {"job": BLUE, "maintenance": ORANGE})
    stacks = [
        {
            "type": "bar",
            "name": name,
            "x": [s + 1 for s in ranked],
            "y": [round(spread[s][part], 2) for s in ranked],
            "marker": {"color": colour},
        }
        for part, (name, colour) in enumerate((("maintenance", ORANGE), ("tardiness", BLUE)))
    ]
    by_cost = chart(stacks, "scenario, from cheapest to dearest", "cost", barmode="stack", xaxis={"type": "category"})
    return [
        Section("The plan", f"In scenario {middle + 1}, whose cost is the median. {ZOOM}", picture),
        Section(
            "Health as each job starts",
            "In the same scenario.",
            lines(dict(list(health.items())[:20]), "time", "health", "hv"),
        ),
        Section("Cost in each scenario", "The objective is the mean, weighted by probability.", by_cost),
    ]


VIEWS = Views(details, rows, table, sections)
