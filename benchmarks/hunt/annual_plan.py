"""Annual plans to hunt in, and their best schedules."""

import itertools
from collections.abc import Iterator
from typing import Any

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.annual_plan import AnnualPlan


def draw(draws: Draws) -> AnnualPlan:
    numbers, has_calendars = Numbers(draws), draws.rarely(3)

    def periods() -> list[list[float]]:
        return [
            numbers.period(draws.below(12 * draws.growth), draws.below(3))
            for _ in range(draws.below(3) * has_calendars)
        ]

    teams: list[dict[str, Any]] = [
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
        job: dict[str, Any] = {"id": f"J{j}", "skill": draws.one_of(*"aaab"), "machine": draws.one_of(*"MMN")}
        job |= {"earliest": numbers.moment(earliest), "latest": numbers.closing(earliest + steps + draws.below(6))}
        job |= {"duration": numbers.length(steps), "penalty": numbers.cost(10, 1, 4, 7.25, 27, 0)}
        if has_calendars and draws.rarely(8):
            job["pinned"] = {"team": teams[0]["id"], "start": job["earliest"]}
        jobs.append(job)
    machines = [{"id": name, "unavailable": periods()} for name in "MN"]
    return AnnualPlan.model_validate({"jobs": jobs, "teams": teams, "machines": machines})


def candidates(plan: AnnualPlan, give: float) -> Iterator[dict[str, Any]]:
    """Every order of the jobs and every team for each, at the first start that overlaps nothing by more than `give`."""
    down = {machine.id: machine.unavailable for machine in plan.machines}
    best = float("inf")

    def first_start(job: Any, team: Any, placed: list[tuple[Any, Any, float]]) -> float | None:
        absent = [*team.unavailable, *down[job.machine]]
        busy = [(s, s + o.duration) for o, t, s in placed if t is team or o.machine == job.machine]
        opens = max(job.earliest, job.pinned.start if job.pinned else 0) - give
        closes = min(job.latest, team.horizon, job.pinned.start + job.duration if job.pinned else 1e9) + give
        ends = [b - give / 2 for _, b in absent] + [b - give for _, b in busy]
        for start in sorted(time for time in [opens, opens + give / 2, *ends] if time >= opens):
            end = start + job.duration
            if end > closes:
                return None
            inside = sum(max(0, min(end, b) - max(start, a)) for a, b in absent)
            if inside <= 1.01 * give and all(min(end, b) - max(start, a) <= 1.01 * give for a, b in busy):
                return start
        return None

    def extend(placed: list[tuple[Any, Any, float]], rest: list[Any], last: float) -> Iterator[dict[str, Any]]:
        nonlocal best
        staff = sum({team.id: team.cost for _, team, _ in placed}.values())
        cost = staff + sum(job.penalty for job in rest)
        if cost < best and not any(job.pinned for job in rest):
            best = cost
            yield {"jobs": [{"job": job.id, "team": team.id, "start": start} for job, team, start in placed]}
        if staff + sum(job.penalty for job in rest if job.latest + give - job.duration < last) >= best:
            return
        for job, team in itertools.product(rest, plan.teams):
            if job.skill in team.skills and (job.pinned is None or job.pinned.team == team.id):
                if (start := first_start(job, team, placed)) is not None and start >= last:
                    yield from extend([*placed, (job, team, start)], [o for o in rest if o is not job], start)

    return extend([], list(plan.jobs), -1.0)
