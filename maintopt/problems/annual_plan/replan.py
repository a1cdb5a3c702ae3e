"""Replanning from an earlier plan: the past stays as it is, and as few other jobs move as can at equal cost."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.formats.tables import cells
from maintopt.instances.annual_plan import AnnualPlan, Pin, Schedule, calendar
from maintopt.instances.base import TOLERANCE
from maintopt.problems.annual_plan.pins import with_pins
from maintopt.problems.problem import Brief
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check, only_pins

IDLE_ROUNDS = 4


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
    free: dict[tuple[str, str], float] = defaultdict(lambda: -math.inf)
    pins = {}
    for entry in sorted(initial.jobs, key=lambda entry: entry.start):
        if entry.start >= now - TOLERANCE or (job := jobs.get(entry.job)) is None or job.pinned:
            continue
        if entry.team not in teams or entry.start < -TOLERANCE:
            why = (
                "before the plan begins"
                if entry.team in teams
                else f"by team {entry.team}, which the instance no longer has"
            )
            raise InputError(f"job {job.id} cannot be frozen: the initial plan has it done {why}")
        resources = [("team", entry.team), ("machine", job.machine)] if job.duration > TOLERANCE else []
        ready = max((free[own] for own in resources), default=-math.inf)
        start = ready if ready - entry.start > TOLERANCE else entry.start
        if start < now - TOLERANCE:
            pins[job.id] = Pin.model_construct(team=entry.team, start=start)
            free |= dict.fromkeys(resources, start + job.duration)
    return pins


def _moved_by_pins(instance: AnnualPlan, initial: Schedule, now: float) -> Iterator[str]:
    pins = {job.id: job.pinned for job in instance.jobs if job.pinned}
    for entry in initial.jobs:
        pin = pins.get(entry.job)
        if (
            pin
            and entry.start < now - TOLERANCE
            and (pin.team != entry.team or abs(pin.start - entry.start) > TOLERANCE)
        ):
            yield f"job {entry.job} had begun before the freeze, but goes to its pin; remove the pin to keep the past"


def freeze(instance: AnnualPlan, initial: Schedule, moment: Any) -> Brief[AnnualPlan]:
    """The jobs begun before `moment` are pinned, and no other job can start before it.

    A plan must be valid, so a job whose place in the past now breaks a rule is planned anew, with a warning.
    """
    now = _hours(instance, moment)
    pins, warnings = _begun(instance, initial, now), list(_moved_by_pins(instance, initial, now))
    while True:
        violations = check(instance, only_pins(with_pins(instance, pins))).violations
        broken = {job: violation for violation in violations for job in violation.jobs if job in pins}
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


def tidy(instance: AnnualPlan, run: Run) -> None:
    """Bring jobs back to where the earlier plan had them, at no cost. This goes on after a plan is proven."""
    from maintopt.heuristics.annual_plan.search import Search
    from maintopt.instances.annual_plan.arrays import Ticks

    ledger = run.ledger
    objective, schedule = ledger.best()
    if schedule is None or schedule is run.initial or ledger.stopped:
        return
    ticks = Ticks(instance, earlier=run.initial)
    search = Search(ticks, run, run.initial)
    search.construct()
    search.absorb(schedule)
    fewest, idle = len(search.away()), 0
    with replace(run, until_proven=False).halt_flag() as halt:
        for _ in search.rounds(run, halt, tidy_only=True):
            fewest, idle = min(fewest, len(search.away())), (idle + 1) * (len(search.away()) >= fewest)
            if idle == IDLE_ROUNDS:
                break
    if search.cost() <= objective + 1e-9:
        ledger.submit(ticks.schedule(search.board.team, search.board.start), force=True)
