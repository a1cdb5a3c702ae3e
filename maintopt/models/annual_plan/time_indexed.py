"""The time-indexed model (Pritsker, Watters and Wolfe, 1969): a variable for each job, crew of pools and starting slot.

It is exact where the slots divide all times, and a relaxation otherwise.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.placement import Placement, nothing_placed
from maintopt.instances.annual_plan.slots import OverloadedPoolError, Slots, choose_slot_length
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.models.annual_plan.master import MOST_JOBS_FOR_EXACT_MODELS, Choices, Terms
from maintopt.models.annual_plan.ways import crews
from maintopt.models.program import Builder

MOST_COEFFICIENTS = 4_000_000
MOST_SLOTS = 20_000
SLOTS_FOR_ODD_TIMES = 60


class _Start(NamedTuple):
    """The variable is 1 if the job is done by this crew of pools, in these slots."""

    variable: int
    crew: tuple[int, ...]
    start: int
    end: int


class _Use(NamedTuple):
    """Of a pool or a machine."""

    job: int
    option: _Start
    units: int


def choose_slots(choices: Choices) -> Slots | None:
    """Slots that divide all times, if the model is then small enough. Else, for a small plan, rough ones."""
    data = choices.data
    if len(choices.jobs) > MOST_JOBS_FOR_EXACT_MODELS:
        return None
    for most in (MOST_SLOTS, SLOTS_FOR_ODD_TIMES):
        slots = Slots(data, choose_slot_length(data, most, MOST_COEFFICIENTS), relaxed=True)
        is_of_use = slots.is_exact or (most == SLOTS_FOR_ODD_TIMES and np.median(slots.jobs.duration) > 1)
        if is_of_use and estimated_size(choices, slots) <= MOST_COEFFICIENTS:
            return slots
    return None


def _count_crews(slots: Slots, skill: int, size: int) -> float:
    by_size = np.ones(1)
    for pool in slots.pools_of_skill[skill]:
        by_size = np.convolve(by_size, np.ones(min(slots.pool_size[pool], size) + 1))[: size + 1]
    return float(by_size[size]) if size < len(by_size) else 0.0


def estimated_size(choices: Choices, slots: Slots) -> float:
    """The model's coefficients, before any is made."""
    jobs = slots.jobs
    placeable = choices.earliest.is_placeable
    needs = list(zip(jobs.skill[placeable].tolist(), choices.data.crew_size[placeable].tolist(), strict=True))
    num_crews = {(skill, size): _count_crews(slots, skill, size) for skill, size in set(needs)}
    num_starts = (jobs.latest - jobs.earliest - jobs.duration + 1).clip(1)[placeable]
    rows_of_a_start = 2.0 + 2 * jobs.duration[placeable]
    return float(np.array([num_crews[need] for need in needs]) @ (num_starts * rows_of_a_start))


class TimeIndexedModel:
    def __init__(self, choices: Choices, slots: Slots) -> None:
        data = choices.data
        self._slots = slots
        self._builder = Builder()
        self._builder.offset = choices.fixed_cost
        self._works = [slots.pool_works(pool) for pool in range(len(slots.pools))]
        self._is_clear = [slots.pool_is_clear(pool) for pool in range(len(slots.pools))]
        self._teams_used = [
            self._builder.variable(pool.cost, lower=0 if pool.cost else pool.size, upper=pool.size, integer=True)
            for pool in slots.pools
        ]
        self._starts: dict[int, list[_Start]] = {}
        self._left_out: dict[int, int] = {}
        earliest = slots.from_ticks(choices.earliest.start.clip(max=data.jobs.latest))
        for job in np.flatnonzero(choices.earliest.is_placeable).tolist():
            self._add_job(job, int(max(slots.jobs.earliest[job], earliest[job])))
        self._add_resources()
        self._add_precedences()
        self.program = self._builder.program()

    def _add_job(self, job: int, earliest: int) -> None:
        slots = self._slots
        steps = slice(slots.end_costs.first[job], slots.end_costs.first[job + 1])
        self._starts[job] = []
        for crew in crews(slots.pools_of_skill[slots.jobs.skill[job]], slots.pool_size, slots.data.crew_size[job]):
            starts, ends = self._spans(job, crew, earliest)
            costs = (ends[:, None] > slots.end_costs.deadline[steps]) @ slots.end_costs.cost[steps]
            for start, end, cost in zip(starts.tolist(), ends.tolist(), costs.tolist(), strict=True):
                self._starts[job].append(_Start(self._builder.variable(cost, integer=True), crew, start, end))
        self._left_out[job] = self._builder.variable(slots.jobs.penalty[job], integer=True)
        options = [(option.variable, 1) for option in self._starts[job]]
        self._builder.row([(self._left_out[job], 1), *options], lower=1, upper=1)

    def _spans(self, job: int, crew: tuple[int, ...], earliest: int) -> tuple[IntArray, IntArray]:
        """Each slot in which the crew can start the job, and where it then ends."""
        slots = self._slots
        jobs = slots.jobs
        if jobs.duration[job] == 0:
            moments = np.arange(earliest, min(jobs.latest[job], slots.horizon[list(crew)].min()) + 1)
            return moments, moments
        window = slice(earliest, max(earliest, jobs.latest[job]))
        at_work = np.all([self._works[pool][window] for pool in crew], axis=0)
        can_hold = np.all([self._is_clear[pool][window] for pool in crew], axis=0)
        if jobs.machine[job] != NO_MACHINE:
            can_hold &= slots.machine_is_clear(jobs.machine[job])[window]
        if not jobs.is_pausable[job]:
            can_hold &= at_work
        worked = np.flatnonzero(at_work)
        ends = worked[jobs.duration[job] - 1 :] + 1
        starts = worked[: len(ends)]
        obstacles_before = np.append(0, np.cumsum(~can_hold))
        fits = obstacles_before[starts] == obstacles_before[ends]
        return starts[fits] + earliest, ends[fits] + earliest

    def _add_resources(self) -> None:
        slots = self._slots
        on_pool = defaultdict(list)
        on_machine = defaultdict(list)
        for job, options in self._starts.items():
            seats: dict[int, Terms] = defaultdict(list)
            for option in options:
                for pool, teams in Counter(option.crew).items():
                    on_pool[pool].append(_Use(job, option, teams))
                    seats[pool].append((option.variable, teams))
                if slots.jobs.machine[job] != NO_MACHINE:
                    on_machine[slots.jobs.machine[job]].append(_Use(job, option, 1))
            for pool, terms in seats.items():
                if slots.pool_cost[pool]:  # a job needs its teams even if it meets no other
                    self._builder.row([*terms, (self._teams_used[pool], -1)], upper=0)
        for pool, uses in on_pool.items():
            for load in _loads(uses):
                self._builder.row([*load, (self._teams_used[pool], -1)], upper=0)
        for uses in on_machine.values():
            for load in _loads(uses):
                self._builder.row(load, upper=1)

    def _add_precedences(self) -> None:
        for arc in self._slots.data.precedences.arcs():
            if arc.successor not in self._left_out:
                continue
            self._builder.row([(self._left_out[arc.predecessor], 1), (self._left_out[arc.successor], -1)], upper=0)
            if arc.is_timed:
                self._add_order(self._starts[arc.predecessor], self._starts[arc.successor])

    def _add_order(self, first: list[_Start], second: list[_Start]) -> None:
        """By each slot, no more of the second job has begun than has ended of the first. `lead` is the difference."""
        moments = np.unique([option.start for option in second]).tolist()
        changes: list[Terms] = [[] for _ in range(len(moments) + 1)]
        for option, place in zip(first, np.searchsorted(moments, [each.end for each in first]), strict=True):
            changes[place].append((option.variable, 1))
        for option, place in zip(second, np.searchsorted(moments, [each.start for each in second]), strict=True):
            changes[place].append((option.variable, -1))
        for terms, next_terms in itertools.pairwise(changes):
            lead = self._builder.variable()
            self._builder.row([*terms, (lead, -1)], lower=0, upper=0)
            next_terms.append((lead, 1))

    def rough_placement(self, solution: FloatArray) -> Placement | None:
        """On slots that round, its starts are only rough. None if the solver has overloaded a pool."""
        data = self._slots.data
        placement = nothing_placed(data)
        ends = np.zeros(data.num_jobs, np.int64)
        for job, options in self._starts.items():
            for option in options:
                if solution[option.variable] > 0.5:
                    placement.start[job] = option.start
                    placement.crew[data.seats_of(job)] = option.crew
                    ends[job] = option.end
        try:
            return self._slots.unpooled(placement, ends)
        except OverloadedPoolError:
            return None


def _loads(uses: list[_Use]) -> Iterator[Terms]:
    """The load of each slot in which it can peak, if two jobs can hold it: a use starts there, and one ends next."""
    moments = np.unique([use.option.start for use in uses])
    firsts = np.searchsorted(moments, [use.option.start for use in uses]).tolist()
    stops = np.searchsorted(moments, [use.option.end for use in uses]).tolist()
    loads: list[Terms] = [[] for _ in moments]
    holders: list[set[int]] = [set() for _ in moments]
    for use, first, stop in zip(uses, firsts, stops, strict=True):
        for place in range(first, stop):
            loads[place].append((use.option.variable, use.units))
            holders[place].add(use.job)
    peaks = sorted({stop - 1 for first, stop in zip(firsts, stops, strict=True) if first < stop})
    return (loads[place] for place in peaks if len(holders[place]) > 1)
