"""The master problem of the relaxations: which jobs to do, in which mode, and how many teams of each pool to use.

It has no times. Other modules add what they know about those: cuts, or variables and rows of their own. Whatever
they add admits every valid plan, so the master's optimum is always a bound.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.kernels.annual_plan.earliest_times import EarliestTimes
from maintopt.models.annual_plan.modes import modes_of
from maintopt.models.program import Builder, Outcome

Terms = list[tuple[int, float]]  # of a row: variables with their coefficients
NO_VARIABLE = -1
MOST_JOBS_FOR_EXACT_MODELS = 20_000
ROUNDING_ROOM = 1e-9  # added to a cut's side, for the rounding of its sums


class TeamOfPool(NamedTuple):
    """It is used if its pool uses more than `rank` teams."""

    pool: int
    rank: int


class Cut(NamedTuple):
    """Σ weights × chosen[modes] ≤ room + Σ pool_room[pool] × teams used of it + Σ team_room[team] if it is used."""

    modes: IntArray
    weights: FloatArray  # never negative
    room: float
    pool_room: dict[int, float]
    team_room: dict[TeamOfPool, float]

    def key(self) -> Hashable:
        """Equal for equal cuts."""
        rooms = self.room, tuple(self.pool_room.items()), tuple(self.team_room.items())
        return self.modes.tobytes(), self.weights.tobytes(), rooms


class Selection(NamedTuple):
    """A solution of the master, perhaps fractional."""

    chosen: FloatArray  # by mode
    teams_used: FloatArray  # by pool

    def rounded(self) -> "Selection":
        return Selection(chosen=self.chosen.round(), teams_used=np.ceil(self.teams_used - 1e-6))


class JobGroup(NamedTuple):
    """Jobs that need as many teams, from the same pools."""

    pools: tuple[int, ...]
    crew_size: int
    jobs: IntArray


class Choices:
    """What there is to choose in an instance, and what every plan pays."""

    def __init__(self, earliest: EarliestTimes) -> None:
        self.earliest = earliest
        self.data = earliest.data
        self.jobs = np.flatnonzero(earliest.is_placeable)
        self.modes = modes_of(earliest)
        self.fixed_cost = self.data.sunk_cost + math.fsum(self.data.jobs.penalty[~earliest.is_placeable])

    @cached_property
    def groups(self) -> list[JobGroup]:
        """Of the placeable jobs."""
        members = defaultdict(list)
        for job, needs in enumerate(zip(self.earliest.able_pools, self.data.crew_size.tolist(), strict=True)):
            members[needs].append(job)
        return [JobGroup(pools, size, np.array(jobs)) for (pools, size), jobs in members.items() if pools]

    def job_costs(self, selection: Selection) -> FloatArray:
        modes = self.modes
        share_left_out = 1 - modes.summed_by_job(selection.chosen)
        return self.data.jobs.penalty * share_left_out + modes.summed_by_job(modes.cost * selection.chosen)

    def cost(self, selection: Selection) -> float:
        """Beyond the fixed cost."""
        team_costs = selection.teams_used @ [pool.cost for pool in self.data.pools]
        return math.fsum(self.job_costs(selection)[self.jobs]) + float(team_costs)

    def everything(self) -> Selection:
        """Each job in its cheapest mode, and all teams."""
        return Selection(self.modes.cheapest(), np.array([pool.size for pool in self.data.pools], float))


class Master:
    """Only the jobs in `detailed`, and those of the cuts, get variables of their own.

    The others are done at their least cost, provided that enough teams which could do them are used.
    """

    def __init__(self, choices: Choices, cuts: list[Cut], detailed: Iterable[int] = ()) -> None:
        self.choices = choices
        self.data = choices.data
        self.builder = Builder()
        self.builder.offset = choices.fixed_cost
        # The variables. A pool that costs nothing is used in full, and has none.
        self.teams_used = [
            self.builder.variable(pool.cost, upper=pool.size, integer=True) if pool.cost else NO_VARIABLE
            for pool in self.data.pools
        ]
        self.chosen = np.full(len(choices.modes.job), NO_VARIABLE)
        self.left_out = np.full(self.data.num_jobs, NO_VARIABLE)  # jobs that are not detailed share one

        self._is_detailed = np.zeros(self.data.num_jobs, bool)
        self._is_detailed[list(detailed)] = True
        for cut in cuts:
            self._is_detailed[choices.modes.job[cut.modes]] = True
        for group in choices.groups:
            self._add_group(group)
        self._add_precedences()
        self._add_cuts(cuts)

    def add_capacity_row(self, load: Terms, room: float, pool_room: Mapping[int, float]) -> int:
        """load ≤ room + Σ pool_room[pool] × teams used of it. Returns the row's number."""
        bought = []
        for pool, room_of_a_team in pool_room.items():
            if self.teams_used[pool] == NO_VARIABLE:
                room += room_of_a_team * self.data.pools[pool].size
            elif room_of_a_team:
                bought.append((self.teams_used[pool], -room_of_a_team))
        return self.builder.row([*load, *bought], upper=room)

    def _add_group(self, group: JobGroup) -> None:
        is_detailed = self._is_detailed[group.jobs]
        others = group.jobs[~is_detailed]
        least_costs = self.choices.earliest.cost_lower_bound[others]
        at_stake = float((self.data.jobs.penalty[others] - least_costs).sum())
        self.builder.offset += math.fsum(least_costs)
        if len(others):
            self.left_out[others] = self.builder.variable(at_stake, integer=True)
            self._need_a_crew(group, int(self.left_out[others[0]]))
        # If the others have more at stake than a crew costs, an optimum has one anyway, and further rows add nothing.
        has_a_crew_anyway = at_stake > group.crew_size * min(self.data.pools[pool].cost for pool in group.pools)
        for job in group.jobs[is_detailed].tolist():
            self._add_job(job)
            if not has_a_crew_anyway:
                self._need_a_crew(group, int(self.left_out[job]))

    def _add_job(self, job: int) -> None:
        modes = self.choices.modes
        for mode in modes.of(job):
            self.chosen[mode] = self.builder.variable(modes.cost[mode], integer=True)
        self.left_out[job] = self.builder.variable(self.data.jobs.penalty[job], integer=True)
        alternatives = [self.left_out[job], *self.chosen[modes.first[job] : modes.first[job + 1]]]
        self.builder.row([(variable, 1) for variable in alternatives], lower=1, upper=1)

    def _need_a_crew(self, group: JobGroup, left_out: int) -> None:
        """However short a job is, it needs its whole crew."""
        paid = [pool for pool in group.pools if self.teams_used[pool] != NO_VARIABLE]
        free_teams = sum(self.data.pools[pool].size for pool in group.pools if pool not in paid)
        missing = group.crew_size - free_teams
        if missing > 0:
            self.builder.row([(left_out, missing), *((self.teams_used[pool], 1) for pool in paid)], lower=missing)

    def _add_precedences(self) -> None:
        """A job is left out if its predecessor is."""
        arcs = self.data.precedences
        both = self._is_detailed[arcs.predecessor] & self._is_detailed[arcs.successor]
        for first, second in zip(
            self.left_out[arcs.predecessor[both]], self.left_out[arcs.successor[both]], strict=True
        ):
            self.builder.row([(first, 1), (second, -1)], upper=0)

    def _add_cuts(self, cuts: list[Cut]) -> None:
        is_used = {}
        for team in sorted({team for cut in cuts for team in cut.team_room}):
            is_used[team] = self.builder.variable(integer=True)
            self.add_capacity_row([(is_used[team], team.rank + 1)], 0, {team.pool: 1})
        for cut in cuts:
            load = list(zip(self.chosen[cut.modes].tolist(), cut.weights.tolist(), strict=True))
            load += [(is_used[team], -room) for team, room in cut.team_room.items() if room]
            self.add_capacity_row(load, cut.room + ROUNDING_ROOM, cut.pool_room)

    def selection(self, outcome: Outcome) -> Selection:
        assert outcome.solution is not None
        modes = self.choices.modes
        values = np.append(outcome.solution.round(9), 0.0)  # NO_VARIABLE finds the last, which is never used
        # A job with no variables of its own is done in its cheapest mode, if its group is done and that pays.
        is_best_mode = (modes.cheapest() > 0) & (modes.cost <= self.data.jobs.penalty[modes.job])
        chosen_with_group = np.where(is_best_mode, 1 - values[self.left_out[modes.job]], 0.0)
        chosen = np.where(self._is_detailed[modes.job], values[self.chosen], chosen_with_group)
        variables = np.array(self.teams_used, np.int64)
        sizes = [pool.size for pool in self.data.pools]
        return Selection(chosen=chosen, teams_used=np.where(variables == NO_VARIABLE, sizes, values[variables]))
