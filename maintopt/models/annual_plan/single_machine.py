"""One machine's jobs, each in one piece. For the machine alone this is exact, and it needs no big-M.

Time is cut into slices at the ends of the windows. A job lies in one slice, or runs from one slice into a later one. Jobs
within a slice can stand in any order, so it is enough that they fit, and that at most one job crosses each edge.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from maintopt.models.annual_plan.intervals import Intervals
from maintopt.models.annual_plan.master import ROUNDING_ROOM, Master, Terms


class _Shape(NamedTuple):
    """Modes with the same shape share their variables."""

    earliest: int
    latest: int
    duration: int


def _positions(edges: list[int], shape: _Shape) -> Iterator[tuple[int, int]]:
    """The first and the last slice that a job can have."""
    slices = range(bisect_left(edges, shape.earliest), bisect_left(edges, shape.latest))
    for first in slices:
        for last in range(first, slices.stop):
            if edges[last] - edges[first + 1] >= shape.duration:  # the slices between would hold all of it
                break
            if edges[last + 1] - edges[first] >= shape.duration:
                yield first, last


def add_single_machine(master: Master, intervals: Intervals, modes: list[int]) -> None:
    """The modes take time and share a machine, and the master has them in detail."""
    builder = master.builder
    alike = defaultdict(list)
    for mode in modes:
        shape = _Shape(int(intervals.earliest[mode]), int(intervals.latest[mode]), int(intervals.duration[mode]))
        alike[shape].append(mode)
    edges = sorted({time for shape in alike for time in (shape.earliest, shape.latest)})
    unit = max(shape.duration for shape in alike)  # of the rows, in ticks

    load: dict[int, Terms] = defaultdict(list)  # by slice
    crossing: dict[int, Terms] = defaultdict(list)  # by the slice that begins at the edge
    for shape, twins in alike.items():
        placed: Terms = [(int(master.chosen[mode]), -1.0) for mode in twins]
        for first, last in _positions(edges, shape):
            count = builder.variable(upper=len(twins) if first == last else 1, integer=True)
            placed.append((count, 1.0))
            in_between = max(0, edges[last] - edges[first + 1])
            at_both_ends = (shape.duration - in_between) / unit
            load[first].append((count, at_both_ends))
            if last > first:
                moved_to_last = builder.variable(upper=at_both_ends)
                builder.row([(moved_to_last, 1), (count, -at_both_ends)], upper=0)
                load[first].append((moved_to_last, -1))
                load[last].append((moved_to_last, 1))
            for between in range(first + 1, last):
                load[between].append((count, (edges[between + 1] - edges[between]) / unit))
            for entered in range(first + 1, last + 1):
                crossing[entered].append((count, 1.0))
        builder.row(placed, lower=0, upper=0)

    machine = intervals.machines[intervals.machine[modes[0]]]
    for number, terms in load.items():
        room = sum(machine.free_lengths(edges[number], edges[number + 1]))
        builder.row(terms, upper=room / unit + ROUNDING_ROOM)
    for terms in crossing.values():
        builder.row(terms, upper=1)
