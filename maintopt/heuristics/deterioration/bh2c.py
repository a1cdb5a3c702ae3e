"""The constructive heuristic Bh2c, as the paper adapts it to unrelated machines."""

from functools import partial

import numpy as np

from maintopt.instances.deterioration import Deterioration
from maintopt.instances.deterioration.arrays import Shop, from_assignment, make_shop
from maintopt.runtime.jit import Array, allocating_kernel
from maintopt.runtime.run import Run


@allocating_kernel
def _construct(shop: Shop, order: Array, most_groups: int, machine: Array, group: Array) -> tuple[float, int]:
    """Each job goes to the least loaded machine: to the end of its shortest group, or to a new group if that is quicker.

    Returns the makespan, and the most groups that a machine came to have.
    """
    m = len(shop.maintenance)
    load, groups = np.zeros(m), np.zeros(m, np.int64)
    length, wear = np.zeros((m, most_groups)), np.ones((m, most_groups))
    for job in order:
        k = load.argmin()
        duration, g = shop.duration[k, job], length[k, : max(1, groups[k])].argmin()
        if groups[k] == 0 or (groups[k] < most_groups and duration * (wear[k, g] - 1) > shop.maintenance[k]):
            g = groups[k]
            load[k] += shop.maintenance[k] * (g > 0)
            groups[k] += 1
        load[k] += duration * wear[k, g]
        length[k, g] += duration * wear[k, g]
        wear[k, g] = min(wear[k, g] * shop.factor[k, job], 1e200)
        machine[job], group[job] = k, g
    return load.max(), groups.max()


def bh2c(instance: Deterioration, run: Run) -> None:
    shop = make_shop(instance)
    order = np.argsort(-shop.duration.mean(axis=0), kind="stable")
    for most_groups in range(1, len(order) + 1):
        machine, group = np.zeros((2, len(order)), np.int64)
        makespan, groups = _construct(shop, order, most_groups, machine, group)
        run.ledger.offer(makespan, partial(from_assignment, instance, order, machine, group))
        if groups < most_groups or run.over():  # a higher limit would change nothing
            return
