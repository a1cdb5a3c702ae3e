"""Time cut into slots of one length, with a single slot for each period in which nothing can be done.

Slots are therefore uneven: a number of them is a length of work, but no span of the clock.

The annealing and the time-indexed model both work on slots. There only the number of a pool's teams that are busy
counts; which of them does a job is settled afterwards, by colouring the interval graph.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.arrays import ProblemData, pools_by_skill
from maintopt.instances.annual_plan.coarsening import coarsened
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement
from maintopt.instances.array_types import BoolArray, IntArray

USUAL_SLOTS_IN_AN_HOUR = (60, 30, 20, 12, 10, 6, 4, 2, 1)
LOSS_WORTH_AVOIDING = 0.004  # of the hours: to save less, shorter slots only slow things down
EDGE_WEIGHT = 1 / 20  # rounding a window or a shift matters to few jobs, and rounding a duration to each


class OverloadedPoolError(Exception):
    """More jobs hold a pool at one time than it has teams."""


def _windows(data: ProblemData, extra_room: int = 0) -> IntArray:
    """Of the jobs that are not pinned, cut to what a best plan needs."""
    last_needed = math.ceil(data.last_needed_hour * data.axis.scale) + data.axis.zero + extra_room
    windows = np.column_stack([data.jobs.earliest, data.jobs.latest.clip(max=last_needed)])
    return windows[~data.is_pinned]


def _live_periods(data: ProblemData, windows: IntArray) -> IntArray:
    """When some team works and some window is open."""
    return periods.intersection([periods.union(data.calendars), periods.union([windows])])


def _moments(data: ProblemData, windows: IntArray) -> IntArray:
    """The times that a plan can depend on, counted from hour 0."""
    edges = [spans.ravel() for spans in (*data.calendars, *data.teams.blocked, *data.machine_blocked)]
    moments = np.concatenate([windows.ravel(), data.end_costs.deadline, data.teams.horizon, *edges])
    is_inside = (moments >= windows.min(initial=periods.FOREVER)) & (moments <= windows.max(initial=0))
    return np.unique(moments[is_inside]) - data.axis.zero


def divides_all_times(data: ProblemData, length: int) -> bool:
    """Whether slots of that length round nothing."""
    times = np.append(_moments(data, _windows(data)), data.jobs.duration[~data.is_pinned])
    return not (times % length).any()


def choose_slot_length(data: ProblemData, most_slots: float, most_in_windows: float) -> int:
    """In ticks: the length that loses least by rounding, and of those the longest, with no more slots than given.

    `most_in_windows` limits the slots of all jobs' windows together.
    """
    windows = _windows(data)
    live = _live_periods(data, windows)
    if not len(live):
        return 1
    live_in_windows = np.diff(periods.worked_by(live, windows)).clip(0).sum(dtype=float)
    shortest = max(periods.total_length(live) / most_slots, live_in_windows / most_in_windows, 1)

    durations = data.jobs.duration[(data.jobs.duration > 0) & ~data.is_pinned]
    moments = _moments(data, windows)
    divides_durations = int(np.gcd.reduce(durations, initial=0))
    divides_everything = int(np.gcd.reduce(moments, initial=divides_durations))
    scale = data.axis.grid.scale
    lengths = {divides_everything, divides_durations, math.ceil(shortest)}
    lengths |= {scale // count for count in USUAL_SLOTS_IN_AN_HOUR if scale % count == 0}
    typical_duration = float(np.median(durations)) if len(durations) else 1.0

    def loss(length: int) -> int:
        in_jobs = (-durations % length).sum(dtype=float) / max(durations.sum(dtype=float), 1)
        at_edges = float(np.mean(moments % length > 0)) * length / typical_duration
        return math.ceil((in_jobs + EDGE_WEIGHT * at_edges) / LOSS_WORTH_AVOIDING)

    return min((length for length in lengths if length >= shortest), key=lambda length: (loss(length), -length))


class Slots:
    """`jobs`, `end_costs` and `horizon` count in slots. A pinned job has an empty window there.

    Slot i runs from `edges[i]` to the next edge, in the ticks of `coarse`. For a bound the slots are `relaxed`: see
    `coarsened`. Unless `pooled`, each team is a pool of its own.
    """

    def __init__(self, data: ProblemData, length: int, *, relaxed: bool = False, pooled: bool = True) -> None:
        self.data = data
        self.length = length
        self.coarse = coarsened(data, length, relaxed=relaxed)
        self.is_exact = divides_all_times(data, length)

        jobs = self.coarse.jobs
        rounds_up = not relaxed and length > 1  # each job may then need a slot more
        live = _live_periods(self.coarse, _windows(self.coarse, extra_room=data.num_jobs + 1 if rounds_up else 1))
        outermost = [jobs.earliest.min(), max(jobs.earliest.max(), jobs.latest.max()) + 1]
        instants = jobs.earliest[jobs.duration == 0]  # such a job may be done while nobody works
        self.edges = np.unique(np.concatenate([_all_ticks(live), outermost, instants]))
        self.count = len(self.edges) - 1
        self.is_live = self._begins_in(live)

        earliest = self._slot_at(jobs.earliest) if relaxed else np.searchsorted(self.edges, jobs.earliest)
        latest = np.where(data.is_pinned | (jobs.latest < jobs.earliest), -1, self._slot_at(jobs.latest))
        self.jobs = jobs._replace(earliest=earliest, latest=latest)
        self.end_costs = self.coarse.end_costs._replace(deadline=self._slot_at(self.coarse.end_costs.deadline))

        like_teams = [pool.teams for pool in data.pools]
        if not pooled:
            like_teams = [[team] for teams in like_teams for team in teams]
        self.pools = [self.coarse.pool_of(teams) for teams in like_teams]
        self.pools_of_skill = pools_by_skill(self.pools, data.num_skills)
        self.pool_size = np.array([pool.size for pool in self.pools], np.int64)
        self.pool_cost = np.array([pool.cost for pool in self.pools], float)
        self.horizon = self._slot_at(np.array([pool.horizon for pool in self.pools], np.int64))

    def _slot_at(self, coarse_ticks: ArrayLike) -> IntArray:
        return np.searchsorted(self.edges, np.asarray(coarse_ticks), "right") - 1

    def _begins_in(self, spans: IntArray) -> BoolArray:
        return np.searchsorted(spans.ravel(), self.edges[:-1], "right") % 2 == 1

    def _is_clear_of(self, blocked: IntArray) -> BoolArray:
        if not len(blocked):
            return np.ones(self.count, bool)
        ended_before = np.searchsorted(blocked[:, 1], self.edges[:-1], "right")
        begun_by_its_end = np.searchsorted(blocked[:, 0], self.edges[1:])
        return ended_before == begun_by_its_end

    def pool_works(self, pool: int) -> BoolArray:
        """By slot."""
        return self._begins_in(self.coarse.calendars[self.pools[pool].calendar]) & self.is_live

    def pool_is_clear(self, pool: int) -> BoolArray:
        """By slot: it has no pinned job then, and has not reached its horizon."""
        return self._is_clear_of(self.pools[pool].blocked) & (np.arange(self.count) < self.horizon[pool])

    def machine_is_clear(self, machine: int) -> BoolArray:
        """By slot."""
        return self._is_clear_of(self.coarse.machine_blocked[machine])

    def to_ticks(self, slots: IntArray) -> IntArray:
        """When each slot begins."""
        return (self.edges[slots] - self.coarse.axis.zero) * self.length + self.data.axis.zero

    def from_ticks(self, ticks: IntArray) -> IntArray:
        """The slot in which each time falls."""
        return self._slot_at((ticks - self.data.axis.zero) // self.length + self.coarse.axis.zero)

    def pooled(self, placement: Placement) -> Placement:
        """Each start as the slot in which it falls, and each team as its pool."""
        pool_of_team = np.full(self.data.num_teams + 1, LEFT_OUT)  # the last is for an empty seat
        for number, pool in enumerate(self.pools):
            pool_of_team[pool.teams] = number
        start = np.where(placement.is_placed, self.from_ticks(placement.start), LEFT_OUT)
        return Placement(start=start, crew=pool_of_team[placement.crew])

    def unpooled(self, placement: Placement, ends: IntArray) -> Placement:
        """The reverse. In order of time, each job takes the first free teams of its pools, so the fewest are used."""
        crews = placement.crew.tolist()
        first_seat = self.jobs.first_seat.tolist()
        free_from = [[0] * pool.size for pool in self.pools]
        placed = np.flatnonzero(placement.is_placed)
        placed = placed[np.argsort(placement.start[placed], kind="stable")]
        for job, start, end in zip(
            placed.tolist(), placement.start[placed].tolist(), ends[placed].tolist(), strict=True
        ):
            pools = crews[first_seat[job] : first_seat[job + 1]]
            for seat, pool in enumerate(pools):
                if start == end:  # it takes no time, so any teams will do
                    member = pools[:seat].count(pool)
                else:
                    member = _first_free(free_from[pool], start)
                    free_from[pool][member] = end
                crews[first_seat[job] + seat] = self.pools[pool].teams[member]
        starts = np.where(placement.is_placed, self.to_ticks(placement.start).clip(self.data.jobs.earliest), LEFT_OUT)
        return Placement(start=starts, crew=np.array(crews, np.int64))


def _all_ticks(spans: IntArray) -> IntArray:
    """Every tick of the periods, with their ends."""
    return np.concatenate([np.zeros(0, np.int64), *(np.arange(start, end + 1) for start, end in spans.tolist())])


def _first_free(free_from: list[int], start: int) -> int:
    for member, time in enumerate(free_from):
        if time <= start:
            return member
    raise OverloadedPoolError
