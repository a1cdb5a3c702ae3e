"""The text format of Aquino and Souza's instances.

The first line has the numbers of machines, jobs and teams. A line for each job follows, and then one for each team.
"""

from maintopt import limits
from maintopt.formats.text import Rows
from maintopt.instances.annual_plan.data import AnnualPlan
from maintopt.instances.base import Path
from maintopt.instances.faults import build


def parse(rows: Rows) -> AnnualPlan:
    machines_word, jobs_word, teams_word = rows.take(3, "the header (machines, jobs, teams)")
    rows.count(machines_word, "the number of machines", int(limits.NUMBER))  # only checked, as jobs name their machines
    num_jobs = rows.count(jobs_word, "the number of jobs", limits.JOBS)
    num_teams = rows.count(teams_word, "the number of teams", limits.RESOURCES)

    places: dict[Path, str] = {}
    jobs = []
    for index in range(num_jobs):
        jobs.append(_take_job(rows, f"job {index + 1} of {num_jobs}"))
        places["jobs", index] = f"line {rows.line}"
    teams = []
    for index in range(num_teams):
        teams.append(_take_team(rows, f"team {index + 1} of {num_teams}"))
        places["teams", index] = f"line {rows.line}"
    rows.finish()
    return build(AnnualPlan, {"jobs": jobs, "teams": teams}, rows.source, places)


def _take_job(rows: Rows, what: str) -> dict[str, object]:
    name, skill, machine, earliest, latest, duration, penalty = rows.take(7, what)
    return {
        "id": name,
        "earliest": rows.number(earliest, "earliest"),
        "latest": rows.number(latest, "latest"),
        "duration": rows.number(duration, "duration"),
        "penalty": rows.number(penalty, "penalty"),
        "skill": _code(rows, skill, "skill"),
        "machine": _code(rows, machine, "machine"),
    }


def _take_team(rows: Rows, what: str) -> dict[str, object]:
    name, skill, unused, horizon = rows.take(4, what)
    rows.number(unused, "the third column")  # it is not a cost: every team costs 1
    return {"id": name, "available_until": rows.number(horizon, "horizon"), "skills": [_code(rows, skill, "skill")]}


def _code(rows: Rows, word: str, field: str) -> str:
    """Skills and machines are numbers here, so 07 and 7.0 are the same one."""
    return format(rows.number(word, field), ".15g")
