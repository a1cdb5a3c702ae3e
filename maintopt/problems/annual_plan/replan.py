"""Replanning with `--freeze-before`: the past of an earlier plan stays as it is.

The methods know nothing of this. They get an instance in which the jobs that have begun are pinned, and in which no other
job's window opens before the moment of the freeze.
"""

import math
from collections.abc import Iterator
from datetime import date, datetime

from maintopt import limits
from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.formats.tables import cells
from maintopt.instances.annual_plan import AnnualPlan, Assignment, Pin, Schedule, calendar
from maintopt.instances.base import TOLERANCE
from maintopt.problems.annual_plan.pins import SerialSchedule
from maintopt.problems.problem import Brief
from maintopt.validation.annual_plan.checker import broken_rules, only_pins
from maintopt.validation.annual_plan.pins import with_pins
from maintopt.validation.verdict import Violation


def freeze(instance: AnnualPlan, initial: Schedule, moment: date | float | str) -> Brief[AnnualPlan]:
    """The instance with the past of the `initial` plan fixed. `moment` is a date or a number of hours, or either as text.

    A plan must be valid, so a job whose place in the past now breaks a rule is planned anew, with a warning.
    """
    now = _as_hours(instance, moment)
    pins = _pins_of_begun_jobs(instance, initial, now)
    warnings = list(_warnings_of_overriding_pins(instance, initial, now))

    # To release one job can break the rules of those that follow it, so this repeats until all that are left are valid.
    while broken := _broken_pins(instance, pins):
        for name, violation in broken.items():
            del pins[name]
            warnings.append(f"job {name} cannot stay where it began, and is planned anew: {violation.message}")

    return Brief(
        instance=_with_windows_from(with_pins(instance, pins), now),
        details={"frozen_before": str(moment), "frozen_at": now},
        warnings=_shortened(warnings),
    )


def _as_hours(instance: AnnualPlan, moment: date | float | str) -> float:
    option = f"--freeze-before {moment}"
    try:
        parsed = _parse_moment(moment)
    except ValueError:
        raise InputError(f"{option}: should be a date such as 2027-03-01, or a number of hours") from None

    if not isinstance(parsed, date):
        hours = parsed
    elif instance.origin is None:
        raise InputError(f"{option}: the plan has no dates; give hours")
    elif isinstance(parsed, datetime) and parsed.tzinfo:
        raise InputError(f"{option}: the plan has no time zone")
    else:
        hours = calendar.to_hours(parsed, instance.origin)

    if math.isnan(hours) or abs(hours) >= limits.NUMBER:
        raise InputError(f"{option}: is out of range")
    return hours


def _parse_moment(moment: date | float | str) -> date | float:
    """It is read as a spreadsheet's cell would be."""
    day_and_month_order = min(cells.date_orders([moment]), default=None)
    day = cells.as_date(moment, day_and_month_order)
    return cells.as_number(moment, ".") if day is None else day


def _is_before(start: float, now: float) -> bool:
    return start < now - TOLERANCE


def _pins_of_begun_jobs(instance: AnnualPlan, initial: Schedule, now: float) -> dict[str, Pin]:
    """By job, where those that have begun stand.

    A job that now takes longer pushes those after it. If it pushes one past `now`, that one has not begun after all.
    """
    jobs = {job.id: job for job in instance.jobs}
    team_ids = {team.id for team in instance.teams}
    export_day = _day_of_export(instance)
    placed = SerialSchedule(instance)
    pins = {}
    for entry in sorted(initial.jobs, key=lambda entry: entry.start):
        job = jobs.get(entry.job)
        if job is None or job.pinned or not _is_before(entry.start, now):
            continue
        if entry.start < export_day:
            continue  # The export still lists it as open, so it was not done as planned.
        _require_possible_past(entry, team_ids)

        start = entry.start
        ready = placed.ready_time(job, entry.teams)
        if ready - start > TOLERANCE:
            start = placed.first_working_moment(job, entry.teams, ready)
        if _is_before(start, now):
            # Not validated, since a start may lie below 0 by the tolerance.
            pins[job.id] = Pin.model_construct(team=entry.team, start=start, partners=entry.partners)
            placed.place(job, entry.teams, start)
    return pins


def _day_of_export(instance: AnnualPlan) -> float:
    """The hour at which the plan's `today` begins; minus infinity if it was not read from an export."""
    if instance.today is None:
        return -math.inf
    return calendar.to_hours(instance.today, instance.origin or datetime.min)


def _require_possible_past(entry: Assignment, team_ids: set[str]) -> None:
    refusal = f"job {entry.job} cannot be frozen: the initial plan has it done"
    for name in entry.teams:
        if name not in team_ids:
            raise InputError(f"{refusal} by team {name}, which the instance no longer has")
    if entry.start < -TOLERANCE:
        raise InputError(f"{refusal} before the plan begins")


def _warnings_of_overriding_pins(instance: AnnualPlan, initial: Schedule, now: float) -> Iterator[str]:
    """The user's own pin wins over the past."""
    own_pins = {job.id: job.pinned for job in instance.jobs if job.pinned}
    for entry in initial.jobs:
        pin = own_pins.get(entry.job)
        if pin and _is_before(entry.start, now) and not pin.is_kept_by(entry.teams, entry.start):
            yield f"job {entry.job} had begun before the freeze, but goes to its pin; remove the pin to keep the past"


def _broken_pins(instance: AnnualPlan, pins: dict[str, Pin]) -> dict[str, Violation]:
    """Those of the jobs in `pins` that break a rule there, each with one rule that it breaks."""
    broken = {}
    for violation in broken_rules(instance, only_pins(with_pins(instance, pins))):
        # Of a broken precedence, only the successor is at fault, and it is named first.
        at_fault = violation.jobs[:1] if violation.rule == "after" else violation.jobs
        for name in at_fault:
            if name in pins:
                broken[name] = violation
    return broken


def _with_windows_from(instance: AnnualPlan, now: float) -> AnnualPlan:
    """No job but a pinned one can start before `now`."""
    jobs = (
        job.model_copy(update={"earliest": now}) if job.earliest < now and not job.pinned else job
        for job in instance.jobs
    )
    return instance.model_copy(update={"jobs": tuple(jobs)})


def _shortened(warnings: list[str]) -> tuple[str, ...]:
    num_hidden = len(warnings) - MOST_FAULTS_SHOWN
    if num_hidden <= 0:
        return tuple(warnings)
    return (*warnings[:MOST_FAULTS_SHOWN], f"{num_hidden:,} more jobs of the past have moved")
