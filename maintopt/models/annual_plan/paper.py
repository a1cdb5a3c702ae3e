"""The model of Aquino et al., equations (1) to (17) in Coelho, Souza and Cota. It knows only the paper's rules.

Its variables are indexed by ids:

    y[job, team]              the team does the job
    z[team]                   the team is used
    outsourced[job]
    c[job, team]              when the team completes the job; 0 if it does not do it
    x[job, next job, team]    the team does the one directly before the other
    r[job, job]               on their machine, the first comes before the second
    w[job, team, number]      with calendars: it lies in that free stretch of its window

(10) and (11) hold here only where both assignments do. Pinned jobs are blocked periods, and a job of no duration needs
no place in a team's route. Arcs and pairs that the windows rule out are left out.
"""

import itertools
import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core import NumericValue
from pyomo.core.expr import InequalityExpression

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Schedule
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import nothing_placed, schedule_of
from maintopt.kernels.annual_plan.earliest_times import earliest_times
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.models.annual_plan.intervals import intervals_of
from maintopt.models.annual_plan.master import Choices
from maintopt.models.annual_plan.parts import MOST_TICKS_IN_A_WINDOW
from maintopt.models.formulation import Formulation

DEPOT = ""  # the paper's dummy job 0; no id is empty


class _Stretch(NamedTuple):
    opens: float
    closes: float


class _Job(NamedTuple):
    """Its times are hours from its own origin."""

    number: int
    origin: int  # in ticks
    earliest: float
    latest: float
    duration: float
    stretches: dict[str, list[_Stretch]]  # by team: the free periods of its window that are long enough


class PaperModel(Formulation[AnnualPlan, Schedule]):
    @staticmethod
    def size(instance: AnnualPlan) -> int:
        jobs_of_skill = Counter(job.skill for job in instance.jobs)
        teams_of_skill = Counter(skill for team in instance.teams for skill in set(team.skills))
        assignments_of_machine: Counter[str | None] = Counter()
        for job in instance.jobs:
            assignments_of_machine[job.machine] += teams_of_skill[job.skill]
        routes = sum(2 * (1 + sum(jobs_of_skill[skill] for skill in set(team.skills))) ** 2 for team in instance.teams)
        return routes + sum(count**2 for count in assignments_of_machine.values()) + len(instance.jobs)

    def build(self) -> None:
        self._exact = problem_data(self.instance)
        data = problem_data(self.instance, bounding=True) if self.bounding else self._exact
        choices = Choices(earliest_times(data))
        self._set_jobs(choices)
        self._route = defaultdict(list)  # by team: the jobs that can be on it
        for job, own in self._jobs.items():
            for team in own.stretches if own.duration else ():
                self._route[team].append(job)
        self._add_assignments(choices)
        self._add_windows()
        self._add_routes()
        self._add_machines()

    def _set_jobs(self, choices: Choices) -> None:
        """For a bound, each job's times count from the opening of its window, which keeps the numbers small."""
        data = choices.data
        intervals = intervals_of(choices)
        if self.bounding:
            intervals = intervals.coarsened(MOST_TICKS_IN_A_WINDOW)
        self._scale = scale = intervals.scale
        self._hour_zero = data.axis.zero * scale / data.axis.scale  # in the ticks of the origins
        self._jobs: dict[str, _Job] = {}
        for mode, number in enumerate(choices.modes.job.tolist()):
            origin = int(intervals.earliest[mode]) if self.bounding else data.axis.zero
            stretches = {
                self.instance.teams[team].id: [
                    _Stretch((opens - origin) / scale, (closes - origin) / scale)
                    for opens, closes in intervals.stretches(mode, pool)
                ]
                for pool in intervals.able_pools[mode]
                for team in data.pools[pool].teams
            }
            self._jobs[self.instance.jobs[number].id] = _Job(
                number=number,
                origin=origin,
                earliest=int(intervals.earliest[mode] - origin) / scale,
                latest=int(intervals.latest[mode] - origin) / scale,
                duration=int(intervals.duration[mode]) / scale,
                stretches=stretches,
            )

    def _add_assignments(self, choices: Choices) -> None:
        m = self.model
        jobs = self._jobs
        team_ids = [team.id for team in self.instance.teams]
        assignments = [(job, team) for job in jobs for team in jobs[job].stretches]
        m.y = pyo.Var(assignments, within=pyo.Binary)  # (14)
        m.z = pyo.Var(team_ids, within=pyo.Binary)  # (15)
        stretches = [(job, team, n) for job, team in assignments for n in range(len(jobs[job].stretches[team]))]
        m.closes = pyo.Param(stretches, mutable=True)
        self.cut_at(math.inf)
        m.c = pyo.Var(  # (9) (12) (16)
            assignments, bounds=lambda _, job, team: (min(0, jobs[job].earliest), self._last_end(job, team))
        )
        m.outsourced = pyo.Var(list(jobs), within=pyo.Binary)
        m.cost = pyo.Objective(  # (1)
            expr=choices.fixed_cost
            + sum(cost * m.z[team] for team, cost in zip(team_ids, choices.data.teams.cost.tolist(), strict=True))
            + sum(self.instance.jobs[own.number].penalty * m.outsourced[job] for job, own in jobs.items())
        )
        m.one_team_per_job = pyo.Constraint(  # (2)
            list(jobs), rule=lambda m, job: sum(m.y[job, team] for team in jobs[job].stretches) + m.outsourced[job] == 1
        )
        m.team_is_used = pyo.Constraint(assignments, rule=lambda m, job, team: m.y[job, team] <= m.z[team])

    def _add_windows(self) -> None:
        """(8), and with calendars the choice of one free stretch of the window."""
        m = self.model
        choices = [(job, team, n) for job, team, n in m.closes.index_set() if len(self._jobs[job].stretches[team]) > 1]
        m.w = pyo.Var(choices, within=pyo.Binary)
        m.inside_window = pyo.ConstraintList()
        for job, team in m.y:
            duration = self._jobs[job].duration
            stretches = self._jobs[job].stretches[team]
            lies_in = [m.w[job, team, n] for n in range(len(stretches))] if len(stretches) > 1 else [m.y[job, team]]
            first_end = sum((stretch.opens + duration) * lies_in[n] for n, stretch in enumerate(stretches))
            last_end = sum(m.closes[job, team, n] * lies_in[n] for n in range(len(stretches)))
            m.inside_window.add(m.c[job, team] >= first_end)
            m.inside_window.add(m.c[job, team] <= last_end)
            if len(stretches) > 1:
                m.inside_window.add(sum(lies_in) == m.y[job, team])

    def _add_routes(self) -> None:
        m = self.model
        arcs = [
            (first, second, team)
            for team, jobs in self._route.items()
            for first, second in itertools.permutations([DEPOT, *jobs], 2)
            if DEPOT in (first, second) or self._can_precede(first, second)
        ]
        m.x = pyo.Var(arcs, within=pyo.Binary)  # (13)
        into = defaultdict(list)
        out_of = defaultdict(list)
        for first, second, team in arcs:
            out_of[first, team].append(m.x[first, second, team])
            into[second, team].append(m.x[first, second, team])
        stops = [(job, team) for team, jobs in self._route.items() for job in jobs]
        m.one_predecessor = pyo.Constraint(
            stops, rule=lambda m, job, team: sum(into[job, team]) == m.y[job, team]
        )  # (3)
        m.one_route = pyo.Constraint(
            list(self._route), rule=lambda m, team: sum(out_of[DEPOT, team]) <= m.z[team]
        )  # (4)
        m.route_goes_on = pyo.Constraint(  # (5)
            stops, rule=lambda m, job, team: sum(into[job, team]) == sum(out_of[job, team])
        )
        m.after_predecessor = pyo.Constraint(  # (7); from the dummy job, (6) and (7) follow from (8)
            [(i, j, team) for i, j, team in arcs if DEPOT not in (i, j) and self._opens_before_the_end_of(j, i)],
            rule=lambda m, i, j, team: self._precedes((i, team), (j, team), unless=1 - m.x[i, j, team]),
        )

    def _add_machines(self) -> None:
        m = self.model
        on_machine = defaultdict(list)
        for job, own in self._jobs.items():
            if own.duration:
                on_machine[self.instance.jobs[own.number].machine].append(job)
        pairs = [
            (i, j)
            for jobs in on_machine.values()
            for i, j in itertools.combinations(jobs, 2)
            if self._opens_before_the_end_of(i, j) and self._opens_before_the_end_of(j, i)
        ]
        m.r = pyo.Var(pairs, within=pyo.Binary)  # (17)
        # Job i is on team k, and job j on another team h.
        cases = [
            (i, j, k, h) for i, j in pairs for k in self._jobs[i].stretches for h in self._jobs[j].stretches if k != h
        ]
        m.first_before_second = pyo.Constraint(  # (10)
            cases,
            rule=lambda m, i, j, k, h: self._precedes((i, k), (j, h), unless=3 - m.r[i, j] - m.y[i, k] - m.y[j, h]),
        )
        m.second_before_first = pyo.Constraint(  # (11)
            cases,
            rule=lambda m, i, j, k, h: self._precedes((j, h), (i, k), unless=2 + m.r[i, j] - m.y[i, k] - m.y[j, h]),
        )

    def duration_of(self, job: str) -> float:
        """In hours: what lies between the job's start and its `c`."""
        return self._jobs[job].duration

    def _lead(self, one: str, other: str) -> float:
        """How much later one job's origin is than the other's. In hours, the difference would lose digits."""
        return (self._jobs[one].origin - self._jobs[other].origin) / self._scale

    def _can_precede(self, first: str, second: str) -> bool:
        first_end = self._lead(first, second) + self._jobs[first].earliest + self._jobs[first].duration
        return first_end + self._jobs[second].duration <= self._jobs[second].latest + 1e-6

    def _opens_before_the_end_of(self, one: str, other: str) -> bool:
        return self._lead(one, other) + self._jobs[one].earliest < self._jobs[other].latest

    def _last_end(self, job: str, team: str) -> NumericValue:
        return self.model.closes[job, team, len(self._jobs[job].stretches[team]) - 1]

    def _precedes(self, first: tuple[str, str], second: tuple[str, str], unless: NumericValue) -> InequalityExpression:
        """Of two jobs with their teams, the first ends before the second starts, where `unless` is 0."""
        distance = self._lead(first[0], second[0]) + self._jobs[second[0]].duration
        big_m = self._last_end(*first) + max(distance, 0) + 1e-3
        return self.model.c[second] >= self.model.c[first] + distance - big_m * unless

    def _all_stretches(self) -> list[_Stretch]:
        return [stretch for job in self._jobs.values() for own in job.stretches.values() for stretch in own]

    def needed_horizon(self) -> float:
        last_opening = max([0, *(stretch.opens for stretch in self._all_stretches())])
        return last_opening + sum(job.duration for job in self._jobs.values()) + 1

    def whole_horizon(self) -> float:
        return max((stretch.closes for stretch in self._all_stretches()), default=0)

    def time_step(self) -> float:
        return 1 / self._exact.axis.scale

    def cut_at(self, horizon: float) -> None:
        for job, team, n in self.model.closes.index_set():
            self.model.closes[job, team, n] = min(self._jobs[job].stretches[team][n].closes, horizon)

    def load(self, schedule: Schedule) -> None:
        m = self.model
        entries = sorted((each for each in schedule.jobs if (each.job, each.team) in m.y), key=lambda each: each.start)
        routes = defaultdict(list)
        for entry in entries:
            job = self._jobs[entry.job]
            m.y[entry.job, entry.team].value = 1
            m.z[entry.team].value = 1
            if len(job.stretches[entry.team]) > 1:
                start = entry.start - (job.origin - self._hour_zero) / self._scale
                num_opened = sum(stretch.opens <= start + 1e-5 for stretch in job.stretches[entry.team])
                m.w[entry.job, entry.team, max(num_opened - 1, 0)].value = 1
            if job.duration:
                routes[entry.team].append(entry.job)
        starts = {entry.job: entry.start for entry in entries}
        for job_id in m.outsourced:
            m.outsourced[job_id].value = int(job_id not in starts)
        for team, route in routes.items():
            for first, second in itertools.pairwise([DEPOT, *route, DEPOT]):
                if (first, second, team) in m.x:
                    m.x[first, second, team].value = 1
        for first, second in m.r:
            m.r[first, second].value = int(starts.get(first, 0) < starts.get(second, 0))

    def schedule(self) -> Schedule:
        m = self.model
        team_of = {job: team for job, team in m.y if (m.y[job, team].value or 0) > 0.5}
        ends = {job: m.c[job, team].value for job, team in team_of.items()}
        placement = nothing_placed(self._exact)
        if not self.bounding:  # a user's own constraints may bear on the times, so those stay as they are
            starts = {job: round(end - self._jobs[job].duration, 9) + 0.0 for job, end in ends.items()}
            entries = [
                Assignment.model_construct(job=job, team=team, start=starts[job]) for job, team in team_of.items()
            ]
            return schedule_of(self._exact, placement, kept=entries)

        def midpoint(job: str) -> float:
            return float(self._jobs[job].origin / self._scale + ends[job] - self._jobs[job].duration / 2)

        team_number = {team.id: k for k, team in enumerate(self.instance.teams)}
        in_order = sorted(team_of, key=midpoint)
        numbers = [self._jobs[job].number for job in in_order]
        placement.start[numbers] = np.arange(len(numbers))
        placement.crew[numbers] = [team_number[team_of[job]] for job in in_order]
        return retimed(self._exact, placement)
