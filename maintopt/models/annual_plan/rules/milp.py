"""The Pyomo model of a plan with a plant's rules. Pinned jobs are blocked periods."""

import itertools
import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Schedule
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.instances.base import TOLERANCE
from maintopt.kernels.retiming import retimed
from maintopt.models.annual_plan.exact_part import MOST_STEPS
from maintopt.models.annual_plan.rules.ways import ways_of
from maintopt.models.formulation import Formulation

LEAST_HOURS = 2 * TOLERANCE  # the checker tells times apart that differ by this much


class RulesModel(Formulation[AnnualPlan, Schedule]):
    """By ids: y[job, team], z[team], outsourced[job], start[job], end[job], before[job, job], and way[job, number].

    `late[job]` is an expression. A job that is left out starts and ends when its window opens.
    """

    @staticmethod
    def size(instance: AnnualPlan) -> int:
        teams = Counter(skill for team in instance.teams for skill in set(team.skills))
        absences = instance.absences()
        kinds = {(team.skills, id(absences[team.id]), team.horizon, team.cost) for team in instance.teams}
        pools = Counter(skill for kind in kinds for skill in set(kind[0]))
        longest, ways = max([[], *absences.values()], key=len), 0
        for job in instance.jobs:
            pauses = bisect_left(longest, (job.latest,)) - bisect_left(longest, (job.earliest,))
            ways += math.comb(pools[job.skill] + job.teams_needed - 1, job.teams_needed) * (2 + 2 * pauses)
        jobs = Counter(job.skill for job in instance.jobs)
        on_team = sum(sum(jobs[skill] for skill in set(team.skills)) ** 2 for team in instance.teams) // 2
        on_machine = sum(count**2 for count in Counter(job.machine for job in instance.jobs if job.machine).values())
        pairs = sum(count**2 for skill, count in jobs.items() if teams[skill])
        return ways + on_team + 2 * (pairs + on_machine) + 6 * len(instance.jobs)

    def _set_ticks(self) -> None:
        """For a bound, times count from the first opening, and are rounded until the numbers are moderate."""
        self.ticks = ticks = RuleTicks(
            self.instance, 1 if self.bounding else 100, bounding=self.bounding, plans=[self.start] * (not self.bounding)
        )
        self._zero = ticks.zero
        if self.bounding:
            least = max(1, (ticks.latest.max() - ticks.earliest.min()) / MOST_STEPS)
            self.ticks = ticks.in_steps(10 ** math.ceil(math.log10(least)), relaxed=True)
            self._zero = int(self.ticks.earliest.min())

    def _hours(self, ticks: float) -> float:
        return (ticks - self._zero) / self.ticks.scale

    def build(self) -> None:
        self._set_ticks()
        ticks, m, teams = self.ticks, self.model, [team.id for team in self.instance.teams]
        self.pools = ticks.like_teams()
        # An optimum lies on whole ticks, unless a user's constraint puts it between two.
        least_step = 1 if self.bounding else min(1, LEAST_HOURS * ticks.scale)
        free = {name: j for name, j in ticks.index.items() if not ticks.pinned[j]}
        found = {name: list(ways_of(ticks, j, self.pools, least_step)) for name, j in free.items()}
        self.ways = ways = {name: own for name, own in found.items() if own}
        penalty = {name: float(ticks.penalty[ticks.index[name]]) for name in found}
        self.able = {
            i: [teams[k] for q in sorted({q for way in own for q in way.crew}) for k in self.pools[q]]
            for i, own in ways.items()
        }
        m.way = pyo.Var([(i, n) for i, own in ways.items() for n in range(len(own))], within=pyo.Binary)
        m.y = pyo.Var([(i, k) for i in ways for k in self.able[i]], within=pyo.Binary)
        m.z = pyo.Var(teams, within=pyo.Binary)
        m.outsourced = pyo.Var(list(found), within=pyo.Binary)
        m.late = pyo.Expression(list(ways), rule=lambda _, i: self._sum(i, [int(way.is_late) for way in ways[i]]))
        m.cost = pyo.Objective(
            expr=ticks.sunk
            + sum(float(cost) * m.z[k] for k, cost in zip(teams, ticks.cost, strict=True))
            + sum(penalty[i] * m.outsourced[i] for i in found)
            + sum(float(ticks.late_penalty[ticks.index[i]]) * m.late[i] for i in ways)
        )
        m.one_way = pyo.Constraint(
            list(found), rule=lambda m, i: self._sum(i, [1] * len(found[i])) + m.outsourced[i] == 1
        )
        m.team_is_used = pyo.Constraint(list(m.y), rule=lambda m, i, k: m.y[i, k] <= m.z[k])
        m.whole_crew = pyo.ConstraintList()
        for i, own in ways.items():
            for q in sorted({q for way in own for q in way.crew}):
                seats = self._sum(i, [way.crew.count(q) for way in own])
                m.whole_crew.add(sum(m.y[i, teams[k]] for k in self.pools[q]) == seats)
        self._add_times()
        self._add_order()
        self._add_pairs()

    def _sum(self, i: str, values: list[Any]) -> Any:
        return sum(value * self.model.way[i, n] for n, value in enumerate(values))

    def _add_times(self) -> None:
        m, ways = self.model, self.ways
        self.opens = {i: self._hours(min(way.first for way in own)) for i, own in ways.items()}
        m.last_start, m.last_end = pyo.Param(list(m.way), mutable=True), pyo.Param(list(ways), mutable=True)
        self.cut_at(math.inf)
        m.start, m.end = (pyo.Var(list(ways), bounds=lambda m, i: (self.opens[i], m.last_end[i])) for _ in range(2))
        m.inside_window = pyo.ConstraintList()
        for i, own in ways.items():
            if_out = self.opens[i] * m.outsourced[i]
            m.inside_window.add(m.start[i] >= if_out + self._sum(i, [self._hours(way.first) for way in own]))
            m.inside_window.add(m.start[i] <= if_out + self._sum(i, [m.last_start[i, n] for n in range(len(own))]))
            m.inside_window.add(m.end[i] == m.start[i] + self._sum(i, [way.length / self.ticks.scale for way in own]))

    def needed_horizon(self) -> float:
        return max(float(self.ticks.last_needed), 0) + 1

    def timed_choices(self) -> Iterable[Any]:
        """A way to be late begins at the due time, however far off that is."""
        return self.model.way.values()

    def whole_horizon(self) -> float:
        return max((self._hours(way.last) for own in self.ways.values() for way in own), default=0)

    def cut_at(self, horizon: float) -> None:
        m = self.model
        for i, own in self.ways.items():
            starts = [max(self._hours(way.first), min(self._hours(way.last), horizon)) for way in own]
            for n, start in enumerate(starts):
                m.last_start[i, n] = start
            m.last_end[i] = max(start + way.length / self.ticks.scale for start, way in zip(starts, own, strict=True))

    def _precedes(self, i: str, j: str, unless: Any) -> Any:
        m = self.model
        return m.end[i] <= m.start[j] + (m.last_end[i] - min(self.opens[i], self.opens[j])) * unless

    def _add_order(self) -> None:
        m, ticks, jobs = self.model, self.ticks, self.instance.jobs
        m.after = pyo.ConstraintList()
        for (first, second), is_timed in zip(ticks.arcs.tolist(), ticks.timed.tolist(), strict=True):
            i, j = jobs[first].id, jobs[second].id
            m.after.add(m.outsourced[i] <= m.outsourced[j])
            if is_timed and i in self.ways and j in self.ways:
                m.after.add(self._precedes(i, j, m.outsourced[j]))
        for awaited in np.flatnonzero(ticks.required & (not self.bounding)):
            m.after.add(m.outsourced[jobs[awaited].id] == 0)

    def _add_pairs(self) -> None:
        """Two jobs that share a team or a machine come one before the other."""
        m, ticks, sharing = self.model, self.ticks, defaultdict(list)
        closes = {i: self._hours(max(way.last + way.length for way in own)) for i, own in self.ways.items()}
        for i in self.ways:
            if ticks.duration[number := ticks.index[i]]:
                for k in self.able[i]:
                    sharing[k].append((i, m.y[i, k]))
                if ticks.machine[number] >= 0:
                    sharing[ticks.machine[number]].append((i, 1 - m.outsourced[i]))
        clashes = [
            (i, j, one + other)
            for users in sharing.values()
            for (i, one), (j, other) in itertools.combinations(users, 2)
            if self.opens[i] < closes[j] and self.opens[j] < closes[i]
        ]
        m.before = pyo.Var(
            list(dict.fromkeys(pair for i, j, _ in clashes for pair in ((i, j), (j, i)))), within=pyo.Binary
        )
        m.in_order = pyo.Constraint(list(m.before), rule=lambda m, i, j: self._precedes(i, j, 1 - m.before[i, j]))
        m.one_at_a_time = pyo.ConstraintList()
        for i, j, both in clashes:
            m.one_at_a_time.add(m.before[i, j] + m.before[j, i] >= both - 1)

    def load(self, schedule: Schedule) -> None:
        m, ticks, spans = self.model, self.ticks, {}
        pool = {self.instance.teams[k].id: q for q, teams in enumerate(self.pools) for k in teams}
        for entry in schedule.jobs:
            crew, start = tuple(sorted(pool.get(k, -1) for k in entry.teams)), entry.start * ticks.scale + ticks.zero
            own = enumerate(self.ways.get(entry.job, ()))
            if misses := [(max(way.first - start, start - way.last), n) for n, way in own if way.crew == crew]:
                m.way[entry.job, n := min(misses)[1]].value = 1
                spans[entry.job] = start, start + self.ways[entry.job][n].length
                for k in entry.teams:
                    m.y[entry.job, k].value = m.z[k].value = 1
        for i in m.outsourced:
            m.outsourced[i].value = int(i not in spans)
        for i, j in m.before:
            m.before[i, j].value = int(i in spans and j in spans and spans[i][1] <= spans[j][0] + 1)

    def schedule(self) -> Schedule:
        m, entries = self.model, []
        for i in self.ways:
            if crew := [k for k in self.able[i] if (m.y[i, k].value or 0) > 0.5]:
                start = round(m.start[i].value, 9) + 0.0
                entries.append(
                    Assignment.model_construct(job=i, team=crew[0], partners=tuple(crew[1:]) or None, start=start)
                )
        if self.bounding:
            exact = RuleTicks(self.instance)
            return retimed(exact, exact.placement(Schedule.model_construct(jobs=entries)))
        return self.ticks.schedule(self.ticks.nothing_placed(), entries)  # a user's constraints may bear on the times
