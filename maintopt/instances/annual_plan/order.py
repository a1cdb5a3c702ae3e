"""A topological order of the jobs, by the precedences in their field `after`."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from maintopt.instances.base import FieldFault

LONGEST_CYCLE_SHOWN = 11  # in names; a longer one is cut in the middle


def in_order(after: Mapping[str, Sequence[str]]) -> list[str]:
    """The ids of the jobs, each after all its predecessors.

    `after` maps every job of a plan, in the plan's order, to its predecessors. An unknown predecessor or a cycle raises
    a `FieldFault`.
    """
    for index, (job, predecessors) in enumerate(after.items()):
        for name in predecessors:
            if name not in after:
                raise FieldFault(("jobs", index, "after"), f"job {job} comes after {name!r}, but there is no such job")
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]  # graphlib lists each job before its successor, and the message after it.
        index = list(after).index(cycle[0])
        cause = f"jobs wait for each other in a circle: {_cycle_text(cycle)}"
        raise FieldFault(("jobs", index, "after"), cause) from None


def _cycle_text(cycle: list[str]) -> str:
    if len(cycle) > LONGEST_CYCLE_SHOWN:
        cycle = [*cycle[: LONGEST_CYCLE_SHOWN - 2], "...", cycle[-1]]
    return " after ".join(cycle)
