"""The text format of Mendes and Iori's instances.

The lines are: the number of machines; the number of jobs; each job's duration, which is the same on every machine; each
machine's maintenance time; and then, for each job, its factor on each machine. Ids count from 1.
"""

from maintopt import limits
from maintopt.formats.text import Rows
from maintopt.instances.base import Path
from maintopt.instances.deterioration import Deterioration
from maintopt.instances.faults import build


def _read_count(rows: Rows, what: str, limit: int) -> int:
    (word,) = rows.take(1, what)
    return rows.count(word, what, limit)


def _read_numbers(rows: Rows, count: int, row_name: str, item_name: str) -> list[float]:
    words = rows.take(count, row_name)
    return [rows.number(word, f"{item_name} {number}") for number, word in enumerate(words, 1)]


def _on_each_machine(duration: float, num_machines: int) -> list[float]:
    """Only the first machine gets a faulty duration, so that the fault is reported once."""
    in_range = min(max(duration, 0), limits.NUMBER)
    return [duration] + [in_range] * (num_machines - 1)


def parse(rows: Rows) -> Deterioration:
    num_machines = _read_count(rows, "the number of machines", limits.RESOURCES)
    most_jobs = min(limits.SEQUENCED_JOBS, limits.JOB_MACHINE_PAIRS // max(num_machines, 1))
    num_jobs = _read_count(rows, "the number of jobs", most_jobs)
    places: dict[Path, str] = {}  # where each field stands in the file, for the message on a faulty one

    durations = _read_numbers(rows, num_jobs, "the row of durations", "duration")
    for j in range(num_jobs):
        places["jobs", j, "durations", 0] = f"line {rows.line}, duration {j + 1}"

    maintenance_times = _read_numbers(rows, num_machines, "the row of maintenance times", "maintenance time")
    machines = []
    for k, maintenance_time in enumerate(maintenance_times):
        places["machines", k] = f"line {rows.line}, machine {k + 1}"
        machines.append({"id": str(k + 1), "maintenance_time": maintenance_time})

    jobs = []
    for j, duration in enumerate(durations):
        factors = _read_numbers(rows, num_machines, f"the row of factors of job {j + 1}", "factor")
        places["jobs", j] = f"line {rows.line}"
        for k, factor in enumerate(factors):
            if factor < 1:  # a place for every sound factor would take much memory
                places["jobs", j, "factors", k] = f"line {rows.line}, factor {k + 1}"
        jobs.append({"id": str(j + 1), "durations": _on_each_machine(duration, num_machines), "factors": factors})

    rows.finish()
    return build(Deterioration, {"machines": machines, "jobs": jobs}, rows.source, places)
