"""What a partial sequence must still cost, at given prices of time: the Lagrangian bound, in tables for a tree search."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.technicians.arrays import EPSILON, Workshop
from maintopt.kernels.technicians import Chain, cut_slots, first_deviation, make_chain
from maintopt.models.technicians.tariff import Tariff
from maintopt.runtime.jit import Array, kernel

CHAIN_STEPS_A_JOB = 1.5e6
TIME_CELLS_A_JOB, WORK_CELLS = 50, 64


class Outlook(NamedTuple):
    """Each cell stands for a range of times, and the last one for all that is later."""

    time_step: float
    work_step: float
    jobs: Array  # [time, job]: the least that it costs and pays, if it starts no sooner
    worth: Array  # [time]: of all the time from then on
    upkeep: Array  # [occurrences done, the last one's end, work since]: the least that the others cost and pay


@kernel
def _fill_upkeep(shop: Workshop, c: Chain, price: Array, o: Outlook, by_work: Array) -> None:
    """Backwards through the occurrences. `c.value[k]` becomes what each piece costs as occurrence k, with those after it."""
    ends, works = o.upkeep.shape[1] - 1, o.upkeep.shape[2] - 1
    for piece in range(len(price)):
        c.value[shop.occurrences - 1, piece] = price[piece]
    for done in range(shop.occurrences - 1, 0, -1):
        by_work[:] = np.inf
        for piece in range(len(price)):
            for arc in range(c.first_arc[piece], c.first_arc[piece + 1]):
                source = c.first_source[piece] + arc - c.first_arc[piece]
                room = c.latest[piece] - c.earliest[source] - shop.length[c.slot[source]] + 100 * EPSILON
                cell = int(min(max(room, 0.0) / o.work_step, works))
                by_work[source, cell] = min(by_work[source, cell], c.arc[arc] + c.value[done, piece])
        for source in range(len(price)):
            length, least = shop.length[c.slot[source]], np.inf
            first = int(min(max(c.earliest[source] + length - 100 * EPSILON, 0.0) / o.time_step, ends))
            last = int(min((c.latest[source] + length + 100 * EPSILON) / o.time_step, ends))
            for work in range(works, -1, -1):
                least = min(least, by_work[source, work])
                for end in range(first, last + 1):
                    o.upkeep[done, end, work] = min(o.upkeep[done, end, work], least)
            c.value[done - 1, source] = least + price[source]
    for piece in range(len(price)):  # before the first occurrence, work counts from time 0
        cost = first_deviation(shop, c, piece) + c.value[0, piece]
        for work in range(int(min((c.latest[piece] + 100 * EPSILON) / o.work_step, works)) + 1):
            o.upkeep[0, 0, work] = min(o.upkeep[0, 0, work], cost)


def make_outlook(shop: Workshop, tariff: Tariff) -> Outlook:
    horizon, count = shop.horizon(), shop.occurrences
    cells = TIME_CELLS_A_JOB * shop.jobs
    times = horizon / cells * np.arange(cells)
    jobs = np.array([tariff.best_buys(shop, release)[0] for release in times])
    worth = tariff.paid(times, np.array(math.inf)) + 1e-11 * tariff.worth()[-1]
    upkeep = np.zeros((count + 1, 2 * cells, WORK_CELLS))
    outlook = Outlook(horizon / cells, min(shop.reach, horizon) / WORK_CELLS, jobs, worth, upkeep)
    if count and (chain := make_chain(shop, *cut_slots(shop, CHAIN_STEPS_A_JOB * shop.jobs))) is not None:
        upkeep[:count] = math.inf
        price = tariff.paid(chain.latest, chain.latest + shop.length[chain.slot])
        _fill_upkeep(shop, chain, price, outlook, np.zeros((len(price), WORK_CELLS)))
    return outlook
