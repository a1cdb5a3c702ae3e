"""The text format of Mendes and Iori's instances."""

from maintopt import limits
from maintopt.formats.text import Rows
from maintopt.instances.base import Path, build
from maintopt.instances.deterioration.data import Deterioration


def parse(rows: Rows) -> Deterioration:
    def count(what: str, limit: int) -> int:
        return rows.count(rows.take(1, what)[0], what, limit)

    def numbers(width: int, what: str, field: str) -> list[float]:
        return [rows.number(word, f"{field} {i}") for i, word in enumerate(rows.take(width, what), 1)]

    m = count("the number of machines", limits.RESOURCES)
    n = count("the number of jobs", min(limits.SEQUENCED_JOBS, limits.JOB_MACHINE_PAIRS // max(m, 1)))
    durations = numbers(n, "the row of durations", "duration")
    places: dict[Path, str] = {("jobs", j, "durations", 0): f"line {rows.line}, duration {j + 1}" for j in range(n)}
    times = numbers(m, "the row of maintenance times", "maintenance time")
    places |= {("machines", k): f"line {rows.line}, machine {k + 1}" for k in range(m)}
    jobs = []
    for j, duration in enumerate(durations):
        factors = numbers(m, f"the row of factors of job {j + 1}", "factor")
        places |= {("jobs", j, "factors", k): f"line {rows.line}, factor {k + 1}" for k in range(m) if factors[k] < 1}
        places["jobs", j] = f"line {rows.line}"
        # A faulty duration is reported once, not once for each machine.
        copies = [min(max(duration, 0), limits.NUMBER)] * (m - 1)
        jobs.append({"id": str(j + 1), "durations": [duration, *copies], "factors": factors})
    rows.finish()
    machines = [{"id": str(k), "maintenance_time": time} for k, time in enumerate(times, 1)]
    return build(Deterioration, {"machines": machines, "jobs": jobs}, rows.source, places)
