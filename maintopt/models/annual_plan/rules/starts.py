"""The time-indexed model: a variable for each job, crew of pools and slot in which it can start.

It is exact where the slots divide all times, and a relaxation otherwise.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.periods import FOREVER, Array
from maintopt.instances.annual_plan.rule_ticks import Placement
from maintopt.instances.annual_plan.slots import Slots
from maintopt.kernels.reach import Reach
from maintopt.models.annual_plan.rules.ways import crews
from maintopt.models.program import Builder


class Start(NamedTuple):
    variable: int
    crew: tuple[int, ...]
    start: int
    end: int


def _crew_count(slots: Slots, skill: int, size: int) -> float:
    counts = np.ones(1)
    for pool in slots.skill_pools[skill]:
        counts = np.convolve(counts, np.ones(min(slots.size[pool], size) + 1))[: size + 1]
    return float(counts[size]) if size < len(counts) else 0.0


def estimated_size(slots: Slots, reach: Reach) -> float:
    """The model's coefficients, before any is made."""
    ticks, fits = slots.ticks, reach.end < FOREVER
    kinds = list(zip(ticks.skill[fits].tolist(), ticks.crew[fits].tolist(), strict=True))
    counts = {kind: _crew_count(slots, *kind) for kind in set(kinds)}
    starts = (slots.closes - slots.opens - slots.duration + 1).clip(1)[fits]
    return float(np.array([counts[kind] for kind in kinds]) @ (starts * (2.0 + 2 * slots.duration[fits])))


class Starts:
    def __init__(self, slots: Slots, reach: Reach) -> None:
        self.slots, self.builder = slots, Builder()
        ticks, builder = slots.ticks, self.builder
        builder.offset = ticks.sunk + math.fsum(ticks.penalty[reach.end == FOREVER])
        self._worked = [slots.worked(calendar) for calendar in slots.calendar]
        self._clear = [slots.pool_is_clear(pool) for pool in range(len(slots.pools))]
        self._used = [
            builder.variable(cost, size * (not cost), size, integer=True)
            for cost, size in zip(slots.cost, slots.size, strict=True)
        ]
        self.ways: dict[int, list[Start]] = {}
        self._out: dict[int, int] = {}
        soonest = slots.slot_of(reach.start.clip(max=slots.fine.latest))
        for j in np.flatnonzero(reach.end < FOREVER).tolist():
            self.ways[j] = list(self._ways(j, max(slots.opens[j], soonest[j])))
            self._out[j] = builder.variable(ticks.penalty[j], integer=True)
            builder.row([(self._out[j], 1), *((way.variable, 1) for way in self.ways[j])], 1, 1)
        self._add_resources()
        for (first, second), is_timed in zip(ticks.arcs.tolist(), ticks.timed.tolist(), strict=True):
            if second in self._out:
                builder.row([(self._out[first], 1), (self._out[second], -1)], upper=0)
                if is_timed:
                    self._add_order(self.ways[first], self.ways[second])

    def _ways(self, j: int, opens: int) -> Iterator[Start]:
        slots, ticks = self.slots, self.slots.ticks
        duration, window = slots.duration[j], slice(opens, max(opens, slots.closes[j]))
        machine = ticks.machine[j]
        is_up = slots.clear_of(ticks.machine_blocked[machine])[window] if machine >= 0 else True
        for crew in crews(slots.skill_pools[ticks.skill[j]], slots.size, ticks.crew[j]):
            if duration == 0:
                starts = ends = np.arange(opens, min(slots.closes[j], slots.horizon[list(crew)].min()) + 1)
            else:
                work = np.all([self._worked[pool][window] for pool in crew], axis=0)
                free = np.all([self._clear[pool][window] for pool in crew], axis=0) & is_up & (work | ticks.pausable[j])
                worked, obstacles = np.flatnonzero(work), np.append(0, np.cumsum(~free))
                ends = worked[duration - 1 :] + 1
                starts = worked[: len(ends)]
                fits = obstacles[starts] == obstacles[ends]
                starts, ends = starts[fits] + opens, ends[fits] + opens
            for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
                cost = ticks.late_penalty[j] * (end > slots.due[j])
                yield Start(self.builder.variable(cost, integer=True), crew, start, end)

    def _add_resources(self) -> None:
        """A load can only rise where a job starts, so only those slots get a row."""
        slots = self.slots
        on_pool, on_machine = defaultdict(list), defaultdict(list)
        for j, ways in self.ways.items():
            seats: dict[int, list[tuple[int, float]]] = defaultdict(list)
            for way in ways:
                for pool, teams in Counter(way.crew).items():
                    on_pool[pool].append((j, way, teams))
                    seats[pool].append((way.variable, teams))
                if slots.ticks.machine[j] >= 0:
                    on_machine[slots.ticks.machine[j]].append((j, way, 1))
            for pool, terms in seats.items():
                if slots.cost[pool]:
                    self.builder.row([*terms, (self._used[pool], -1)], upper=0)
        for pool, users in on_pool.items():
            for terms in _overlapping(users):
                self.builder.row([*terms, (self._used[pool], -1)], upper=0)
        for users in on_machine.values():
            for terms in _overlapping(users):
                self.builder.row(terms, upper=1)

    def _add_order(self, first: list[Start], second: list[Start]) -> None:
        """By each slot, no more of the second job has begun than has ended of the first. `lead` is the difference."""
        moments = np.unique([way.start for way in second]).tolist()
        rows: list[list[tuple[int, float]]] = [[] for _ in range(len(moments) + 1)]
        for ways, sign in ((first, 1), (second, -1)):
            places = np.searchsorted(moments, [way.end if sign > 0 else way.start for way in ways])
            for way, place in zip(ways, places.tolist(), strict=True):
                rows[place].append((way.variable, sign))
        for terms, later in itertools.pairwise(rows):
            lead = self.builder.variable()
            self.builder.row([*terms, (lead, -1)], 0, 0)
            later.append((lead, 1))

    def placement(self, values: Array) -> Placement | None:
        """On slots that round, its starts are only rough."""
        slots, first = self.slots, self.slots.ticks.crew_first
        placement, end = slots.ticks.nothing_placed(), np.zeros(len(slots.opens), np.int64)
        for j, ways in self.ways.items():
            for way in ways:
                if values[way.variable] > 0.5:
                    placement.start[j], end[j], placement.crew[first[j] : first[j + 1]] = way.start, way.end, way.crew
        try:
            return slots.to_fine(placement, end)
        except StopIteration:  # the solver has overloaded a pool
            return None


def _overlapping(users: list[tuple[int, Start, int]]) -> Iterator[list[tuple[int, float]]]:
    """For each slot in which a way starts, the ways that hold it, if they are of more than one job."""
    moments = np.unique([way.start for _, way, _ in users])
    first, last = np.searchsorted(moments, np.array([(way.start, way.end) for _, way, _ in users]).T).tolist()
    rows: list[list[tuple[int, float]]] = [[] for _ in moments]
    jobs: list[set[int]] = [set() for _ in moments]
    for (j, way, teams), begins, ends in zip(users, first, last, strict=True):
        for place in range(begins, ends):
            rows[place].append((way.variable, teams))
            jobs[place].add(j)
    return (terms for terms, held_by in zip(rows, jobs, strict=True) if len(held_by) > 1)
