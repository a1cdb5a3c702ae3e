"""Whether the maintenance can be staffed at all, and how. Jobs can always wait, so they play no part."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.technicians.arrays import (
    EPSILON,
    USABLE_SLACK,
    Array,
    Workshop,
    bounding_workshop,
    make_workshop,
    to_schedule,
)
from maintopt.instances.technicians.data import Schedule, Technicians


class Options(NamedTuple):
    """Ranges of starts, each within one slot."""

    slot: Array
    earliest: Array
    latest: Array

    def after(self, shop: Workshop, end: float) -> "Options":
        """What is left of them after an occurrence that ends at `end`."""
        earliest = np.maximum(self.earliest, end)
        latest = np.minimum(self.latest, end + shop.reach - shop.length[self.slot])
        kept = earliest <= latest + 2 * EPSILON
        return Options(self.slot[kept], earliest[kept], np.maximum(earliest, latest)[kept])


def _union(low: Array, high: Array) -> tuple[Array, Array]:
    order = np.argsort(low)
    low, high = low[order], np.maximum.accumulate(high[order])
    apart = np.flatnonzero(low[1:] > high[:-1])
    return np.concatenate([low[:1], low[apart + 1]]), np.concatenate([high[apart], high[-1:]])


def _within(shop: Workshop, slots: Array, low: Array, high: Array, offset: Array) -> Options:
    """The starts in some slots that, with their `offset` added, lie in one of the disjoint, sorted ranges."""
    first = np.searchsorted(high, shop.earliest[slots] + offset - EPSILON)
    count = (np.searchsorted(low, shop.latest[slots] + offset + EPSILON, "right") - first).clip(0)
    slot, offset = np.repeat(slots, count), np.repeat(offset, count)
    which = np.repeat(first - count.cumsum() + count, count) + np.arange(count.sum())
    return Options(
        slot, *(np.clip(side[which] - offset, shop.earliest[slot], shop.latest[slot]) for side in (low, high))
    )


def _usable(shop: Workshop) -> Array:
    return np.flatnonzero(shop.length <= shop.reach + EPSILON)


def safe_options(shop: Workshop) -> list[Options]:
    """For each occurrence, the starts that leave room for all the later ones."""
    low, high = np.array([-np.inf]), np.array([np.inf])
    options: list[Options] = []
    for k in range(shop.occurrences, 0, -1):
        slots = _usable(shop) if k > 1 else np.arange(shop.slots)
        own = _within(shop, slots, low, high, shop.length[slots])
        options.append(own)
        low, high = _union(own.earliest + shop.length[own.slot] - shop.reach, own.latest)
    if options:  # nothing but time 0 holds the first occurrence back
        options[-1] = own._replace(latest=np.minimum(own.latest, shop.origin + shop.reach - shop.length[own.slot]))
        kept = own.earliest <= options[-1].latest + EPSILON
        options[-1] = Options(own.slot[kept], own.earliest[kept], np.maximum(own.earliest, options[-1].latest)[kept])
    return options[::-1]


def preference(shop: Workshop, strategy: str, hours: Array) -> Array:
    """By slot, the lower the better. `hours` is what each technician has worked."""
    by_strategy = {"efficiency": shop.length, "training": -shop.length, "first-available": shop.earliest}
    return hours[shop.technician] if strategy == "equity" else by_strategy[strategy]


def nearest_to_windows(shop: Workshop, strategy: str = "efficiency") -> tuple[Array, Array] | None:
    """The paper's Algorithm 2, kept to starts that leave room for all later occurrences. Returns slots and starts, if any."""
    slot, start = np.zeros(shop.occurrences, np.int64), np.zeros(shop.occurrences)
    end, hours = shop.origin, np.zeros(shop.technician.max(initial=0) + 1)
    for k, safe in enumerate(safe_options(shop)):
        options = safe.after(shop, end) if k else safe
        if not len(options.slot):
            return None
        length, who = shop.length[options.slot], shop.technician[options.slot]
        at = np.clip(end + shop.period, options.earliest, options.latest)
        off = (end + shop.period - at).clip(0) + (at + length - end - shop.close).clip(0)
        overlaps = (at < end + shop.close) & (at + length > end + shop.period)
        rank = preference(shop, strategy, hours)[options.slot]
        choice = np.lexsort((rank, off, rank * overlaps, ~overlaps))[0]
        slot[k], start[k], end = options.slot[choice], at[choice], at[choice] + length[choice]
        hours[who[choice]] += length[choice]
    return slot, start


def first_staffing(instance: Technicians, strategy: str = "efficiency") -> tuple[Workshop, Array, Array] | None:
    """A workshop to search, with slots and starts. It bends the rules only if the maintenance cannot be staffed otherwise."""
    for slack in (0.0, USABLE_SLACK):
        shop = make_workshop(instance, slack)
        if (staffing := nearest_to_windows(shop, strategy)) is not None:
            return shop, *staffing
    return None


def plain_schedule(instance: Technicians) -> Schedule | None:
    """The jobs by due date, around the maintenance."""
    if (staffing := first_staffing(instance)) is None:
        return None
    shop, slot, start = staffing
    return to_schedule(instance, shop, np.argsort(shop.due, kind="stable").tolist(), slot, start)


def _possible_ends(shop: Workshop) -> Iterator[tuple[Array, Array]]:
    """For each occurrence in turn, the ranges in which it can end."""
    latest = np.minimum(shop.latest + shop.length, shop.origin + shop.reach)
    kept = shop.earliest + shop.length <= latest + EPSILON
    low, high = _union((shop.earliest + shop.length)[kept], np.maximum(latest, shop.earliest + shop.length)[kept])
    while len(low):
        yield low, high
        ends = [np.zeros((2, 0))]
        for length in np.unique(shop.length[_usable(shop)]):
            slots = np.flatnonzero(shop.length == length)
            own = _within(shop, slots, *_union(low, np.maximum(low, high + shop.reach - length)), np.zeros(len(slots)))
            ends.append(np.array([own.earliest, own.latest]) + length)
        low, high = _union(*np.concatenate(ends, axis=1))


def unstaffed(instance: Technicians) -> str | None:
    """Which occurrence cannot be staffed, and why. None if all can."""
    shop, rule = bounding_workshop(instance), instance.maintenance
    if not shop.occurrences or len(safe_options(shop)[0].slot):
        return None
    reached = [high[-1] for _, (_, high) in zip(range(shop.occurrences), _possible_ends(shop), strict=False)]
    if len(reached) == shop.occurrences:  # so near the edge that rounding decides: claim nothing
        return None
    last, which = reached[-1] if reached else shop.origin, f"occurrence {len(reached) + 1} of {shop.occurrences}"
    if not shop.slots:
        why = f"no technician has an interval long enough for a maintenance of {rule.duration:g} / competence"
    elif rule.max_lateness is not None and (not reached or shop.latest.max() >= last):
        limit = round(last + shop.reach, 4)
        why = f"it must end by {limit:g} at the latest to keep max_lateness, and no technician has room in time"
    else:
        why = "the technicians' available intervals hold no more"
    return f"maintenance {which} cannot be staffed: {why}"
