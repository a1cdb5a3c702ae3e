"""The family of multipliers that the master LP chooses from, and how it is refined.

Knots cut time into cells. A cell has two parameters: the price at its beginning, and the price at its end. Between
them, the price falls in small steps. With one price for a whole cell, every tardy job in it could end as if it were the
first.
"""

import math

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.technicians.arrays import ProblemData
from maintopt.models.technicians.multipliers import Multipliers

STEPS_PER_CELL = 24


class PriceGrid:
    """Parameters 2c and 2c + 1 belong to cell c. Each is also a row of the LP, which limits the time that is used."""

    def __init__(self, knots: FloatArray, *, has_whole_times: bool) -> None:
        self.has_whole_times = has_whole_times
        self.knots = np.unique(self._rounded(knots))
        num_cells = len(self.knots) - 1
        fractional_knot = np.arange(num_cells * STEPS_PER_CELL + 1) / STEPS_PER_CELL
        even_steps = np.interp(fractional_knot, np.arange(len(self.knots)), self.knots)
        self.breakpoints = np.union1d(self._rounded(even_steps), self.knots)

        # [step, parameter]: the parameter's weight in the step's price. After the last breakpoint, all are 0.
        self._weights = np.zeros((len(self.breakpoints), 2 * num_cells))
        step = np.arange(len(self.breakpoints) - 1)
        cell = np.searchsorted(self.knots, self.breakpoints[:-1], "right") - 1
        middle = (self.breakpoints[:-1] + self.breakpoints[1:]) / 2
        share_of_cell = (middle - self.knots[cell]) / np.diff(self.knots)[cell]
        self._weights[step, 2 * cell] = 1 - share_of_cell
        self._weights[step, 2 * cell + 1] = share_of_cell

        # [breakpoint, parameter]: the time before the breakpoint, weighted likewise.
        time_in_step = self._weights[:-1] * np.diff(self.breakpoints)[:, None]
        self._time_before = np.vstack([np.zeros(2 * num_cells), time_in_step]).cumsum(axis=0)
        self.capacity = self._time_before[-1]  # by parameter

    def _rounded(self, times: FloatArray) -> FloatArray:
        return np.round(times) if self.has_whole_times else times

    def multipliers(self, parameters: FloatArray) -> Multipliers:
        """Whatever the parameters, these never rise and are never negative, so they give a true bound."""
        price = np.minimum.accumulate((self._weights @ parameters).clip(0))
        return Multipliers(breakpoints=self.breakpoints, price=price)

    def parameters_near(self, multipliers: Multipliers) -> FloatArray:
        """The prices of any multipliers at the beginning of each cell, and just before its end."""
        times = np.column_stack([self.knots[:-1], np.nextafter(self.knots[1:], 0)]).ravel()
        return multipliers.price[np.searchsorted(multipliers.breakpoints, times, "right") - 1]

    def time_used(self, start: FloatArray, length: FloatArray) -> FloatArray:
        """[activity, parameter]: multiplied by the parameters, this is what each activity pays."""
        return self._time_until(start + length) - self._time_until(start)

    def _time_until(self, time: FloatArray) -> FloatArray:
        step = (np.searchsorted(self.breakpoints, time, "right") - 1).clip(0)
        return self._time_before[step] + self._weights[step] * (time - self.breakpoints[step])[:, None]


def first_grid(data: ProblemData, num_cells: int, *, has_whole_times: bool) -> PriceGrid:
    """Half of the knots are due dates, and half are spread evenly from the first due date on."""
    horizon = math.ceil(data.table_horizon())
    due_dates = np.quantile(data.jobs.due, np.linspace(0, 1, num_cells // 2), method="nearest").clip(0, horizon)
    even = np.linspace(due_dates.min(), horizon, num_cells // 2)
    return PriceGrid(np.array([0, *due_dates, *even]), has_whole_times=has_whole_times)


def finer_grid(data: ProblemData, grid: PriceGrid, multipliers: Multipliers, num_cells: int) -> PriceGrid:
    """The new knots go where the prices fall.

    Half are spread by that fall, half are the due dates that follow such times, and a few stay at the sharpest drops.
    """
    horizon = grid.knots[-1]
    parameters = grid.parameters_near(multipliers)
    price_at_end = parameters[1::2]  # by cell, as are the next two
    price_before = np.append(parameters[0], price_at_end[:-1])
    price_after = np.append(parameters[2::2], 0)
    # A cell's error is about its fall times its width, and 1/n of that once it is cut in n. The total error is then
    # least if n goes with the root of that product.
    weight = np.sqrt((price_before - price_after).clip(0) * np.diff(grid.knots))
    weight = weight + 1e-3 * weight.mean() + 1e-100  # all above 0, so that the sums can be inverted
    weight_before_knot = np.append(0, weight.cumsum())

    def spread_by_weight(count: int) -> FloatArray:
        return np.interp(np.linspace(0, weight_before_knot[-1], count), weight_before_knot, grid.knots)

    all_due_dates = np.unique(data.jobs.due.clip(0, horizon))
    following = np.searchsorted(all_due_dates, spread_by_weight(num_cells // 2 + 1))
    due_dates = all_due_dates[following.clip(0, len(all_due_dates) - 1)]
    sharpest_drops = grid.knots[1:][np.argsort(price_after - price_at_end)[: num_cells // 10]]
    knots = np.array([0, *spread_by_weight(num_cells // 2), *due_dates, *sharpest_drops, horizon])
    return PriceGrid(knots, has_whole_times=grid.has_whole_times)
