"""Replanning from an earlier plan: the past stays as it is."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.formats.tables import cells
from maintopt.instances.annual_plan import AnnualPlan, Pin, Schedule, calendar
from maintopt.instances.base import TOLERANCE
from maintopt.problems.annual_plan.pins import Queue
from maintopt.problems.problem import Brief
from maintopt.validation.annual_plan.checker import check, only_pins
from maintopt.validation.annual_plan.pins import with_pins
from maintopt.validation.verdict import Violation


def _hours(instance: AnnualPlan, moment: Any) -> float:
    try:
        day = cells.as_date(moment, min(cells.date_orders([moment]), default=None))
        hours = cells.as_number(moment, ".") if day is None else 0.0
    except ValueError:
        raise InputError(
            f"--freeze-before {moment}: should be a date such as 2027-03-01, or a number of hours"
        ) from None
    if isinstance(day, date):
        if instance.origin is None or getattr(day, "tzinfo", None):
            raise InputError(
                f"--freeze-before {moment}: the plan has no {'time zone' if instance.origin else 'dates; give hours'}"
            )
        hours = calendar.to_hours(day, instance.origin)
    if not abs(hours) < 1e9:
        raise InputError(f"--freeze-before {moment}: is out of range")
    return hours


def _begun(instance: AnnualPlan, initial: Schedule, now: float) -> dict[str, Pin]:
    """Where the jobs that have begun stand. One that has run long pushes those after it, perhaps into the future."""
    jobs, teams = {job.id: job for job in instance.jobs}, {team.id for team in instance.teams}
    queue, pins = Queue(instance), {}
    for entry in sorted(initial.jobs, key=lambda entry: entry.start):
        if entry.start >= now - TOLERANCE or (job := jobs.get(entry.job)) is None or job.pinned:
            continue
        if instance.today and entry.start < calendar.to_hours(instance.today, instance.origin or datetime.min):
            continue  # it is still open, so it was not done as planned
        gone = [name for name in entry.teams if name not in teams]
        if gone or entry.start < -TOLERANCE:
            why = f"by team {gone[0]}, which the instance no longer has" if gone else "before the plan begins"
            raise InputError(f"job {job.id} cannot be frozen: the initial plan has it done {why}")
        start, ready = entry.start, queue.ready(job, entry.teams)
        if ready - start > TOLERANCE:
            start = queue.first_moment_at_work(job, entry.teams, ready)
        if start < now - TOLERANCE:
            pins[job.id] = Pin.model_construct(team=entry.team, start=start, partners=entry.partners)
            queue.place(job, entry.teams, start)
    return pins


def _moved_by_pins(instance: AnnualPlan, initial: Schedule, now: float) -> Iterator[str]:
    pins = {job.id: job.pinned for job in instance.jobs if job.pinned}
    for entry in initial.jobs:
        pin = pins.get(entry.job)
        if (
            pin
            and entry.start < now - TOLERANCE
            and (set(pin.teams) != set(entry.teams) or abs(pin.start - entry.start) > TOLERANCE)
        ):
            yield f"job {entry.job} had begun before the freeze, but goes to its pin; remove the pin to keep the past"


def _to_blame(violation: Violation) -> tuple[str, ...]:
    """A job is not at fault because another does not wait for it."""
    return violation.jobs[:1] if violation.rule == "after" else violation.jobs


def freeze(instance: AnnualPlan, initial: Schedule, moment: Any) -> Brief[AnnualPlan]:
    """The jobs begun before `moment` are pinned, and no other job can start before it.

    A plan must be valid, so a job whose place in the past now breaks a rule is planned anew, with a warning.
    """
    now = _hours(instance, moment)
    pins, warnings = _begun(instance, initial, now), list(_moved_by_pins(instance, initial, now))
    while True:
        violations = check(instance, only_pins(with_pins(instance, pins))).violations
        broken = {job: violation for violation in violations for job in _to_blame(violation) if job in pins}
        if not broken:
            break
        for job, violation in broken.items():
            del pins[job]
            warnings.append(f"job {job} cannot stay where it began, and is planned anew: {violation.message}")
    jobs = tuple(
        job.model_copy(update={"earliest": now}) if job.earliest < now and not job.pinned else job
        for job in with_pins(instance, pins).jobs
    )
    if len(warnings) > MOST_FAULTS_SHOWN:
        warnings[MOST_FAULTS_SHOWN:] = [f"{len(warnings) - MOST_FAULTS_SHOWN:,} more jobs of the past have moved"]
    details = {"frozen_before": str(moment), "frozen_at": now}
    return Brief(instance.model_copy(update={"jobs": jobs}), details, tuple(warnings))
