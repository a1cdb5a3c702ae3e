"""Replanning from an earlier plan: the past stays as it is, and as few other jobs move as can at equal cost."""

from dataclasses import replace
from datetime import date
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.tables import cells
from maintopt.instances.annual_plan import AnnualPlan, Job, Pin, Schedule, calendar
from maintopt.instances.base import TOLERANCE
from maintopt.runtime.run import Run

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


def freeze(instance: AnnualPlan, initial: Schedule, moment: Any) -> AnnualPlan:
    """The instance in which the jobs begun before `moment` are pinned, and no other job can start before it."""
    now, teams = _hours(instance, moment), {team.id for team in instance.teams}
    past = {entry.job: entry for entry in initial.jobs if entry.start < now - TOLERANCE}

    def frozen(job: Job) -> Job:
        if job.pinned is not None:
            return job
        if (entry := past.get(job.id)) is None:
            return job.model_copy(update={"earliest": now}) if job.earliest < now else job
        if entry.team not in teams or entry.start < 0:
            why = (
                "before the plan begins"
                if entry.team in teams
                else f"by team {entry.team}, which the instance no longer has"
            )
            raise InputError(f"job {job.id} cannot be frozen: the initial plan has it done {why}")
        return job.model_copy(update={"pinned": Pin(team=entry.team, start=entry.start)})

    return instance.model_copy(update={"jobs": tuple(map(frozen, instance.jobs))})


def tidy(instance: AnnualPlan, run: Run) -> None:
    """Bring jobs back to where the earlier plan had them, at no cost. This goes on after a plan is proven."""
    from maintopt.heuristics.annual_plan.search import Search
    from maintopt.instances.annual_plan.arrays import Ticks

    ledger = run.ledger
    objective, schedule = ledger.best()
    if schedule is None or ledger.stopped:
        return
    ticks = Ticks(instance)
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
