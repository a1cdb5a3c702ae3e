"""Whether the maintenance can be staffed at all, by propagating ranges of time along the occurrences.

A backward pass finds the starts from which all later occurrences can still be staffed. Where the first occurrence has
none, a forward pass finds the occurrence to blame. Jobs can always wait, so they play no part.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians.arrays import EPSILON, ProblemData, StartRanges, bounding_problem_data
from maintopt.instances.technicians.data import Technicians


class _TimeSet(NamedTuple):
    """Disjoint ranges of time, in order. Range i runs from low[i] to high[i]."""

    low: FloatArray
    high: FloatArray


def _union(low: FloatArray, high: FloatArray) -> _TimeSet:
    order = np.argsort(low)
    low = low[order]
    high = np.maximum.accumulate(high[order])
    before_gap = np.flatnonzero(low[1:] > high[:-1])
    return _TimeSet(
        low=np.concatenate([low[:1], low[before_gap + 1]]),
        high=np.concatenate([high[before_gap], high[-1:]]),
    )


def _starts_within(data: ProblemData, slots: IntArray, times: _TimeSet, offset: FloatArray) -> StartRanges:
    """The starts in the given slots that lie in `times` once the slot's `offset` is added."""
    first_range = np.searchsorted(times.high, data.slots.earliest[slots] + offset - EPSILON)
    stop_range = np.searchsorted(times.low, data.slots.latest[slots] + offset + EPSILON, "right")
    num_ranges = (stop_range - first_range).clip(0)

    # From here on, there is one entry for each pair of a slot and a range of `times` that it meets.
    slot = np.repeat(slots, num_ranges)
    offset = np.repeat(offset, num_ranges)
    first_entry = num_ranges.cumsum() - num_ranges
    met_range = np.repeat(first_range - first_entry, num_ranges) + np.arange(len(slot))
    earliest = data.slots.earliest[slot]
    latest = data.slots.latest[slot]
    return StartRanges(
        slot=slot,
        earliest=np.clip(times.low[met_range] - offset, earliest, latest),
        latest=np.clip(times.high[met_range] - offset, earliest, latest),
    )


def _slots_after_the_first(data: ProblemData) -> IntArray:
    """The slots whose technician is quick enough to start after one occurrence, and end by the next one's deadline."""
    return np.flatnonzero(data.slots.length <= data.hard_deadline + EPSILON)


def _narrowed(data: ProblemData, starts: StartRanges, low: float, last_end: float, rounding: float) -> StartRanges:
    """The starts from `low` on that end by `last_end`. A range that is empty only by `rounding` keeps one start."""
    earliest = np.maximum(starts.earliest, low)
    latest = np.minimum(starts.latest, last_end - data.slots.length[starts.slot])
    narrowed = StartRanges(slot=starts.slot, earliest=earliest, latest=np.maximum(earliest, latest))
    return narrowed.select(earliest <= latest + rounding)


def starts_after(data: ProblemData, starts: StartRanges, previous_end: float) -> StartRanges:
    """What is left of some starts once the previous occurrence is known to end at `previous_end`."""
    return _narrowed(data, starts, low=previous_end, last_end=previous_end + data.hard_deadline, rounding=2 * EPSILON)


def feasible_starts(data: ProblemData) -> list[StartRanges]:
    """For each occurrence, the starts from which all the later ones can be staffed."""
    later_slots = _slots_after_the_first(data)
    allowed_ends = _TimeSet(low=np.array([-np.inf]), high=np.array([np.inf]))
    from_the_last = []
    for k in reversed(range(data.num_occurrences)):
        slots = later_slots if k > 0 else np.arange(data.num_slots)
        starts = _starts_within(data, slots, allowed_ends, offset=data.slots.length[slots])
        # The occurrence before must end by one of these starts, and late enough for this one to keep its deadline.
        allowed_ends = _union(starts.earliest_end(data) - data.hard_deadline, starts.latest)
        if k == 0:  # it has a deadline, but may start before the imaginary occurrence at the origin
            starts = _narrowed(data, starts, low=-np.inf, last_end=data.origin + data.hard_deadline, rounding=EPSILON)
        from_the_last.append(starts)
    return from_the_last[::-1]


def _possible_next_ends(data: ProblemData, previous_ends: _TimeSet) -> _TimeSet:
    lows = [np.zeros(0)]
    highs = [np.zeros(0)]
    for length in np.unique(data.slots.length[_slots_after_the_first(data)]):
        slots = np.flatnonzero(data.slots.length == length)
        latest_start = np.maximum(previous_ends.low, previous_ends.high + data.hard_deadline - length)
        starts = _starts_within(data, slots, _union(previous_ends.low, latest_start), offset=np.zeros(len(slots)))
        lows.append(starts.earliest_end(data))
        highs.append(starts.latest_end(data))
    return _union(np.concatenate(lows), np.concatenate(highs))


def _latest_possible_ends(data: ProblemData) -> list[float]:
    """The latest end of each occurrence in turn, as far as they can be staffed."""
    earliest_end = data.slots.earliest + data.slots.length
    latest_end = np.minimum(data.slots.latest + data.slots.length, data.origin + data.hard_deadline)
    is_in_time = earliest_end <= latest_end + EPSILON
    ends = _union(earliest_end[is_in_time], np.maximum(latest_end, earliest_end)[is_in_time])
    latest_ends: list[float] = []
    while len(ends.high) > 0 and len(latest_ends) < data.num_occurrences:
        latest_ends.append(ends.high[-1])
        ends = _possible_next_ends(data, ends)
    return latest_ends


def why_infeasible(instance: Technicians) -> str | None:
    """Which occurrence cannot be staffed, and why. None if all can."""
    data = bounding_problem_data(instance)
    if data.num_occurrences == 0 or len(feasible_starts(data)[0].slot) > 0:
        return None
    latest_ends = _latest_possible_ends(data)
    num_staffed = len(latest_ends)
    if num_staffed == data.num_occurrences:  # the two passes disagree, so rounding decides: claim nothing
        return None

    maintenance = instance.maintenance
    previous_end = latest_ends[-1] if latest_ends else data.origin
    if data.num_slots == 0:
        why = f"no technician has an interval long enough for a maintenance of {maintenance.duration:g} / competence"
    elif maintenance.max_lateness is not None and (num_staffed == 0 or data.slots.latest.max() >= previous_end):
        deadline = round(previous_end + data.hard_deadline, 4)
        why = f"it must end by {deadline:g} at the latest to keep max_lateness, and no technician has room in time"
    else:
        why = "the technicians' available intervals hold no more"
    return f"maintenance occurrence {num_staffed + 1} of {data.num_occurrences} cannot be staffed: {why}"
