"""Random plans that resemble the real ones.

Jobs recur on a machine at a fixed period, a few skills carry most of the work, and some windows are too short for
their jobs. The same size, seed and parameters must always give the same plan, so the order of the draws may not change.
"""

import math
import random
from collections import Counter
from collections.abc import Mapping
from datetime import date
from itertools import accumulate
from typing import NamedTuple, Protocol, TypeVar

from maintopt.instances.annual_plan import calendar
from maintopt.instances.annual_plan.calendar import DAY, WEEK
from maintopt.instances.annual_plan.data import AnnualPlan, Job, Team

TRADES = ("mechanic", "electrician", "lubricator", "instrumentation", "welder", "inspector", "hydraulics", "rigger")
AREAS = ("crushing", "grinding", "flotation", "filtering", "stockyard", "utilities")
ASSETS = ("Conveyor", "Pump", "Crusher", "Screen", "Mill", "Compressor", "Feeder", "Transformer", "Thickener", "Fan")
TASKS = ("inspect", "lubricate", "service", "calibrate", "overhaul", "clean")

# Each maps a value to its weight. They follow the real year, where most jobs are short and a few take days.
DURATION_HOURS = {0.5: 6, 0.7: 6, 1: 9, 2: 11, 3: 7, 4: 11, 6: 6, 7.2: 24, 8: 8, 11.1: 4, 13: 4, 25.6: 1.2, 52.5: 0.3}
WINDOW_DAYS = {1: 3, 2: 9, 4: 22, 6: 22, 8: 18, 12: 5, 14: 10, 18: 5, 36: 5}
PERIOD_WEEKS = {1: 1, 2: 3, 4: 8, 8: 5, 13: 8, 26: 5, 52: 3}
PENALTY_PER_HOUR = {10: 6, 20: 10, 30: 67, 40: 17}

OPENING_WEEKDAYS = (0, 0, 0, 1, 2)  # Most windows open on a Monday.
CREW_SIZES = (2, 2, 2, 3)
EMPTY_WINDOW_SHARE = 0.015  # The real plans, too, have jobs that cannot fit their windows.
JOBS_PER_MACHINE = 25
MOST_JOBS_PER_SKILL = 650  # on average; it sets the number of skills of a large plan
SKILLS_PER_RANKING = 50  # The popularity of skills falls as in Zipf's law, and starts anew after so many.
FEWEST_SERIES = 8  # No recurring job makes up much more than one in so many of a small plan's jobs.

Value = TypeVar("Value")


class Shape(Protocol):
    """The generator's parameters. `AnnualPlanShape` gives their meanings and defaults."""

    weeks: int
    skills: int | None
    machines: int | None
    load: float
    team_cost: float
    second_skill: float
    shifts: str | None
    pausable: bool
    crews: float
    chains: float
    late: float
    start: date | None


class _Series(NamedTuple):
    """A recurring job. Times are hours."""

    task: str
    skill: str
    machine: str
    duration: float
    penalty: int
    window_length: int
    window_openings: range


def generate(jobs: int, seed: int, shape: Shape) -> AnnualPlan:
    """A plan with so many `jobs`."""
    rng = random.Random(seed)
    rules_rng = random.Random(seed + 1)  # With its own draws, a rule can be added to otherwise the same jobs.
    num_skills = shape.skills or max(2, round(jobs**0.5 / 4), jobs // MOST_JOBS_PER_SKILL)
    num_machines = shape.machines or max(2, jobs // JOBS_PER_MACHINE)
    skills = [_skill_name(i) for i in range(num_skills)]
    machines = [_machine_name(i) for i in range(num_machines)]

    plain_jobs = _recurring_jobs(jobs, skills, machines, shape, rng)
    all_jobs = _with_plant_rules(plain_jobs, shape, rules_rng)
    return AnnualPlan(
        name=f"annual-plan-{jobs}-{seed}",
        jobs=tuple(all_jobs),
        teams=tuple(_teams_for(all_jobs, skills, shape, rng)),
        shifts=shape.shifts,
        origin=calendar.midnight(shape.start) if shape.start else None,
        pausable=shape.pausable or None,
    )


def _skill_name(index: int) -> str:
    """Each trade in each area, and then the same again at further sites."""
    area_number, trade = divmod(index, len(TRADES))
    site, area = divmod(area_number, len(AREAS))
    name = f"{AREAS[area]} {TRADES[trade]}"
    return f"{name} {site + 1}" if site else name


def _machine_name(index: int) -> str:
    number, asset = divmod(index, len(ASSETS))
    return f"{ASSETS[asset]} {number + 1:02}"


def _draw(weights: Mapping[Value, float], rng: random.Random) -> Value:
    return rng.choices(list(weights), list(weights.values()))[0]


def _recurring_jobs(
    num_jobs: int, skills: list[str], machines: list[str], shape: Shape, rng: random.Random
) -> list[Job]:
    """Draws one series after another, and lists its repeats, until there are enough jobs."""
    cumulative_popularity = list(accumulate(1 / (2 + i % SKILLS_PER_RANKING) for i in range(len(skills))))
    most_repeats = 1 + num_jobs // FEWEST_SERIES
    jobs: list[Job] = []
    series_number = 0
    while len(jobs) < num_jobs:
        series_number += 1
        series = _draw_series(skills, cumulative_popularity, machines, WEEK * shape.weeks, rng)
        num_repeats = min(num_jobs - len(jobs), most_repeats)
        for repeat, earliest in enumerate(series.window_openings[:num_repeats], 1):
            has_empty_window = rng.random() < EMPTY_WINDOW_SHARE
            job = Job(
                id=f"{series.task}-{series_number}/{repeat}",
                skill=series.skill,
                machine=series.machine,
                earliest=earliest,
                latest=earliest if has_empty_window else earliest + series.window_length,
                duration=series.duration,
                penalty=series.penalty,
                description=f"{series.task.capitalize()} {series.machine}" if shape.start else None,
            )
            jobs.append(job)
    return jobs


def _draw_series(
    skills: list[str], cumulative_popularity: list[float], machines: list[str], horizon: int, rng: random.Random
) -> _Series:
    task = rng.choice(TASKS)
    skill = rng.choices(skills, cum_weights=cumulative_popularity)[0]
    machine = rng.choice(machines)
    duration = _draw(DURATION_HOURS, rng)
    period = WEEK * _draw(PERIOD_WEEKS, rng)
    window_length = min(DAY * _draw(WINDOW_DAYS, rng), period)
    penalty = round(duration * _draw(PENALTY_PER_HOUR, rng))
    first_week = rng.randrange(min(period, horizon) // WEEK)
    first_opening = WEEK * first_week + DAY * rng.choice(OPENING_WEEKDAYS)
    return _Series(
        task=task,
        skill=skill,
        machine=machine,
        duration=duration,
        penalty=penalty,
        window_length=window_length,
        window_openings=range(first_opening, horizon, period),
    )


def _with_plant_rules(plain_jobs: list[Job], shape: Shape, rng: random.Random) -> list[Job]:
    """Gives some of the jobs a predecessor, a crew or a due date."""
    jobs: list[Job] = []
    for plain_job in plain_jobs:
        job = plain_job
        if rng.random() < shape.chains and jobs:
            job = _following(job, predecessor=jobs[-1])
        if rng.random() < shape.crews:
            job = _with_crew(job, rng.choice(CREW_SIZES))
        if rng.random() < shape.late:
            job = _with_due_date(job)
        jobs.append(job)
    return jobs


def _following(job: Job, predecessor: Job) -> Job:
    """The job moves to its predecessor's machine and window, and gets one day more."""
    changes = {
        "after": (predecessor.id,),
        "machine": predecessor.machine,
        "earliest": predecessor.earliest,
        "latest": predecessor.latest + DAY,
    }
    return job.model_copy(update=changes)


def _with_crew(job: Job, crew: int) -> Job:
    return job.model_copy(update={"crew": crew, "penalty": job.penalty * crew})


def _with_due_date(job: Job) -> Job:
    """The job is due where its window closed, and may be up to two weeks late for a quarter of its penalty."""
    return job.model_copy(update={"due": job.latest, "latest": job.latest + 2 * WEEK, "late_penalty": job.penalty // 4})


def _teams_for(jobs: list[Job], skills: list[str], shape: Shape, rng: random.Random) -> list[Team]:
    """For each skill, enough teams for its largest crew and for its hours at the given load, and perhaps one more."""
    team_hours = Counter[str]()
    largest_crew = Counter[str]()
    for job in jobs:
        team_hours[job.skill] += math.ceil(job.duration) * job.teams_needed
        largest_crew[job.skill] = max(largest_crew[job.skill], job.crew or 0)

    horizon = WEEK * shape.weeks
    hours_per_team = shape.load * horizon * _share_on_shift(shape.shifts)
    teams = []
    for skill in skills:
        num_needed = max(largest_crew[skill], math.ceil(team_hours[skill] / hours_per_team))
        num_spare = rng.randrange(2)
        for number in range(1, num_needed + num_spare + 1):
            has_second_skill = rng.random() < shape.second_skill
            team = Team(
                id=f"{skill} team {number}",
                skills=(skill, rng.choice(skills)) if has_second_skill else (skill,),
                available_until=horizon,
                cost=shape.team_cost,
            )
            teams.append(team)
    return teams


def _share_on_shift(pattern: str | None) -> float:
    """The share of a week's hours that lie within the shifts."""
    if not pattern:
        return 1.0
    on_shift = calendar.gaps(calendar.off_shift(pattern, None, WEEK), 0.0, WEEK)
    return sum(end - start for start, end in on_shift) / WEEK
