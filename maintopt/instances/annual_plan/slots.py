"""Time cut into slots of one length, with a single slot for each period in which nothing can be done."""

import math
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.periods import Array
from maintopt.instances.annual_plan.rule_ticks import Placement, RuleTicks

_USUAL_STEPS_AN_HOUR = (60, 30, 20, 12, 10, 6, 4, 2, 1)
_LOSS_WORTH_HAVING = 0.004  # of the hours: for less, shorter slots only slow things down


def _windows(ticks: RuleTicks, extra_room: int = 0) -> Array:
    last = math.ceil(ticks.last_needed * ticks.scale) + ticks.zero + extra_room
    return np.column_stack([ticks.earliest, ticks.latest.clip(max=last)])[~ticks.pinned]


def _live(ticks: RuleTicks, windows: Array) -> Array:
    """When some team works and some window is open."""
    closed = [periods.complement(periods.union(sets)) for sets in (ticks.work, [windows])]
    return periods.complement(periods.union(closed))


def _moments(ticks: RuleTicks, windows: Array) -> Array:
    """The times that a plan can depend on, counted from time 0."""
    blocked = (spans.ravel() for spans in (*ticks.work, *ticks.team_blocked, *ticks.machine_blocked))
    moments = np.concatenate([windows.ravel(), ticks.due, ticks.horizon, *blocked])
    is_inside = (moments >= windows.min(initial=periods.FOREVER)) & (moments <= windows.max(initial=0))
    return np.unique(moments[is_inside]) - ticks.zero


def choose_step(ticks: RuleTicks, most_slots: float, most_in_windows: float) -> int:
    """The slot length that loses least by rounding, and of those the longest, with no more slots than given.

    `most_in_windows` limits the slots of all jobs' windows together.
    """
    windows = _windows(ticks)
    live, durations = _live(ticks, windows), ticks.duration[(ticks.duration > 0) & ~ticks.pinned]
    if not len(live):
        return 1
    lived = np.append(0, np.cumsum(live[:, 1] - live[:, 0], dtype=float))
    until = np.interp(windows, live.ravel(), np.repeat(lived, 2)[1:-1])
    least = max(lived[-1] / most_slots, np.diff(until).clip(0).sum() / most_in_windows, 1)
    edges = _moments(ticks, windows)
    shared = int(np.gcd.reduce(durations, initial=0))
    steps = {int(np.gcd.reduce(edges, initial=shared)), shared, math.ceil(least)}
    steps |= {int(ticks.scale) // count for count in _USUAL_STEPS_AN_HOUR if ticks.scale % count == 0}
    typical = float(np.median(durations)) if len(durations) else 1.0

    def loss(step: int) -> float:
        in_jobs = (-durations % step).sum(dtype=float) / max(durations.sum(dtype=float), 1)
        return math.ceil((in_jobs + float(np.mean(edges % step > 0)) * step / typical / 20) / _LOSS_WORTH_HAVING)

    return min((step for step in steps if step >= least), key=lambda step: (loss(step), -step))


class Slots:
    """Slot i runs from `edges[i]` to the next edge. Like teams form a pool, in which only their number counts.

    For a bound the slots are `relaxed`: see RuleTicks.in_steps. Unless `pooled`, each team is a pool of its own.
    """

    def __init__(self, fine: RuleTicks, step: int, *, relaxed: bool = False, pooled: bool = True) -> None:
        self.fine, self.step, self.relaxed = fine, step, relaxed
        self.ticks = ticks = fine.in_steps(step, relaxed=relaxed)
        windows = _windows(ticks, len(ticks.crew) * (not relaxed and step > 1) + 1)
        live = _live(ticks, windows)
        lengths = live[:, 1] - live[:, 0] + 1
        inside = np.arange(lengths.sum()) + np.repeat(live[:, 0] - (np.cumsum(lengths) - lengths), lengths)
        self.edges = np.union1d(inside, [ticks.earliest.min(), max(ticks.earliest.max(), ticks.latest.max()) + 1])
        self.count = len(self.edges) - 1
        self.is_live = self._within(live)
        self.opens = self._down(ticks.earliest) if relaxed else np.searchsorted(self.edges, ticks.earliest)
        self.closes, self.due = self._down(ticks.latest), self._down(ticks.due)
        self.closes[ticks.pinned | (ticks.latest < ticks.earliest)] = -1
        self.duration = ticks.duration
        self.is_exact = not (np.append(_moments(fine, _windows(fine)), fine.duration[~fine.pinned]) % step).any()
        pools = fine.like_teams()
        self.pools = pools if pooled else [[k] for teams in pools for k in teams]
        self.leader = np.array([teams[0] for teams in self.pools], np.int64)
        self.size = np.array(list(map(len, self.pools)), np.int64)
        self.cost, self.calendar = ticks.cost[self.leader], ticks.calendar[self.leader]
        self.horizon = self._down(ticks.horizon[self.leader])
        self.skill_pools: list[list[int]] = [[] for _ in range(ticks.skill_count)]
        for q, k in enumerate(self.leader.tolist()):
            for skill in ticks.team_skills[k]:
                self.skill_pools[skill].append(q)

    def _down(self, ticks: Any) -> Array:
        return np.searchsorted(self.edges, ticks, "right") - 1

    def _within(self, spans: Array) -> Array:
        """Whether each slot begins in one of the periods."""
        return np.searchsorted(spans.ravel(), self.edges[:-1], "right") % 2 == 1

    def worked(self, calendar: int) -> Array:
        return self._within(self.ticks.work[calendar]) & self.is_live

    def clear_of(self, blocked: Array) -> Array:
        """Whether each slot touches none of the periods."""
        if not len(blocked):
            return np.ones(self.count, bool)
        return np.searchsorted(blocked[:, 1], self.edges[:-1], "right") == np.searchsorted(
            blocked[:, 0], self.edges[1:]
        )

    def pool_is_clear(self, pool: int) -> Array:
        """Of pinned jobs, and before its horizon."""
        return self.clear_of(self.ticks.team_blocked[self.leader[pool]]) & (np.arange(self.count) < self.horizon[pool])

    def fine_ticks(self, slots: Any) -> Array:
        return (self.edges[slots] - self.ticks.zero) * self.step + self.fine.zero

    def slot_of(self, fine_ticks: Array) -> Array:
        return self._down((fine_ticks - self.fine.zero) // self.step + self.ticks.zero)

    def from_fine(self, placement: Placement) -> Placement:
        """Each start as the slot in which it falls, and each team as its pool."""
        pool = np.full(len(self.ticks.cost) + 1, -1)
        for q, teams in enumerate(self.pools):
            pool[teams] = q
        return Placement(np.where(placement.start < 0, -1, self.slot_of(placement.start)), pool[placement.crew])

    def to_fine(self, placement: Placement, end: Array) -> Placement:
        """The reverse. In order of time, each job takes the first free teams of its pools, so that the fewest are used."""
        crew, first = placement.crew.tolist(), self.ticks.crew_first.tolist()
        free_from = [[0] * len(teams) for teams in self.pools]
        placed = np.flatnonzero(placement.start >= 0)
        placed = placed[np.argsort(placement.start[placed], kind="stable")]
        for j, opens, closes in zip(
            placed.tolist(), placement.start[placed].tolist(), end[placed].tolist(), strict=True
        ):
            pools = crew[first[j] : first[j + 1]]
            for seat, q in enumerate(pools):
                if opens == closes:  # it takes no time, so any teams will do
                    rank = pools[:seat].count(q)
                else:
                    rank = next(rank for rank, time in enumerate(free_from[q]) if time <= opens)
                    free_from[q][rank] = closes
                crew[first[j] + seat] = self.pools[q][rank]
        start = np.where(placement.start < 0, -1, self.fine_ticks(placement.start).clip(0))
        return Placement(start, np.array(crew, np.int64))


class Prices(NamedTuple):
    """What a bound says that an hour of a team is worth: a row for each skill, a column for the time from each cut."""

    cuts: Array
    rates: Array
    job_costs: Array | None = None  # what each job costs in the relaxation's best whole solution

    def sums(self, slots: Slots) -> Array:
        """For each skill, the price up to each edge."""
        begins = slots.fine.hours(slots.fine_ticks(np.arange(slots.count))) + 1e-5
        rates = self.rates[:, (np.searchsorted(self.cuts, begins) - 1).clip(0, len(self.cuts) - 2)]
        return np.pad(np.cumsum(rates * slots.is_live, axis=1), ((0, 0), (1, 0))) / slots.ticks.scale
