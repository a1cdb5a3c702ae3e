"""An annual plan as arrays: the one form that every search, bound and model reads. The checker never reads it.

Jobs hold resources (teams and a machine), are tied by precedences, and have a cost by end time or for being left out.
The papers' problem is the case with no calendars, crews, precedences or late costs.

Jobs and teams are numbered as in the instance. All times are whole ticks. A *seat* is one place in a job's crew.
A pinned job is not scheduled: it blocks its teams and machine, and narrows the windows of the jobs tied to it.
`conversion.problem_data` makes these from an instance.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintopt.instances.annual_plan import ragged
from maintopt.instances.annual_plan.data import AnnualPlan
from maintopt.instances.annual_plan.grid import Grid
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.ragged import Ragged
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray

NO_MACHINE = -1


class TimeAxis(NamedTuple):
    """Converts between an instance's hours and ticks."""

    grid: Grid
    zero: int  # the tick of hour 0. It is above 0, so that no start is negative and -1 can stand for none
    step: int = 1  # the grid's ticks in one of ours: above 1 in coarsened data, which cannot be converted

    @property
    def scale(self) -> float:
        """Ticks in an hour."""
        return self.grid.scale / self.step

    def ticks(self, hours: ArrayLike) -> IntArray:
        assert self.step == 1
        return self.grid.ticks(hours) + self.zero

    def hours(self, ticks: ArrayLike) -> FloatArray:
        assert self.step == 1
        return self.grid.hours(np.asarray(ticks) - self.zero)


class Jobs(NamedTuple):
    """Each array is indexed by job."""

    earliest: IntArray  # start
    latest: IntArray  # end
    duration: IntArray  # of the work, without pauses
    is_pausable: BoolArray
    penalty: FloatArray  # for leaving it out
    skill: IntArray
    machine: IntArray  # or NO_MACHINE
    first_seat: IntArray  # job j has the seats from first_seat[j] up to first_seat[j + 1]


class EndCosts(NamedTuple):
    """A step function for each job: it pays the cost of each of its deadlines that it ends after.

    Job j has the steps from first[j] up to first[j + 1], in order of time. A step may cost nothing.
    """

    first: IntArray
    deadline: IntArray
    cost: FloatArray

    def jobs(self) -> IntArray:
        """The job of each step."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def at(self, ends: IntArray) -> FloatArray:
        """What each job pays if it ends then."""
        jobs = self.jobs()
        paid = np.where(ends[jobs] > self.deadline, self.cost, 0.0)
        return np.bincount(jobs, paid, len(ends)).astype(float)

    def paid_so_far(self) -> FloatArray:
        """For each step, what its job pays if it ends just after that deadline."""
        paid = self.cost.copy()
        jobs = self.jobs()
        for step in np.flatnonzero(jobs[1:] == jobs[:-1]):
            paid[step + 1] += paid[step]
        return paid

    def highest(self) -> FloatArray:
        """What each job pays if it misses all its deadlines."""
        return self.at(np.full(len(self.first) - 1, FOREVER))

    def due(self) -> IntArray:
        """Each job's first deadline, or FOREVER."""
        has_steps = np.diff(self.first) > 0
        return np.where(has_steps, np.append(self.deadline, FOREVER)[self.first[:-1]], FOREVER)


@dataclass(frozen=True)
class Precedences:
    """A successor is planned only if its predecessor is. On a timed arc it also starts no sooner than that ends."""

    predecessor: IntArray  # by arc
    successor: IntArray  # by arc
    is_timed: BoolArray  # by arc: false only in a relaxation, after a job that is shorter than the tolerance
    order: IntArray  # all jobs, each after its predecessors

    @cached_property
    def rank(self) -> IntArray:
        """Each job's place in `order`."""
        return np.argsort(self.order)

    @cached_property
    def predecessors(self) -> Ragged:
        return ragged.from_pairs(self.successor, self.predecessor, len(self.order))

    @cached_property
    def successors(self) -> Ragged:
        return ragged.from_pairs(self.predecessor, self.successor, len(self.order))

    def arcs(self) -> list["Arc"]:
        columns = (self.predecessor.tolist(), self.successor.tolist(), self.is_timed.tolist())
        return [Arc(*row) for row in zip(*columns, strict=True)]

    def arcs_backwards(self) -> list["Arc"]:
        """The arcs out of a job come before those into it, so one pass carries a value back along every chain."""
        return sorted(self.arcs(), key=lambda arc: -self.rank[arc.successor])


class Arc(NamedTuple):
    predecessor: int
    successor: int
    is_timed: bool


class Teams(NamedTuple):
    """Each field is indexed by team."""

    skills: list[tuple[int, ...]]  # those that some job needs
    cost: FloatArray  # of using it; 0 if it has a pinned job, since that cost is sunk
    horizon: IntArray
    calendar: IntArray  # its number in `ProblemData.calendars`
    blocked: list[IntArray]  # the periods of its pinned jobs


class Pool(NamedTuple):
    """Teams that are alike in every way, so that only their number counts. A team with pinned jobs stands alone."""

    teams: list[int]
    skills: tuple[int, ...]
    cost: float  # of each team
    horizon: int
    calendar: int
    blocked: IntArray

    @property
    def size(self) -> int:
        return len(self.teams)


@dataclass(frozen=True)
class ProblemData:
    instance: AnnualPlan
    job_ids: list[str]
    axis: TimeAxis
    jobs: Jobs
    end_costs: EndCosts
    precedences: Precedences
    teams: Teams
    calendars: list[IntArray]  # the periods in which a team works. A job may pause between them
    machine_blocked: list[IntArray]  # by machine: its downtime and its pinned jobs
    num_skills: int
    is_pinned: BoolArray  # by job
    is_required: BoolArray  # by job: a pinned job waits for it. Its penalty is above `highest_cost`
    sunk_cost: float  # of the pinned jobs and their teams
    highest_cost: float  # no valid plan costs more
    last_needed_hour: float  # some best plan has ended by then

    @property
    def num_jobs(self) -> int:
        return len(self.is_pinned)

    @property
    def num_teams(self) -> int:
        return len(self.teams.cost)

    @property
    def num_machines(self) -> int:
        return len(self.machine_blocked)

    @cached_property
    def crew_size(self) -> IntArray:
        return np.diff(self.jobs.first_seat)

    @cached_property
    def pools(self) -> list[Pool]:
        """A team that has none of the jobs' skills is in no pool."""
        teams = self.teams
        alike = defaultdict(list)
        for team, skills in enumerate(teams.skills):
            apart = team if len(teams.blocked[team]) else None
            if skills:
                alike[skills, teams.cost[team], teams.horizon[team], teams.calendar[team], apart].append(team)
        return [self.pool_of(members) for members in alike.values()]

    def pool_of(self, like_teams: list[int]) -> Pool:
        team = like_teams[0]
        return Pool(
            teams=like_teams,
            skills=self.teams.skills[team],
            cost=float(self.teams.cost[team]),
            horizon=int(self.teams.horizon[team]),
            calendar=int(self.teams.calendar[team]),
            blocked=self.teams.blocked[team],
        )

    def seats_of(self, job: int) -> slice:
        return slice(self.jobs.first_seat[job], self.jobs.first_seat[job + 1])

    def in_all_seats(self, flags: BoolArray) -> BoolArray:
        """For each job, whether the flags of all its seats are set."""
        return np.logical_and.reduceat(flags, self.jobs.first_seat[:-1])


def pools_by_skill(pools: list[Pool], num_skills: int) -> list[list[int]]:
    """For each skill, the numbers of the pools that have it."""
    result: list[list[int]] = [[] for _ in range(num_skills)]
    for number, pool in enumerate(pools):
        for skill in pool.skills:
            result[skill].append(number)
    return result
