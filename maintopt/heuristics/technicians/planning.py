"""Whole schedules for the search to start from: first the maintenance, then the jobs between."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from maintopt.instances.technicians.arrays import EPSILON, Array, Hint, Workshop
from maintopt.kernels.technicians import Chain, cheapest_chain, cut_slots, deviation, make_chain
from maintopt.runtime.jit import kernel, move_item

STEPS = 3e6
LOOKAHEAD = 20
MOST_PUT_OFF = 12
ROUGHNESS = 0.1  # of the cost that pouring gives: a plan that has been tried counts so much dearer
MOST_STRETCHES, MOST_SLOTS_TO_STRETCH = 5, 2000

_Plan = tuple[float, Array, Array, Array]  # cost when poured, order, slots and starts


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
        is_relaxed = shop.due[order[q]] > start[k] + 2 * shop.reach  # so a job from further on delays none
        for j in range(q, min(shop.jobs, q + LOOKAHEAD * (4 if is_relaxed else 1))):
            for i in range(q, j + 1 if least > EPSILON else q):
                left = start[k] - time - shop.duration[order[i]] - shop.duration[order[j]] * (j > i)
                if -EPSILON <= left < least - EPSILON:
                    least, one, two = left, i, j
        for i in range(q, min(shop.jobs, q + 10 * LOOKAHEAD)):
            if i == one or i == two or (i > two and time + shop.duration[order[i]] <= start[k] + EPSILON):
                move_item(order, i, q)
                time, q = time + shop.duration[order[q]], q + 1
        time = start[k] + shop.length[slot[k]]


def _stretched(shop: Workshop) -> tuple[Array, Array]:
    """Slots and starts that are reached from a slot's latest start by putting off each occurrence as long as is allowed."""
    ends, found = shop.latest + shop.length, [np.zeros((2, 0))]
    for _ in range(MOST_STRETCHES if shop.slots <= MOST_SLOTS_TO_STRETCH else 0):
        starts = (np.unique(ends)[:, None] + shop.reach) - shop.length
        source, slot = np.nonzero((shop.earliest < starts) & (starts < shop.latest))
        if len(slot) > 2 * shop.slots:
            break
        found.append(np.array([slot, starts[source, slot]]))
        ends = starts[source, slot] + shop.length[slot]
    slots, starts = np.concatenate(found, axis=1)
    return slots, starts


class Planner:
    """Plans all occurrences at once, for the least deviation and the least delay to tardy jobs."""

    def __init__(self, shop: Workshop, slot: Array, start: Array) -> None:
        self.shop, self.plain, self.chain = shop, (slot, start), None
        if shop.occurrences:
            slot, earliest, latest = cut_slots(shop, STEPS)
            points = np.unique(np.hstack([(slot, earliest), (slot, latest), self.plain, _stretched(shop)]), axis=1)
            self.chain = make_chain(shop, points[0].astype(np.int64), points[1], points[1])

    def _suggested(self, hint: Hint | None) -> Iterator[tuple[Array, Array]]:
        """The bound's plans, as slots and starts, where they keep every rule."""
        shop = self.shop
        number = {interval: slot for slot, interval in enumerate(shop.interval.tolist())}
        for intervals, start in hint.staffings if hint else ():
            if number.keys() >= set(intervals.tolist()):
                slot = np.array([number[interval] for interval in intervals.tolist()])
                ends = np.append(shop.origin, start + shop.length[slot])
                in_slots = (shop.earliest[slot] <= start) & (start <= shop.latest[slot])
                if in_slots.all() and (np.diff(ends) <= shop.reach).all() and (ends[1:-1] <= start[1:]).all():
                    yield slot, start

    def _put_off(
        self, chain: Chain, last: _Plan, poured: Callable[[Array, Array], _Plan], ends: Array
    ) -> Iterator[_Plan]:
        """Prices tend to put off all occurrences or none. This moves them past the last job one by one, while that pays.

        `poured` leaves the jobs' ends in `ends`.
        """
        shop, last = self.shop, poured(*last[2:])
        sooner_is_dearer = 1e-3 * np.linspace(1, 0, len(chain.slot))
        for _ in range(MOST_PUT_OFF):
            k = max(0, int(np.searchsorted(last[3], ends[-1])) - 1)
            chain.allowed[k, 0] = np.searchsorted(chain.earliest + shop.length[chain.slot], ends[-1])
            if cheapest_chain(shop, chain, sooner_is_dearer) == np.inf:
                return
            yield (plan := poured(chain.slot[chain.path], chain.earliest[chain.path]))
            if plan[0] >= last[0]:
                return
            last = plan

    def plan(
        self, rng: np.random.Generator, rounds: int, hint: Hint | None, tried: Counter[bytes]
    ) -> tuple[Array, Array, Array]:
        """An order, slots and starts. The price of time is the bound's `hint`, or the mean number of tardy jobs that wait."""
        shop, by_due, ends = self.shop, np.argsort(self.shop.due, kind="stable"), np.zeros(self.shop.jobs)
        idle = 0.1 * shop.duration.mean() * rng.random() ** 3 * min(1, 130 / shop.jobs) ** 2  # many jobs fill any gap

        def poured(slot: Array, start: Array) -> _Plan:
            order = by_due.copy()
            return _pour(shop, slot, start, idle, order, ends), order, slot, start

        plans = [poured(*staffing) for staffing in (self.plain, *self._suggested(hint))]
        if self.chain is not None:
            own = {name: getattr(self.chain, name).copy() for name in ("value", "path", "allowed")}
            chain = self.chain._replace(**own)
            hours, price = shop.length[chain.slot] + idle, np.zeros(len(chain.slot))
            if hint is not None:
                price = hint.price[np.searchsorted(hint.edges, chain.earliest, "right") - 1]
            for number in range(rounds):
                noise = rng.uniform(0.9, 1.1) * rng.uniform(0.97, 1.03, shop.slots)[chain.slot]
                if cheapest_chain(shop, chain, price * hours * noise) == np.inf:
                    break
                plans.append(poured(chain.slot[chain.path], chain.earliest[chain.path]))
                tardy = ends[ends > shop.due[plans[-1][1]]]
                asked = shop.alpha * (len(tardy) - np.searchsorted(tardy, chain.earliest))
                step = (1 if hint is None else 0.1) / (1 + number / 3)
                price = price + step * np.clip(asked - price, -price / 2, price / 2 + 0.2 * shop.alpha)
            plans += self._put_off(chain, min(plans, key=lambda plan: plan[0]), poured, ends)
        _, order, slot, start = min(plans, key=lambda plan: plan[0] * (1 + ROUGHNESS * tried[plan[2].tobytes()]))
        tried[slot.tobytes()] += 1
        return order, slot, start
