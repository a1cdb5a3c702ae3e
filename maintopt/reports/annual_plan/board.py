"""The front of the report: what a planner asks first, the week board, the load, and the jobs in trouble."""

from datetime import UTC
from typing import Any

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.reports.annual_plan.summary import change_word, when
from maintopt.reports.annual_plan.troubles import Trouble, left_out, troubles
from maintopt.reports.annual_plan.work import Work
from maintopt.reports.figures import Grid, Section, Tile
from maintopt.reports.terminal import figure

MOST_ROWS, MOST_LOAD_CELLS = 1000, 4000


def _tiles(work: Work, found: dict[str, Any]) -> Section:
    late, (planned, available) = len(found.get("late", ())), work.hours()
    missing = len(found["outsourced"]) + len(found.get("unestimated", ()))
    tiles = [
        Tile(f"{len(work.tasks) - late:,}", "jobs on time", "good"),
        Tile(f"{late:,}", "late", "warning" * bool(late)),
        Tile(f"{missing:,}", left_out(work.instance), "bad" * bool(missing)),
        Tile(f"{planned:,.0f} h", f"planned, of {available:,.0f} h available"),
    ]
    return Section("", tiles=tiles)


def _board(work: Work, listed: list[Trouble]) -> Section:
    """Each job is [id, description, machine, teams, the ends of its stretches, marks]: see board.js."""
    instance, origin = work.instance, work.instance.origin
    used = {name for task in work.tasks for name in task.entry.teams}
    teams = [team for team in sorted(instance.teams, key=lambda team: team.skills) if team.id in used]
    number = {team.id: k for k, team in enumerate(teams)}
    jobs = [
        [
            *(task.job.id, task.job.description or "", task.job.machine or ""),
            [number[name] for name in task.entry.teams],
            [round(time, 4) for stretch in task.stretches for time in stretch],
            "L" * task.is_late + "P" * bool(task.job.pinned),
        ]
        for task in work.tasks
    ]
    board = {
        "origin": origin and origin.replace(tzinfo=UTC).timestamp() * 1000,
        "monday": work.monday,
        "teams": [team.id for team in teams],
        "jobs": jobs,
        "missing": [
            [t.job, t.description, t.facts and t.facts.machine or "", t.state] for t in listed if t.state != "late"
        ],
    }
    return Section("Week board", board=board)


def _load(work: Work) -> Section:
    loads = work.load()
    shown = list(loads.items())[: max(1, MOST_LOAD_CELLS // work.weeks)]
    rows = [(skill, list(zip(*load, strict=True))) for skill, load in shown]
    note = "Team hours planned / available, and those of the jobs due that week. Red: more is due than can be done."
    note += f" These are the {len(shown)} busiest skills." * (len(shown) < len(loads))
    return Section(
        "Demand against capacity", note, load={"weeks": list(map(work.week_name, range(work.weeks))), "rows": rows}
    )


def _first(count: int) -> str:
    return f"{count:,} in all." + f" These are the first {MOST_ROWS:,}; the workbook has them all." * (
        count > MOST_ROWS
    )


def _troubles(instance: AnnualPlan, listed: list[Trouble]) -> Section:
    def due(trouble: Trouble) -> str:
        job = trouble.facts
        return "" if job is None else when(instance, job.latest if job.due is None else job.due, closing=True)

    header = ("job", "description", "is", "due", "why", "what would let it in", "points" if instance.points else "cost")
    rows = [
        (t.job, t.description, t.state, due(t), t.why, t.remedy, "" if t.cost is None else figure(t.cost))
        for t in listed[:MOST_ROWS]
    ]
    title = "Late and unplanned jobs" if instance.points else "Late and outsourced jobs"
    return Section(title, _first(len(listed)) if rows else "None.", grid=Grid(header, rows, 6) if rows else None)


def front(instance: AnnualPlan, schedule: Schedule, found: dict[str, Any]) -> list[Section]:
    work, listed = Work(instance, schedule), troubles(instance, found)
    shown = [
        _tiles(work, found),
        *([_board(work, listed)] if work.tasks else []),
        _load(work),
        _troubles(instance, listed),
    ]
    if (changes := found.get("changes")) is not None:
        rows = [
            (c["job"], change_word(instance, c["change"]), c.get("from", ""), c.get("to", ""))
            for c in changes[:MOST_ROWS]
        ]
        grid = Grid(("job", "change", "from", "to"), rows) if rows else None
        shown.append(Section("Changes from the earlier plan", _first(len(changes)), grid=grid))
    return shown
