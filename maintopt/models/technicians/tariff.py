"""Prices on machine time that never rise, and what jobs and maintenance pay at them."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.technicians.arrays import Workshop
from maintopt.runtime.jit import Array, kernel

STEPS_A_CELL = 24


@kernel
def _buy_for_jobs(
    shop: Workshop, edges: Array, price: Array, worth: Array, release: float, cost: Array, start: Array
) -> None:
    """Prices fall, so no job gains by ending before it is due. After that, its cost has corners only at the edges."""
    cells = len(price) - 1  # the last price, 0, holds for ever
    for job in range(shop.jobs):
        length, cost[job] = shop.duration[job], np.inf
        at, first, last = max(release, shop.due[job] - length), 0, 0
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


class Tariff(NamedTuple):
    """`price[i]` holds from `edges[i]` on. The first edge is 0, and so is the last price."""

    edges: Array
    price: Array

    def worth(self) -> Array:
        """Of all time up to each edge."""
        return np.concatenate([[0], (self.price[:-1] * np.diff(self.edges)).cumsum()])

    def paid(self, start: Array, end: Array) -> Array:
        worth = self.worth()
        return np.interp(end, self.edges, worth) - np.interp(start, self.edges, worth)

    def best_buys(self, shop: Workshop, release: float = 0.0) -> tuple[Array, Array]:
        """For each job, its least tardiness cost and payment together, and the start at which it has that."""
        cost, start = np.zeros((2, shop.jobs))
        _buy_for_jobs(shop, self.edges, self.price, self.worth(), release, cost, start)
        return cost, start


NO_PRICES = Tariff(np.zeros(1), np.zeros(1))


class Grid:
    """Cells of time, each with a price at its beginning and one at its end. Between them it falls in small steps.

    With one price for a whole cell, every tardy job in it could end as if it were the first.
    """

    def __init__(self, knots: Array, *, is_whole: bool) -> None:
        self.is_whole = is_whole
        rounded = np.round if is_whole else np.asarray
        self.knots = np.unique(rounded(knots))
        places = np.arange((len(self.knots) - 1) * STEPS_A_CELL + 1) / STEPS_A_CELL
        self.edges = np.unique([*rounded(np.interp(places, np.arange(len(self.knots)), self.knots)), *self.knots])
        steps = np.arange(len(self.edges) - 1)
        cell = np.searchsorted(self.knots, self.edges[:-1], "right") - 1
        along = ((self.edges[:-1] + self.edges[1:]) / 2 - self.knots[cell]) / np.diff(self.knots)[cell]
        corners = 2 * len(self.knots) - 2
        self.shares = np.zeros((len(self.edges), corners))  # [step, corner]: the corner's part in its price
        self.shares[steps, 2 * cell], self.shares[steps, 2 * cell + 1] = 1 - along, along
        within_step = self.shares[:-1] * np.diff(self.edges)[:, None]
        self._until_edge = np.vstack([np.zeros(corners), within_step]).cumsum(axis=0)
        self.capacity = self._until_edge[-1]

    def tariff(self, corners: Array) -> Tariff:
        return Tariff(self.edges, np.minimum.accumulate((self.shares @ corners).clip(0)))

    def corners_near(self, tariff: Tariff) -> Array:
        inside = np.ravel([self.knots[:-1], np.nextafter(self.knots[1:], 0)], "F")
        return tariff.price[np.searchsorted(tariff.edges, inside, "right") - 1]

    def use(self, start: Array, length: Array) -> Array:
        """[task, corner]: the time taken."""
        return self._until(start + length) - self._until(start)

    def _until(self, time: Array) -> Array:
        step = (np.searchsorted(self.edges, time, "right") - 1).clip(0)
        return self._until_edge[step] + self.shares[step] * (time - self.edges[step])[:, None]


def first_grid(shop: Workshop, cells: int, *, is_whole: bool) -> Grid:
    horizon = math.ceil(shop.horizon())
    due = np.quantile(shop.due, np.linspace(0, 1, cells // 2), method="nearest").clip(0, horizon)
    return Grid(np.array([0, *due, *np.linspace(due.min(), horizon, cells // 2)]), is_whole=is_whole)


def finer_grid(shop: Workshop, grid: Grid, tariff: Tariff, cells: int) -> Grid:
    """The knots go where the prices fall: some evenly, some to due dates there, and some stay at the sharpest falls."""
    horizon, corners = grid.knots[-1], np.append(grid.corners_near(tariff), 0)
    before_cell, at_its_end, after_it = np.append(corners[0], corners[1:-2:2]), corners[1::2], corners[2::2]
    weight = np.sqrt((before_cell - after_it).clip(0) * np.diff(grid.knots))
    so_far = np.append(0, (weight + 1e-3 * weight.mean() + 1e-100).cumsum())

    def spread(count: int) -> Array:
        return np.interp(np.linspace(0, so_far[-1], count), so_far, grid.knots)

    due = np.unique(shop.due.clip(0, horizon))
    near = due[np.searchsorted(due, spread(cells // 2 + 1)).clip(0, len(due) - 1)]
    sharp = grid.knots[1:][np.argsort(after_it - at_its_end)[: cells // 10]]
    return Grid(np.array([0, *spread(cells // 2), *near, *sharp, horizon]), is_whole=grid.is_whole)
