"""An annual plan as tables: how it is written, and the layout that joins that to how it is read."""

from datetime import datetime, time, timedelta
from typing import Any

from maintopt.formats.annual_plan import columns
from maintopt.formats.annual_plan.opening import open_book
from maintopt.formats.annual_plan.reading import read_plan, read_schedule
from maintopt.formats.annual_plan.resources import folded
from maintopt.formats.tables.layout import Layout, fields_of
from maintopt.instances.annual_plan import Schedule, calendar
from maintopt.instances.annual_plan.data import CLOSING_TIMES, NEWER_JOB_FIELDS, AnnualPlan, Job


def as_cell(instance: AnnualPlan, hours: float | None, tolerance: float = 0.0) -> Any:
    """A date-time where the plan has dates and whole seconds say the same; otherwise the hours."""
    if instance.origin is None or hours is None:
        return hours
    moment = calendar.to_moment(hours, instance.origin)
    return (
        moment
        if not moment.microsecond and abs(calendar.to_hours(moment, instance.origin) - hours) <= tolerance
        else hours
    )


def as_limit(instance: AnnualPlan, hours: float | None, name: str) -> Any:
    """The same for one end of a period, where midnight is written as the day that it begins or closes."""
    cell = as_cell(instance, hours)
    if not isinstance(cell, datetime) or cell.time() != time() or cell.year < 2:
        return cell
    return cell.date() - timedelta(days=name in CLOSING_TIMES or name == "to")


def _settings(plan: AnnualPlan) -> dict[str, Any]:
    """From version 2 on, they also keep the reader from finding rules in the user's own columns or merging names."""
    settings: dict[str, Any] = {"origin": plan.origin, "shifts": plan.shifts}
    if plan.version == 1:
        return settings
    skills = {job.skill for job in plan.jobs}.union(*(team.skills for team in plan.teams))
    machines = {job.machine for job in plan.jobs if job.machine} | {machine.id for machine in plan.machines}
    own = list({title: None for item in (*plan.jobs, *plan.teams, *plan.machines) for title in item.extra or ()})
    further = {
        **{name: getattr(plan, name) for name in ("today", "until", "points")},
        "exact_names": any(len(set(map(folded, names))) < len(names) for names in (skills, machines)) or None,
        "text_columns": own or None,
    }
    return (
        settings | {"pausable": plan.pausable} | {name: value for name, value in further.items() if value is not None}
    )


def _write(plan: AnnualPlan) -> tuple[dict[str, Any], dict[str, Any]]:
    is_newer = plan.version > 1

    def timed(item: Any, *times: str) -> dict[str, Any]:
        fields = fields_of(item, "pinned", "unavailable", *(() if is_newer else NEWER_JOB_FIELDS))
        return fields | {name: as_limit(plan, fields[name], name) for name in times if name in fields}

    def pin(job: Job) -> dict[str, Any]:
        if job.pinned is None:
            return {}
        partners = {} if job.pinned.partners is None else {"pinned_partners": job.pinned.partners}
        return {"pinned_team": job.pinned.team, "pinned_start": as_cell(plan, job.pinned.start), **partners}

    owners: list[tuple[str, Any]] = [
        *(("team", team) for team in plan.teams),
        *(("machine", machine) for machine in plan.machines),
    ]
    named = [
        {"field": name, "title": title}
        for name, title in plan._notes.columns.items()
        if name.removeprefix("jobs.") in columns.JOBS.columns
    ]
    return _settings(plan), {
        "jobs": (timed(job, "earliest", "latest", "due", "target") | pin(job) for job in plan.jobs),
        "teams": (timed(team, "available_until") | dict.fromkeys(["count"] * is_newer) for team in plan.teams),
        "machines": map(timed, plan.machines),
        "unavailable": (
            {kind: owner.id, "from": as_limit(plan, start, "from"), "to": as_limit(plan, end, "to")}
            for kind, owner in owners
            for start, end in owner.unavailable
        ),
        "holidays": ({"date": day} for day in plan.holidays),
        **({"columns": named} if named and is_newer else {}),
    }


LAYOUT = Layout(
    AnnualPlan,
    Schedule,
    columns.SETTINGS,
    columns.FIRST_VERSION,
    _write,
    read_plan,
    columns.SCHEDULE,
    read_schedule,
    open_book,
)
