"""The classic bound on the makespan of parallel machines."""

import heapq
from collections.abc import Iterable

TWO_SHARE_A_MACHINE = "two of the longest jobs share a machine"


def two_share_a_machine(least_durations: Iterable[float], machines: int) -> float:
    """With m machines, the m-th and the (m + 1)-th longest job together."""
    longest = heapq.nlargest(machines + 1, least_durations)
    return sum(longest[-2:]) if len(longest) > machines else 0.0
