"""A Weibull instance as tables. A machine has a `repair_time`, or a `repair_shape` and a `repair_scale`."""

from collections.abc import Iterable, Mapping

from maintopt.formats.tables.blocks import SCHEDULE, read_schedule
from maintopt.formats.tables.book import Book, Record
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Table
from maintopt.instances.weibull import Machine, RepairTime, Schedule, Weibull

JOBS = Table("jobs", needed={"id": "name", "duration": "number"}, optional={"release": "number"}, item="job")
MACHINES = Table(
    "machines",
    needed={"id": "name", "shape": "number", "scale": "number", "maintenance_time": "number"},
    optional={"repair_time": "number", "repair_shape": "number", "repair_scale": "number", "age": "number"},
    item="machine",
)
REPAIR_COLUMNS = {"shape": "repair_shape", "scale": "repair_scale"}  # for each field of a `RepairTime`


def _machine_row(machine: Machine) -> Mapping[str, object]:
    repair = machine.repair_time
    if isinstance(repair, RepairTime):
        return fields_of(machine, "repair_time") | {"repair_shape": repair.shape, "repair_scale": repair.scale}
    return fields_of(machine)


def _write(instance: Weibull) -> tuple[dict[str, object], dict[str, Iterable[Mapping[str, object]]]]:
    """The settings, of which there are none, and the rows of each table."""
    return {}, {"jobs": map(fields_of, instance.jobs), "machines": map(_machine_row, instance.machines)}


def _read_repair_distribution(book: Book, index: int, machine: Record) -> None:
    """Where the row has the columns of a distribution, make them its `repair_time`."""
    distribution = {field: machine.pop(column) for field, column in REPAIR_COLUMNS.items() if column in machine}
    if not distribution:
        return
    if "repair_time" in machine:
        book.fault(machine, "repair_time", "should be empty where repair_shape and repair_scale are given")
    machine["repair_time"] = distribution
    book.locate(("machines", index, "repair_time"), machine, REPAIR_COLUMNS)


def _read(book: Book) -> dict[str, object]:
    """The instance in its JSON form."""
    machines = book.items("machines")
    for index, machine in enumerate(machines):
        _read_repair_distribution(book, index, machine)
    return {**book.settings, "jobs": book.items("jobs"), "machines": machines}


LAYOUT = Layout(
    instance_class=Weibull,
    schedule_class=Schedule,
    settings={},
    tables=[JOBS, MACHINES],
    write=_write,
    read=_read,
    schedule=SCHEDULE,
    read_schedule=read_schedule,
)
