"""A technicians instance as tables. The maintenance is described in the settings."""

from typing import Any

from maintopt.formats.tables.book import Book, restored
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.formats.tables.table import Kind, Table
from maintopt.instances.technicians import Schedule
from maintopt.instances.technicians.data import Technicians

MAINTENANCE: dict[str, Kind] = {
    "duration": "number",
    "period": "number",
    "occurrences": "whole",
    "max_lateness": "number",
}
WINDOW = ("first_window_from", "first_window_to")
TABLES = [
    Table("jobs", {"id": "name", "duration": "number", "due": "number"}, item="job"),
    Table("technicians", {"id": "name", "competence": "number"}, item="technician"),
    Table("available", {"technician": "name", "from": "number", "to": "number"}),
]
SCHEDULE = Table("schedule", {"start": "number"}, {"job": "name", "technician": "name"})


def _write(shop: Technicians) -> tuple[dict[str, Any], dict[str, Any]]:
    window = dict(zip(WINDOW, shop.maintenance.first_window, strict=True))
    return {"alpha": shop.alpha, **fields_of(shop.maintenance, "first_window"), **window}, {
        "jobs": map(fields_of, shop.jobs),
        "technicians": (fields_of(technician, "available") for technician in shop.technicians),
        "available": (
            {"technician": t.id, "from": start, "to": end} for t in shop.technicians for start, end in t.available
        ),
    }


def _read(book: Book) -> dict[str, Any]:
    book.require_settings("alpha", "duration", "period", "occurrences", *WINDOW)
    settings, technicians, known = dict(book.settings), book.items("technicians"), book.index("technicians")
    rule = {name: settings.pop(name) for name in MAINTENANCE if name in settings}
    rule["first_window"] = [settings.pop(name) for name in WINDOW]
    for name in rule:
        book.locate_setting(("maintenance", name), name if name in MAINTENANCE else WINDOW[1])
    for technician in technicians:
        technician["available"] = []
    for record in book["available"]:
        if (index := book.lookup(record, "technician", known)) is not None:
            periods = technicians[index]["available"]
            book.locate(("technicians", index, "available", len(periods)), record, {0: "from", 1: "to"})
            periods.append([record["from"], record["to"]])
    return {**settings, "jobs": book.items("jobs"), "maintenance": rule, "technicians": technicians}


def _read_schedule(book: Book, shop: Technicians) -> dict[str, Any]:
    """A row with a technician is a maintenance occurrence. They count in the order of their starts."""
    ids = {"job": restored(job.id for job in shop.jobs), "technician": restored(t.id for t in shop.technicians)}
    found: dict[str, list[Any]] = {"jobs": [], "maintenance": []}
    for record in sorted(book["schedule"], key=lambda record: record["start"]):
        if ("job" in record) == ("technician" in record):
            book.fault(record, None, "should name either a job or a technician")
            continue
        key, field = ("job", "jobs") if "job" in record else ("technician", "maintenance")
        record[key] = ids[key].get(record[key], record[key])
        found[field].append(book.locate((field, len(found[field])), record))
    return found


LAYOUT = Layout(
    Technicians,
    Schedule,
    {"alpha": "number", **MAINTENANCE, WINDOW[0]: "number", WINDOW[1]: "number"},
    TABLES,
    _write,
    _read,
    SCHEDULE,
    _read_schedule,
)
