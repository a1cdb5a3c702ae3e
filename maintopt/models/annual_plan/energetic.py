"""Cuts from energetic reasoning (Erschler and Lopez, 1990) on one period of a machine, or of pools that jobs must share.

Each chosen mode spends at least a known time inside the period, on each team within one free gap. So for any
superadditive function f, the sum of f(that time) is at most the sum of f(gap) over the gaps of all teams in use. With f
the identity, this is the preemptive bound on that period. A rounding function adds that jobs come whole: a team's 48
hours hold six jobs of 7.2, not 6.67.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.models.annual_plan.energetic_scan import ENDS_BEFORE_SKIPPING, Demands, Gaps, LoadedPeriods, scan
from maintopt.models.annual_plan.intervals import Availability, Intervals
from maintopt.models.annual_plan.master import Cut, Selection

STEPS_FOR_A_MODE = 1500  # the effort of a scan, which limits how many modes it counts in a period
FEWEST_MODES_COUNTED = 50
STARTS_OF_LONG_PERIODS = 6  # periods with more modes than that, up to the whole plan, begin at only so many times
OVERLOAD = 1 + 1e-6  # a smaller excess may be the solver's tolerance
EXTRA_TERMS_A_ROUND = 300  # a resource's cuts of one round have about so many more terms than it has modes
LEAST_WEIGHT = 1e-7


class _Resource(NamedTuple):
    """One machine, if `pools` is empty, or else the teams of some pools together."""

    modes: IntArray  # those that need it, by latest start
    units: IntArray  # how many of its teams each holds; 1 on a machine
    pools: tuple[int, ...]
    availabilities: list[Availability]  # of the machine, or by pool


class Separator:
    """Finds the cuts that a selection breaks. It scans a resource again only if its part of the selection has changed."""

    def __init__(self, intervals: Intervals) -> None:
        self._intervals = intervals
        on_machine = defaultdict(list)
        with_pools = defaultdict(list)
        machines = intervals.machine.tolist()
        for mode in np.flatnonzero(intervals.duration > 0).tolist():
            on_machine[machines[mode]].append(mode)
            with_pools[intervals.able_pools[mode]].append(mode)
        on_machine.pop(NO_MACHINE, None)
        self._resources = [self._machine(machine, modes) for machine, modes in on_machine.items() if len(modes) > 1]
        self._resources += self._sets_of_pools(with_pools)
        self._scanned: dict[int, tuple[bytes, LoadedPeriods]] = {}

    def _by_latest_start(self, modes: list[int]) -> IntArray:
        latest_start = self._intervals.latest[modes] - self._intervals.duration[modes]
        return np.array(modes)[np.argsort(latest_start, kind="stable")]

    def _machine(self, machine: int, modes: list[int]) -> _Resource:
        return _Resource(
            modes=self._by_latest_start(modes),
            units=np.ones(len(modes), np.int64),
            pools=(),
            availabilities=[self._intervals.machines[machine]],
        )

    def _sets_of_pools(self, with_pools: dict[tuple[int, ...], list[int]]) -> Iterator[_Resource]:
        """The pools of each kind of mode, alone and together with those of the kinds that it competes with."""
        kinds_of_pool = defaultdict(list)
        for kind in with_pools:
            for pool in kind:
                kinds_of_pool[pool].append(kind)
        sets = set(with_pools)
        for kind in with_pools:
            rivals = {rival for pool in kind for rival in kinds_of_pool[pool]}
            sets.add(tuple(sorted({pool for rival in rivals for pool in rival})))
        for pools in sorted(sets):
            confined = {kind for pool in pools for kind in kinds_of_pool[pool] if set(kind) <= set(pools)}
            modes = self._by_latest_start([mode for kind in sorted(confined) for mode in with_pools[kind]])
            availabilities = [self._intervals.pools[pool] for pool in pools]
            yield _Resource(modes, self._intervals.crew_size[modes], pools, availabilities)

    def violated(self, selection: Selection) -> Iterator[Cut]:
        for number, resource in enumerate(self._resources):
            found = self._loaded_periods(number, selection)
            overloaded = np.flatnonzero(found.load > OVERLOAD)
            num_terms = 0
            for row in overloaded[np.argsort(-found.load[overloaded])]:  # the worst often settle the others
                cut = self._cut(resource, int(found.start[row]), int(found.end[row]), int(found.unit[row]))
                yield cut
                num_terms += len(cut.modes)
                if num_terms > EXTRA_TERMS_A_ROUND + len(resource.modes):
                    break

    def crowded(self, selection: Selection, load: float, *, only_teams: bool = False) -> BoolArray:
        """Marks the modes that must spend time in a period which is loaded to at least that share of its room."""
        is_crowded = np.zeros(len(selection.chosen), bool)
        for number, resource in enumerate(self._resources):
            if only_teams and not resource.pools:
                continue
            found = self._loaded_periods(number, selection)
            for row in np.flatnonzero(found.load >= load):
                inside = self._times_inside(resource, int(found.start[row]), int(found.end[row]))
                is_crowded[resource.modes[inside > 0]] = True
        return is_crowded

    def _loaded_periods(self, number: int, selection: Selection) -> LoadedPeriods:
        resource = self._resources[number]
        amounts = selection.chosen[resource.modes] * resource.units
        copies = selection.teams_used[list(resource.pools)] if resource.pools else np.ones(1)
        state = amounts.tobytes() + copies.tobytes()
        if number not in self._scanned or self._scanned[number][0] != state:
            self._scanned[number] = state, self._scan(resource, amounts, copies)
        return self._scanned[number][1]

    def _scan(self, resource: _Resource, amounts: FloatArray, copies: FloatArray) -> LoadedPeriods:
        earliest = self._intervals.earliest[resource.modes]
        latest = self._intervals.latest[resource.modes]
        duration = self._intervals.duration[resource.modes]
        demands = Demands(earliest=earliest, latest=latest, duration=duration, amount=amounts)
        gaps = _gaps(resource.availabilities, copies)
        has_compulsory_part = latest - earliest < 2 * duration
        starts = np.union1d(earliest, (latest - duration)[has_compulsory_part])
        ends = np.union1d(latest, (earliest + duration)[has_compulsory_part])

        num_periods = len(starts) * min(len(ends), ENDS_BEFORE_SKIPPING)
        most_counted = max(FEWEST_MODES_COUNTED, STEPS_FOR_A_MODE * len(amounts) // num_periods)
        found = scan(demands, gaps, starts, ends, most_counted)
        if most_counted >= len(amounts):
            return found
        few_starts = starts[:: 1 + len(starts) // STARTS_OF_LONG_PERIODS].copy()
        long_ones = scan(demands, gaps, few_starts, ends, len(amounts))
        return LoadedPeriods(*(np.concatenate(pair) for pair in zip(found, long_ones, strict=True)))

    def _times_inside(self, resource: _Resource, start: int, end: int) -> IntArray:
        duration = self._intervals.duration[resource.modes]
        pushed_left = self._intervals.earliest[resource.modes] + duration - start
        pushed_right = end - (self._intervals.latest[resource.modes] - duration)
        return np.clip(np.minimum(pushed_left, pushed_right), 0, np.minimum(duration, end - start))

    def _cut(self, resource: _Resource, start: int, end: int, unit: int) -> Cut:
        spare = (end - start) % unit
        scale = 1.0 if unit > 1 else 10 / (end - start)  # keeps the row's numbers moderate

        def rounded(lengths: IntArray) -> FloatArray:
            return scale * (lengths // unit + np.maximum(0, lengths % unit - spare) / (unit - spare))

        weights = rounded(self._times_inside(resource, start, end)) * resource.units
        matters = weights > LEAST_WEIGHT
        rooms = [
            float(rounded(np.array(each.free_lengths(start, end), np.int64)).sum()) for each in resource.availabilities
        ]
        return Cut(
            modes=resource.modes[matters],
            weights=weights[matters],
            room=0.0 if resource.pools else rooms[0],
            pool_room=dict(zip(resource.pools, rooms, strict=True)) if resource.pools else {},
            team_room={},
        )


def _gaps(availabilities: list[Availability], copies: FloatArray) -> Gaps:
    free = sorted(
        (start, end, number)
        for number, availability in enumerate(availabilities)
        for start, end in availability.free_periods(0, availability.horizon)
    )
    start, end, owner = np.array(free, np.int64).reshape(-1, 3).T.copy()
    return Gaps(start=start, end=end, copies=copies[owner])
