"""Drives the Lagrangian bound: ever finer prices, then a branch and bound on when each occurrence ends."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import Hint
from maintopt.kernels.technicians import MOST_STEPS
from maintopt.models import backend
from maintopt.models.technicians.market import Market, Master, Response
from maintopt.models.technicians.tariff import NO_PRICES, finer_grid, first_grid
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run

METHOD = "Lagrangian prices on machine time"
ROUGH_STEPS, FINE_STEPS = 6e6, 4e8
STEPS_A_SQUARED_JOB = 1e5  # few jobs are left to the tree search, and need no fine cut
MOST_NODES = 2000
MOST_STAFFINGS = 8
MOST_JOB_CELLS = 600_000


class _Stage(NamedTuple):
    cells: int
    steps: float  # to find a chain
    closeness: float  # of the bound to the LP, at which the stage ends


STAGES = (
    _Stage(24, ROUGH_STEPS, 1e-2),
    _Stage(60, ROUGH_STEPS, 2e-3),
    _Stage(200, FINE_STEPS / 8, 1e-3),
    _Stage(200, MOST_STEPS, 1e-3),
)


def _staffing(market: Market, path: Array) -> tuple[Array, Array]:
    assert market.chain is not None
    return market.upkeep.interval[market.chain.slot[path]], market.chain.latest[path]


def _halves(master: Master, response: Response, allowed: Array) -> list[Array]:
    """Split the range of the occurrence whose end differs most, in money, among the plans that the LP mixes."""
    paths, weights = master.mixture()
    chain, market = master.market.chain, master.market
    if len(paths) < 2 or chain is None:
        return []
    ends = chain.earliest[paths] + market.upkeep.length[chain.slot[paths]]
    price = np.interp(ends, *response.tariff)
    spread = weights @ np.abs(price - weights @ price) + 1e-9 * (weights @ np.abs(paths - weights @ paths))
    k = int(np.where(np.ptp(paths, axis=0) > 0, spread, -1).argmax())
    if (latest := paths[:, k].max()) == paths[:, k].min():
        return []
    middle = min(int(weights @ paths[:, k]) + 1, latest)
    sooner, later = allowed.copy(), allowed.copy()
    sooner[k, 1] = later[k, 0] = max(middle, paths[:, k].min() + 1)
    return [sooner, later]


def _branch(master: Master, root: Response, hint: Hint, run: Run) -> None:
    """The LP may mix a plan that is cheap for the jobs with one that is cheap itself. Branching parts them."""
    market, order = master.market, itertools.count()
    assert market.chain is not None
    nodes = [(root.bound, next(order), _halves(master, root, market.chain.allowed), root)]
    while not run.over() and nodes[0][2] and next(order) < 3 * MOST_NODES:
        bound, _, halves, parent = heapq.heappop(nodes)
        for allowed in halves:
            master.allow(allowed)
            response = master.converge(parent.tariff, run, 1e-3, run.ledger.target())
            further = _halves(master, response, allowed) if response.bound < run.ledger.target() else []
            heapq.heappush(nodes, (max(bound, response.bound), next(order), further, response))
        run.ledger.raise_bound(max(nodes[0][0], 0.0), f"{METHOD}, branching on the maintenance")
        best = (response for *_, response in heapq.nsmallest(MOST_STAFFINGS, nodes) if response.bound < math.inf)
        run.ledger.advise(hint._replace(staffings=tuple(_staffing(market, response.path) for response in best)))


def raise_by_prices(instance: Technicians, run: Run, *, branches: bool = True) -> None:
    market, tariff, grid = Market(instance), NO_PRICES, None
    for stage in STAGES:
        shop, cells = market.shop, max(24, min(stage.cells, MOST_JOB_CELLS // market.shop.jobs))
        grid = (
            first_grid(shop, cells, is_whole=market.is_whole) if grid is None else finer_grid(shop, grid, tariff, cells)
        )
        market.cut(min(stage.steps, STEPS_A_SQUARED_JOB * shop.jobs**2))
        master = Master(market, grid)
        best = master.converge(tariff, run.within(run.left() / 2), stage.closeness)
        run.ledger.raise_bound(max(best.bound, 0.0), METHOD)
        tariff, staffings = best.tariff, () if market.chain is None else (_staffing(market, best.path),)
        run.ledger.advise(hint := Hint(*tariff, staffings))
        if run.over():
            return
    backend.cross_check_master(master.lp, best.bound, run)
    if market.is_whole and run.ledger.target() - best.bound < 2:  # the tolerance may be all that a proof still lacks
        lenient = Market(instance)
        if lenient.cut(FINE_STEPS, give=1):
            run.ledger.raise_bound(lenient.respond(tariff).bound, METHOD)
    if branches and market.chain is not None and best.bound < math.inf:
        _branch(master, best, hint, run.within(0.4 * run.left()))
