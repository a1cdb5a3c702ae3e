"""Generated plans that resemble the real ones."""

import math
import random
from collections import Counter
from datetime import date
from typing import Any, Protocol

from maintopt.instances.annual_plan import calendar
from maintopt.instances.annual_plan.data import AnnualPlan, Job, Team

_TRADES = "mechanic electrician lubricator instrumentation welder inspector hydraulics rigger".split()
_AREAS = "crushing grinding flotation filtering stockyard utilities".split()
_ASSETS = "Conveyor Pump Crusher Screen Mill Compressor Feeder Transformer Thickener Fan".split()
_TASKS = "inspect lubricate service calibrate overhaul clean".split()
# Value: weight. They follow the spread of the real year, where most jobs are short and a few take days.
_DURATIONS = {0.5: 6, 0.7: 6, 1: 9, 2: 11, 3: 7, 4: 11, 6: 6, 7.2: 24, 8: 8, 11.1: 4, 13: 4, 25.6: 1.2, 52.5: 0.3}
_WINDOW_DAYS = {1: 3, 2: 9, 4: 22, 6: 22, 8: 18, 12: 5, 14: 10, 18: 5, 36: 5}
_PERIOD_WEEKS = {1: 1, 2: 3, 4: 8, 8: 5, 13: 8, 26: 5, 52: 3}
_RATES = {10: 6, 20: 10, 30: 67, 40: 17}
_IMPOSSIBLE = 0.015


def _draw(rng: random.Random, weights: dict) -> float:
    return rng.choices(list(weights), list(weights.values()))[0]


def _skill_name(index: int) -> str:
    area, trade = divmod(index, len(_TRADES))
    site, area = divmod(area, len(_AREAS))
    return f"{_AREAS[area]} {_TRADES[trade]}" + (f" {site + 1}" if site else "")


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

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


def _with_rules(jobs: list[Job], rng: random.Random, shape: Shape) -> list[Job]:
    """Some jobs get a crew, a job to follow on their machine, or a due date with two more weeks in which to be late."""
    made: list[Job] = []
    for job in jobs:
        rules: dict[str, Any] = {}
        if rng.random() < shape.chains and made:
            first = made[-1]
            rules = {
                "after": (first.id,),
                "machine": first.machine,
                "earliest": first.earliest,
                "latest": first.latest + 24,
            }
        if rng.random() < shape.crews:
            crew = rng.choice((2, 2, 2, 3))
            rules |= {"crew": crew, "penalty": job.penalty * crew}
        job = job.model_copy(update=rules)
        if rng.random() < shape.late:
            job = job.model_copy(
                update={"due": job.latest, "latest": job.latest + 336, "late_penalty": job.penalty // 4}
            )
        made.append(job)
    return made


def _share_at_work(shifts: str | None) -> float:
    off = calendar.merged(calendar.off_shift(shifts, None, 168)) if shifts else []
    return sum(end - start for start, end in calendar.gaps(off, 0, 168)) / 168


def generate(jobs: int, seed: int, shape: Shape) -> AnnualPlan:
    """Recurring jobs on machines, a few skills that carry most of the work, and some windows that nothing fits."""
    rng = random.Random(seed)
    horizon = 168 * shape.weeks
    skills = [_skill_name(i) for i in range(shape.skills or max(2, round(jobs**0.5 / 4), jobs // 650))]
    popularity = [1 / (2 + i % 50) for i in range(len(skills))]
    machines = [f"{_ASSETS[i % 10]} {i // 10 + 1:02}" for i in range(shape.machines or max(2, jobs // 25))]
    made: list[Job] = []
    series = 0
    while len(made) < jobs:
        series += 1
        task, skill, machine = rng.choice(_TASKS), rng.choices(skills, popularity)[0], rng.choice(machines)
        duration, period = _draw(rng, _DURATIONS), 168 * int(_draw(rng, _PERIOD_WEEKS))
        width = min(24 * _draw(rng, _WINDOW_DAYS), period)
        penalty = round(duration * _draw(rng, _RATES))
        first = 168 * rng.randrange(min(period, horizon) // 168) + 24 * rng.choice((0, 0, 0, 1, 2))
        for repeat, earliest in enumerate(range(first, horizon, period)[: min(jobs - len(made), 1 + jobs // 8)], 1):
            made.append(
                Job(
                    id=f"{task}-{series}/{repeat}",
                    skill=skill,
                    machine=machine,
                    earliest=earliest,
                    latest=earliest + width * (rng.random() >= _IMPOSSIBLE),
                    duration=duration,
                    penalty=penalty,
                    description=f"{task.capitalize()} {machine}" if shape.start else None,
                )
            )
    made = _with_rules(made, random.Random(seed + 1), shape)
    hours, largest_crew = Counter[str](), Counter[str]()
    for job in made:
        hours[job.skill] += math.ceil(job.duration) * job.teams_needed
        largest_crew[job.skill] = max(largest_crew[job.skill], job.crew or 0)
    hours_a_team = shape.load * horizon * _share_at_work(shape.shifts)
    teams = [
        Team(
            id=f"{skill} team {number + 1}",
            skills=(skill, *([rng.choice(skills)] if rng.random() < shape.second_skill else [])),
            available_until=horizon,
            cost=shape.team_cost,
        )
        for skill in skills
        for number in range(max(largest_crew[skill], math.ceil(hours[skill] / hours_a_team)) + rng.randrange(2))
    ]
    return AnnualPlan(
        name=f"annual-plan-{jobs}-{seed}",
        jobs=tuple(made),
        teams=tuple(teams),
        shifts=shape.shifts,
        origin=calendar.midnight(shape.start) if shape.start else None,
        pausable=shape.pausable or None,
    )
