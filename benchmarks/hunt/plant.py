"""Annual plans with all of a plant's rules to hunt in, and their best schedules."""

import itertools
from collections.abc import Iterator
from typing import Any

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.annual_plan import AnnualPlan


def draw(draws: Draws) -> AnnualPlan:
    numbers = Numbers(draws)

    def periods(most: int) -> list[list[float]]:
        count = draws.below(most + 1) * draws.growth
        return [numbers.period(draws.below(12 * draws.growth), 1 + draws.below(2)) for _ in range(count)]

    teams: list[dict[str, Any]] = [
        {
            "id": f"T{k}",
            "skills": draws.one_of(["a"], ["a"], ["a", "b"], ["a", "b"], ["b"]),
            "available_until": numbers.closing(draws.one_of(20, 20, 20, 9) * draws.growth),
            "cost": numbers.cost(0, 0, 1, 2.5, 12),
            "unavailable": periods(3),
        }
        for k in range(draws.one_of(1, 2, 2, 2))
    ]
    teams += [team | {"id": "twin"} for team in teams[: draws.rarely(2)]]
    jobs = []
    for j in range(draws.one_of(1, 2, 3, 4, 4, 5) * draws.growth):
        earliest, steps = draws.below(5 * draws.growth), draws.one_of(1, 2, 2, 2, 3, 3, 4, 5, 0)
        job: dict[str, Any] = {"id": f"J{j}", "skill": draws.one_of(*"aaab"), "machine": draws.one_of(None, *"MMN")}
        job |= {"earliest": numbers.moment(earliest), "latest": numbers.closing(earliest + steps + draws.below(10))}
        job |= {"duration": numbers.length(steps), "penalty": numbers.cost(10, 1, 4, 7.25, 27, 0)}
        job |= {"crew": draws.one_of(1, 1, 2), "pausable": draws.one_of(None, None, False)}
        job["after"] = [f"J{i}" for i in range(j) if draws.rarely(5 * draws.growth**2)]
        if draws.rarely(2):
            job |= {"due": numbers.moment(earliest + draws.below(6)), "late_penalty": numbers.cost(2, 0.5, 6, 30)}
        if draws.rarely(10 * draws.growth):
            team, *partners = (team["id"] for team in teams[: job["crew"]])
            job["pinned"] = {"team": team, "partners": partners, "start": numbers.moment(earliest + draws.below(4))}
        jobs.append(job)
    machines = [{"id": name, "unavailable": periods(1)} for name in "MN"]
    return AnnualPlan.model_validate({"jobs": jobs, "teams": teams, "machines": machines, "pausable": True})


def _end(start: float, duration: float, absent: list[Any], give: float) -> float:
    now, left = start, duration
    for stops, resumes in sorted(absent):
        if resumes > now:
            if left <= max(stops - now, 0) + give and stops > now:
                return min(now + left, stops)
            now, left = resumes, left - max(stops - now, 0)
    return now + left


def _first_span(plan: Any, job: Any, crew: Any, placed: list[Any], give: float) -> tuple[float, float] | None:
    """The first start that overlaps nothing by more than `give`, and its end."""
    absent, pauses = [period for team in crew for period in team.unavailable], plan.may_pause(job)
    busy = [(s, e) for o, c, s, e in placed if any(team in c for team in crew) or o.machine == job.machine != None]  # noqa: E711
    busy += [period for machine in plan.machines if machine.id == job.machine for period in machine.unavailable]
    busy += [] if pauses else absent
    opens = (
        max(
            [
                job.earliest,
                job.pinned.start if job.pinned else 0,
                *(e for o, _, _, e in placed if o.id in job.predecessors),
            ]
        )
        - give
    )
    for start in sorted(time for time in [opens, *(b - give for _, b in busy + absent)] if time >= opens):
        end = _end(start, job.duration, absent, give) if pauses else start + job.duration
        if end > min(job.latest, *(team.horizon for team in crew)) + give or (
            job.pinned and start > job.pinned.start + give
        ):
            return None
        is_off = pauses and any(a <= start < b - 1.01 * give for a, b in absent)
        if not is_off and all(min(end, b) - max(start, a) <= 1.01 * give for a, b in busy):
            return start, end
    return None


def candidates(plan: AnnualPlan, give: float) -> Iterator[dict[str, Any]]:
    """Every order of the jobs and every crew for each, each job as early as it can be."""
    best = float("inf")

    def extend(placed: list[Any], rest: list[Any], last: float) -> Iterator[dict[str, Any]]:
        nonlocal best
        spent = sum({team.id: team.cost for _, crew, _, _ in placed for team in crew}.values())
        spent += sum(job.late_penalty or 0 for job, _, _, end in placed if job.is_late(end))
        if (cost := spent + sum(job.penalty for job in rest)) < best and not any(job.pinned for job in rest):
            best = cost
            yield {
                "jobs": [
                    {"job": job.id, "team": crew[0].id, "partners": [team.id for team in crew[1:]], "start": start}
                    for job, crew, start, _ in placed
                ]
            }
        for job in rest if spent < best else ():
            if any(other.id in job.predecessors for other in rest):
                continue
            for crew in itertools.combinations(
                [team for team in plan.teams if job.skill in team.skills], job.teams_needed
            ):
                if job.pinned is None or set(job.pinned.teams) == {team.id for team in crew}:
                    if (span := _first_span(plan, job, crew, placed, give)) and span[0] >= last - 2 * give:
                        yield from extend([*placed, (job, crew, *span)], [o for o in rest if o is not job], span[0])

    return extend([], list(plan.jobs), -1.0)
