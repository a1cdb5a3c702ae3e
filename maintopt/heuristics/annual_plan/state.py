"""The solution that the search works on, and the Python side of the kernels that load, fill and survey it."""

from dataclasses import dataclass

import numpy as np

from maintopt.heuristics.annual_plan.moves import construction
from maintopt.heuristics.annual_plan.moves.costs import make_costs
from maintopt.heuristics.annual_plan.moves.removed_jobs import make_move
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData, make_slot_data
from maintopt.heuristics.annual_plan.moves.solution import empty_solution
from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement, jobs_by_team, placement_of, schedule_of
from maintopt.instances.annual_plan.scarcity import is_capacity_bound
from maintopt.instances.annual_plan.slots import Slots, choose_slot_length, divides_all_times
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.kernels.annual_plan.earliest_times import earliest_times
from maintopt.runtime.jit import random_state

# Limits on the slots: for memory, and because a move takes longer the more a window has.
MOST_SLOTS = 100_000
MOST_TEAM_SLOTS = 30_000_000
MOST_MACHINE_SLOTS = 800_000_000
MOST_SLOTS_IN_A_WINDOW = 3000
ALLOWANCE_FOR_EXACT_SLOTS = 6  # slots that round nothing may pass those limits by this factor


@dataclass(frozen=True)
class Plan:
    """The solution as it once stood."""

    placement: Placement  # in slots and pools
    end: IntArray
    job_cost: FloatArray
    is_moved: BoolArray  # from the earlier plan
    teams_used: IntArray  # by pool
    peak_slots: IntArray  # by pool: for how long all of those are busy
    cost: float

    def rank(self) -> tuple[float, int]:
        """Among plans of equal cost, one that moves fewer jobs is better."""
        return round(self.cost, 9), int(self.is_moved.sum())


def _make_slots(data: ProblemData, *, pooled: bool) -> Slots:
    most = min(MOST_SLOTS, MOST_TEAM_SLOTS / (1 + data.num_teams), MOST_MACHINE_SLOTS / (1 + data.num_machines))
    most_in_windows = MOST_SLOTS_IN_A_WINDOW * max(data.num_jobs, 30)
    length = choose_slot_length(data, most * ALLOWANCE_FOR_EXACT_SLOTS, most_in_windows * ALLOWANCE_FOR_EXACT_SLOTS)
    if not divides_all_times(data, length):
        length = choose_slot_length(data, most, most_in_windows)
    return Slots(data, length, pooled=pooled)


class SearchState:
    """`previous` is an earlier plan. To tell whether a job stays with its team, each team is then a pool of its own."""

    def __init__(self, data: ProblemData, previous: Schedule | None, seed: int) -> None:
        self.data = data
        self.slots = _make_slots(data, pooled=previous is None)
        self.previous = self.slots.pooled(placement_of(data, previous))
        earliest = earliest_times(self.slots.coarse)
        self.cost_lower_bound = earliest.cost_lower_bound
        self.is_capacity_bound = is_capacity_bound(data, earliest.is_placeable)
        self.slot_data = make_slot_data(self.slots, make_costs(self.slots, self.cost_lower_bound, self.previous))
        self.solution = empty_solution(self.slots, self.slot_data.resources)
        self.rng = np.random.default_rng(seed)
        self._move = make_move(self.slot_data, random_state(seed))

        jobs = self.slots.jobs
        target = self.slot_data.costs.target
        self.movable = np.flatnonzero(earliest.is_placeable)
        # Neighbours in this order compete for the same teams.
        self.movable = self.movable[np.lexsort(((jobs.earliest + target)[self.movable], jobs.skill[self.movable]))]
        slack = target - jobs.earliest - jobs.duration
        by_need = np.lexsort((-jobs.penalty, slack, ~data.is_required))
        self._by_need = by_need[earliest.is_placeable[by_need]]
        self._in_order = data.precedences.order[earliest.is_placeable[data.precedences.order]]

    def snapshot(self) -> Plan:
        num_pools = len(self.slots.pools)
        found = construction.Survey(
            job_cost=np.zeros(self.data.num_jobs),
            is_moved=np.zeros(self.data.num_jobs, bool),
            teams_used=np.zeros(num_pools, np.int64),
            peak_slots=np.zeros(num_pools, np.int64),
        )
        construction.survey(self.slot_data, self.solution, found)
        positions = self.solution.positions
        return Plan(
            placement=Placement(start=positions.start.copy(), crew=positions.crew.copy()),
            end=positions.end.copy(),
            job_cost=found.job_cost,
            is_moved=found.is_moved,
            teams_used=found.teams_used,
            peak_slots=found.peak_slots,
            cost=self.data.sunk_cost + float(found.job_cost.sum() + found.teams_used @ self.slots.pool_cost),
        )

    def schedule(self, plan: Plan) -> Schedule:
        return schedule_of(self.data, self.slots.unpooled(plan.placement, plan.end))

    def costly_jobs(self, plan: Plan) -> IntArray:
        """Those that cost more than they must, in the order of `movable`."""
        return self.movable[(plan.job_cost > self.cost_lower_bound)[self.movable]]

    def teams_by_pool(self, is_used: BoolArray) -> IntArray:
        """How many of the marked teams each pool has."""
        return np.array([is_used[pool.teams].sum() for pool in self.slots.pools], np.int64)

    def with_free_teams(self, teams: IntArray) -> IntArray:
        """So many teams of each pool, and all that cost nothing."""
        return np.where(self.slots.pool_cost > 0, teams, self.slots.pool_size)

    def _load(self, placement: Placement) -> None:
        construction.load(self.slot_data, self.solution, self._move.space, placement, self.data.precedences.order)

    def restore(self, plan: Plan) -> None:
        """Go back to a plan, with only the paid teams that it uses."""
        self.solution.capacity[:] = self.slots.pool_size
        self._load(plan.placement)
        self.solution.capacity[:] = self.with_free_teams(plan.teams_used)

    def fill(
        self, among: BoolArray | None = None, *, may_hire: bool = False, slot_data: SlotData | None = None
    ) -> None:
        """Add the jobs that are out: on target and least slack first, and then wherever they fit."""
        is_wanted = self.solution.positions.start == LEFT_OUT
        if among is not None:
            is_wanted &= among
        problem = slot_data or self.slot_data
        for order, deadlines in ((self._by_need, problem.costs.target), (self._in_order, problem.jobs.latest)):
            construction.fill(problem, self.solution, self._move, order[is_wanted[order]], deadlines, may_hire)

    def construct(self) -> Plan:
        """Keep what fits of the earlier plan, and add the other jobs, with further teams as they are needed."""
        self._load(self.previous)
        self.solution.capacity[:] = self.with_free_teams(self.snapshot().teams_used)
        self.fill(may_hire=True)
        self.solution.capacity[:] = self.slots.pool_size  # for crews that need further teams of several pools
        self.fill()
        plan = self.snapshot()
        self.solution.capacity[:] = self.with_free_teams(plan.teams_used)
        return plan

    def take_over(self, schedule: Schedule) -> Plan:
        """Keep what fits of a valid schedule, and add the other jobs to the teams that it uses."""
        placement = placement_of(self.data, schedule)
        is_used = jobs_by_team(self.data, placement) > 0
        self.solution.capacity[:] = self.slots.pool_size
        self._load(self.slots.pooled(placement))
        self.limit_teams(self.teams_by_pool(is_used))
        self.fill()
        return self.snapshot()

    def limit_teams(self, teams: IntArray, leave_out: BoolArray | None = None) -> None:
        """Allow so many paid teams in each pool. Jobs that would need more go out, and so do those of `leave_out`."""
        capacity = self.with_free_teams(teams)
        positions = self.solution.positions
        must_go = np.zeros(self.data.num_jobs, bool) if leave_out is None else leave_out.copy()
        reduced = np.flatnonzero(capacity < self.solution.capacity)
        num_busy = self.solution.num_busy.reshape(-1, self.slots.count)
        holder = self.solution.holder.reshape(-1, self.slots.count)
        first_level = self.slot_data.resources.first_level
        for pool in reduced:
            for level in range(capacity[pool], self.solution.capacity[pool]):
                must_go[holder[first_level[pool] + level, num_busy[pool] > level]] = True
        for job in np.flatnonzero(self.slots.jobs.duration == 0).tolist():  # these hold no slot
            must_go[job] |= np.isin(positions.crew[self.data.seats_of(job)], reduced).any()
        self._load(Placement(start=np.where(must_go, LEFT_OUT, positions.start), crew=positions.crew.copy()))
        self.solution.capacity[:] = capacity
