"""The top of the report, which answers what a planner asks first.

It has the counts of jobs, the week board, the load by skill, the jobs in trouble, and the changes from an earlier plan.
"""

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.reports.annual_plan.details import Change, PlanDetails
from maintopt.reports.annual_plan.troubles import Trouble, list_troubles
from maintopt.reports.annual_plan.week_board import week_board_section
from maintopt.reports.annual_plan.wording import change_word, cost_word, deadline_text, left_out_word
from maintopt.reports.annual_plan.workload import Workload
from maintopt.reports.figures import Grid, Panel, Section, Tile
from maintopt.reports.terminal import figure
from maintopt.reports.views import Details

# Larger tables make a browser slow. The workbook has them whole.
MOST_ROWS = 1000
MOST_LOAD_CELLS = 4000


def front_sections(instance: AnnualPlan, schedule: Schedule, details: Details) -> list[Section]:
    plan = PlanDetails.model_validate(details)
    workload = Workload(instance, schedule)
    troubles = list_troubles(instance, plan)
    sections = [_tiles_section(workload, plan)]
    if schedule.jobs:
        sections.append(week_board_section(workload, schedule, troubles))
    sections.append(_load_section(workload))
    sections.append(_troubles_section(instance, troubles))
    if plan.changes is not None:
        sections.append(_changes_section(instance, plan.changes))
    return sections


def _tiles_section(workload: Workload, plan: PlanDetails) -> Section:
    num_late = len(plan.late or ())
    num_left_out = len(plan.outsourced) + len(plan.unestimated)
    tiles = [
        Tile(f"{len(workload.jobs) - num_late:,}", "jobs on time", tone="good"),
        Tile(f"{num_late:,}", "late", tone="warning" if num_late else ""),
        Tile(f"{num_left_out:,}", left_out_word(workload.instance), tone="bad" if num_left_out else ""),
        Tile(f"{workload.hours_planned():,.0f} h", f"planned, of {workload.hours_available():,.0f} h available"),
    ]
    return Section(title="", tiles=tiles)


def _load_section(workload: Workload) -> Section:
    loads = list(workload.load_by_skill().items())
    most_skills = max(1, MOST_LOAD_CELLS // workload.num_weeks)
    note = "Team hours planned / available, and those of the jobs due that week. Red: more is due than can be done."
    if len(loads) > most_skills:
        note += f" These are the {most_skills} busiest skills."
    week_names = [str(workload.first_day_of(week) or f"week {week + 1}") for week in range(workload.num_weeks)]
    table = Panel(template="load.html", data={"week_names": week_names, "loads": loads[:most_skills]})
    return Section("Demand against capacity", note, panel=table)


def _troubles_section(instance: AnnualPlan, troubles: list[Trouble]) -> Section:
    title = "Late and unplanned jobs" if instance.points else "Late and outsourced jobs"
    if not troubles:
        return Section(title, "None.")
    header = ("job", "description", "is", "due", "why", "what would let it in", cost_word(instance))
    rows = []
    for trouble in troubles[:MOST_ROWS]:
        due = "" if trouble.deadline is None else deadline_text(instance, trouble.deadline)
        cost = "" if trouble.cost is None else figure(trouble.cost)
        rows.append((trouble.job, trouble.description, trouble.state, due, trouble.why, trouble.remedy, cost))
    return Section(title, _count_note(len(troubles)), grid=Grid(header, rows, first_number=len(header) - 1))


def _changes_section(instance: AnnualPlan, changes: list[Change]) -> Section:
    rows = [
        (change["job"], change_word(instance, change["change"]), change.get("from", ""), change.get("to", ""))
        for change in changes[:MOST_ROWS]
    ]
    grid = Grid(("job", "change", "from", "to"), rows) if rows else None
    return Section("Changes from the earlier plan", _count_note(len(changes)), grid=grid)


def _count_note(num_rows: int) -> str:
    if num_rows > MOST_ROWS:
        return f"{num_rows:,} in all. These are the first {MOST_ROWS:,}; the workbook has them all."
    return f"{num_rows:,} in all."
