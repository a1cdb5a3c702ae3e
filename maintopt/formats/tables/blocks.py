"""The schedule table of both parallel-machine problems: a row for each job, with the maintenances before it."""

from maintopt.formats.tables.book import Book, full_ids
from maintopt.formats.tables.table import Table
from maintopt.instances.blocks import ParallelInstance

SCHEDULE = Table(
    "schedule",
    needed={"machine": "name", "job": "name"},
    optional={"position": "number", "maintenance_before": "whole"},
)
# More than one never pays, but a user's own constraints can ask for it, and a schedule that we write must read back.
MOST_MAINTENANCES_IN_A_ROW = 99


def read_schedule(book: Book, instance: ParallelInstance) -> dict[str, object]:
    """The schedule in its JSON form. Rows count in the order of `position`, or as they stand."""
    # A spreadsheet may have saved the id 007 as 7.
    original_job_id = full_ids(job.id for job in instance.jobs)
    original_machine_id = full_ids(machine.id for machine in instance.machines)

    blocks_of: dict[str, list[list[str]]] = {}
    for row in book.in_order("schedule"):
        maintenances = row.get("maintenance_before", 0)
        if maintenances not in range(MOST_MAINTENANCES_IN_A_ROW + 1):
            book.fault(row, "maintenance_before", "should be 0 or 1")
            continue
        machine = original_machine_id.get(row["machine"], row["machine"])
        job = original_job_id.get(row["job"], row["job"])
        blocks = blocks_of.setdefault(machine, [[]])
        for _ in range(maintenances):
            blocks.append([])
        blocks[-1].append(job)
    return {"machines": [{"machine": machine, "blocks": blocks} for machine, blocks in blocks_of.items()]}
