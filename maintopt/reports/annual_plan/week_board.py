"""The two pictures of a plan: the week board, and the Gantt chart of the whole plan.

The page draws both from one list of jobs, which it holds only once: see templates/week_board.js.
"""

from typing import NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.reports.annual_plan.troubles import Trouble
from maintopt.reports.annual_plan.workload import TimedJob, Workload, teams_in_use
from maintopt.reports.figures import BLUE, GREEN, ORANGE, PALE, RED, ZOOM, Bar, Panel, Section, gantt, javascript_time
from maintopt.reports.views import Details

MOST_ABSENCES = 40_000  # With more, the Gantt chart shows none, to keep the page small.
COLOURS = {"unavailable": PALE, "paused": "#b9d3ea", "job": BLUE, "with partners": GREEN, "late": RED, "pinned": ORANGE}


class _PlannedJob(NamedTuple):
    """It becomes a JSON list without keys, which keeps a large page small. `readPlan` names its items again."""

    id: str
    description: str
    machine: str
    crew: list[int]  # positions in the board's list of teams
    times: list[float]  # the start and the end of each stretch of work, in turn
    marks: str  # L if it is late, and P if it is pinned


class _UnplannedJob(NamedTuple):
    """It is not drawn, but the board's search finds it."""

    id: str
    description: str
    machine: str
    state: str


def week_board_section(workload: Workload, schedule: Schedule, troubles: list[Trouble]) -> Section:
    teams = [team.id for team in teams_in_use(workload.instance, schedule)]
    team_number = {name: number for number, name in enumerate(teams)}
    plan = {
        "origin": javascript_time(workload.instance.origin),
        "monday": workload.monday,
        "teams": teams,
        "jobs": [_planned_job(timed, team_number) for timed in workload.jobs],
        "missing": [_unplanned_job(trouble) for trouble in troubles if trouble.state != "late"],
    }
    return Section("Week board", panel=Panel(template="week_board.html", data=plan))


def _planned_job(timed: TimedJob, team_number: dict[str, int]) -> _PlannedJob:
    marks = ""
    if timed.is_late:
        marks += "L"
    if timed.job.pinned:
        marks += "P"
    return _PlannedJob(
        id=timed.job.id,
        description=timed.job.description or "",
        machine=timed.job.machine or "",
        crew=[team_number[name] for name in timed.entry.teams],
        times=[round(time, 4) for stretch in timed.stretches for time in stretch],
        marks=marks,
    )


def _unplanned_job(trouble: Trouble) -> _UnplannedJob:
    machine = trouble.machine or ""
    return _UnplannedJob(id=trouble.job, description=trouble.description, machine=machine, state=trouble.state)


def gantt_sections(instance: AnnualPlan, schedule: Schedule, details: Details) -> list[Section]:
    """The chart has a lane for each of the week board's teams. Only their absences are given here."""
    lanes = [team.id for team in teams_in_use(instance, schedule)]
    if not lanes:
        return []
    absences = instance.absences()
    bars = []
    if sum(len(absences[name]) for name in lanes) <= MOST_ABSENCES:
        bars = [Bar(name, start, end, kind="unavailable") for name in lanes for start, end in absences[name]]
    chart = gantt(bars, lanes, COLOURS, instance.origin)
    chart["gantt"]["moreKinds"] = {"madeBy": "weekBoardBars", "colours": COLOURS}
    note = f"{ZOOM} Jobs that are close together show as one bar until you zoom in."
    return [Section("The whole plan, by team", note, figure=chart)]
