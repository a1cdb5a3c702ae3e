"""The model of Aquino et al., equations (1) to (17) in Coelho, Souza and Cota.

(10) and (11) hold here only where both assignments do. Pinned jobs are blocked periods, and a job of no duration needs
no place in a team's route. Arcs and pairs that the windows rule out are left out.
"""

import itertools
import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.models.annual_plan.exact_part import MOST_STEPS
from maintopt.models.annual_plan.timing import retimed
from maintopt.models.formulation import Formulation

DEPOT = ""  # the dummy job 0; no id is empty


class Model(Formulation[AnnualPlan, Schedule]):
    """Variables are indexed by ids: y[job, team], z[team], c[job, team], x[job, next job, team], r[job, job]."""

    @staticmethod
    def size(instance: AnnualPlan) -> int:
        jobs = Counter(job.skill for job in instance.jobs)
        teams = Counter(skill for team in instance.teams for skill in set(team.skills))
        on_machine: Counter[str | None] = Counter()
        for job in instance.jobs:
            on_machine[job.machine] += teams[job.skill]
        routes = sum(2 * (1 + sum(jobs[skill] for skill in set(team.skills))) ** 2 for team in instance.teams)
        return routes + sum(count**2 for count in on_machine.values()) + len(instance.jobs)

    def build(self) -> None:
        self.exact = Ticks(self.instance)
        ticks = Ticks(self.instance, bounding=True).coarsened(MOST_STEPS) if self.bounding else self.exact
        jobs, teams, m = self.instance.jobs, self.instance.teams, self.model
        # For a bound, each job's times count from the opening of its window, which keeps the numbers small.
        base = ticks.earliest if self.bounding else np.full(len(jobs), ticks.zero)
        self._base_ticks, self._scale = {job.id: int(base[j]) for j, job in enumerate(jobs)}, ticks.scale
        self.base, self.E, self.L, self.P = (
            {job.id: time / ticks.scale for job, time in zip(jobs, times.tolist(), strict=True)}
            for times in (
                base - ticks.zero * (not self.bounding),
                ticks.earliest - base,
                ticks.latest - base,
                ticks.duration,
            )
        )
        self.stretches = {
            (jobs[j].id, teams[k].id): [
                ((a - base[j]) / ticks.scale, (b - base[j]) / ticks.scale) for a, b in ticks.stretches(j, q)
            ]
            for j, pools in enumerate(ticks.options)
            for q in pools
            for k in ticks.pools[q].teams
        }
        self.able, self.route = defaultdict(list), defaultdict(list)
        for i, k in self.stretches:
            self.able[i].append(k)
            if self.P[i]:
                self.route[k].append(i)

        m.y = pyo.Var(list(self.stretches), within=pyo.Binary)  # (14)
        m.z = pyo.Var([team.id for team in teams], within=pyo.Binary)  # (15)
        ways = [(*key, n) for key, stretches in self.stretches.items() for n in range(len(stretches))]
        m.closes = pyo.Param(ways, mutable=True)
        self.cut_at(math.inf)
        m.c = pyo.Var(  # (9) (12) (16)
            list(self.stretches), bounds=lambda _, i, k: (min(0, self.E[i]), self._last(i, k))
        )
        planned = [i for i, able in self.able.items() if able]
        m.outsourced = pyo.Var(planned, within=pyo.Binary)
        costs = {team.id: ticks.pools[q].cost for team, q in zip(teams, ticks.pool, strict=True)}
        m.cost = pyo.Objective(  # (1)
            expr=ticks.fixed_cost
            + sum(costs[k] * m.z[k] for k in m.z)
            + sum(job.penalty * m.outsourced[job.id] for job in jobs if job.id in m.outsourced)
        )
        m.one_team_per_job = pyo.Constraint(  # (2)
            planned, rule=lambda m, i: sum(m.y[i, k] for k in self.able[i]) + m.outsourced[i] == 1
        )
        m.team_is_used = pyo.Constraint(list(m.y), rule=lambda m, i, k: m.y[i, k] <= m.z[k])
        self._add_windows()
        self._add_routes()
        self._add_machines()

    def needed_horizon(self) -> float:
        opened = max((a for stretches in self.stretches.values() for a, _ in stretches), default=0)
        return max(opened, 0) + sum(self.P.values()) + 1

    def whole_horizon(self) -> float:
        return max((stretches[-1][1] for stretches in self.stretches.values()), default=0)

    def cut_at(self, horizon: float) -> None:
        for i, k, n in self.model.closes.index_set():
            self.model.closes[i, k, n] = min(self.stretches[i, k][n][1], horizon)

    def _lead(self, i: str, j: str) -> float:
        """How much later job i's times count from than job j's. In hours, the difference would lose digits."""
        return (self._base_ticks[i] - self._base_ticks[j]) / self._scale

    def _last(self, i: str, k: str) -> Any:
        return self.model.closes[i, k, len(self.stretches[i, k]) - 1]

    def _precedes(self, i: str, k: str, j: str, h: str, unless: Any) -> Any:
        """Job i on team k ends before job j starts on team h, where `unless` is 0."""
        lead = self._lead(i, j) + self.P[j]
        return self.model.c[j, h] >= self.model.c[i, k] + lead - (self._last(i, k) + max(lead, 0) + 1e-3) * unless

    def _add_windows(self) -> None:
        """(8), and with calendars the choice w of one free stretch of the window."""
        m, P = self.model, self.P
        m.w = pyo.Var(
            [(*key, n) for key, s in self.stretches.items() if s[1:] for n in range(len(s))], within=pyo.Binary
        )
        m.inside_window = pyo.ConstraintList()
        for (i, k), stretches in self.stretches.items():
            ways = [m.w[i, k, n] for n in range(len(stretches))] if stretches[1:] else [m.y[i, k]]
            chosen = list(zip(stretches, ways, strict=True))
            m.inside_window.add(m.c[i, k] >= sum((a + P[i]) * way for (a, _), way in chosen))
            m.inside_window.add(m.c[i, k] <= sum(m.closes[i, k, n] * way for n, way in enumerate(ways)))
            if stretches[1:]:
                m.inside_window.add(sum(ways) == m.y[i, k])

    def _add_routes(self) -> None:
        m, E, L, P = self.model, self.E, self.L, self.P
        arcs = [
            (i, j, k)
            for k, jobs in self.route.items()
            for i, j in itertools.permutations([DEPOT, *jobs], 2)
            if DEPOT in (i, j) or self._lead(i, j) + E[i] + P[i] + P[j] <= L[j] + 1e-6
        ]
        m.x = pyo.Var(arcs, within=pyo.Binary)  # (13)
        into, out_of = defaultdict(list), defaultdict(list)
        for i, j, k in arcs:
            out_of[i, k].append(m.x[i, j, k])
            into[j, k].append(m.x[i, j, k])
        stops = [(i, k) for k, jobs in self.route.items() for i in jobs]
        m.one_predecessor = pyo.Constraint(stops, rule=lambda m, j, k: sum(into[j, k]) == m.y[j, k])  # (3)
        m.one_route = pyo.Constraint(list(self.route), rule=lambda m, k: sum(out_of[DEPOT, k]) <= m.z[k])  # (4)
        m.route_goes_on = pyo.Constraint(stops, rule=lambda m, j, k: sum(into[j, k]) == sum(out_of[j, k]))  # (5)
        m.after_predecessor = pyo.Constraint(  # (7); from the dummy job, (6) and (7) follow from (8)
            [(i, j, k) for i, j, k in arcs if DEPOT not in (i, j) and self._lead(i, j) + L[i] > E[j]],
            rule=lambda m, i, j, k: self._precedes(i, k, j, k, 1 - m.x[i, j, k]),
        )

    def _add_machines(self) -> None:
        m, E, L, P = self.model, self.E, self.L, self.P
        on_machine = defaultdict(list)
        for job in self.instance.jobs:
            if self.able[job.id] and P[job.id]:
                on_machine[job.machine].append(job.id)
        pairs = [
            (i, j)
            for jobs in on_machine.values()
            for i, j in itertools.combinations(jobs, 2)
            if self._lead(i, j) + E[i] < L[j] and self._lead(j, i) + E[j] < L[i]
        ]
        m.r = pyo.Var(pairs, within=pyo.Binary)  # (17)
        cases = [(i, j, k, h) for i, j in pairs for k in self.able[i] for h in self.able[j] if k != h]

        def first_before_second(m: Any, i: str, j: str, k: str, h: str) -> Any:
            return self._precedes(i, k, j, h, 3 - m.r[i, j] - m.y[i, k] - m.y[j, h])

        def second_before_first(m: Any, i: str, j: str, k: str, h: str) -> Any:
            return self._precedes(j, h, i, k, 2 + m.r[i, j] - m.y[i, k] - m.y[j, h])

        m.first_before_second = pyo.Constraint(cases, rule=first_before_second)  # (10)
        m.second_before_first = pyo.Constraint(cases, rule=second_before_first)  # (11)

    def load(self, schedule: Schedule) -> None:
        m, routes = self.model, defaultdict(list)
        entries = sorted((e for e in schedule.jobs if (e.job, e.team) in m.y), key=lambda e: e.start)
        for entry in entries:
            i, k = entry.job, entry.team
            m.y[i, k].value = m.z[k].value = 1
            if self.stretches[i, k][1:]:
                m.w[
                    i, k, max(sum(self.base[i] + a <= entry.start + 1e-5 for a, _ in self.stretches[i, k]) - 1, 0)
                ].value = 1
            if self.P[i]:
                routes[k].append(i)
        done = {entry.job for entry in entries}
        for i in m.outsourced:
            m.outsourced[i].value = int(i not in done)
        for k, jobs in routes.items():
            for i, j in itertools.pairwise([DEPOT, *jobs, DEPOT]):
                if (i, j, k) in m.x:
                    m.x[i, j, k].value = 1
        start = {entry.job: entry.start for entry in entries}
        for i, j in m.r:
            m.r[i, j].value = int(start.get(i, 0) < start.get(j, 0))

    def schedule(self) -> Schedule:
        m = self.model
        job = {job.id: j for j, job in enumerate(self.instance.jobs)}
        team = {team.id: k for k, team in enumerate(self.instance.teams)}
        chosen = [(i, k) for i, k in m.y if (m.y[i, k].value or 0) > 0.5]
        as_solved = [{"job": i, "team": k, "start": round(m.c[i, k].value - self.P[i], 9) + 0.0} for i, k in chosen]
        if not self.bounding:  # a user's own constraints may bear on the times, so they stay as they are
            pins = [{"job": job.id, **job.pinned.model_dump()} for job in self.instance.jobs if job.pinned]
            return Schedule.model_validate({"jobs": as_solved + pins, "origin": self.instance.origin})
        return retimed(
            self.exact, [(self.base[i] + m.c[i, k].value - self.P[i] / 2, job[i], team[k]) for i, k in chosen]
        )
