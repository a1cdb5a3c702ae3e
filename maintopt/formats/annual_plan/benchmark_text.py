"""The text format of Aquino and Souza's instances."""

from typing import Any

from maintopt import limits
from maintopt.formats.text import Rows
from maintopt.instances.annual_plan.data import AnnualPlan
from maintopt.instances.base import Path, build


def parse(rows: Rows) -> AnnualPlan:
    machine_count, job_count, team_count = rows.take(3, "the header (machines, jobs, teams)")
    rows.count(machine_count, "the number of machines", int(limits.NUMBER))
    job_total = rows.count(job_count, "the number of jobs", limits.JOBS)
    team_total = rows.count(team_count, "the number of teams", limits.RESOURCES)
    places: dict[Path, str] = {}
    jobs: list[dict[str, Any]] = []
    for index in range(job_total):
        name, skill, machine, *words = rows.take(7, f"job {index + 1} of {job_total}")
        fields = zip(("earliest", "latest", "duration", "penalty"), words, strict=True)
        numbers = {field: rows.number(word, field) for field, word in fields}
        jobs.append({"id": name, "skill": _code(rows, skill, "skill"), "machine": _code(rows, machine, "machine")})
        jobs[-1] |= numbers
        places["jobs", index] = f"line {rows.line}"
    teams = []
    for index in range(team_total):
        name, skill, unused, horizon = rows.take(4, f"team {index + 1} of {team_total}")
        rows.number(unused, "the third column")  # it is not a cost: every team costs 1
        until = rows.number(horizon, "horizon")
        teams.append({"id": name, "skills": [_code(rows, skill, "skill")], "available_until": until})
        places["teams", index] = f"line {rows.line}"
    rows.finish()
    return build(AnnualPlan, {"jobs": jobs, "teams": teams}, rows.source, places)


def _code(rows: Rows, word: str, field: str) -> str:
    """Skills and machines are numbers here, so 07 and 7.0 are the same one."""
    return format(rows.number(word, field), ".15g")
