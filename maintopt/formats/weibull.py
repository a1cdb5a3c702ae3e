"""A Weibull instance as tables. A machine has a `repair_time`, or a `repair_shape` and a `repair_scale`."""

from typing import Any

from maintopt.formats.tables.blocks import SCHEDULE, read_schedule
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Table
from maintopt.instances.weibull import Schedule
from maintopt.instances.weibull.data import Machine, RepairTime, Weibull

TABLES = [
    Table("jobs", {"id": "name", "duration": "number"}, {"release": "number"}, item="job"),
    Table(
        "machines",
        {"id": "name", "shape": "number", "scale": "number", "maintenance_time": "number"},
        {"repair_time": "number", "repair_shape": "number", "repair_scale": "number", "age": "number"},
        item="machine",
    ),
]


def _write(park: Weibull) -> tuple[dict[str, Any], dict[str, Any]]:
    def row(machine: Machine) -> dict[str, Any]:
        if isinstance(repair := machine.repair_time, RepairTime):
            return fields_of(machine, "repair_time") | {"repair_shape": repair.shape, "repair_scale": repair.scale}
        return fields_of(machine)

    return {}, {"jobs": map(fields_of, park.jobs), "machines": map(row, park.machines)}


def _read(book: Book) -> dict[str, Any]:
    for index, machine in enumerate(machines := book.items("machines")):
        if repair := {key: machine.pop(f"repair_{key}") for key in ("shape", "scale") if f"repair_{key}" in machine}:
            if "repair_time" in machine:
                book.fault(machine, "repair_time", "should be empty where repair_shape and repair_scale are given")
            machine["repair_time"] = repair
            book.locate(("machines", index, "repair_time"), machine, {"shape": "repair_shape", "scale": "repair_scale"})
    return {**book.settings, "jobs": book.items("jobs"), "machines": machines}


LAYOUT = Layout(Weibull, Schedule, {}, TABLES, _write, _read, SCHEDULE, read_schedule)
