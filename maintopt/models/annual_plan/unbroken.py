"""One machine's jobs, each in one piece. For the machine alone this is exact, and it needs no big-M.

Time is cut at the ends of the windows. A job lies in one slice, or runs from one slice into a later one. Jobs within
a slice can stand in any order, so it is enough that they fit, and that at most one job crosses each cut.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from maintopt.instances.annual_plan.arrays import Ticks, free_time
from maintopt.models.program import Array, Builder


def _placings(edges: list[int], earliest: int, latest: int, duration: int) -> Iterator[tuple[int, int]]:
    """The first and the last slice that a job can have."""
    slices = range(bisect_left(edges, earliest), bisect_left(edges, latest))
    for first in slices:
        for last in range(first, slices.stop):
            if edges[last] - edges[first + 1] >= duration:
                break
            if edges[last + 1] - edges[first] >= duration:
                yield first, last


def keep_unbroken(ticks: Ticks, builder: Builder, jobs: list[int], dropped: Array) -> None:
    """`jobs` share a machine, and `dropped` has the variable of each that is 1 where it is left out."""
    edges = sorted({int(t) for j in jobs for t in (ticks.earliest[j], ticks.latest[j])})
    hour = float(ticks.duration[jobs].max())  # the unit of the rows
    alike = defaultdict(list)
    for j in jobs:
        alike[int(ticks.earliest[j]), int(ticks.latest[j]), int(ticks.duration[j])].append(j)
    in_slice, crossing = defaultdict(list), defaultdict(list)
    for (earliest, latest, duration), twins in alike.items():
        choices = [(int(dropped[j]), 1.0) for j in twins]
        for first, last in _placings(edges, earliest, latest, duration):
            count = builder.variable(upper=len(twins) if first == last else 1, integer=True)
            choices.append((count, 1.0))
            at_ends = (duration - max(0, edges[last] - edges[first + 1])) / hour
            in_slice[first].append((count, at_ends))
            if last > first:
                in_last = builder.variable(upper=at_ends)
                builder.row([(in_last, 1), (count, -at_ends)], upper=0)
                in_slice[first].append((in_last, -1))
                in_slice[last].append((in_last, 1))
            for s in range(first + 1, last + 1):
                crossing[s].append((count, 1.0))
                if s < last:
                    in_slice[s].append((count, (edges[s + 1] - edges[s]) / hour))
        builder.row(choices, len(twins), len(twins))
    blocked = ticks.machine_blocked[ticks.machine[jobs[0]]]
    for s, terms in in_slice.items():
        builder.row(terms, upper=sum(free_time(blocked, edges[s], edges[s + 1])) / hour + 1e-9)
    for terms in crossing.values():
        builder.row(terms, upper=1)
