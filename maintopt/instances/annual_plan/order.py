"""The order that `after` puts jobs in."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from maintopt.instances.base import FieldFault


def in_order(after: Mapping[str, Sequence[str]]) -> list[str]:
    """The ids, each after its predecessors. `after` has every job of a plan, in the plan's order."""
    for index, (job, predecessors) in enumerate(after.items()):
        for name in predecessors:
            if name not in after:
                raise FieldFault(("jobs", index, "after"), f"job {job} comes after {name!r}, but there is no such job")
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        shown = circle if len(circle) < 12 else [*circle[:9], "...", circle[-1]]
        path = ("jobs", list(after).index(circle[0]), "after")
        raise FieldFault(path, f"jobs wait for each other in a circle: {' after '.join(shown)}") from None
