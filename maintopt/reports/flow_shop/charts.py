"""The charts of a flow-shop plan."""

from collections import defaultdict
from typing import Any

from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.reports.figures import BLUE, ORANGE, ZOOM, Bar, Section, chart, gantt, lines
from maintopt.validation.flow_shop.checker import costs, steps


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
