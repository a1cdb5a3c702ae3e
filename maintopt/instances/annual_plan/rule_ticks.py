"""An annual plan with a plant's rules in integer ticks, for kernels and models. The checker never reads this."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.arrays import last_needed
from maintopt.instances.annual_plan.data import AnnualPlan, Assignment, Schedule
from maintopt.instances.annual_plan.grid import FINEST, choose_grid
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.annual_plan.periods import FOREVER, Array


class Placement(NamedTuple):
    """A start for each job, -1 where it is left out. Job j's teams, or their pools, begin at `crew[crew_first[j]]`."""

    start: Array
    crew: Array

    def copied(self) -> "Placement":
        return Placement(self.start.copy(), self.crew.copy())


class RuleTicks:
    """Pinned jobs become blocked periods and limits of the others. A job that one waits for is `required`.

    `bounding` ticks are for a bound: see Grid. `plans` have starts that the ticks should hold too.
    """

    def __init__(
        self, instance: AnnualPlan, finest_needed: int = 1, *, bounding: bool = False, plans: Iterable[Any] = ()
    ) -> None:
        self.instance, self.bounding, jobs = instance, bounding, instance.jobs
        self.index = {job.id: j for j, job in enumerate(jobs)}
        self.team_index = {team.id: k for k, team in enumerate(instance.teams)}
        skills: dict[str, int] = {}
        self.machines = {name: m for m, name in enumerate(dict.fromkeys(job.machine for job in jobs if job.machine))}
        self.skill = np.array([skills.setdefault(job.skill, len(skills)) for job in jobs], np.int64)
        self.machine = np.array([self.machines.get(job.machine or "", -1) for job in jobs], np.int64)
        self.team_skills = [sorted({skills[s] for s in team.skills if s in skills}) for team in instance.teams]
        self.skill_count = len(skills)
        self.crew = np.array([job.teams_needed for job in jobs], np.int64)
        self.crew_first = np.append(0, np.cumsum(self.crew))
        self.may_pause = np.array([instance.may_pause(job) for job in jobs])
        self.pinned = np.array([job.pinned is not None for job in jobs])
        self.penalty = np.array([job.penalty for job in jobs], float)
        self.late_penalty = np.array([job.late_penalty or 0 for job in jobs], float)
        self.cost = np.array([team.cost for team in instance.teams], float)
        self._set_times(finest_needed, [entry.start for plan in plans if plan for entry in plan.jobs])
        self._set_order(self._block_pins())

    def _set_times(self, finest_needed: int, starts: list[float]) -> None:
        instance, jobs, bounding = self.instance, self.instance.jobs, self.bounding
        absences, downtimes = instance.absences(), instance.downtimes()
        calendars = {id(spans): spans for spans in absences.values()}
        earliest, latest, duration = np.array([(job.earliest, job.latest, job.duration) for job in jobs], float).T
        due = np.array([math.inf if job.due is None else job.due for job in jobs])
        edges = [t for spans in (*calendars.values(), *downtimes.values()) for span in spans for t in span]
        pins = [job.pinned.start for job in jobs if job.pinned]
        self.last_needed = min(last_needed(instance, edges + pins), latest.max())
        if bounding:
            latest = latest.clip(max=self.last_needed)
        horizons = np.minimum([team.horizon for team in instance.teams], latest.max())
        may_be_late, due = due < latest, due.clip(-1, latest)
        last = latest.max()
        starts = [start for start in starts if 0 <= start <= last]
        limits = np.concatenate([earliest, latest, due.clip(0), horizons, pins, starts])
        self.grid = choose_grid(
            duration, limits, np.array(edges), least=finest_needed, bounding=bounding, pauses=bool(self.may_pause.any())
        )
        self.scale: float = self.grid.scale
        self.slack = slack = self.grid.slack(latest)
        self.zero = 2 * int(slack.max()) + 1  # kernels take a start of -1 for none
        spared = slack * (1 + (self.may_pause & bounding))  # a pausable job also skips its last moments before a pause
        shortfall = (spared - self.grid.ticks(duration)).clip(0) * bounding  # of jobs shorter than the tolerance
        self.duration = (self.grid.ticks(duration) - spared).clip(0)
        self.pausable = self.may_pause & (self.duration > 0)
        self.earliest, self.latest = self.at(earliest) - slack * bounding, self.at(latest) + shortfall
        self.due = np.where(may_be_late, self.at(due) + shortfall, FOREVER)
        self.horizon = self.at(horizons) + shortfall.max()
        numbers = {key: c for c, key in enumerate(calendars)}
        self.calendar = np.array([numbers[id(absences[team.id])] for team in instance.teams], np.int64)
        self.work = [periods.complement(self._closed(spans), -1) for spans in calendars.values()]
        self.machine_blocked = [self._closed(downtimes.get(name, [])) for name in self.machines]

    def _closed(self, spans: list[Any]) -> Array:
        """For a bound, a job may start before a period's end by the tolerance. Its own end is that much early already."""
        if not spans:
            return periods.NO_PERIODS
        return periods.union([self.at(spans) - self.grid.slack(np.array(spans)) * (0, self.bounding)])

    def _block_pins(self) -> dict[int, tuple[int, int]]:
        """Returns each pinned job's latest start and earliest end."""
        spans = {}
        on_team: dict[int, list[tuple[int, int]]] = defaultdict(list)
        on_machine: dict[int, list[tuple[int, int]]] = defaultdict(list)
        joint_work: dict[frozenset[int], Array] = {}
        for j in np.flatnonzero(self.pinned).tolist():
            pin, give = self.instance.jobs[j].pinned, int(self.slack[j]) * self.bounding
            assert pin is not None
            teams, start = [self.team_index[name] for name in pin.teams], int(self.at(pin.start))
            end = start - give + int(self.duration[j])
            if self.pausable[j]:
                if (key := frozenset(self.calendar[teams].tolist())) not in joint_work:
                    joint_work[key] = self.work_of(key)
                end = int(periods.finish(joint_work[key], start - give, self.duration[j]))
            spans[j] = start + give, end
            for held in (on_machine[self.machine[j]], *(on_team[k] for k in teams)):
                held.append(spans[j])
        late = math.fsum(self.late_penalty[j] for j, (_, end) in spans.items() if end > self.due[j])
        self.sunk = late + math.fsum(self.cost[list(on_team)])
        self.cost[list(on_team)] = 0
        self.team_blocked = [
            periods.union([on_team[k]]) if k in on_team else periods.NO_PERIODS for k in range(len(self.cost))
        ]
        for m in on_machine.keys() - {-1}:
            self.machine_blocked[m] = periods.union([self.machine_blocked[m], on_machine[m]])
        return spans

    def _set_order(self, pins: dict[int, tuple[int, int]]) -> None:
        """`arcs` has rows (job, follower). One that is not `timed` only says that the follower needs the job."""
        jobs, index = self.instance.jobs, self.index
        arcs = [(index[name], j) for j, job in enumerate(jobs) if job.after for name in dict.fromkeys(job.after)]
        self.order = np.arange(len(jobs))
        if arcs:
            self.order = np.array([index[name] for name in in_order({job.id: job.predecessors for job in jobs})])
        rank = np.argsort(self.order)
        # Jobs shorter than the tolerance can follow each other backwards in time.
        is_timed = (self.duration > 0) | (not self.bounding or self.grid.scale != FINEST)
        self.required = np.zeros(len(jobs), bool)
        for first, second in sorted(arcs, key=lambda arc: -rank[arc[1]]):
            self.required[first] |= first not in pins and (second in pins or self.required[second])
            if first in pins and is_timed[first]:
                self.earliest[second] = max(self.earliest[second], pins[first][1])
            if second in pins and is_timed[first]:
                self.latest[first] = min(self.latest[first], pins[second][0])
        free_arcs = [arc for arc in arcs if arc[0] not in pins and arc[1] not in pins]
        self.arcs = np.array(free_arcs, np.int64).reshape(-1, 2)
        self.timed = is_timed[self.arcs[:, 0]]
        # Leaving out a required job costs more than any valid plan does.
        self.ceiling = math.ceil(self.sunk + self.cost.sum() + self.penalty.sum() + self.late_penalty.sum())
        self.penalty = np.where(self.required, 2.0 * (self.ceiling + 1), self.penalty * ~self.pinned)

    def arcs_from_the_last(self) -> Array:
        """The arcs out of a job come before those into it, so one pass carries a value back along every chain."""
        rank = np.argsort(self.order)
        return self.arcs[np.argsort(-rank[self.arcs[:, 1]])]

    def at(self, hours: Any) -> Array:
        return self.grid.ticks(hours) + self.zero

    def hours(self, ticks: Any) -> Array:
        return self.grid.hours(np.asarray(ticks) - self.zero)

    def work_of(self, calendars: Iterable[int]) -> Array:
        """When all of these calendars are at work."""
        return periods.complement(periods.union(periods.complement(self.work[c]) for c in calendars))

    def in_steps(self, step: int, *, relaxed: bool) -> "RuleTicks":
        """The same in longer ticks, counted from time 0.

        If `relaxed`, every plan has a like one here: times are rounded down, and a tick is worked if any of it is.
        Otherwise every plan here is a valid one.
        """
        coarse = copy.copy(self)
        coarse.zero = self.zero // step + 2

        def down(ticks: Array) -> Array:
            return (ticks - self.zero) // step + coarse.zero

        def up(ticks: Array) -> Array:
            return down(ticks + step - 1)

        def outward(spans: Array) -> Array:
            return periods.union([np.column_stack([down(spans[:, 0]), up(spans[:, 1])])])

        def blocked(spans: Array) -> Array:
            if not len(spans):
                return spans
            return periods.union([down(spans)]) if relaxed else outward(spans)

        def work(spans: Array) -> Array:
            inward = periods.union([np.column_stack([up(spans[:, 0]), down(spans[:, 1])])])
            return outward(spans) if relaxed else inward

        coarse.scale = self.scale / step
        coarse.earliest = down(self.earliest) if relaxed else up(self.earliest)
        coarse.duration = (self.duration + (0 if relaxed else step - 1)) // step
        coarse.pausable = self.pausable & (coarse.duration > 0)
        coarse.latest, coarse.due, coarse.horizon = down(self.latest), down(self.due), down(self.horizon)
        coarse.work = list(map(work, self.work))
        coarse.team_blocked = list(map(blocked, self.team_blocked))
        coarse.machine_blocked = list(map(blocked, self.machine_blocked))
        return coarse

    def like_teams(self) -> list[list[int]]:
        """Teams that are alike in every way. One with pinned jobs stands alone."""
        pools = defaultdict(list)
        for k, skills in enumerate(self.team_skills):
            key = tuple(skills), self.horizon[k], self.cost[k], self.calendar[k], k * bool(len(self.team_blocked[k]))
            pools[key, len(self.team_blocked[k])].append(k)
        return [teams for teams in pools.values() if self.team_skills[teams[0]]]

    def bookings(self, placement: Placement) -> Array:
        """The jobs of each team, then all that each machine could get, and then a 0."""
        teams = np.bincount(placement.crew[np.repeat(placement.start >= 0, self.crew)], minlength=len(self.cost))
        machines = np.bincount(self.machine[self.machine >= 0], minlength=len(self.machines) + 1)
        return np.concatenate([teams, machines])

    def nothing_placed(self) -> Placement:
        return Placement(np.full(len(self.crew), -1, np.int64), np.full(self.crew_first[-1], -1, np.int64))

    def placement(self, schedule: Schedule | None) -> Placement:
        """Pinned jobs are left out, and so are jobs, teams or crews that the instance does not have."""
        placement, entries = self.nothing_placed(), schedule.jobs if schedule else ()
        starts = self.at(np.clip([entry.start for entry in entries], -1, 2e9)).tolist()
        for entry, start in zip(entries, starts, strict=True):
            j, teams = self.index.get(entry.job), [self.team_index.get(name, -1) for name in entry.teams]
            if j is not None and not self.pinned[j] and start >= 0 and -1 not in teams:
                if len(teams) == len(set(teams)) == self.crew[j]:
                    placement.start[j] = start
                    placement.crew[self.crew_first[j] : self.crew_first[j + 1]] = teams
        return placement

    def schedule(self, placement: Placement, kept: Iterable[Assignment] = ()) -> Schedule:
        """The reverse, with the pinned jobs put back. The entries `kept` stand in for those of their jobs."""
        names = [team.id for team in self.instance.teams]
        crew, first = placement.crew.tolist(), self.crew_first.tolist()
        given: dict[str, Any] = {entry.job: entry for entry in kept}
        times = zip(placement.start.tolist(), self.hours(placement.start).tolist(), strict=True)
        entries = []
        for j, (job, (ticks, start)) in enumerate(zip(self.instance.jobs, times, strict=True)):
            if job.id in given:
                entries.append(given[job.id])
            elif job.pinned is not None:
                entries.append({"job": job.id, **job.pinned.model_dump()})
            elif ticks >= 0:
                team, *partners = (names[k] for k in crew[first[j] : first[j + 1]])
                entries.append({"job": job.id, "team": team, "start": start, "partners": partners or None})
        return Schedule.model_validate({"jobs": entries, "origin": self.instance.origin})
