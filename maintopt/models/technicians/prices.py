"""A Lagrangian bound at every size: machine time has a price, and the jobs and the maintenance each buy what suits them.

Any prices that never rise with time give a bound: the least that all of them pay, less the worth of all the time there
is. An LP over the purchases seen so far only proposes the next prices.
"""

import math

import numpy as np

from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import Workshop, bounding_workshop, make_workshop
from maintopt.kernels.technicians import Chain, cheapest_chain, cut_slots, is_whole, make_chain
from maintopt.models import backend, highs
from maintopt.models.program import Builder
from maintopt.runtime.jit import Array, kernel
from maintopt.runtime.run import Run

METHOD = "Lagrangian prices on machine time"
ROUGH_STEPS, FINE_STEPS = 6e6, 4e8
MOST_CELLS = 300


@kernel
def _buy_for_jobs(shop: Workshop, edges: Array, price: Array, worth: Array, cost: Array, start: Array) -> None:
    """Prices fall, so no job gains by ending before it is due. After that, its cost has corners only at the edges."""
    cells = len(price) - 1  # the last price, 0, holds for ever
    for job in range(shop.jobs):
        length, cost[job] = shop.duration[job], np.inf
        at, first, last = max(0.0, shop.due[job] - length), 0, 0
        while True:
            while first < cells and edges[first + 1] <= at:
                first += 1
            while last < cells and edges[last + 1] - length <= at:
                last += 1
            late = shop.alpha * max(0.0, at + length - shop.due[job])
            paid = (
                worth[last]
                + price[last] * (at + length - edges[last])
                - worth[first]
                - price[first] * (at - edges[first])
            )
            if late + paid < cost[job]:
                cost[job], start[job] = late + paid, at
            if first == cells or late >= cost[job]:
                break
            at = min(edges[first + 1], edges[last + 1] - length if last < cells else np.inf)


class _Market:
    """With whole numbers, the maintenance is planned in whole starts, which bounds far better than ranges of them.

    A plan that bends the rules, once moved into its slots, is a mean of such plans that pass the reach and overlap by 1
    at most. Moving it costs no more than `_cost_of_bending`.
    """

    def __init__(self, instance: Technicians, run: Run) -> None:
        self.shop, self.run = (shop := bounding_workshop(instance)), run
        exact = make_workshop(instance)
        self.is_whole = is_whole(exact) and exact.slots == shop.slots and shop.slack * shop.occurrences < 0.1
        self.upkeep = exact._replace(reach=exact.reach + 1) if self.is_whole else shop
        horizon = 1.2 * (shop.duration.sum() + shop.occurrences * shop.length.max(initial=0)) + 1e-6
        cells = max(10, min(MOST_CELLS, 3_000_000 // shop.jobs))
        due = np.quantile(shop.due, np.linspace(0, 1, min(shop.jobs, cells)), method="nearest").clip(0, horizon)
        self.edges = np.unique([*due, *np.linspace(due.min(), horizon, cells // 2), 0])
        if self.is_whole:
            self.edges = np.unique(np.ceil(self.edges - 0.5 * (self.edges < horizon)))
        self.best, self.best_price = -math.inf, np.zeros(len(self.edges))
        self.chain = self.cut(ROUGH_STEPS)

    def cut(self, steps: float) -> Chain | None:
        shop = self.upkeep
        return make_chain(shop, *cut_slots(shop, steps), float(self.is_whole)) if shop.occurrences else None

    def _cost_of_bending(self, dearest: float) -> float:
        shop = self.shop
        return self.is_whole * shop.occurrences * shop.slack * (4 * (1 - shop.alpha) + 3 * dearest)

    def use(self, start: Array, length: Array) -> Array:
        """[task, cell]: the time taken."""
        return np.diff(np.clip(self.edges, start[:, None], (start + length)[:, None]))

    def respond(self, price: Array, chain: Chain | None) -> tuple[float, Array, float, Array]:
        """The bound; each job's start; the maintenance's own cost and its use of each cell."""
        shop, edges = self.shop, self.edges
        worth, (cost, start) = np.concatenate([[0], (price[:-1] * np.diff(edges)).cumsum()]), np.zeros((2, shop.jobs))
        _buy_for_jobs(shop, edges, price, worth, cost, start)
        total, use = 0.0, np.zeros(len(edges) - 1)
        if chain is not None:
            length = self.upkeep.length[chain.slot]
            total = cheapest_chain(
                self.upkeep,
                chain,
                np.interp(chain.latest + length, edges, worth) - np.interp(chain.latest, edges, worth),
            )
            use = self.use(chain.latest[chain.path], length[chain.path]).sum(axis=0)
        bound = float(cost.sum() + total - worth[-1] * (1 + 1e-11) - self._cost_of_bending(price[0]))
        self.run.ledger.raise_bound(max(bound, 0.0), METHOD)
        return bound, start, total - float(use @ price[:-1]), use

    def _master(self) -> Builder:
        """The rows are the jobs, the maintenance, then the cells. Time may be bought earlier than it is used."""
        shop, builder, widths = self.shop, Builder(), np.diff(self.edges)
        outside = [
            builder.variable(shop.alpha * max(0, self.edges[-1] + p - d), upper=math.inf)
            for p, d in zip(shop.duration, shop.due, strict=True)
        ]
        earlier = [builder.variable(shop.alpha * shop.jobs * (g == 0), upper=math.inf) for g in range(len(widths))]
        for variable in outside:
            builder.row([(variable, 1)], 1, 1)
        builder.row([], 1, 1)
        for g, width in enumerate(widths):
            builder.row([(earlier[g], -1), *((variable, 1) for variable in earlier[g + 1 : g + 2])], upper=width)
        return builder

    def converge(self, run: Run) -> None:
        shop, n = self.shop, self.shop.jobs
        lp = highs.load(self._master().program(), simplex_strategy=4, presolve="off")
        proposal, duals, value = self.best_price, np.full(n + 1, math.inf), math.inf
        while not run.over():
            columns = []
            for share in (0.3, 1.0):  # the LP's own prices swing; a point nearer the best so far gives better purchases
                price = share * proposal + (1 - share) * self.best_price
                bound, start, own_cost, own_use = self.respond(price, self.chain)
                if bound > self.best:
                    self.best, self.best_price = bound, price
                    run.ledger.advise((self.edges, price))
                costs = np.append(shop.alpha * (start + shop.duration - shop.due).clip(0), own_cost)
                use = np.vstack([self.use(start, shop.duration), own_use])
                for row in np.flatnonzero(costs + use @ proposal[:-1] < duals - 1e-7):
                    cells = np.flatnonzero(use[row] > 1e-9)
                    columns.append((costs[row], [row, *(cells + n + 1)], [1, *use[row, cells]]))
            if not columns or value - self.best < 1e-4 * abs(self.best) + 1e-9:
                break
            highs.add_columns(lp, columns)
            if (solved := highs.solve_again(lp, run.left())) is None:
                break
            value, duals = solved
            proposal = np.minimum.accumulate(np.append(-duals[n + 1 :], 0).clip(0))
            duals = duals[: n + 1]
        backend.cross_check_master(lp, self.best, self.run)


def raise_by_prices(instance: Technicians, run: Run) -> None:
    """Prices are found with the maintenance's starts cut roughly, and then tried with them cut finely."""
    market = _Market(instance, run)
    market.converge(run.within(max(run.left() / 2, run.left() - 1.5)))
    if not run.over() and (chain := market.cut(FINE_STEPS)) is not None:
        market.respond(market.best_price, chain)
