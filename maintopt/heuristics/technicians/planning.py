"""Whole schedules for the search to start from: first the maintenance, then the jobs between."""

import numpy as np

from maintopt.instances.technicians.arrays import EPSILON, Array, Workshop
from maintopt.kernels.technicians import cheapest_chain, cut_slots, deviation, make_chain
from maintopt.runtime.jit import kernel, move_item

STEPS = 3e6
LOOKAHEAD = 20


@kernel
def _pour(shop: Workshop, slot: Array, start: Array, idle: float, order: Array, ends: Array) -> float:
    """Order and cost if jobs could be split around the maintenance, which leaves `idle` time each.

    Next is always the job whose due date or end, whichever is later, comes first. `order` comes sorted by due date.
    """
    time, k, cost, previous = 0.0, 0, 0.0, shop.origin
    for q in range(shop.jobs):
        pick, soonest = q, np.inf
        for i in range(q, shop.jobs):
            if shop.due[order[i]] >= soonest:
                break
            if max(shop.due[order[i]], time + shop.duration[order[i]]) < soonest:
                pick, soonest = i, max(shop.due[order[i]], time + shop.duration[order[i]])
        move_item(order, pick, q)
        time += shop.duration[order[q]]
        while k < shop.occurrences and time > start[k]:
            time, k = time + shop.length[slot[k]] + idle, k + 1
        ends[q], cost = time, cost + shop.alpha * max(0.0, time - shop.due[order[q]])
    for k in range(shop.occurrences):
        cost += deviation(shop, previous, start[k], start[k] + shop.length[slot[k]])
        previous = start[k] + shop.length[slot[k]]
    return cost


@kernel
def pack(shop: Workshop, slot: Array, start: Array, order: Array) -> None:
    """Close the idle time before each occurrence: its last jobs become the one or two of the next few that fit best."""
    time, q = 0.0, 0
    for k in range(shop.occurrences):
        first = q
        while q < shop.jobs and time + shop.duration[order[q]] <= start[k] + EPSILON:
            time, q = time + shop.duration[order[q]], q + 1
        if q == shop.jobs:
            return
        if q > first:
            q -= 1
            time -= shop.duration[order[q]]
        least, one, two = np.inf, -1, -1
        for i in range(q, min(shop.jobs, q + LOOKAHEAD)):
            for j in range(i, min(shop.jobs, q + LOOKAHEAD)):
                left = start[k] - time - shop.duration[order[i]] - shop.duration[order[j]] * (j > i)
                if -EPSILON <= left < least - EPSILON:
                    least, one, two = left, i, j
        for i in range(q, min(shop.jobs, q + 10 * LOOKAHEAD)):
            if i == one or i == two or (i > two and time + shop.duration[order[i]] <= start[k] + EPSILON):
                move_item(order, i, q)
                time, q = time + shop.duration[order[q]], q + 1
        time = start[k] + shop.length[slot[k]]


class Planner:
    """Plans all occurrences at once, for the least deviation and the least delay to tardy jobs."""

    def __init__(self, shop: Workshop, slot: Array, start: Array) -> None:
        self.shop, self.plain, self.chain = shop, (slot, start), None
        if shop.occurrences:
            slot, earliest, latest = cut_slots(shop, STEPS)
            points = np.unique([[*slot, *slot, *self.plain[0]], [*earliest, *latest, *self.plain[1]]], axis=1)
            self.chain = make_chain(shop, points[0].astype(np.int64), points[1], points[1])

    def plan(
        self, rng: np.random.Generator, rounds: int, hint: tuple[Array, Array] | None
    ) -> tuple[Array, Array, Array]:
        """An order, slots and starts. The price of time is the bound's `hint`, or the mean number of tardy jobs that wait."""
        shop, by_due, ends = self.shop, np.argsort(self.shop.due, kind="stable"), np.zeros(self.shop.jobs)
        idle, order = 0.1 * shop.duration.mean() * rng.random() ** 3, by_due.copy()
        best = _pour(shop, *self.plain, idle, order, ends), order, *self.plain
        if self.chain is None:
            return best[1:]
        chain = self.chain._replace(value=np.empty_like(self.chain.value), path=self.chain.path.copy())
        price = (
            np.zeros(len(chain.slot))
            if hint is None
            else hint[1][np.searchsorted(hint[0], chain.earliest, "right") - 1]
        )
        hours = shop.length[chain.slot] + idle
        for number in range(rounds):
            noise = rng.uniform(0.9, 1.1) * rng.uniform(0.97, 1.03, shop.slots)[chain.slot]
            if cheapest_chain(shop, chain, price * hours * noise) == np.inf:
                break
            plan, order = (chain.slot[chain.path], chain.earliest[chain.path]), by_due.copy()
            best = min(best, (_pour(shop, *plan, idle, order, ends), order, *plan), key=lambda found: found[0])
            tardy = ends[ends > shop.due[order]]
            asked = shop.alpha * (len(tardy) - np.searchsorted(tardy, chain.earliest))
            step = (1 if hint is None else 0.1) / (1 + number / 3)
            price = price + step * np.clip(asked - price, -price / 2, price / 2 + 0.2 * shop.alpha)
        return best[1:]
