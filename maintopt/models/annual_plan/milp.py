"""The Pyomo model with every rule of a plant: a disjunctive model in continuous time. Pinned jobs are blocked periods.

Its variables are indexed by ids:

    y[job, team]       the team works on the job
    z[team]            the team is used
    outsourced[job]    the job is left out; it then starts and ends when its window opens
    way[job, number]   it is done in that one of its `ways`
    start[job], end[job]
    before[job, job]   the first ends before the second starts

`late[job]` is an expression.
"""

import itertools
import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.core import NumericValue
from pyomo.core.expr import InequalityExpression

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Schedule
from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.coarsening import coarsened
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import nothing_placed, placement_of, schedule_of
from maintopt.instances.base import TOLERANCE
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.models.annual_plan.parts import MOST_TICKS_IN_A_WINDOW
from maintopt.models.annual_plan.ways import Way, ways_of
from maintopt.models.formulation import Formulation

LEAST_HOURS = 2 * TOLERANCE  # the checker tells times apart that differ by this much
LEAST_SCALE_FOR_A_USER = 100


class PlantModel(Formulation[AnnualPlan, Schedule]):
    @staticmethod
    def size(instance: AnnualPlan) -> int:
        absences = instance.absences()
        kinds = {(team.skills, id(absences[team.id]), team.horizon, team.cost) for team in instance.teams}
        pools_of_skill = Counter(skill for skills, *_ in kinds for skill in set(skills))
        most_absences = max([[], *absences.values()], key=len)
        num_ways = 0
        for job in instance.jobs:
            pauses = bisect_left(most_absences, (job.latest,)) - bisect_left(most_absences, (job.earliest,))
            num_crews = math.comb(pools_of_skill[job.skill] + job.teams_needed - 1, job.teams_needed)
            num_ways += num_crews * (2 + 2 * pauses)

        jobs_of_skill = Counter(job.skill for job in instance.jobs)
        jobs_of_machine = Counter(job.machine for job in instance.jobs if job.machine)
        on_teams = sum(sum(jobs_of_skill[skill] for skill in set(team.skills)) ** 2 for team in instance.teams) // 2
        pairs = sum(count**2 for skill, count in jobs_of_skill.items() if pools_of_skill[skill])
        pairs += sum(count**2 for count in jobs_of_machine.values())
        return num_ways + on_teams + 2 * pairs + 6 * len(instance.jobs)

    def build(self) -> None:
        self._set_data()
        data = self._data
        self._team_ids = [team.id for team in self.instance.teams]
        self._job_number = {job.id: j for j, job in enumerate(self.instance.jobs) if job.pinned is None}
        # An optimum lies on whole ticks, unless a user's constraint puts it between two.
        least_step = 1 if self.bounding else min(1, LEAST_HOURS * data.axis.scale)
        all_ways = {job: list(ways_of(data, j, self._pools, least_step)) for job, j in self._job_number.items()}
        self.ways = {job: ways for job, ways in all_ways.items() if ways}
        self._able_teams = {
            job: [self._team_ids[team] for pool in _pools_in(ways) for team in self._pools[pool].teams]
            for job, ways in self.ways.items()
        }
        self._add_choices()
        self._add_times()
        self._add_precedences()
        self._add_resources()

    def _set_data(self) -> None:
        """For a bound, times count from the first opening, and are rounded until the numbers are moderate."""
        if self.bounding:
            fine = problem_data(self.instance, bounding=True)
            least_step = max(1, (fine.jobs.latest.max() - fine.jobs.earliest.min()) / MOST_TICKS_IN_A_WINDOW)
            self._data = coarsened(fine, 10 ** math.ceil(math.log10(least_step)), relaxed=True)
            self._zero = int(self._data.jobs.earliest.min())
        else:
            self._data = problem_data(self.instance, least_scale=LEAST_SCALE_FOR_A_USER, plans=[self.start])
            self._zero = self._data.axis.zero
        self._pools = self._data.pools

    def _hours(self, ticks: float) -> float:
        return (ticks - self._zero) / self._data.axis.scale

    def _length(self, way: Way) -> float:
        return way.starts.length / self._data.axis.scale

    def _by_way(self, job: str, values: Iterable[float | NumericValue]) -> NumericValue:
        """The value that belongs to the job's chosen way; 0 if it is left out."""
        return sum(value * self.model.way[job, number] for number, value in enumerate(values))

    def _add_choices(self) -> None:
        m = self.model
        data = self._data
        ways = self.ways
        m.way = pyo.Var([(job, number) for job in ways for number in range(len(ways[job]))], within=pyo.Binary)
        m.y = pyo.Var([(job, team) for job in ways for team in self._able_teams[job]], within=pyo.Binary)
        m.z = pyo.Var(self._team_ids, within=pyo.Binary)
        m.outsourced = pyo.Var(list(self._job_number), within=pyo.Binary)
        m.late = pyo.Expression(
            list(ways), rule=lambda _, job: self._by_way(job, [int(way.is_late) for way in ways[job]])
        )
        m.cost = pyo.Objective(
            expr=data.sunk_cost
            + sum(cost * m.z[team] for team, cost in zip(self._team_ids, data.teams.cost.tolist(), strict=True))
            + sum(float(data.jobs.penalty[j]) * m.outsourced[job] for job, j in self._job_number.items())
            + sum(self._by_way(job, [way.cost for way in ways[job]]) for job in ways)
        )
        m.one_way = pyo.Constraint(
            list(self._job_number),
            rule=lambda m, job: self._by_way(job, [1] * len(ways.get(job, ()))) + m.outsourced[job] == 1,
        )
        m.team_is_used = pyo.Constraint(list(m.y), rule=lambda m, job, team: m.y[job, team] <= m.z[team])
        m.whole_crew = pyo.ConstraintList()
        for job, own in ways.items():
            for pool in _pools_in(own):
                seated = sum(m.y[job, self._team_ids[team]] for team in self._pools[pool].teams)
                m.whole_crew.add(seated == self._by_way(job, [way.crew.count(pool) for way in own]))

    def _add_times(self) -> None:
        m = self.model
        self._opens = {job: self._hours(min(way.starts.first for way in own)) for job, own in self.ways.items()}
        m.last_start = pyo.Param(list(m.way), mutable=True)
        m.last_end = pyo.Param(list(self.ways), mutable=True)
        self.cut_at(math.inf)
        m.start = pyo.Var(list(self.ways), bounds=lambda m, job: (self._opens[job], m.last_end[job]))
        m.end = pyo.Var(list(self.ways), bounds=lambda m, job: (self._opens[job], m.last_end[job]))
        m.inside_window = pyo.ConstraintList()
        for job, own in self.ways.items():
            if_left_out = self._opens[job] * m.outsourced[job]
            first_start = self._by_way(job, [self._hours(way.starts.first) for way in own])
            last_start = self._by_way(job, [m.last_start[job, number] for number in range(len(own))])
            m.inside_window.add(m.start[job] >= if_left_out + first_start)
            m.inside_window.add(m.start[job] <= if_left_out + last_start)
            m.inside_window.add(m.end[job] == m.start[job] + self._by_way(job, map(self._length, own)))

    def _precedes(self, first: str, second: str, unless: NumericValue) -> InequalityExpression:
        m = self.model
        big_m = m.last_end[first] - min(self._opens[first], self._opens[second])
        return m.end[first] <= m.start[second] + big_m * unless

    def _add_precedences(self) -> None:
        m = self.model
        jobs = self.instance.jobs
        m.after = pyo.ConstraintList()
        for arc in self._data.precedences.arcs():
            first = jobs[arc.predecessor].id
            second = jobs[arc.successor].id
            m.after.add(m.outsourced[first] <= m.outsourced[second])
            if arc.is_timed and first in self.ways and second in self.ways:
                m.after.add(self._precedes(first, second, unless=m.outsourced[second]))
        if not self.bounding:  # a bound has their penalty instead, so that it never rests on the word "infeasible"
            for required in np.flatnonzero(self._data.is_required):
                m.after.add(m.outsourced[jobs[required].id] == 0)

    def _add_resources(self) -> None:
        """Two jobs that hold the same team or machine come one before the other."""
        m = self.model
        jobs = self._data.jobs
        closes = {
            job: self._hours(max(way.starts.last + way.starts.length for way in own)) for job, own in self.ways.items()
        }
        holds: dict[str | int, dict[str, NumericValue]] = defaultdict(dict)  # by team id or machine number, and by job
        for job in self.ways:
            j = self._job_number[job]
            if jobs.duration[j] == 0:
                continue
            for team in self._able_teams[job]:
                holds[team][job] = m.y[job, team]
            if jobs.machine[j] != NO_MACHINE:
                holds[int(jobs.machine[j])][job] = 1 - m.outsourced[job]
        clashes = [
            (one, other, holders[one] + holders[other])
            for holders in holds.values()
            for one, other in itertools.combinations(holders, 2)
            if self._opens[one] < closes[other] and self._opens[other] < closes[one]
        ]
        pairs = dict.fromkeys(pair for one, other, _ in clashes for pair in ((one, other), (other, one)))
        m.before = pyo.Var(list(pairs), within=pyo.Binary)
        m.in_order = pyo.Constraint(
            list(pairs), rule=lambda m, first, second: self._precedes(first, second, unless=1 - m.before[first, second])
        )
        m.one_at_a_time = pyo.ConstraintList()
        for one, other, num_holding in clashes:
            m.one_at_a_time.add(m.before[one, other] + m.before[other, one] >= num_holding - 1)

    def needed_horizon(self) -> float:
        return max(float(self._data.last_needed_hour), 0) + 1

    def time_step(self) -> float:
        """The model's own ticks can be finer, to leave room for a user's constraints."""
        return 1 / problem_data(self.instance).axis.scale

    def timed_choices(self) -> Iterable[pyo.Var]:
        """A way to be late begins at the due time, however far off that is."""
        return self.model.way.values()

    def whole_horizon(self) -> float:
        return max((self._hours(way.starts.last) for own in self.ways.values() for way in own), default=0)

    def cut_at(self, horizon: float) -> None:
        m = self.model
        for job, own in self.ways.items():
            last_ends = []
            for number, way in enumerate(own):
                last_start = max(self._hours(way.starts.first), min(self._hours(way.starts.last), horizon))
                m.last_start[job, number] = last_start
                last_ends.append(last_start + self._length(way))
            m.last_end[job] = max(last_ends)

    def load(self, schedule: Schedule) -> None:
        m = self.model
        pool_of = {self._team_ids[team]: number for number, pool in enumerate(self._pools) for team in pool.teams}
        starts = {}
        ends = {}
        for entry in schedule.jobs:
            crew = tuple(sorted(pool_of.get(team, -1) for team in entry.teams))
            start = entry.start * self._data.axis.scale + self._data.axis.zero
            distances = {
                number: max(way.starts.first - start, start - way.starts.last)
                for number, way in enumerate(self.ways.get(entry.job, ()))
                if way.crew == crew
            }
            if not distances:  # it is pinned
                continue
            nearest = min(distances, key=distances.__getitem__)
            m.way[entry.job, nearest].value = 1
            starts[entry.job] = start
            ends[entry.job] = start + self.ways[entry.job][nearest].starts.length
            for team in entry.teams:
                m.y[entry.job, team].value = 1
                m.z[team].value = 1
        for job in m.outsourced:
            m.outsourced[job].value = int(job not in starts)
        for first, second in m.before:
            are_done = first in starts and second in starts
            m.before[first, second].value = int(are_done and ends[first] <= starts[second] + 1)

    def schedule(self) -> Schedule:
        m = self.model
        entries = []
        for job in self.ways:
            crew = [team for team in self._able_teams[job] if (m.y[job, team].value or 0) > 0.5]
            if crew:
                start = round(m.start[job].value, 9) + 0.0  # which also turns -0.0 into 0.0
                entries.append(
                    Assignment.model_construct(job=job, team=crew[0], partners=tuple(crew[1:]) or None, start=start)
                )
        if self.bounding:
            exact = problem_data(self.instance)
            return retimed(exact, placement_of(exact, Schedule.model_construct(jobs=entries)))
        # A user's constraints may bear on the times, so those stay as they are.
        fine = self._data
        return schedule_of(fine, nothing_placed(fine), kept=entries)


def _pools_in(ways: list[Way]) -> list[int]:
    return sorted({pool for way in ways for pool in way.crew})
