"""The charts of an annual plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Schedule
from maintopt.instances.annual_plan.calendar import to_moment
from maintopt.reports.annual_plan.summary import when
from maintopt.reports.figures import BLUE, ORANGE, PALE, ZOOM, Bar, Grid, Section, chart, gantt, label
from maintopt.reports.terminal import figure
from maintopt.validation.annual_plan.spans import Spans

WEEK = 168
COLOURS = {
    "unavailable": PALE,
    "paused": "#b9d3ea",
    "job": BLUE,
    "with partners": "#2a8c7c",
    "late": "#c0392b",
    "pinned": ORANGE,
}
MOST_COLUMNS, MOST_SKILLS, MOST_ROWS, MOST_ABSENCES = 520, 300, 3000, 60_000


def _bars(spans: Spans, entry: Assignment) -> Iterator[Bar]:
    """On each of its teams: the stretches in which the job is worked on, and its pauses."""
    job = spans.jobs[entry.job]
    stretches = spans.stretches(job, entry.teams, entry.start)
    kinds = {"pinned": job.pinned, "late": job.is_late(stretches[-1][1]), "with partners": entry.partners, "job": True}
    kind = next(kind for kind, applies in kinds.items() if applies)
    for team in entry.teams:
        partners = " and ".join(name for name in entry.teams if name != team)
        note = ", ".join(filter(None, [job.machine and f"on {job.machine}", partners and f"with {partners}"]))
        yield from (Bar(team, *stretch, kind, job.id, note) for stretch in stretches)
        yield from (
            Bar(team, stops, resumes, "paused", job.id, note) for (_, stops), (resumes, _) in pairwise(stretches)
        )


def _teams(instance: AnnualPlan, schedule: Schedule) -> Section:
    spans, used = Spans(instance), {team for entry in schedule.jobs for team in entry.teams}
    lanes = [team.id for team in sorted(instance.teams, key=lambda team: team.skills) if team.id in used]
    bars = [bar for entry in schedule.jobs for bar in _bars(spans, entry)]
    absences = [
        Bar(name, *span, "unavailable") for name, spans in instance.absences().items() if name in used for span in spans
    ]
    shown = absences if len(absences) <= MOST_ABSENCES else []
    picture = gantt(bars + shown, lanes, COLOURS, instance.origin)
    return Section(
        "The plan, by team", f"{ZOOM} Jobs that are close together show as one bar until you zoom in.", picture
    )


def _weekly_load(instance: AnnualPlan, schedule: Schedule) -> Section:
    spans = Spans(instance)
    jobs, end = spans.jobs, max(spans.ends(schedule).values())
    width = WEEK * max(1, math.ceil(end / WEEK / MOST_COLUMNS))
    columns = range(max(1, math.ceil(end / width)))
    hours: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(columns))
    for entry in schedule.jobs:
        job = jobs[entry.job]
        for start, stop in spans.stretches(job, entry.teams, max(entry.start, 0.0)):
            for week in columns[int(start // width) : int(stop // width) + 1]:
                hours[job.skill][week] += len(entry.teams) * (min(stop, (week + 1) * width) - max(start, week * width))
    skills, origin = sorted(hours, key=lambda skill: -sum(hours[skill]))[:MOST_SKILLS], instance.origin
    heat = {
        "type": "heatmap",
        "x": [
            to_moment(week * width, origin).date().isoformat() if origin else 1 + week * width // WEEK
            for week in columns
        ],
        "y": list(map(label, skills)),
        "z": [[round(value, 1) for value in hours[skill]] for skill in skills],
        "colorscale": [[0, "#ffffff"], [0.25, "#9dc3e6"], [1, "#123f6b"]],
        "zmin": 0,
        "zmax": max(1.0, *map(max, hours.values())),
        "hovertemplate": "%{y}, week %{x}: %{z} h<extra></extra>",
    }
    view = {"type": "category", "autorange": "reversed"}
    picture = chart(
        [heat],
        "week from" if origin else "week",
        "",
        min(760, 130 + 24 * len(skills)),
        yaxis=view,
        xaxis={"type": "category", "nticks": 14},
    )
    return Section("Weekly load per skill", "Planned hours, with the busiest skill first.", picture)


def _outsourced(instance: AnnualPlan, found: list[dict[str, Any]]) -> Section:
    jobs, counts, costs = {job.id: job for job in instance.jobs}, Counter(e["reason"] for e in found), Counter[str]()
    for entry in found:
        costs[entry["reason"]] += entry["penalty"]
    note = (
        "; ".join(f"{reason}: {counts[reason]:,} for {figure(cost)}" for reason, cost in costs.most_common()) or "None"
    )
    rows = [
        (
            job.id,
            entry["reason"],
            job.skill,
            job.machine or "",
            when(instance, job.earliest),
            when(instance, job.latest),
            figure(job.duration),
            figure(job.penalty),
        )
        for entry in sorted(found, key=lambda entry: -entry["penalty"])[:MOST_ROWS]
        for job in [jobs[entry["job"]]]
    ]
    header = ("job", "reason", "skill", "machine", "earliest", "latest", "duration", "penalty")
    note += f". These are the {MOST_ROWS:,} dearest." if len(found) > MOST_ROWS else "."
    return Section("Outsourced jobs", note, grid=Grid(header, rows, 4) if rows else None)


def sections(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    shown = [_teams(instance, schedule), _weekly_load(instance, schedule)] if schedule.jobs else []
    if changes := found.get("changes"):
        header = ("job", "change", "from", "to")
        rows = [[change.get(key, "") for key in header] for change in changes[:MOST_ROWS]]
        shown.append(Section("Changes from the earlier plan", f"{len(changes):,} in all.", grid=Grid(header, rows)))
    return [*shown, _outsourced(instance, found["outsourced"])]
