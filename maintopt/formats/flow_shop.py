"""A flow shop as tables. A row of `times` or `distributions` is for a machine, and for a job or an activity."""

from collections.abc import Iterator, Mapping
from typing import Any

from maintopt.formats.tables.book import Book, Record, restored
from maintopt.formats.tables.grid import grid
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Kind, Table
from maintopt.instances.base import Path
from maintopt.instances.flow_shop import Schedule
from maintopt.instances.flow_shop.data import Distributions, FlowShop, Scenario
from maintopt.instances.flow_shop.distribution import Distribution

SUBJECT: dict[str, Kind] = {"job": "name", "activity": "name"}
PARAMETERS: dict[str, Kind] = dict.fromkeys(("value", "low", "mode", "high", "mean", "sd"), "number")
TABLES = [
    Table("jobs", {"id": "name", "due": "number", "penalty": "number"}, item="job"),
    Table("machines", {"id": "name"}, item="machine"),
    Table("activities", {"activity": "name"}),
    Table("intervals", {"machine": "name", "activity": "name", "parts_cost": "number"}, {"interval": "number"}),
    Table("combinations", {"activities": "names"}, {"time_factor": "number", "parts_factor": "number"}, required=False),
    Table("health", {"factor": "number"}),
    Table("distributions", {"machine": "name"}, {**SUBJECT, "distribution": "name", **PARAMETERS}, required=False),
    Table("scenarios", {"scenario": "name", "probability": "number"}, required=False),
    Table("times", {"scenario": "name", "machine": "name", "time": "number"}, SUBJECT, required=False),
]
SCHEDULE = Table("schedule", {"job": "name"}, {"position": "number", "machine": "name", "maintenance_before": "names"})


def _write(line: FlowShop) -> tuple[dict[str, Any], dict[str, Any]]:
    def cells(times: Scenario | Distributions) -> Iterator[tuple[dict[str, Any], Any]]:
        for kind, names, table in (
            ("job", [j.id for j in line.jobs], times.processing),
            ("activity", line.activities, times.maintenance),
        ):
            for machine, row in zip(line.machines, table, strict=True):
                yield from (({"machine": machine.id, kind: name}, time) for name, time in zip(names, row, strict=True))

    given, numbered = line.distributions, list(enumerate(line.scenarios, 1))
    return {"labour_rate": line.labour_rate, "count": given and given.count, "seed": given and given.seed}, {
        "jobs": map(fields_of, line.jobs),
        "machines": (fields_of(machine, "intervals", "parts_costs") for machine in line.machines),
        "activities": ({"activity": name} for name in line.activities),
        "intervals": (
            {"machine": machine.id, "activity": name, "interval": interval, "parts_cost": cost}
            for machine in line.machines
            for name, interval, cost in zip(line.activities, machine.intervals, machine.parts_costs, strict=True)
        ),
        "combinations": map(fields_of, line.combinations),
        "health": ({"factor": factor} for factor in line.health_factors),
        "distributions": (
            place | (fields_of(time) if isinstance(time, Distribution) else {"value": time})
            for place, time in (cells(given) if given else ())
        ),
        "scenarios": ({"scenario": number, "probability": scenario.probability} for number, scenario in numbered),
        "times": ({"scenario": number, **place, "time": time} for number, s in numbered for place, time in cells(s)),
    }


def _times(
    book: Book, table: str, records: list[Record], ids: Mapping[str, Mapping[str, int]], path: Path
) -> dict[str, Any]:
    """The two matrices of a scenario, or of the distributions."""

    def value(record: Record, *place: Any) -> Any:
        if "distribution" not in record:
            column = "time" if table == "times" else "value"
            return book.locate((*path, *place), record, column).get(column)
        fields = {name: record[name] for name in PARAMETERS if name in book.locate((*path, *place), record)}
        return fields | {"distribution": record["distribution"].lower()}

    for record in records:
        if ("job" in record) == ("activity" in record):
            book.fault(record, None, "should name either a job or an activity")
    matrices = {}
    for field, kind in (("processing", "job"), ("maintenance", "activity")):
        found = grid(book, table, (r for r in records if kind in r), {"machine": ids["machine"], kind: ids[kind]})
        matrices[field] = [
            [value(found[i, j], field, i, j) for j in ids[kind].values()] for i in ids["machine"].values()
        ]
    return matrices


def _read(book: Book) -> dict[str, Any]:
    book.require_settings("labour_rate")
    data, machines = dict(book.settings), book.items("machines")
    ids = {
        "job": book.index("jobs"),
        "machine": book.index("machines"),
        "activity": book.index("activities", "activity"),
    }
    intervals = grid(book, "intervals", book["intervals"], {key: ids[key] for key in ("machine", "activity")})
    for i, machine in enumerate(machines):
        for column in ("interval", "parts_cost"):
            rows = ((k, intervals[i, k]) for k in ids["activity"].values())
            machine[f"{column}s"] = [
                book.locate(("machines", i, f"{column}s", k), row, column).get(column) for k, row in rows
            ]
    sampling = {name: data.pop(name) for name in ("count", "seed") if name in data}
    if book["distributions"]:
        for name in sampling:
            book.locate_setting(("distributions", name), name)
        data["distributions"] = sampling | _times(book, "distributions", book["distributions"], ids, ("distributions",))
    known = book.index("scenarios", "scenario")
    by_scenario: dict[int | None, list[Record]] = {}
    for record in book["times"] if known else ():  # with the scenarios' rows deleted, their times no longer count
        by_scenario.setdefault(book.lookup(record, "scenario", known), []).append(record)
    data["scenarios"] = [
        {"probability": record["probability"], **_times(book, "times", by_scenario.get(s, []), ids, ("scenarios", s))}
        for s, record in enumerate(book.items("scenarios"))
    ]
    data["health_factors"] = [
        book.locate(("health_factors", h), row, "factor")["factor"] for h, row in enumerate(book["health"])
    ]
    parts = {"jobs": book.items("jobs"), "combinations": book.items("combinations")}
    return data | parts | {"machines": machines, "activities": list(ids["activity"])}


def _read_schedule(book: Book, line: FlowShop) -> dict[str, Any]:
    """A job has a row for each machine, or for as many as have a stop before it."""
    jobs, machines = restored(job.id for job in line.jobs), restored(machine.id for machine in line.machines)
    places, stops = {}, []
    for record in book.in_order("schedule"):
        job = jobs.get(record["job"], record["job"])
        places[record.get("position"), job] = job
        if record.get("maintenance_before") and "machine" not in record:
            book.fault(record, "machine", "is empty")
        elif record.get("maintenance_before"):
            machine = machines.get(record["machine"], record["machine"])
            stops.append({"machine": machine, "before": job, "activities": record["maintenance_before"]})
    return {"sequence": list(places.values()), "maintenance": stops}


LAYOUT = Layout(
    FlowShop,
    Schedule,
    {"labour_rate": "number", "count": "whole", "seed": "whole"},
    TABLES,
    _write,
    _read,
    SCHEDULE,
    _read_schedule,
)
