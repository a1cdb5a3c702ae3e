"""An annual plan in integer ticks, for kernels and models. The checker never reads this."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.annual_plan.calendar import Span, gaps, merged, touching
from maintopt.instances.annual_plan.data import AnnualPlan, Assignment, Schedule
from maintopt.instances.annual_plan.grid import choose_grid
from maintopt.instances.base import TOLERANCE

Array = np.ndarray[Any, Any]
Spans = list[tuple[int, int]]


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
    fits_machines: bool = False  # the wanted jobs are known to fit on the contested machines


def last_needed(instance: AnnualPlan, edges: Iterable[float]) -> int:
    """A time by which some best plan has ended: after the last window or calendar has opened, no job need wait."""
    fits_at_the_very_end = any(job.duration < 4 * TOLERANCE for job in instance.jobs)
    end = instance.end() + 4 * TOLERANCE * fits_at_the_very_end
    opened = max(*(job.earliest for job in instance.jobs), *(edge for edge in edges if edge < end), 0)
    return math.ceil(opened + math.fsum(job.duration for job in instance.jobs)) + 1


class Ticks:
    """Pinned jobs become blocked periods of their team and machine.

    `bounding` ticks are for a bound: see Grid. `earlier` is a plan whose starts the ticks should hold too.
    """

    def __init__(
        self, instance: AnnualPlan, finest_needed: int = 1, *, bounding: bool = False, earlier: Schedule | None = None
    ) -> None:
        self.instance = instance
        jobs, teams = instance.jobs, instance.teams
        absences, downtimes = instance.absences(), instance.downtimes()
        earliest, latest, duration = np.array([(job.earliest, job.latest, job.duration) for job in jobs], float).T
        pins = {j: job.pinned for j, job in enumerate(jobs) if job.pinned is not None}
        calendars = {id(spans): spans for spans in (*absences.values(), *downtimes.values())}
        edges = [t for spans in calendars.values() for span in spans for t in span]
        edges += [t for j, pin in pins.items() for t in (pin.start, pin.start + jobs[j].duration)]
        last = latest.max()
        starts = [entry.start for entry in earlier.jobs if 0 <= entry.start <= last] if earlier else []
        if bounding:
            latest = latest.clip(max=last_needed(instance, edges))
        horizons = np.minimum([team.horizon for team in teams], latest.max())
        limits = np.concatenate([earliest, latest, horizons, starts])
        grid = self.grid = choose_grid(duration, limits, np.array(edges), least=finest_needed, bounding=bounding)
        self.scale: float = grid.scale
        slack = grid.slack(latest)
        shortfall = (slack - grid.ticks(duration)).clip(0) * bounding  # of jobs that are shorter than the tolerance
        # Kernels take a start of -1 for none, so ticks count from a little before time 0.
        self.zero = int(slack.max())
        self.earliest, self.latest = self.at(earliest) - slack, self.at(latest) + shortfall
        self.duration, self.horizon = (grid.ticks(duration) - slack).clip(0), self.at(horizons) + shortfall.max()
        self.penalty = np.array([job.penalty for job in jobs], float)

        machines: dict[str | None, int] = {}
        skills: dict[str, int] = {}
        self.machine = np.array([machines.setdefault(job.machine, len(machines)) for job in jobs], np.int64)
        self.skill = np.array([skills.setdefault(job.skill, len(skills)) for job in jobs], np.int64)
        self.pinned = np.zeros(len(jobs), bool)
        self.pinned[list(pins)] = True
        team_pins: dict[str, list[tuple[float, float]]] = defaultdict(list)
        machine_pins: dict[str | None, list[tuple[float, float]]] = defaultdict(list)
        for j, pin in pins.items():
            for spans in (team_pins[pin.team], machine_pins[jobs[j].machine]):
                spans.append((pin.start, pin.start + jobs[j].duration))
        self.sunk = sum(team.cost for team in teams if team.id in team_pins)
        self.machine_blocked = [self._blocked(downtimes.get(name or "", []), machine_pins[name]) for name in machines]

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
                blocked = self._blocked(absences[team.id], team_pins.get(team.id, []))
                for skill in useful:
                    self.skill_pools[skill].append(len(self.pools))
                self.pools.append(Pool([], 0.0 if held else team.cost, int(self.horizon[k]), blocked))
            self.pools[self.pool[k]].teams.append(k)
        self.cost = np.array([self.pools[q].cost for q in self.pool], float)

    def at(self, hours: Any) -> Array:
        return self.grid.ticks(hours) + self.zero

    def hours(self, ticks: Any) -> Array:
        return self.grid.hours(np.asarray(ticks) - self.zero)

    def _blocked(self, absent: list[Span], pinned: list[Span]) -> Spans:
        """The tolerance holds for all absences together, and for each pinned job, which it also lets move."""
        blocked: Spans = []
        inward = ((0, 1), (2, 3)) if self.grid.bounding else ((-0.5, 0.5), (0, 1))
        for spans, (opening, closing) in zip((absent, pinned), inward, strict=True):
            if spans:
                slack = self.grid.slack(np.array(spans))
                edges = self.at(spans) + (slack * (opening, -closing)).astype(np.int64)
                blocked += map(tuple, edges.tolist())
        return merged(blocked)

    def coarsened(self, steps: int) -> "Ticks":
        """A relaxation in which no window is longer than so many ticks, for a solver that could not tell finer ones apart.

        Every time is rounded down, which keeps each sum of times no greater than the time that it may not pass.
        """
        step = int((self.latest - self.earliest)[self.placeable].max(initial=0)) // steps + 1
        coarse = copy.copy(self)
        coarse.earliest, coarse.latest, coarse.duration = (
            self.earliest // step,
            self.latest // step,
            self.duration // step,
        )
        coarse.scale = self.scale / step

        def spans(blocked: Spans) -> Spans:
            return [(a // step, b // step) for a, b in blocked]

        coarse.pools = [pool._replace(horizon=pool.horizon // step, blocked=spans(pool.blocked)) for pool in self.pools]
        coarse.machine_blocked = list(map(spans, self.machine_blocked))
        return coarse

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
        for job, k, begin in zip(jobs, team.tolist(), self.hours(start).tolist(), strict=True):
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
                team[j], start[j] = team_index[entry.team], round(entry.start * self.scale) + self.zero
        return team, start


def free_time(blocked: Spans, start: int, end: int) -> list[int]:
    """The lengths of the free periods between `start` and `end`."""
    return [int(b - a) for a, b in gaps(touching(blocked, start, end), start, end)]
