"""Looks through the periods of one resource for those that its jobs overload. See `energetic.py` for the reasoning."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.kernels.annual_plan.timelines import first_above
from maintopt.runtime.jit import inlined, kernel, whole

LEAST_SHARE = 1e-9  # a mode that is chosen less does not count
LEAST_LOAD = 0.45  # of the room: rounding can at most double a load, so below this no function shows an overload
MOST_SIZES = 96  # kept apart and merged with their like; further ones are only listed
SIZES_AS_UNITS = 24  # so many sizes are tried as units, with their halves and thirds
MOST_UNITS_IN_A_PERIOD = 200  # with more, rounding gains next to nothing
ENDS_BEFORE_SKIPPING = 40  # after each so many ends of a period, one more is skipped between two that are tried


class Demands(NamedTuple):
    """The modes that need a resource, by latest start."""

    earliest: IntArray
    latest: IntArray
    duration: IntArray
    amount: FloatArray  # how far it is chosen, times the units of the resource that it holds


class Gaps(NamedTuple):
    """The free periods of a resource, by start."""

    start: IntArray
    end: IntArray
    copies: FloatArray  # how many teams have it; 1 for a machine


class LoadedPeriods(NamedTuple):
    """Periods, each with the rounding function that shows it most loaded."""

    start: IntArray
    end: IntArray
    unit: IntArray  # 1 for no rounding
    load: FloatArray  # as a share of the room


class Scratch(NamedTuple):
    """Each is as long as the demands."""

    nearby: IntArray  # the demands that can reach into the periods in hand
    sizes: IntArray  # the distinct times that they must spend in the period
    amounts: FloatArray  # by size


def scan(demands: Demands, gaps: Gaps, starts: IntArray, ends: IntArray, most_demands: int) -> LoadedPeriods:
    """For each start, the most loaded period up to one of the ends. Only the nearest `most_demands` are counted."""
    found = LoadedPeriods(start=starts, end=starts.copy(), unit=np.ones_like(starts), load=np.zeros(len(starts)))
    count = len(demands.amount)
    scratch = Scratch(nearby=np.empty(count, np.int64), sizes=np.empty(count, np.int64), amounts=np.empty(count))
    _scan(demands, gaps, ends, most_demands, scratch, found)
    return found


@inlined
def rounded(length: int, unit: int, period: int) -> float:
    """The mixed-integer rounding function: whole units, and the part of the rest that exceeds the period's own rest."""
    if unit == 1:  # the usual case, which needs no division
        return float(length)
    spare = period % unit
    whole_units = length // unit
    return whole_units + max(0, length - whole_units * unit - spare) / (unit - spare)


@inlined
def time_inside(demands: Demands, demand: int, start: int, end: int) -> int:
    """The least time that a demand spends in the period: when it is pushed to the left or to the right."""
    duration = demands.duration[demand]
    pushed_left = demands.earliest[demand] + duration - start
    pushed_right = end - (demands.latest[demand] - duration)
    return max(0, min(duration, end - start, pushed_left, pushed_right))


@inlined
def _room(gaps: Gaps, first_gap: int, start: int, end: int, unit: int) -> float:
    room = 0.0
    for gap in range(first_gap, len(gaps.start)):
        if gaps.start[gap] >= end:
            break
        if gaps.end[gap] > start:
            length = min(end, gaps.end[gap]) - max(start, gaps.start[gap])
            room += gaps.copies[gap] * rounded(length, unit, end - start)
    return room


@inlined
def _list_sizes(demands: Demands, scratch: Scratch, num_inside: int, start: int, end: int) -> int:
    """Sum the amounts by the time spent in the period. Returns the number of sizes."""
    num_sizes = 0
    for demand in scratch.nearby[:num_inside]:
        size = time_inside(demands, demand, start, end)
        num_compared = min(num_sizes, MOST_SIZES)
        place = 0
        while place < num_compared and scratch.sizes[place] != size:
            place += 1
        if place == num_compared:
            place = num_sizes
            scratch.sizes[place] = size
            scratch.amounts[place] = 0.0
            num_sizes += 1
        scratch.amounts[place] += demands.amount[demand]
    return num_sizes


class _From(NamedTuple):
    """The periods that begin at one time."""

    row: int  # in the result
    first_gap: int  # the first that ends after that time
    num_nearby: int  # demands


@inlined
def _try_units(
    gaps: Gaps, scratch: Scratch, num_sizes: int, periods: _From, end: int, found: LoadedPeriods, best: float
) -> float:
    """Note the period in `found` if some unit gives it a score above `best`. Returns the best score."""
    start = found.start[periods.row]
    period = end - start
    for choice in range(-1, 3 * min(num_sizes, SIZES_AS_UNITS)):  # the first is no rounding
        unit = whole(1)
        if choice >= 0:
            unit = scratch.sizes[choice // 3] // (1 + choice % 3)
            if unit < 2 or period // unit > MOST_UNITS_IN_A_PERIOD:
                continue
        load = 0.0
        for size in range(num_sizes):
            load += scratch.amounts[size] * rounded(scratch.sizes[size], unit, period)
        room = _room(gaps, periods.first_gap, start, end, unit)
        share = load / max(room, 1e-9)
        # An overload is ranked by the time that must go, short periods first. Others by how near they come.
        score = share if share <= 1 + 1e-7 else 1 + (load - room) * unit / period**0.25
        if score > best:
            best = score
            found.end[periods.row] = end
            found.unit[periods.row] = unit
            found.load[periods.row] = share
    return best


@inlined
def _try_ends(
    demands: Demands, gaps: Gaps, ends: IntArray, scratch: Scratch, periods: _From, found: LoadedPeriods
) -> None:
    start = found.start[periods.row]
    nearby = scratch.nearby[: periods.num_nearby]
    best = 0.0
    num_tried = 0
    place = first_above(ends, whole(0), len(ends), start)
    while place < len(ends):
        end = ends[place]
        num_tried += 1
        place += 1 + num_tried // ENDS_BEFORE_SKIPPING
        load = 0.0
        num_inside = whole(0)
        for demand in nearby:
            if demands.latest[demand] - demands.duration[demand] >= end:
                break
            load += demands.amount[demand] * time_inside(demands, demand, start, end)
            num_inside += 1
        if load > LEAST_LOAD * _room(gaps, periods.first_gap, start, end, whole(1)):
            num_sizes = _list_sizes(demands, scratch, num_inside, start, end)
            best = _try_units(gaps, scratch, num_sizes, periods, end, found, best)
        elif num_inside == len(nearby) and (num_inside == 0 or end >= demands.latest[nearby[-1]]):
            return  # a longer period only has more room


@kernel
def _scan(
    demands: Demands, gaps: Gaps, ends: IntArray, most_demands: int, scratch: Scratch, found: LoadedPeriods
) -> None:
    num_demands = len(demands.amount)
    first_demand = 0
    first_gap = whole(0)
    for row in range(len(found.start)):
        start = found.start[row]
        while first_gap < len(gaps.end) and gaps.end[first_gap] <= start:
            first_gap += 1
        while first_demand < num_demands and demands.earliest[first_demand] + demands.duration[first_demand] <= start:
            first_demand += 1
        count = whole(0)
        for demand in range(first_demand, num_demands):
            if demands.earliest[demand] + demands.duration[demand] > start and demands.amount[demand] > LEAST_SHARE:
                scratch.nearby[count] = demand
                count += 1
                if count == most_demands:
                    break
        _try_ends(demands, gaps, ends, scratch, _From(row, first_gap, count), found)
