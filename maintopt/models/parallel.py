"""The classic bound on the makespan of parallel machines."""

import heapq
from collections.abc import Iterable

TWO_SHARE_A_MACHINE = "two of the longest jobs share a machine"


def two_share_a_machine(least_durations: Iterable[float], machines: int) -> float:
    """Of the m + 1 longest jobs, two share one of the m machines. They take at least as long as the shortest two of those."""
    longest = heapq.nlargest(machines + 1, least_durations)
    if len(longest) <= machines:
        return 0.0
    return sum(longest[-2:])
