"""What a solution file, the terminal, a spreadsheet and the HTML report show of a flow-shop schedule."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping

from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.reports.figures import BLUE, ORANGE, ZOOM, Bar, Section, chart, gantt, lines
from maintopt.reports.terminal import some
from maintopt.reports.views import Views
from maintopt.validation.flow_shop.timeline import Costs, Operation, costs, timeline

# More than this would not fit a screen, or could not be told apart in a chart.
MOST_JOBS_LISTED = 30
MOST_MACHINES_LISTED = 12
MOST_STOPS_LISTED = 8
MOST_HEALTH_CURVES = 20


def _details(
    instance: FlowShop, schedule: Schedule, initial: Schedule | None, noted: Mapping[str, object]
) -> dict[str, object]:
    return {"scenarios": len(instance.scenarios)}


def _summary_rows(instance: FlowShop, schedule: Schedule, details: Mapping[str, object]) -> list[tuple[str, str]]:
    rows = [("sequence", some(schedule.sequence, MOST_JOBS_LISTED))]
    for machine in instance.machines[:MOST_MACHINES_LISTED]:
        stops = [stop for stop in schedule.maintenance if stop.machine == machine.id]
        descriptions = [f"{'+'.join(stop.activities)} before {stop.before}" for stop in stops]
        rows.append((machine.id, some(descriptions, MOST_STOPS_LISTED) or "no maintenance"))
    note = f"valid and optimal speak of the {len(instance.scenarios):,} given scenarios; `simulate` tries fresh ones"
    rows.append(("note", note))
    return rows


def _table(instance: FlowShop, schedule: Schedule, details: Mapping[str, object]) -> Iterator[dict[str, object]]:
    """A row for each job and machine."""
    activities_at = {(stop.machine, stop.before): stop.activities for stop in schedule.maintenance if stop.activities}
    extra_columns = {job.id: job.extra for job in instance.jobs}
    for position, job in enumerate(schedule.sequence, 1):
        for machine in instance.machines:
            yield {
                "job": job,
                "position": position,
                "machine": machine.id,
                "maintenance_before": activities_at.get((machine.id, job)),
                "extra": extra_columns[job],
            }


def _sections(instance: FlowShop, schedule: Schedule, details: Mapping[str, object]) -> list[Section]:
    scenario_costs = [costs(instance, timeline(instance, schedule, scenario)) for scenario in instance.scenarios]
    cheapest_first = sorted(range(len(scenario_costs)), key=lambda scenario: scenario_costs[scenario].total)
    median = cheapest_first[len(cheapest_first) // 2]
    operations = timeline(instance, schedule, instance.scenarios[median])
    return [
        _gantt_section(instance, operations, scenario_number=median + 1),
        _health_section(operations),
        _cost_section({scenario + 1: scenario_costs[scenario] for scenario in cheapest_first}),
    ]


def _gantt_section(instance: FlowShop, operations: list[Operation], scenario_number: int) -> Section:
    bars = []
    for operation in operations:
        about = f"at health {operation.health:.2f}"
        bars.append(Bar(operation.machine, operation.start, operation.end, kind="job", name=operation.job, about=about))
        if operation.activities:
            name = "+".join(operation.activities)
            bars.append(Bar(operation.machine, operation.stop_start, operation.stop_end, kind="maintenance", name=name))
    figure = gantt(bars, (machine.id for machine in instance.machines), {"job": BLUE, "maintenance": ORANGE})
    return Section("The plan", f"In scenario {scenario_number}, whose cost is the median. {ZOOM}", figure)


def _health_section(operations: list[Operation]) -> Section:
    curves: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for operation in operations:
        for time in (operation.start, operation.end):
            curves[operation.machine].append((round(time, 4), round(operation.health, 4)))
    shown = dict(itertools.islice(curves.items(), MOST_HEALTH_CURVES))
    figure = lines(shown, "time", "health", shape="hv")  # Plotly's name for steps
    return Section("Health as each job starts", "In the same scenario.", figure)


def _cost_section(costs_by_number: Mapping[int, Costs]) -> Section:
    """A stacked bar for each scenario, in the order given."""

    def layer(name: str, colour: str, amounts: list[float]) -> dict[str, object]:
        heights = [round(amount, 2) for amount in amounts]
        return {"type": "bar", "name": name, "x": list(costs_by_number), "y": heights, "marker": {"color": colour}}

    layers = [
        layer("maintenance", ORANGE, [cost.maintenance for cost in costs_by_number.values()]),
        layer("tardiness", BLUE, [cost.tardiness for cost in costs_by_number.values()]),
    ]
    figure = chart(layers, "scenario, from cheapest to dearest", "cost", barmode="stack", xaxis={"type": "category"})
    return Section("Cost in each scenario", "The objective is the mean, weighted by probability.", figure)


VIEWS = Views(details=_details, rows=_summary_rows, table=_table, sections=_sections)
