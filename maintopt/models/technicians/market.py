"""A Lagrangian bound at every size. Machine time has a price, and each job and the maintenance take what costs them least.

Any prices that never rise with time give a bound: the least that all of them pay, less the worth of all the time there
is. An LP over the choices seen so far only proposes the next prices.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import bounding_workshop, make_workshop
from maintopt.kernels.technicians import Chain, cheapest_chain, cut_slots, is_whole, make_chain
from maintopt.models import highs
from maintopt.models.program import Builder
from maintopt.models.technicians.tariff import Grid, Tariff
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run


class Response(NamedTuple):
    """The choices at some prices, and the bound that they give. `path` has the pieces that the maintenance takes."""

    bound: float
    tariff: Tariff
    job_starts: Array
    deviation: float
    path: Array
    starts: Array
    lengths: Array


class Market:
    """With whole numbers, the maintenance is planned in whole starts, which bounds far better than ranges of them.

    That leaves out plans that lean on the checker's tolerance, so the most that they can gain comes off the bound.
    """

    def __init__(self, instance: Technicians) -> None:
        self.shop = shop = bounding_workshop(instance)
        self.exact, self.activities = make_workshop(instance), shop.jobs + shop.occurrences + 2
        self.is_whole = is_whole(self.exact) and self.exact.slots == shop.slots and shop.slack * self.activities < 0.1
        self.chain: Chain | None = None
        self.upkeep, self.give = shop, 0

    def cut(self, steps: float, give: int = 0) -> bool:
        """Cut the slots for the chains to come. False, and nothing changes, if that is too large.

        With whole numbers, `give` is by how much an occurrence may pass its reach, or overlap the one before it.
        """
        upkeep = self.exact._replace(reach=self.exact.reach + give) if self.is_whole else self.shop
        chain = make_chain(upkeep, *cut_slots(upkeep, steps), give * self.is_whole) if upkeep.occurrences else None
        if chain is not None:
            self.upkeep, self.chain, self.give = upkeep, chain, give
        return chain is not None

    def _gain_by_bending(self, dearest: float) -> float:
        shop = self.shop
        if not self.is_whole or self.chain is None:
            return 0.0
        if self.give:  # the maintenance, once moved into its slots, is a mean of whole plans with a give of 1
            return shop.occurrences * shop.slack * (4 * (1 - shop.alpha) + 3 * dearest)
        # The same sequence can keep every rule, with no start moved by more than the tolerance for each activity.
        return self.activities * shop.slack * (shop.alpha * shop.jobs + 4 * (1 - shop.alpha) * shop.occurrences)

    def respond(self, tariff: Tariff) -> Response:
        cost, job_starts = tariff.best_buys(self.shop)
        total, paid, path, starts, lengths = 0.0, 0.0, np.zeros(0, np.int64), np.zeros(0), np.zeros(0)
        if (chain := self.chain) is not None:
            length = self.upkeep.length[chain.slot]
            price = tariff.paid(chain.latest, chain.latest + length)
            total, path = cheapest_chain(self.upkeep, chain, price), chain.path.copy()
            paid, starts, lengths = float(price[path].sum()), chain.latest[path], length[path]
        bound = cost.sum() + total - tariff.worth()[-1] * (1 + 1e-11) - self._gain_by_bending(tariff.price[0])
        return Response(float(bound), tariff, job_starts, total - paid, path, starts, lengths)


class Master:
    """The LP. Its rows are the jobs, the maintenance, then the grid's corners."""

    def __init__(self, market: Market, grid: Grid) -> None:
        self.market, self.grid, shop, builder = market, grid, market.shop, Builder()
        for duration, due in zip(shop.duration, shop.due, strict=True):
            after_all_prices = builder.variable(shop.alpha * max(0, grid.knots[-1] + duration - due), upper=math.inf)
            builder.row([(after_all_prices, 1)], 1, 1)
        builder.row([], 1, 1)
        # Time may be taken from earlier than it is used, which keeps the prices from rising.
        earlier = [
            builder.variable(shop.alpha * shop.jobs * (g == 0), upper=math.inf) for g in range(len(grid.capacity))
        ]
        for g, width in enumerate(grid.capacity):
            builder.row([(earlier[g], -1), *((variable, 1) for variable in earlier[g + 1 : g + 2])], upper=width)
        self.lp = highs.load(builder.program(), simplex_strategy=4, presolve="off")
        self.paths: dict[int, Array] = {}  # by column

    def allow(self, allowed: Array) -> None:
        """Keep each occurrence to a range of pieces, in the LP and in the market."""
        assert self.market.chain is not None
        self.market.chain.allowed[:] = allowed
        paths = np.array(list(self.paths.values()))
        is_allowed = ((allowed[:, 0] <= paths) & (paths < allowed[:, 1])).all(axis=1)
        highs.limit_columns(self.lp, list(self.paths), np.where(is_allowed, math.inf, 0))

    def mixture(self) -> tuple[Array, Array]:
        """The paths in the LP's solution, and their weights."""
        values = np.append(self.lp.getSolution().col_value, np.zeros(self.lp.getNumCol()))
        mixed = [column for column in self.paths if values[column] > 1e-6]
        return np.array([self.paths[column] for column in mixed]), values[mixed]

    def _add(self, response: Response, proposal: Array, duals: Array) -> bool:
        """The choices that would lower the LP. False if there is none."""
        shop, grid, n = self.market.shop, self.grid, self.market.shop.jobs
        costs = np.append(shop.alpha * (response.job_starts + shop.duration - shop.due).clip(0), response.deviation)
        upkeep = grid.use(response.starts, response.lengths).sum(axis=0)
        use = np.vstack([grid.use(response.job_starts, shop.duration), upkeep])
        columns: list[tuple[float, Sequence[Any], Sequence[float]]] = []
        for row in np.flatnonzero(costs + use @ proposal < duals - 1e-7):
            taken = np.flatnonzero(use[row] > 1e-9)
            if row == n:
                self.paths[self.lp.getNumCol() + len(columns)] = response.path
            columns.append((costs[row], [row, *(taken + n + 1)], [1, *use[row, taken]]))
        if columns:
            highs.add_columns(self.lp, columns)
        return bool(columns)

    def converge(self, start: Tariff, run: Run, closeness: float, enough: float = math.inf) -> Response:
        """The best response that is found, from these prices on. It ends once the bound is `enough`."""
        n, centre = self.market.shop.jobs, self.grid.corners_near(start)
        best = self.market.respond(self.grid.tariff(centre))
        if best.bound == math.inf:
            return best
        has_grown = self._add(best, centre, np.full(n + 1, math.inf))
        while has_grown and best.bound < enough and (solved := highs.solve_again(self.lp, run.left())) is not None:
            value, duals = solved
            if value - best.bound < closeness * abs(best.bound) + 1e-9 or run.over():
                break
            proposal, has_grown = np.minimum.accumulate((-duals[n + 1 :]).clip(0)), False
            for share in (0.2, 1.0):  # the LP's own prices swing; a point nearer the best so far gives better choices
                corners = share * proposal + (1 - share) * centre
                response = self.market.respond(self.grid.tariff(corners))
                if response.bound > best.bound:
                    best, centre = response, corners
                has_grown |= self._add(response, proposal, duals[: n + 1])
        return best
