"""A flow shop and its schedule as the tables of a workbook, or of a folder of CSV files.

A row of `times` or `distributions` names a machine, and either a job for a processing time or an activity for a maintenance
time. The readers return the JSON form, and tell the book which cell each value came from, so that a fault can name the cell.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from maintopt.formats.tables.book import Book, Record, full_ids
from maintopt.formats.tables.grid import grid
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Kind, Table
from maintopt.instances.base import Path
from maintopt.instances.flow_shop import Distribution, Distributions, FlowShop, Scenario, Schedule

SETTINGS: dict[str, Kind] = {"labour_rate": "number", "count": "whole", "seed": "whole"}
JOB_OR_ACTIVITY: dict[str, Kind] = {"job": "name", "activity": "name"}
PARAMETERS: dict[str, Kind] = dict.fromkeys(("value", "low", "mode", "high", "mean", "sd"), "number")
TABLES = [
    Table("jobs", needed={"id": "name", "due": "number", "penalty": "number"}, item="job"),
    Table("machines", needed={"id": "name"}, item="machine"),
    Table("activities", needed={"activity": "name"}),
    Table(
        "intervals",
        needed={"machine": "name", "activity": "name", "parts_cost": "number"},
        optional={"interval": "number"},
    ),
    Table(
        "combinations",
        needed={"activities": "names"},
        optional={"time_factor": "number", "parts_factor": "number"},
        required=False,
    ),
    Table("health", needed={"factor": "number"}),
    Table(
        "distributions",
        needed={"machine": "name"},
        optional={**JOB_OR_ACTIVITY, "distribution": "name", **PARAMETERS},
        required=False,
    ),
    Table("scenarios", needed={"scenario": "name", "probability": "number"}, required=False),
    Table(
        "times",
        needed={"scenario": "name", "machine": "name", "time": "number"},
        optional=JOB_OR_ACTIVITY,
        required=False,
    ),
]
SCHEDULE = Table(
    "schedule",
    needed={"job": "name"},
    optional={"position": "number", "machine": "name", "maintenance_before": "names"},
)

_Row = Mapping[str, object]


class _Indices(NamedTuple):
    """The index of each id."""

    jobs: Mapping[str, int]
    machines: Mapping[str, int]
    activities: Mapping[str, int]


def _write(instance: FlowShop) -> tuple[dict[str, object], dict[str, Iterable[_Row]]]:
    """The settings, and the rows of each table."""
    distributions = instance.distributions
    settings: dict[str, object] = {
        "labour_rate": instance.labour_rate,
        "count": distributions.count if distributions else None,
        "seed": distributions.seed if distributions else None,
    }
    tables: dict[str, Iterable[_Row]] = {
        "jobs": map(fields_of, instance.jobs),
        "machines": (fields_of(machine, "intervals", "parts_costs") for machine in instance.machines),
        "activities": ({"activity": name} for name in instance.activities),
        "intervals": _interval_rows(instance),
        "combinations": map(fields_of, instance.combinations),
        "health": ({"factor": factor} for factor in instance.health_factors),
        "distributions": _distribution_rows(instance),
        "scenarios": _scenario_rows(instance),
        "times": _time_rows(instance),
    }
    return settings, tables


def _interval_rows(instance: FlowShop) -> Iterator[_Row]:
    for machine in instance.machines:
        for activity, interval, cost in zip(instance.activities, machine.intervals, machine.parts_costs, strict=True):
            yield {"machine": machine.id, "activity": activity, "interval": interval, "parts_cost": cost}


def _distribution_rows(instance: FlowShop) -> Iterator[_Row]:
    if instance.distributions is None:
        return
    for names, time in _named_times(instance, instance.distributions):
        if isinstance(time, Distribution):
            yield {**names, **fields_of(time)}
        else:
            yield {**names, "value": time}


def _scenario_rows(instance: FlowShop) -> Iterator[_Row]:
    for number, scenario in enumerate(instance.scenarios, 1):
        yield {"scenario": number, "probability": scenario.probability}


def _time_rows(instance: FlowShop) -> Iterator[_Row]:
    for number, scenario in enumerate(instance.scenarios, 1):
        for names, time in _named_times(instance, scenario):
            yield {"scenario": number, **names, "time": time}


def _named_times(instance: FlowShop, times: Scenario | Distributions) -> Iterator[tuple[_Row, float | Distribution]]:
    """Each time, after the cells that say whose it is."""
    for i, machine in enumerate(instance.machines):
        for j, job in enumerate(instance.jobs):
            yield {"machine": machine.id, "job": job.id}, times.processing[i][j]
    for i, machine in enumerate(instance.machines):
        for k, activity in enumerate(instance.activities):
            yield {"machine": machine.id, "activity": activity}, times.maintenance[i][k]


def _read(book: Book) -> dict[str, object]:
    book.require_settings("labour_rate")
    indices = _Indices(
        jobs=book.index("jobs"),
        machines=book.index("machines"),
        activities=book.index("activities", "activity"),
    )
    document: dict[str, object] = dict(book.settings)
    draw_settings = {name: document.pop(name) for name in ("count", "seed") if name in document}
    document["machines"] = _read_machines(book, indices)
    if book["distributions"]:
        for name in draw_settings:
            book.locate_setting(("distributions", name), name)
        times = _read_times(book, "distributions", book["distributions"], indices, path=("distributions",))
        document["distributions"] = draw_settings | times
    document["scenarios"] = _read_scenarios(book, indices)
    document["health_factors"] = [
        _read_cell(book, record, "factor", path=("health_factors", state))
        for state, record in enumerate(book["health"])
    ]
    document["jobs"] = book.items("jobs")
    document["combinations"] = book.items("combinations")
    document["activities"] = list(indices.activities)
    return document


def _read_cell(book: Book, record: Record, column: str, path: Path) -> object:
    """The value for the instance's field at `path`. None if the cell is empty."""
    book.locate(path, record, column)
    return record.get(column)


def _read_machines(book: Book, indices: _Indices) -> list[Record]:
    machines = book.items("machines")
    row_at = grid(book, "intervals", book["intervals"], {"machine": indices.machines, "activity": indices.activities})
    for i, machine in enumerate(machines):
        for field, column in (("intervals", "interval"), ("parts_costs", "parts_cost")):
            machine[field] = [
                _read_cell(book, row_at[i, k], column, path=("machines", i, field, k))
                for k in indices.activities.values()
            ]
    return machines


def _read_scenarios(book: Book, indices: _Indices) -> list[dict[str, object]]:
    scenario_indices = book.index("scenarios", "scenario")
    if not scenario_indices:  # once a user has deleted the scenarios, the rows of `times` no longer count
        return []
    rows_of: dict[int | None, list[Record]] = defaultdict(list)
    for record in book["times"]:
        rows_of[book.lookup(record, "scenario", scenario_indices)].append(record)
    scenarios = []
    for index, record in enumerate(book.items("scenarios")):
        times = _read_times(book, "times", rows_of[index], indices, path=("scenarios", index))
        scenarios.append({"probability": record["probability"], **times})
    return scenarios


def _read_times(book: Book, table: str, records: list[Record], indices: _Indices, path: Path) -> dict[str, object]:
    """The `processing` and `maintenance` matrices of one scenario, or of the distributions."""
    for record in records:
        if ("job" in record) == ("activity" in record):
            book.fault(record, None, "should name either a job or an activity")

    def read_matrix(field: str, column: str, column_indices: Mapping[str, int]) -> list[list[object]]:
        own_records = (record for record in records if column in record)
        row_at = grid(book, table, own_records, {"machine": indices.machines, column: column_indices})
        return [
            [_read_time(book, table, row_at[i, j], path=(*path, field, i, j)) for j in column_indices.values()]
            for i in indices.machines.values()
        ]

    return {
        "processing": read_matrix("processing", "job", indices.jobs),
        "maintenance": read_matrix("maintenance", "activity", indices.activities),
    }


def _read_time(book: Book, table: str, record: Record, path: Path) -> object:
    """A number, or the fields of a distribution."""
    if "distribution" not in record:
        column = "time" if table == "times" else "value"
        return _read_cell(book, record, column, path)
    book.locate(path, record)
    parameters = {name: record[name] for name in PARAMETERS if name in record}
    return parameters | {"distribution": record["distribution"].lower()}


def _read_schedule(book: Book, instance: FlowShop) -> dict[str, object]:
    """A job has a row for each machine, or only for those that have a stop before it."""
    full_job_ids = full_ids(job.id for job in instance.jobs)
    full_machine_ids = full_ids(machine.id for machine in instance.machines)
    # A job that is given two positions enters the sequence twice, and the checker reports that.
    job_at = {}
    stops = []
    for record in book.in_order("schedule"):
        job = full_job_ids.get(record["job"], record["job"])
        job_at[record.get("position"), job] = job
        activities = record.get("maintenance_before")
        if not activities:
            continue
        if "machine" in record:
            machine = full_machine_ids.get(record["machine"], record["machine"])
            stops.append({"machine": machine, "before": job, "activities": activities})
        else:
            book.fault(record, "machine", "is empty")
    return {"sequence": list(job_at.values()), "maintenance": stops}


LAYOUT = Layout(
    instance_class=FlowShop,
    schedule_class=Schedule,
    settings=SETTINGS,
    tables=TABLES,
    write=_write,
    read=_read,
    schedule=SCHEDULE,
    read_schedule=_read_schedule,
)
