"""An annual plan in integer ticks, for kernels and models. The checker never reads this."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.annual_plan.calendar import gaps, merged, touching
from maintopt.instances.annual_plan.data import AnnualPlan, Assignment, Schedule

Array = np.ndarray[Any, Any]
Spans = list[tuple[int, int]]
_SCALES = (1, 10, 60, 100, 600, 1000, 3600, 10_000, 18_000, 100_000)
_FINEST = 10**7


class Pool(NamedTuple):
    """Teams that are alike in every way. A team with pinned jobs stands alone, and its cost is sunk."""

    teams: list[int]
    cost: float
    horizon: int
    blocked: Spans


class Hint(NamedTuple):
    """A relaxation's advice to the search: the jobs to keep, and how many teams of each pool to open."""

    wanted: Array
    quota: Array


def _scale(times: Array, least: int) -> int:
    """The coarsest tick that holds every time exactly, or else the finest."""
    for scale in _SCALES:
        if scale >= least and np.all(np.abs(times * scale - np.rint(times * scale)) <= 1e-9 * scale):
            return scale
    return _FINEST


class Ticks:
    """Pinned jobs become blocked periods of their team and machine.

    Where no tick fits the data, windows grow and durations shrink by a tick or two of 1e-7. The result relaxes the
    instance, so a bound stays true, and its plans stay within the tolerance of 1e-6.
    """

    def __init__(self, instance: AnnualPlan, finest_needed: int = 1) -> None:
        self.instance = instance
        jobs, teams = instance.jobs, instance.teams
        absences, downtimes = instance.absences(), instance.downtimes()
        times = np.array([(job.earliest, job.latest, job.duration) for job in jobs], float)
        horizons = np.minimum([team.horizon for team in teams], times[:, 1].max())
        pins = {j: job.pinned for j, job in enumerate(jobs) if job.pinned is not None}
        edges = [t for spans in (*absences.values(), *downtimes.values()) for span in spans for t in span]
        starts = [pin.start for pin in pins.values()]
        self.scale = _scale(np.concatenate([times.ravel(), horizons, edges, starts]), finest_needed)
        self.earliest, self.latest = self._down(times[:, 0]), self._up(times[:, 1])
        self.duration, self.horizon = np.maximum(self._down(times[:, 2]), 0), self._up(horizons)
        self.earliest = np.maximum(self.earliest, 0)
        self.penalty = np.array([job.penalty for job in jobs], float)

        machines: dict[str, int] = {}
        skills: dict[str, int] = {}
        self.machine = np.array([machines.setdefault(job.machine, len(machines)) for job in jobs], np.int64)
        self.skill = np.array([skills.setdefault(job.skill, len(skills)) for job in jobs], np.int64)
        self.pinned = np.zeros(len(jobs), bool)
        self.pinned[list(pins)] = True
        team_pins: dict[str, list[tuple[float, float]]] = defaultdict(list)
        machine_pins: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for j, pin in pins.items():
            for spans in (team_pins[pin.team], machine_pins[jobs[j].machine]):
                spans.append((pin.start, pin.start + jobs[j].duration))
        self.sunk = sum(team.cost for team in teams if team.id in team_pins)
        self.machine_blocked = [self._spans(downtimes.get(name, []) + machine_pins[name]) for name in machines]

        alike: dict[Any, int] = {}
        self.pools: list[Pool] = []
        self.pool = np.zeros(len(teams), np.int64)
        self.skill_pools: list[list[int]] = [[] for _ in skills]
        for k, team in enumerate(teams):
            useful = frozenset(skills[skill] for skill in team.skills if skill in skills)
            held = team.id in team_pins
            key = k if held else (useful, self.horizon[k], team.cost, id(absences[team.id]))
            self.pool[k] = alike.setdefault(key, len(alike))
            if self.pool[k] == len(self.pools):
                blocked = self._spans(absences[team.id] + team_pins.get(team.id, []))
                for skill in useful:
                    self.skill_pools[skill].append(len(self.pools))
                self.pools.append(Pool([], 0.0 if held else team.cost, int(self.horizon[k]), blocked))
            self.pools[self.pool[k]].teams.append(k)
        self.cost = np.array([self.pools[q].cost for q in self.pool], float)

    def _down(self, times: Any) -> Array:
        scaled = np.asarray(times, float) * self.scale
        return (np.floor(scaled - 0.5) if self.scale == _FINEST else np.rint(scaled)).astype(np.int64)

    def _up(self, times: Any) -> Array:
        return -self._down(-np.asarray(times, float))

    def _spans(self, spans: list[tuple[float, float]]) -> Spans:
        if not spans:
            return []
        edges = np.array(spans)
        return merged(zip(self._up(edges[:, 0]).tolist(), self._down(edges[:, 1]).tolist(), strict=True))

    def stretches(self, job: int, pool: int) -> Iterator[tuple[int, int]]:
        """The free periods, long enough for the job, that its window, its machine and a team of the pool share."""
        start, duration = int(self.earliest[job]), int(self.duration[job])
        end = min(int(self.latest[job]), self.pools[pool].horizon)
        if end - start < duration:
            return
        blocked = [*touching(self.pools[pool].blocked, start, end)]
        blocked += touching(self.machine_blocked[self.machine[job]], start, end)
        if not blocked or duration == 0:
            yield start, end
        else:
            yield from ((int(a), int(b)) for a, b in gaps(merged(blocked), start, end) if b - a >= duration)

    @cached_property
    def options(self) -> list[tuple[int, ...]]:
        """For each job, the pools that could do it if it were the only job. Empty for a pinned job."""
        shared: dict[tuple[int, ...], tuple[int, ...]] = {}
        result = []
        roomy = self.latest - self.earliest >= self.duration
        fields = zip(self.skill.tolist(), self.machine.tolist(), (self.earliest + self.duration).tolist(), strict=True)
        for j, ((skill, machine, end), possible) in enumerate(
            zip(fields, (roomy & ~self.pinned).tolist(), strict=True)
        ):
            pools = tuple(
                q
                for q in (self.skill_pools[skill] if possible else ())
                if end <= self.pools[q].horizon
                and (not (self.pools[q].blocked or self.machine_blocked[machine]) or any(self.stretches(j, q)))
            )
            result.append(shared.setdefault(pools, pools))
        return result

    @cached_property
    def groups(self) -> dict[tuple[int, ...], Array]:
        """The placeable jobs, by their options."""
        jobs = defaultdict(list)
        for j, options in enumerate(self.options):
            jobs[options].append(j)
        return {options: np.array(members) for options, members in jobs.items() if options}

    @cached_property
    def placeable(self) -> Array:
        return np.array([bool(pools) for pools in self.options])

    @cached_property
    def fixed_cost(self) -> float:
        """What every plan pays: the teams of pinned jobs, and the jobs that could never fit."""
        return self.sunk + math.fsum(self.penalty[~self.placeable & ~self.pinned])

    def schedule(self, team: Array, start: Array, priority: Array | None = None) -> Schedule:
        """A plan from each job's team (-1: outsourced) and start, with the pinned jobs put back."""
        jobs, teams = self.instance.jobs, self.instance.teams
        entries: list[dict[str, Any]] = []
        for job, k, begin in zip(jobs, team.tolist(), (start / self.scale).tolist(), strict=True):
            if job.pinned is not None:
                entries.append({"job": job.id, "team": job.pinned.team, "start": job.pinned.start})
            elif k >= 0:
                entries.append({"job": job.id, "team": teams[k].id, "start": begin})
        order = None if priority is None else [jobs[j].id for j in priority.tolist()]
        return Schedule.model_validate({"jobs": entries, "priority": order, "origin": self.instance.origin})

    def placement(self, entries: Iterable[Assignment]) -> tuple[Array, Array]:
        """The reverse of `schedule`. Pinned jobs, and jobs or teams that the instance lacks, are left out."""
        job_index = {job.id: j for j, job in enumerate(self.instance.jobs) if job.pinned is None}
        team_index = {team.id: k for k, team in enumerate(self.instance.teams)}
        team, start = np.full(len(self.penalty), -1, np.int64), np.zeros(len(self.penalty), np.int64)
        for entry in entries:
            if entry.job in job_index and entry.team in team_index and abs(entry.start) < 1e10:
                j = job_index[entry.job]
                team[j], start[j] = team_index[entry.team], round(entry.start * self.scale)
        return team, start


def free_time(blocked: Spans, start: int, end: int) -> list[int]:
    """The lengths of the free periods between `start` and `end`."""
    return [int(b - a) for a, b in gaps(touching(blocked, start, end), start, end)]
