"""The Gantt chart of an annual plan. The page takes its jobs from the week board."""

from typing import Any

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.reports.figures import BLUE, GREEN, ORANGE, PALE, RED, ZOOM, Bar, Section, gantt

MOST_ABSENCES = 40_000
COLOURS = {"unavailable": PALE, "paused": "#b9d3ea", "job": BLUE, "with partners": GREEN, "late": RED, "pinned": ORANGE}


def sections(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    used = {team for entry in schedule.jobs for team in entry.teams}
    lanes = [team.id for team in sorted(instance.teams, key=lambda team: team.skills) if team.id in used]
    absences = [
        Bar(name, *span, "unavailable") for name, spans in instance.absences().items() if name in used for span in spans
    ]
    picture = gantt(absences if len(absences) <= MOST_ABSENCES else [], lanes, COLOURS, instance.origin)
    picture["gantt"]["fromBoard"] = COLOURS
    note = f"{ZOOM} Jobs that are close together show as one bar until you zoom in."
    return [Section("The whole plan, by team", note, picture)] if used else []
