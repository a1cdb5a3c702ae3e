"""The schedule table of both parallel-machine problems."""

from typing import Any

from maintopt.formats.tables.book import Book, restored
from maintopt.formats.tables.table import Table

SCHEDULE = Table("schedule", {"machine": "name", "job": "name"}, {"position": "number", "maintenance_before": "whole"})


def read_schedule(book: Book, instance: Any) -> dict[str, Any]:
    """Rows count in the order of `position`, or as they stand."""
    jobs, machines = (restored(item.id for item in items) for items in (instance.jobs, instance.machines))
    plans: dict[str, list[list[str]]] = {}
    for record in book.in_order("schedule"):
        if (count := record.get("maintenance_before", 0)) not in range(100):
            book.fault(record, "maintenance_before", "should be 0 or 1")
            continue
        blocks = plans.setdefault(machines.get(record["machine"], record["machine"]), [[]])
        blocks += [[] for _ in range(count)]
        blocks[-1].append(jobs.get(record["job"], record["job"]))
    return {"machines": [{"machine": machine, "blocks": blocks} for machine, blocks in plans.items()]}
