"""The sheets of a plan's workbook. The first has the schedule, and is the only one that is read back."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from maintopt.formats.annual_plan.tables import as_cell, as_limit
from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule
from maintopt.instances.annual_plan.calendar import DAY
from maintopt.reports.annual_plan.details import PlanDetails
from maintopt.reports.annual_plan.troubles import list_troubles
from maintopt.reports.annual_plan.wording import change_word, cost_word, left_out_word
from maintopt.reports.annual_plan.workload import TimedJob, Workload
from maintopt.reports.views import Details, Row

SECOND = 1 / 3600  # in hours
# A start is read back, so it is written as a date only if that changes it by far less than the checker's tolerance.
START_PRECISION = 1e-8
# Each of these columns is written only if some job has that field.
FIELD_BY_OPTIONAL_COLUMN = {
    "description": "description",
    "priority": "priority",
    "partners": "crew",
    "due": "due",
    "late": "due",
}


def schedule_rows(instance: AnnualPlan, schedule: Schedule, details: Details) -> Iterator[Row]:
    """A row for every job: those that are planned by their starts, and then those left out."""
    unused_columns = [
        column
        for column, field in FIELD_BY_OPTIONAL_COLUMN.items()
        if all(getattr(job, field) is None for job in instance.jobs)
    ]
    for row in _job_rows(instance, schedule, PlanDetails.model_validate(details)):
        for column in unused_columns:
            del row[column]
        yield row


def _job_rows(instance: AnnualPlan, schedule: Schedule, plan: PlanDetails) -> Iterator[Row]:
    for timed in Workload(instance, schedule).jobs:
        yield _job_row(instance, timed.job) | {
            "team": timed.entry.team,
            "partners": timed.entry.partners or None,
            "start": as_cell(instance, timed.entry.start, START_PRECISION),
            "end": _rounded_time(instance, timed.end),
            "late": "late" if timed.is_late else None,
        }
    planned = {entry.job for entry in schedule.jobs}
    reasons = {entry.job: entry.reason.value for entry in plan.outsourced}
    for job in instance.jobs:
        if job.id not in planned:
            yield _job_row(instance, job) | {_reason_column(instance): reasons.get(job.id)}


def _job_row(instance: AnnualPlan, job: Job) -> Row:
    """All the columns in their order. Those that depend on the schedule are empty."""
    return {
        "job": job.id,
        "description": job.description,
        "team": None,
        "partners": None,
        "start": None,
        "end": None,
        "late": None,
        _reason_column(instance): None,
        "skill": job.skill,
        "machine": job.machine,
        "priority": job.priority,
        "earliest": as_limit(instance, job.earliest, "earliest"),
        "due": as_limit(instance, job.due, "due"),
        "latest": as_limit(instance, job.latest, "latest"),
        "duration": job.duration,
        "points" if instance.points else "penalty": job.penalty,
        "extra": job.extra,
    }


def _reason_column(instance: AnnualPlan) -> str:
    return left_out_word(instance).replace(" ", "_")


def further_sheets(instance: AnnualPlan, schedule: Schedule, details: Details) -> dict[str, list[Row]]:
    """By name. A sheet with no rows is not written."""
    plan = PlanDetails.model_validate(details)
    workload = Workload(instance, schedule)
    return {
        "week by team": _week_by_team_rows(workload),
        "late and unplanned": list(_trouble_rows(instance, plan)) or [{"job": None}],  # written even if it is empty
        "load": list(_load_rows(workload)),
        "changes": [{**change, "change": change_word(instance, change["change"])} for change in plan.changes or ()],
        "outsourced": [] if instance.points else [entry.model_dump(mode="json") for entry in plan.outsourced],
    }


@dataclass(slots=True)
class _DayOfWork:
    """The part of a job that is done on one day. `hours` leaves out the pauses between `start` and `end`."""

    start: float
    end: float
    hours: float = 0.0


def _week_by_team_rows(workload: Workload) -> list[Row]:
    """A row for each job, day and team. They are sorted by week, then by team, day and start."""
    instance = workload.instance
    team_number = {team.id: number for number, team in enumerate(instance.teams)}
    rows: dict[tuple[int, int, int, int], Row] = {}
    for job_number, timed in enumerate(workload.jobs):
        for day, work in _days_of_work(workload, timed).items():
            week = day // 7
            for team in timed.entry.teams:
                rows[week, team_number[team], day, job_number] = {
                    "week": _week_cell(workload, week),
                    "team": team,
                    "from": _rounded_time(instance, work.start),
                    "to": _rounded_time(instance, work.end),
                    "hours": work.hours,
                    "job": timed.job.id,
                    "description": timed.job.description,
                    "machine": timed.job.machine,
                    "with": [name for name in timed.entry.teams if name != team] or None,
                    "late": "late" if timed.is_late else None,
                }
    return [rows[key] for key in sorted(rows)]


def _days_of_work(workload: Workload, timed: TimedJob) -> dict[int, _DayOfWork]:
    days: dict[int, _DayOfWork] = {}
    for day, start, end in workload.split(timed.stretches, DAY):
        work = days.setdefault(day, _DayOfWork(start, end))
        work.end = end
        work.hours = round(work.hours + end - start, 4)
    return days


def _trouble_rows(instance: AnnualPlan, plan: PlanDetails) -> Iterator[Row]:
    for trouble in list_troubles(instance, plan):
        yield {
            "job": trouble.job,
            "description": trouble.description or None,
            "is": trouble.state,
            cost_word(instance): trouble.cost,
            "due": as_limit(instance, trouble.deadline, "due"),
            "skill": trouble.skill,
            "machine": trouble.machine,
            "why": trouble.why,
            "what would let it in": trouble.remedy,
        }


def _load_rows(workload: Workload) -> Iterator[Row]:
    for skill, weeks in workload.load_by_skill().items():
        for week, load in enumerate(weeks):
            yield {
                "skill": skill,
                "week": _week_cell(workload, week),
                "hours due": round(load.due, 2),
                "hours planned": round(load.planned, 2),
                "hours available": round(load.available, 2),
            }


def _week_cell(workload: Workload, week: int) -> date | int:
    """The week's Monday, or its number from 1 if the plan has no dates."""
    return workload.first_day_of(week) or week + 1


def _rounded_time(instance: AnnualPlan, hours: float) -> object:
    """A time that is not read back, so it may be rounded: to the second, if the plan has dates."""
    if instance.origin is None:
        return round(hours, 9)
    return as_cell(instance, round(hours / SECOND) * SECOND, SECOND)
