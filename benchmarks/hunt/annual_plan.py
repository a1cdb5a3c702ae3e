"""Annual plans to hunt in, and their best schedules."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.annual_plan import AnnualPlan, Job, Team


def draw(draws: Draws) -> AnnualPlan:
    numbers, has_calendars = Numbers(draws), draws.rarely(3)

    def periods() -> list[list[float]]:
        return [
            numbers.period(draws.below(12 * draws.growth), draws.below(3))
            for _ in range(draws.below(3) * has_calendars)
        ]

    teams: list[dict[str, object]] = [
        {
            "id": f"T{k}",
            "skills": draws.one_of(["a"], ["a"], ["a", "b"], ["b"]),
            "available_until": numbers.closing(draws.one_of(14, 14, 7) * draws.growth),
            "cost": numbers.cost(1, 1, 0, 2.5, 12),
            "unavailable": periods(),
        }
        for k in range(draws.one_of(1, 2, 2))
    ]
    teams += [team | {"id": "twin"} for team in teams[: draws.rarely(3)]]
    jobs = []
    for j in range(draws.one_of(1, 3, 4, 5, 5, 6) * draws.growth):
        earliest, steps = draws.below(4 * draws.growth), draws.one_of(1, 2, 2, 2, 3, 3, 4, 0)
        job: dict[str, object] = {"id": f"J{j}", "skill": draws.one_of(*"aaab"), "machine": draws.one_of(*"MMN")}
        job |= {"earliest": numbers.moment(earliest), "latest": numbers.closing(earliest + steps + draws.below(6))}
        job |= {"duration": numbers.length(steps), "penalty": numbers.cost(10, 1, 4, 7.25, 27, 0)}
        if has_calendars and draws.rarely(8):
            job["pinned"] = {"team": teams[0]["id"], "start": job["earliest"]}
        jobs.append(job)
    machines = [{"id": name, "unavailable": periods()} for name in "MN"]
    return AnnualPlan.model_validate({"jobs": jobs, "teams": teams, "machines": machines})


class _Placed(NamedTuple):
    job: Job
    team: Team
    start: float

    @property
    def end(self) -> float:
        return self.start + self.job.duration


def _first_start(plan: AnnualPlan, job: Job, team: Team, placed: list[_Placed], give: float) -> float | None:
    """The first start that overlaps nothing by more than `give`."""
    absent = list(team.unavailable)
    absent += [period for machine in plan.machines if machine.id == job.machine for period in machine.unavailable]
    busy = [(other.start, other.end) for other in placed if other.team is team or other.job.machine == job.machine]
    opens = max(job.earliest, job.pinned.start if job.pinned else 0) - give
    closes = min(job.latest, team.horizon, job.pinned.start + job.duration if job.pinned else 1e9) + give
    free_again = [until - give / 2 for _, until in absent] + [until - give for _, until in busy]
    for start in sorted(time for time in [opens, opens + give / 2, *free_again] if time >= opens):
        end = start + job.duration
        if end > closes:
            return None
        time_absent = sum(max(0, min(end, until) - max(start, since)) for since, until in absent)
        overlaps = [min(end, until) - max(start, since) for since, until in busy]
        if max([time_absent, *overlaps]) <= 1.01 * give:
            return start
    return None


def candidates(plan: AnnualPlan, give: float) -> Iterator[dict[str, object]]:
    """Every order of the jobs and every team for each, each job as early as it can be."""
    best = float("inf")

    def extend(placed: list[_Placed], rest: list[Job], last_start: float) -> Iterator[dict[str, object]]:
        nonlocal best
        team_costs = sum({entry.team.id: entry.team.cost for entry in placed}.values())
        cost = team_costs + sum(job.penalty for job in rest)
        if cost < best and not any(job.pinned for job in rest):
            best = cost
            yield {"jobs": [{"job": job.id, "team": team.id, "start": start} for job, team, start in placed]}
        missed = (job for job in rest if job.latest + give - job.duration < last_start)
        if team_costs + sum(job.penalty for job in missed) >= best:
            return
        for job, team in itertools.product(rest, plan.teams):
            if job.skill not in team.skills or (job.pinned and job.pinned.team != team.id):
                continue
            start = _first_start(plan, job, team, placed, give)
            if start is not None and start >= last_start:
                others = [other for other in rest if other is not job]
                yield from extend([*placed, _Placed(job, team, start)], others, start)

    return extend([], list(plan.jobs), -1.0)
