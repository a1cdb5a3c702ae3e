"""The cheapest chain of maintenance occurrences, given a price for each range of starts."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.technicians.arrays import EPSILON, Workshop
from maintopt.runtime.jit import Array, inlined_reduction, inner, kernel

MOST_STEPS = 2e9
MOST_CELLS = 2e7


@inner
def deviation(shop: Workshop, previous_end: float, start: float, end: float) -> float:
    """The cost of an occurrence's earliness and lateness."""
    return (1 - shop.alpha) * (max(0.0, previous_end + shop.period - start) + max(0.0, end - previous_end - shop.close))


class Chain(NamedTuple):
    """Pieces are ranges of starts, sorted by their earliest end. Each arc costs the least that its two ranges allow.

    So where the pieces cover the slots, a cheapest chain is a bound; where they are points, it is a valid plan.
    """

    slot: Array
    earliest: Array
    latest: Array
    # Piece p may follow the pieces from first_source[p] on, by arcs first_arc[p] to first_arc[p + 1].
    first_source: Array
    first_arc: Array
    arc: Array
    value: Array  # [occurrence, piece]
    path: Array
    allowed: Array  # [occurrence]: the first piece that it may take, and the one after the last


def _sources(shop: Workshop, slot: Array, earliest: Array, latest: Array, overlap: float = 0) -> tuple[Array, Array]:
    ends = np.maximum.accumulate(latest + shop.length[slot])
    first = np.searchsorted(ends, earliest + shop.length[slot] - shop.reach - 4 * EPSILON)
    beyond = np.searchsorted(earliest + shop.length[slot], latest + overlap + 4 * EPSILON, "right")
    return first, (beyond - first).clip(0)


def _sorted(shop: Workshop, slot: Array, earliest: Array, latest: Array) -> tuple[Array, Array, Array]:
    order = np.argsort(earliest + shop.length[slot], kind="stable")
    return slot[order], earliest[order], latest[order]


def is_whole(shop: Workshop) -> bool:
    """Starts are tied to the data and to each other by sums alone. So with whole numbers, some optimum has whole starts."""
    rules = [shop.period, shop.close, shop.reach, shop.origin]
    times = np.concatenate([shop.duration, shop.due, shop.earliest, shop.latest, shop.length, rules])
    return bool((times == times.round()).all())


def cut_slots(shop: Workshop, steps: float) -> tuple[Array, Array, Array]:
    """The slots in pieces, as fine as lets a chain be found in about so many steps."""
    span, grain = shop.latest - shop.earliest, float(is_whole(shop))
    span, width = span + grain, max(span.sum() / 50_000, shop.period / 2000, grain, 1e-9)
    while True:
        count = np.ceil(span / width).clip(1).astype(np.int64)
        slot = np.repeat(np.arange(shop.slots), count)
        step, index = (span / count)[slot], np.arange(len(slot)) - np.repeat(count.cumsum() - count, count)
        low, high = (shop.earliest[slot] + (np.round(i * step) if grain else i * step) for i in (index, index + 1))
        pieces = _sorted(shop, slot, low, high - grain)
        excess = _sources(shop, *pieces)[1].sum() * max(shop.occurrences, 30) / steps
        if len(slot) == shop.slots or excess <= 1:
            return pieces
        width *= max(1.3, excess**0.5 / 1.3)  # the steps go with the square of the number of pieces


def make_chain(shop: Workshop, slot: Array, earliest: Array, latest: Array, overlap: float = 0) -> Chain | None:
    """None if it would be too large. An occurrence may begin `overlap` before the one before it ends."""
    slot, earliest, latest = _sorted(shop, slot, earliest, latest)
    first, count = _sources(shop, slot, earliest, latest, overlap)
    if count.sum() * shop.occurrences > MOST_STEPS or max(count.sum(), len(slot) * shop.occurrences) > MOST_CELLS:
        return None
    first_arc = np.concatenate([[0], count.cumsum()])
    tables = np.zeros(count.sum()), np.zeros((shop.occurrences, len(slot))), np.zeros(shop.occurrences, np.int64)
    chain = Chain(slot, earliest, latest, first, first_arc, *tables, np.tile([0, len(slot)], (shop.occurrences, 1)))
    _price_arcs(shop, chain)
    return chain


@inner
def _step(shop: Workshop, c: Chain, piece: int, low: float, high: float) -> float:
    """The least deviation of a piece after an end between `low` and `high`; inf if it would be too late."""
    end = c.earliest[piece] + shop.length[c.slot[piece]]
    if end > high + shop.reach + 4 * EPSILON:
        return np.inf
    return (1 - shop.alpha) * (max(0.0, low + shop.period - c.latest[piece]) + max(0.0, end - high - shop.close))


@inner
def first_deviation(shop: Workshop, c: Chain, piece: int) -> float:
    return _step(shop, c, piece, shop.origin, shop.origin)


@kernel
def _price_arcs(shop: Workshop, c: Chain) -> None:
    for piece in range(len(c.slot)):
        for arc in range(c.first_arc[piece], c.first_arc[piece + 1]):
            source = c.first_source[piece] + arc - c.first_arc[piece]
            length = shop.length[c.slot[source]]
            c.arc[arc] = _step(shop, c, piece, c.earliest[source] + length, c.latest[source] + length)


@inlined_reduction
def _cheapest_arc(before: Array, source: int, arcs: Array, first: int, count: int) -> float:
    least = np.inf
    for i in range(np.uint64(count)):
        cost = before[np.uint64(source) + i] + arcs[np.uint64(first) + i]
        least = cost if cost < least else least
    return least


@kernel
def cheapest_chain(shop: Workshop, c: Chain, price: Array) -> float:
    """Returns its cost, and leaves its pieces in `path`."""
    last_reached = -1
    for k in range(shop.occurrences):
        before, horizon, last_reached = c.value[k - 1], last_reached, -1
        for piece in range(len(price)):
            if not c.allowed[k, 0] <= piece < c.allowed[k, 1]:
                c.value[k, piece] = np.inf
                continue
            least = first_deviation(shop, c, piece) if k == 0 else np.inf
            source, arc = c.first_source[piece], c.first_arc[piece]
            if source <= horizon:
                least = min(least, _cheapest_arc(before, source, c.arc, arc, c.first_arc[piece + 1] - arc))
            c.value[k, piece] = least + price[piece]
            last_reached = piece if least < np.inf else last_reached
    best, first, count = np.inf, 0, len(price)
    for k in range(shop.occurrences - 1, -1, -1):
        least, is_last, c.path[k] = np.inf, k == shop.occurrences - 1, 0
        for i in range(count):
            cost = c.value[k, first + i] + (0.0 if is_last else c.arc[c.first_arc[c.path[k + 1]] + i])
            if cost < least:
                least, c.path[k] = cost, first + i
        best = least if is_last else best
        first, count = c.first_source[c.path[k]], c.first_arc[c.path[k] + 1] - c.first_arc[c.path[k]]
    return best
