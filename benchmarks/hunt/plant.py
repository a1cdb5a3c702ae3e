"""Annual plans with all of a plant's rules to hunt in, and their best schedules."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.annual_plan import AnnualPlan, Job, Team
from maintopt.instances.annual_plan.calendar import Span


def draw(draws: Draws) -> AnnualPlan:
    numbers = Numbers(draws)

    def periods(most: int) -> list[list[float]]:
        count = draws.below(most + 1) * draws.growth
        return [numbers.period(draws.below(12 * draws.growth), 1 + draws.below(2)) for _ in range(count)]

    teams: list[dict[str, object]] = [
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
        job: dict[str, object] = {"id": f"J{j}", "skill": draws.one_of(*"aaab"), "machine": draws.one_of(None, *"MMN")}
        job |= {"earliest": numbers.moment(earliest), "latest": numbers.closing(earliest + steps + draws.below(10))}
        job |= {"duration": numbers.length(steps), "penalty": numbers.cost(10, 1, 4, 7.25, 27, 0)}
        crew = draws.one_of(1, 1, 2)
        job |= {"crew": crew, "pausable": draws.one_of(None, None, False)}
        job["after"] = [f"J{i}" for i in range(j) if draws.rarely(5 * draws.growth**2)]
        if draws.rarely(2):
            job |= {"due": numbers.moment(earliest + draws.below(6)), "late_penalty": numbers.cost(2, 0.5, 6, 30)}
        if draws.rarely(10 * draws.growth):
            team, *partners = (team["id"] for team in teams[:crew])
            job["pinned"] = {"team": team, "partners": partners, "start": numbers.moment(earliest + draws.below(4))}
        jobs.append(job)
    machines = [{"id": name, "unavailable": periods(1)} for name in "MN"]
    return AnnualPlan.model_validate({"jobs": jobs, "teams": teams, "machines": machines, "pausable": True})


Crew = tuple[Team, ...]


class _Placed(NamedTuple):
    job: Job
    crew: Crew
    start: float
    end: float

    def as_entry(self) -> dict[str, object]:
        team, *partners = (team.id for team in self.crew)
        return {"job": self.job.id, "team": team, "partners": partners, "start": self.start}


def _end_with_pauses(start: float, duration: float, absent: list[Span], give: float) -> float:
    now = start
    work_left = duration
    for stops, resumes in sorted(absent):
        if resumes > now:
            time_until_pause = max(stops - now, 0)
            if work_left <= time_until_pause + give and stops > now:
                return min(now + work_left, stops)
            work_left -= time_until_pause
            now = resumes
    return now + work_left


def _clashes(job: Job, crew: Crew, other: _Placed) -> bool:
    shares_machine = job.machine is not None and other.job.machine == job.machine
    return shares_machine or any(team in other.crew for team in crew)


def _first_place(plan: AnnualPlan, job: Job, crew: Crew, placed: list[_Placed], give: float) -> _Placed | None:
    """The job at the first start that overlaps nothing by more than `give`."""
    may_pause = plan.may_pause(job)
    absent = [period for team in crew for period in team.unavailable]
    busy = [(other.start, other.end) for other in placed if _clashes(job, crew, other)]
    busy += [period for machine in plan.machines if machine.id == job.machine for period in machine.unavailable]
    if not may_pause:
        busy += absent
    predecessors_ends = [other.end for other in placed if other.job.id in job.predecessors]
    opens = max(job.earliest, job.pinned.start if job.pinned else 0, *predecessors_ends) - give
    closes = min(job.latest, *(team.horizon for team in crew)) + give
    free_again = [until - give for _, until in busy + absent]
    for start in sorted(time for time in [opens, *free_again] if time >= opens):
        end = _end_with_pauses(start, job.duration, absent, give) if may_pause else start + job.duration
        if end > closes or (job.pinned and start > job.pinned.start + give):
            return None
        starts_in_pause = may_pause and any(since <= start < until - 1.01 * give for since, until in absent)
        if not starts_in_pause and all(min(end, until) - max(start, since) <= 1.01 * give for since, until in busy):
            return _Placed(job, crew, start, end)
    return None


def _crews(plan: AnnualPlan, job: Job) -> Iterator[Crew]:
    skilled = [team for team in plan.teams if job.skill in team.skills]
    for crew in itertools.combinations(skilled, job.teams_needed):
        if job.pinned is None or set(job.pinned.teams) == {team.id for team in crew}:
            yield crew


def candidates(plan: AnnualPlan, give: float) -> Iterator[dict[str, object]]:
    """Every order of the jobs and every crew for each, each job as early as it can be."""
    best = float("inf")

    def extend(placed: list[_Placed], rest: list[Job], last_start: float) -> Iterator[dict[str, object]]:
        nonlocal best
        spent = sum({team.id: team.cost for entry in placed for team in entry.crew}.values())
        spent += sum(entry.job.late_penalty or 0 for entry in placed if entry.job.is_late(entry.end))
        cost = spent + sum(job.penalty for job in rest)
        if cost < best and not any(job.pinned for job in rest):
            best = cost
            yield {"jobs": [entry.as_entry() for entry in placed]}
        if spent >= best:
            return
        for job in rest:
            if any(other.id in job.predecessors for other in rest):
                continue
            others = [other for other in rest if other is not job]
            for crew in _crews(plan, job):
                entry = _first_place(plan, job, crew, placed, give)
                if entry is not None and entry.start >= last_start - 2 * give:
                    yield from extend([*placed, entry], others, entry.start)

    return extend([], list(plan.jobs), -1.0)
