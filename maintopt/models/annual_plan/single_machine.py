"""One machine's jobs, each in one piece. For a machine with no downtime this is exact, and it needs no big-M.

Time is cut into slices at the ends of the windows. A job lies in one slice, or runs from one slice into a later one. Jobs
within a slice can stand in any order, so it is enough that they fit, and that at most one job crosses each edge.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.models.annual_plan.intervals import Intervals
from maintopt.models.annual_plan.master import ROUNDING_ROOM, Master, Terms


class _Shape(NamedTuple):
    """Modes with the same shape share their variables."""

    earliest: int
    latest: int
    duration: int


class _Position(NamedTuple):
    """The variable counts the jobs of a shape that run from the first of these slices into the last."""

    variable: int
    first: int
    last: int


class Window(NamedTuple):
    """In the ticks of the master's data."""

    job: int
    earliest: int
    latest: int


class SingleMachine:
    """Adds the rows to a master. The modes take time and share a machine, and the master has them in detail."""

    def __init__(self, master: Master, intervals: Intervals, modes: list[int]) -> None:
        self._master = master
        self._intervals = intervals
        self._modes = modes
        self._twins = defaultdict(list)
        for mode in modes:
            shape = _Shape(int(intervals.earliest[mode]), int(intervals.latest[mode]), int(intervals.duration[mode]))
            self._twins[shape].append(mode)
        self._edges = sorted({time for shape in self._twins for time in (shape.earliest, shape.latest)})
        self._unit = max(shape.duration for shape in self._twins)  # of the rows, in ticks
        self._load: dict[int, Terms] = defaultdict(list)  # by slice
        self._crossing: dict[int, Terms] = defaultdict(list)  # by the slice that begins at the edge
        self._positions = {shape: self._add_shape(shape) for shape in self._twins}

        machine = intervals.machines[intervals.machine[modes[0]]]
        for number, load in self._load.items():
            room = sum(machine.free_lengths(self._edges[number], self._edges[number + 1]))
            master.builder.row(load, upper=room / self._unit + ROUNDING_ROOM)
        for crossing in self._crossing.values():
            master.builder.row(crossing, upper=1)

    def _slices_for(self, shape: _Shape) -> Iterator[tuple[int, int]]:
        """The first and the last slice that a job can have."""
        edges = self._edges
        slices = range(bisect_left(edges, shape.earliest), bisect_left(edges, shape.latest))
        for first in slices:
            for last in range(first, slices.stop):
                if edges[last] - edges[first + 1] >= shape.duration:  # the slices between would hold all of it
                    break
                if edges[last + 1] - edges[first] >= shape.duration:
                    yield first, last

    def _add_shape(self, shape: _Shape) -> list[_Position]:
        twins = self._twins[shape]
        positions = [self._add_position(shape, first, last) for first, last in self._slices_for(shape)]
        chosen = [(int(self._master.chosen[mode]), -1) for mode in twins]
        self._master.builder.row([*chosen, *((position.variable, 1) for position in positions)], lower=0, upper=0)
        return positions

    def _add_position(self, shape: _Shape, first: int, last: int) -> _Position:
        builder = self._master.builder
        edges = self._edges
        count = builder.variable(upper=len(self._twins[shape]) if first == last else 1, integer=True)
        in_between = max(0, edges[last] - edges[first + 1])
        at_both_ends = (shape.duration - in_between) / self._unit
        self._load[first].append((count, at_both_ends))
        if last > first:
            moved_to_last = builder.variable(upper=at_both_ends)
            builder.row([(moved_to_last, 1), (count, -at_both_ends)], upper=0)
            self._load[first].append((moved_to_last, -1))
            self._load[last].append((moved_to_last, 1))
        for between in range(first + 1, last):
            self._load[between].append((count, (edges[between + 1] - edges[between]) / self._unit))
        for entered in range(first + 1, last + 1):
            self._crossing[entered].append((count, 1))
        return _Position(count, first, last)

    def windows(self, solution: FloatArray) -> Iterator[Window]:
        """The slices in which a whole solution has each of its jobs."""
        modes = self._master.choices.modes
        as_edges = np.concatenate([self._intervals.earliest[self._modes], self._intervals.latest[self._modes]])
        in_ticks = np.concatenate([modes.earliest[self._modes], modes.latest[self._modes]])
        for shape, positions in self._positions.items():
            chosen = [mode for mode in self._twins[shape] if solution[self._master.chosen[mode]] > 0.5]
            taken = [position for position in positions for _ in range(round(solution[position.variable]))]
            for mode, position in zip(chosen, taken, strict=False):
                earliest = in_ticks[as_edges == self._edges[position.first]].min()
                latest = in_ticks[as_edges == self._edges[position.last + 1]].max()
                yield Window(int(modes.job[mode]), int(earliest), int(latest))
