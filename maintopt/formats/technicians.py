"""A technicians instance and its schedule as tables. The maintenance is described in the settings."""

from collections.abc import Iterable, Mapping
from operator import itemgetter

from maintopt.formats.tables.book import Book, Record, full_ids
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Kind, Table
from maintopt.instances.technicians import Schedule, Technicians

# The settings that are fields of the maintenance under the same name. Its first window takes two more.
MAINTENANCE_SETTINGS: dict[str, Kind] = {
    "duration": "number",
    "period": "number",
    "occurrences": "whole",
    "max_lateness": "number",
}
WINDOW_FROM = "first_window_from"
WINDOW_TO = "first_window_to"
SETTINGS: dict[str, Kind] = {"alpha": "number", **MAINTENANCE_SETTINGS, WINDOW_FROM: "number", WINDOW_TO: "number"}
TABLES = [
    Table("jobs", needed={"id": "name", "duration": "number", "due": "number"}, item="job"),
    Table("technicians", needed={"id": "name", "competence": "number"}, item="technician"),
    Table("available", needed={"technician": "name", "from": "number", "to": "number"}),
]
SCHEDULE = Table("schedule", needed={"start": "number"}, optional={"job": "name", "technician": "name"})


def _write_instance(instance: Technicians) -> tuple[dict[str, object], dict[str, Iterable[Mapping[str, object]]]]:
    """The settings, and the rows of each table."""
    window_opens, window_closes = instance.maintenance.first_window
    settings = {
        "alpha": instance.alpha,
        **fields_of(instance.maintenance, "first_window"),
        WINDOW_FROM: window_opens,
        WINDOW_TO: window_closes,
    }
    return settings, {
        "jobs": (fields_of(job) for job in instance.jobs),
        "technicians": (fields_of(technician, "available") for technician in instance.technicians),
        "available": (
            {"technician": technician.id, "from": opens, "to": closes}
            for technician in instance.technicians
            for opens, closes in technician.available
        ),
    }


def _read_maintenance(book: Book) -> dict[str, object]:
    maintenance: dict[str, object] = {}
    for name in MAINTENANCE_SETTINGS:
        if name in book.settings:
            maintenance[name] = book.settings[name]
            book.locate_setting(("maintenance", name), name)
    maintenance["first_window"] = [book.settings[WINDOW_FROM], book.settings[WINDOW_TO]]
    book.locate_setting(("maintenance", "first_window"), WINDOW_TO)
    return maintenance


def _read_technicians(book: Book) -> list[Record]:
    """Each technician gets the rows of the table `available` that name them."""
    technicians = book.items("technicians")
    position_by_id = book.index("technicians")
    for technician in technicians:
        technician["available"] = []
    for record in book["available"]:
        position = book.lookup(record, "technician", position_by_id)
        if position is not None:
            intervals = technicians[position]["available"]
            book.locate(("technicians", position, "available", len(intervals)), record, {0: "from", 1: "to"})
            intervals.append([record["from"], record["to"]])
    return technicians


def _read_instance(book: Book) -> dict[str, object]:
    book.require_settings("alpha", "duration", "period", "occurrences", WINDOW_FROM, WINDOW_TO)
    of_maintenance = {*MAINTENANCE_SETTINGS, WINDOW_FROM, WINDOW_TO}
    return {
        **{name: value for name, value in book.settings.items() if name not in of_maintenance},
        "jobs": book.items("jobs"),
        "maintenance": _read_maintenance(book),
        "technicians": _read_technicians(book),
    }


def _read_schedule(book: Book, instance: Technicians) -> dict[str, object]:
    """A row with a technician is a maintenance occurrence. They count in the order of their starts."""
    job_ids = full_ids(job.id for job in instance.jobs)
    technician_ids = full_ids(technician.id for technician in instance.technicians)
    jobs: list[Record] = []
    visits: list[Record] = []
    for record in sorted(book["schedule"], key=itemgetter("start")):
        if ("job" in record) == ("technician" in record):
            book.fault(record, None, "should name either a job or a technician")
        elif "job" in record:
            record["job"] = job_ids.get(record["job"], record["job"])
            jobs.append(book.locate(("jobs", len(jobs)), record))
        else:
            record["technician"] = technician_ids.get(record["technician"], record["technician"])
            visits.append(book.locate(("maintenance", len(visits)), record))
    return {"jobs": jobs, "maintenance": visits}


LAYOUT = Layout(
    instance_class=Technicians,
    schedule_class=Schedule,
    settings=SETTINGS,
    tables=TABLES,
    write=_write_instance,
    read=_read_instance,
    schedule=SCHEDULE,
    read_schedule=_read_schedule,
)
