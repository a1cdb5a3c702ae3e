"""Fills in what an export does not have: penalties, a calendar and teams. The user is told of each default."""

from datetime import date

from maintopt import limits
from maintopt.formats.annual_plan.dates import day_of
from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.annual_plan.priorities import rates_of
from maintopt.formats.annual_plan.settings import PlanSettings
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.wording import counted, listed
from maintopt.instances.notes import Notes

_DEFAULT_SHIFTS = "Mon-Fri 8-16"
# Penalties are rounded to so many decimals, so that a duration such as a third of an hour leaves no long tail.
_PENALTY_DECIMALS = 4
_LATE_PENALTY_DECIMALS = 6


def fill_export(book: Book, settings: PlanSettings, jobs: list[JobRow]) -> None:
    priorities = dict.fromkeys(job.priority or "" for job in jobs)
    rates = rates_of(priorities, book, settings)
    _fill_skills(jobs, settings, book.notes)
    _fill_penalties(jobs, rates, settings, book.notes)
    _fill_calendar(book, settings)
    _fill_origin(book, settings, jobs)
    for team in book["teams"]:
        team.setdefault("cost", settings.team_cost)


def _fill_skills(jobs: list[JobRow], settings: PlanSettings, notes: Notes) -> None:
    without_skill = [job for job in jobs if not job.skill]
    for job in without_skill:
        job.skill = settings.default_skill
    if without_skill:
        notes.warn(f"with no skill, and given the skill {settings.default_skill}: {counted(without_skill, 'job')}")


def _fill_penalties(jobs: list[JobRow], rates: dict[str, float], settings: PlanSettings, notes: Notes) -> None:
    for job in jobs:
        work = (job.duration or 0) * job.crew_size
        job.penalty = round(work * rates[job.priority or ""], _PENALTY_DECIMALS)
        if job.due is not None and job.late_penalty is None:
            job.late_penalty = round(settings.late_share * job.penalty, _LATE_PENALTY_DECIMALS)
    if settings.points is None:
        settings.points = True

    highest_first = sorted(rates, key=lambda priority: rates[priority], reverse=True)
    points = listed([f"{priority or 'no priority'} = {rates[priority]:g}" for priority in highest_first], most=12)
    notes.say(f"a job not planned counts hours × crew × points ({points}); a late one {settings.late_share:g} of that")


def _fill_calendar(book: Book, settings: PlanSettings) -> None:
    teams = book["teams"]
    each_team_has_shifts = bool(teams) and all("shifts" in team for team in teams)
    if settings.shifts is None and not each_team_has_shifts:
        settings.shifts = _DEFAULT_SHIFTS
        book.notes.warn(f"no shifts are given, so {_DEFAULT_SHIFTS} is taken; --site sets them")
    if settings.pausable is None:
        settings.pausable = True
        book.notes.say("jobs pause over breaks, nights and weekends")


def _fill_origin(book: Book, settings: PlanSettings, jobs: list[JobRow]) -> None:
    """Hours count from today, or from an earlier pin. A team that left before then has no hours at all."""
    starts = [settings.today, *(job.pinned_start for job in jobs)]
    origin = min(day_of(start) for start in starts if isinstance(start, date))
    settings.origin = origin
    for team in book["teams"]:
        last_day = team.get("available_until")
        if isinstance(last_day, date) and day_of(last_day) < origin:
            team["available_until"] = 0


def guessed_teams(jobs: list[JobRow], settings: PlanSettings, notes: Notes) -> list[dict[str, object]]:
    """For each skill, as many teams as its largest crew."""
    num_teams: dict[str, int] = {}
    for job in jobs:
        crew = int(min(job.crew_size, limits.CREW))  # the instance will refuse a larger one
        num_teams[job.skill] = max(num_teams.get(job.skill, 1), crew)
    guess = listed([f"{count} for {skill}" for skill, count in num_teams.items()], most=20)
    notes.warn(f"no teams are given, so this is a guess: {guess}; give yours with --site")
    return [
        {"id": f"{skill} {number}", "skills": [skill], "cost": settings.team_cost}
        for skill, count in num_teams.items()
        for number in range(1, count + 1)
    ]
