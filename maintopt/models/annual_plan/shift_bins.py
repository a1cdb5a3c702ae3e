"""Where jobs cannot pause, each shift is a bin: a relaxation that puts whole jobs into the shifts of pools and machines.

A bin's rows come from dual feasible functions (Fekete and Schepers, 2001), such as "no two jobs of over half a shift
share it".
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.calendar import gaps, merged
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.models.annual_plan.intervals import Intervals, Spans
from maintopt.models.annual_plan.master import Master, Terms

MOST_JOBS_IN_A_SHIFT = 12  # with more, whole jobs fill it almost as well as hours do
MOST_THRESHOLDS = 12  # for `_above_threshold`, in one bin
MOST_OPTIONS = 250_000  # in all; the LP would not end with more
FULL = 1 + 1e-12  # a bin's size, with room for rounding


class Bin(NamedTuple):
    """A stretch in which a pool works, or some team of a machine's jobs does."""

    owner: int  # the pool or the machine
    start: int
    end: int


class Option(NamedTuple):
    """A shift in which a mode can be done, as one of its teams sees it."""

    pool_bin: Bin
    machine_bin: Bin


class _Item(NamedTuple):
    variable: int
    duration: int
    weight: float  # how many such items a 1 of the variable stands for


def dual_feasible_functions(durations: set[int], length: int) -> Iterator[dict[int, float]]:
    """Sizes for the durations, which add up to at most 1 whenever the jobs fit one bin of that length."""
    yield {duration: duration / length for duration in durations}
    for k in (1, 2, 3):
        yield {duration: _in_kth_parts(duration, length, k) for duration in durations}
    # A threshold is the shortest job that finds no room beside some long job. The long one then counts as a whole bin.
    short = [duration for duration in durations if 2 * duration <= length]
    thresholds = {
        min((each for each in short if each + long > length), default=0) for long in durations.difference(short)
    }
    for threshold in sorted(thresholds - {0})[:: 1 + len(thresholds) // MOST_THRESHOLDS]:
        yield {duration: _above_threshold(duration, length, threshold) for duration in durations}


def _in_kth_parts(duration: int, length: int, k: int) -> float:
    """At most k jobs of over 1 / (k + 1) of the bin fit it."""
    parts, rest = divmod((k + 1) * duration, length)
    return parts / k if rest else duration / length


def _above_threshold(duration: int, length: int, threshold: int) -> float:
    if duration > length - threshold:
        return 1.0
    return duration / length if duration >= threshold else 0.0


def _bin_at(owner: int, shifts: Spans, time: int) -> Bin:
    return Bin(owner, *shifts[bisect_right(shifts, (time, FOREVER)) - 1])


class ShiftBins:
    def __init__(self, intervals: Intervals) -> None:
        self._intervals = intervals
        self._modes: list[int] = np.flatnonzero(intervals.duration > 0).tolist()
        self._shifts = [gaps(pool.blocked, -FOREVER, FOREVER) for pool in intervals.pools]

    def are_tight(self) -> bool:
        """Whether shifts are short enough, beside the jobs, to matter as bins."""
        if not self._modes:
            return False
        typical_shift = np.median([end - start for shifts in self._shifts for start, end in shifts])
        return bool(typical_shift <= MOST_JOBS_IN_A_SHIFT * self._intervals.duration[self._modes].mean())

    def options(self) -> dict[int, list[Option]]:
        """By mode. Where there are too many in all, the modes with the widest choice are left out."""
        machine_shifts = self._machine_shifts()
        options = {mode: self._options_of(mode, machine_shifts) for mode in self._modes}
        narrowest_first = sorted(options, key=lambda mode: len(options[mode]))
        totals = np.cumsum([len(options[mode]) for mode in narrowest_first])
        kept = narrowest_first[: np.searchsorted(totals, MOST_OPTIONS, "right")]
        return {mode: options[mode] for mode in sorted(kept)}

    def _machine_shifts(self) -> dict[int, Spans]:
        """For each machine, when some team of its jobs works."""
        numbers: dict[tuple[tuple[int, int], ...], int] = {}
        calendar_of_pool = [numbers.setdefault(tuple(shifts), len(numbers)) for shifts in self._shifts]
        distinct = list(numbers)
        calendars: dict[int, set[int]] = defaultdict(set)
        for mode in self._modes:
            own = (calendar_of_pool[pool] for pool in self._intervals.able_pools[mode])
            calendars[int(self._intervals.machine[mode])].update(own)
        keys = {machine: frozenset(own) for machine, own in calendars.items()}
        joint = {key: merged(shift for number in key for shift in distinct[number]) for key in set(keys.values())}
        return {machine: joint[key] for machine, key in keys.items()}

    def _options_of(self, mode: int, machine_shifts: dict[int, Spans]) -> list[Option]:
        machine = int(self._intervals.machine[mode])
        options = (
            Option(_bin_at(pool, self._shifts[pool], start), _bin_at(machine, machine_shifts[machine], start))
            for pool in self._intervals.able_pools[mode]
            for start, _ in self._intervals.stretches(mode, pool)
        )
        return list(dict.fromkeys(options))

    def add_to(self, master: Master, options: dict[int, list[Option]]) -> None:
        """Each seat of a chosen mode takes one of its options. The master has those modes in detail."""
        in_pool_bin = defaultdict(list)
        in_machine_bin = defaultdict(list)
        for mode, own in options.items():
            crew_size = int(self._intervals.crew_size[mode])
            duration = int(self._intervals.duration[mode])
            seats = [master.builder.variable(upper=crew_size, integer=True) for _ in own]
            master.builder.row([(master.chosen[mode], -crew_size), *((each, 1) for each in seats)], lower=0, upper=0)
            for option, variable in zip(own, seats, strict=True):
                in_pool_bin[option.pool_bin].append(_Item(variable, duration, 1.0))
                if option.machine_bin.owner != NO_MACHINE:
                    in_machine_bin[option.machine_bin].append(_Item(variable, duration, 1 / crew_size))
        for shift, items in in_pool_bin.items():
            for load in _loads(shift, items):
                master.add_capacity_row(load, 0, {shift.owner: FULL})
        for shift, items in in_machine_bin.items():
            for load in _loads(shift, items):
                if sum(size for _, size in load) > 1 + 1e-9 or any(item.weight < 1 for item in items):
                    master.builder.row(load, upper=FULL)


def _loads(shift: Bin, items: list[_Item]) -> Iterator[Terms]:
    """The bin's load in hours, and under each function that makes some job larger than that does.

    A bin that is longer than all its items together is as good as one of just that length, whose numbers are moderate.
    """
    length = min(shift.end - shift.start, sum(item.duration for item in items))
    in_hours, *others = dual_feasible_functions({item.duration for item in items}, length)
    useful = [in_hours]
    for sizes in others:
        if sizes not in useful and any(size > in_hours[duration] for duration, size in sizes.items()):
            useful.append(sizes)
    for sizes in useful:
        yield [(item.variable, item.weight * sizes[item.duration]) for item in items if sizes[item.duration]]
