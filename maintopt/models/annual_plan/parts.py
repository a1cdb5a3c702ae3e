"""A disjunctive model of some of the jobs, as if the others did not exist.

What such a part costs, the whole plan costs at least, which gives the master a cut in the manner of logic-based Benders
decomposition (Hooker and Ottosson, 2003). With all jobs, and none that pauses, it is an exact model.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.placement import Placement, nothing_placed
from maintopt.instances.array_types import FloatArray
from maintopt.models.annual_plan.intervals import Intervals
from maintopt.models.annual_plan.master import ROUNDING_ROOM, Choices, Cut, TeamOfPool, Terms
from maintopt.models.program import Builder

MOST_TICKS_IN_A_WINDOW = 500_000  # a big-M times the solver's tolerance must stay far below one tick
WINDOWS_AROUND_A_SEED = 3  # a part's jobs lie within so many of its seed's windows before and after that


class _Stretch(NamedTuple):
    """The variable is 1 if a team does the job within this free period."""

    variable: int
    start: int
    end: int


class _Job(NamedTuple):
    """A job's widest window, in ticks, and its variables."""

    earliest: int
    latest: int
    duration: int
    machine: int
    left_out: int
    delay: int  # hours from `earliest` to its start
    stretches: dict[int, list[_Stretch]]  # by team

    def is_on(self, team: int, coefficient: float = 1) -> Terms:
        return [(stretch.variable, coefficient) for stretch in self.stretches[team]]


class Part:
    """The first `paid[pool]` teams of each pool are free here: the master pays for them already."""

    def __init__(self, choices: Choices, intervals: Intervals, jobs: list[int], paid: FloatArray) -> None:
        self.builder = Builder()
        self._data = choices.data
        self._modes = choices.modes
        self._intervals = intervals
        self._paid = paid
        self.pools = sorted({pool for job in jobs for pool in choices.earliest.able_pools[job]})
        self._is_used: dict[int, int] = {}  # by team
        self._chosen: dict[int, int] = {}  # by mode
        self._seats_so_far = dict.fromkeys(self.pools, 0)
        self._add_teams()
        self._jobs = {job: self._add_job(job) for job in jobs}
        for one, other in itertools.combinations([job for job in self._jobs.values() if job.duration], 2):
            self._keep_apart(one, other)
        self._add_precedences()

    def _hours(self, ticks: int) -> float:
        return ticks / self._intervals.scale

    def _add_teams(self) -> None:
        """Like teams are used in order."""
        for number in self.pools:
            pool = self._data.pools[number]
            for rank, team in enumerate(pool.teams):
                if rank < self._paid[number]:
                    self._is_used[team] = self.builder.variable(lower=1, integer=True)
                else:
                    self._is_used[team] = self.builder.variable(pool.cost, integer=True)
            for team, next_team in itertools.pairwise(pool.teams):
                self.builder.row([(self._is_used[team], 1), (self._is_used[next_team], -1)], lower=0)

    def _add_job(self, number: int) -> _Job:
        intervals = self._intervals
        modes = self._modes.of(number)
        widest = modes[-1]
        earliest = int(intervals.earliest[widest])
        latest = int(intervals.latest[widest])
        duration = int(intervals.duration[widest])
        slack = self._hours(latest - earliest - duration)
        job = _Job(
            earliest=earliest,
            latest=latest,
            duration=duration,
            machine=int(intervals.machine[widest]),
            left_out=self.builder.variable(self._data.jobs.penalty[number], integer=True),
            delay=self.builder.variable(upper=slack),
            stretches=self._add_stretches(widest),
        )
        for mode in modes:
            self._chosen[mode] = self.builder.variable(self._modes.cost[mode], integer=True)
        self.builder.row([(job.left_out, 1), *((self._chosen[mode], 1) for mode in modes)], lower=1, upper=1)
        sooner = [(self._chosen[mode], self._hours(latest - intervals.latest[mode])) for mode in modes[:-1]]
        if sooner:
            self.builder.row([(job.delay, 1), *sooner], upper=slack)

        crew_size = int(intervals.crew_size[widest])
        seats = [term for team in job.stretches for term in job.is_on(team)]
        self.builder.row([(job.left_out, crew_size), *seats], lower=crew_size, upper=crew_size)
        # At most one stretch of each of these lists is taken.
        exclusive = list(job.stretches.values())
        if crew_size == 1:
            exclusive = [list(itertools.chain(*exclusive))]
        for stretches in exclusive:
            opens = [(each.variable, self._hours(earliest - each.start)) for each in stretches if each.start > earliest]
            closes = [(each.variable, self._hours(latest - each.end)) for each in stretches if each.end < latest]
            self.builder.row([(job.delay, 1), *opens], lower=0)
            self.builder.row([(job.delay, 1), *closes], upper=slack)
        return job

    def _add_stretches(self, mode: int) -> dict[int, list[_Stretch]]:
        stretches = {}
        for pool in self._intervals.able_pools[mode]:
            self._seats_so_far[pool] += int(self._intervals.crew_size[mode])
            free = list(self._intervals.stretches(mode, pool))
            # Of like teams, the first n seats need no more than the first n.
            for team in self._data.pools[pool].teams[: self._seats_so_far[pool]]:
                stretches[team] = [_Stretch(self.builder.variable(integer=True), start, end) for start, end in free]
                on_team = [(stretch.variable, 1) for stretch in stretches[team]]
                self.builder.row([(self._is_used[team], -1), *on_team], upper=0)
        return stretches

    def _add_order_if(self, is_before: int, first: _Job, second: _Job) -> None:
        """The first job ends before the second starts, if the variable is 1."""
        big_m = self._hours(first.latest - second.earliest)
        slack = self._hours(first.latest - first.earliest - first.duration)
        self.builder.row([(first.delay, 1), (second.delay, -1), (is_before, big_m)], upper=slack)

    def _add_order_unless_left_out(self, first: _Job, second: _Job) -> None:
        big_m = self._hours(first.latest - second.earliest)
        head_start = self._hours(second.earliest - first.earliest - first.duration)  # if neither is delayed
        self.builder.row([(first.delay, 1), (second.delay, -1), (second.left_out, -big_m)], upper=head_start)

    def _keep_apart(self, one: _Job, other: _Job) -> None:
        shared_teams = one.stretches.keys() & other.stretches.keys()
        share_a_machine = one.machine == other.machine != NO_MACHINE
        can_meet = one.earliest < other.latest and other.earliest < one.latest
        if not can_meet or not (shared_teams or share_a_machine):
            return
        ordered: Terms = []
        for first, second in ((one, other), (other, one)):
            if first.earliest + first.duration + second.duration <= second.latest:
                is_before = self.builder.variable(integer=True)
                ordered.append((is_before, 1))
                self._add_order_if(is_before, first, second)
        if share_a_machine:
            self.builder.row([*ordered, (one.left_out, 1), (other.left_out, 1)], lower=1)
            return
        for team in sorted(shared_teams):
            self.builder.row([*ordered, *one.is_on(team, -1), *other.is_on(team, -1)], lower=-1)

    def _add_precedences(self) -> None:
        for arc in self._data.precedences.arcs():
            if arc.predecessor in self._jobs and arc.successor in self._jobs:
                first = self._jobs[arc.predecessor]
                second = self._jobs[arc.successor]
                self.builder.row([(first.left_out, 1), (second.left_out, -1)], upper=0)
                if arc.is_timed and first.latest > second.earliest:
                    self._add_order_unless_left_out(first, second)

    def add_cuts(self, cuts: list[Cut]) -> None:
        """A cut still holds with only the part's modes in it."""
        modes = list(self._chosen)
        for cut in cuts:
            is_own = np.isin(cut.modes, modes)
            if cut.team_room or not is_own.any() or cut.weights[is_own].sum() <= cut.room:
                continue
            load = [
                (self._chosen[mode], weight)
                for mode, weight in zip(cut.modes[is_own], cut.weights[is_own], strict=True)
            ]
            for pool in cut.pool_room.keys() & self.pools:
                load += [(self._is_used[team], -cut.pool_room[pool]) for team in self._data.pools[pool].teams]
            self.builder.row(load, upper=cut.room + ROUNDING_ROOM)

    def cut(self, least_cost: float) -> Cut:
        """The part's jobs and its further teams cost at least so much. No single cost need count for more than that.

        A job is charged the most that it can cost, and its mode takes off what it saves:
        Σ highest − Σ (highest − cost) × chosen + Σ cost of the further teams used ≥ least_cost.
        """
        modes = np.array(list(self._chosen))
        costs = self._modes.cost[modes].clip(max=least_cost)
        highest = self._data.jobs.penalty.clip(max=least_cost)
        np.maximum.at(highest, self._modes.job[modes], costs)
        further_teams = {
            TeamOfPool(pool, rank): min(self._data.pools[pool].cost, least_cost)
            for pool in self.pools
            for rank in range(int(self._paid[pool]), self._data.pools[pool].size)
        }
        return Cut(
            modes=modes,
            weights=highest[self._modes.job[modes]] - costs,
            room=math.fsum(highest[list(self._jobs)]) - least_cost,
            pool_room={},
            team_room=further_teams,
        )

    def rough_placement(self, solution: FloatArray) -> Placement:
        """The crews, with ranks for starts. Midpoints give the order, since a solver's starts may be slightly off."""
        data = self._data
        placement = nothing_placed(data)
        midpoints = {}
        for number, job in self._jobs.items():
            crew = [team for team, own in job.stretches.items() if sum(solution[each.variable] for each in own) > 0.5]
            if len(crew) == data.crew_size[number]:
                placement.crew[data.seats_of(number)] = crew
                midpoints[number] = self._hours(job.earliest) + solution[job.delay] + self._hours(job.duration) / 2
        rank = data.precedences.rank
        in_order = sorted(midpoints, key=lambda number: (midpoints[number], rank[number]))
        placement.start[in_order] = np.arange(len(in_order))
        return placement


def neighbourhood(choices: Choices, intervals: Intervals, seed: int, size: int, *, with_teams: bool) -> list[int]:
    """The seed, and one by one the job that must spend most time on the machines, or also the teams, of those chosen."""
    data = choices.data
    job_of = choices.modes.job
    earliest = intervals.earliest
    latest = intervals.latest
    last = choices.modes.first[seed]  # each job is seen in its cheapest mode
    margin = WINDOWS_AROUND_A_SEED * int(latest[last] - earliest[last])
    is_near = (earliest < latest[last] + margin) & (latest > earliest[last] - margin)
    near = np.flatnonzero(is_near & (intervals.duration > 0) & (choices.modes.cheapest() > 0))

    chosen = [seed]
    pull = np.zeros(len(near))
    while len(chosen) < size:
        machine = intervals.machine[last]
        rivalry = np.where((intervals.machine[near] == machine) & (machine != NO_MACHINE), 1.0, 0.0)
        if with_teams:
            num_teams = sum(data.pools[pool].size for pool in intervals.able_pools[last])
            rivalry += np.where(data.jobs.skill[job_of[near]] == data.jobs.skill[job_of[last]], num_teams**-0.5, 0.0)
        overlap = (np.minimum(latest[near], latest[last]) - np.maximum(earliest[near], earliest[last])).clip(0)
        confinement = (overlap / (latest[near] - earliest[near])) ** 2
        share_of_window = intervals.duration[near] / (latest[last] - earliest[last] + 1)
        pull += rivalry * confinement * share_of_window / len(chosen) ** 0.5
        pull[near == last] = -np.inf
        if pull.max(initial=0) <= 0:
            break
        last = near[pull.argmax()]
        chosen.append(int(job_of[last]))
    return sorted(chosen)
