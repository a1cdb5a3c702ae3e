"""Whole ticks for an annual plan's hours, chosen so that the checker's tolerance is neither lost nor passed.

The checker lets a job overlap the next, or a limit, by the tolerance. That is the same as a job that is shorter by the
tolerance and may start that much early, with no tolerance at all. Most data lie on a grid so coarse that this gains
nothing, and are simply rounded to it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.base import TOLERANCE

Array = np.ndarray[Any, Any]
_SCALES = (1, 10, 60, 100, 600, 1000, 3600, 10_000, 18_000, 100_000)
FINEST = 10**8


class Grid(NamedTuple):
    """`scale` is the ticks in an hour. A `bounding` grid admits all that the checker passes; another admits no more."""

    scale: int
    bounding: bool = False

    def slack(self, until: Any) -> Array:
        """The tolerance in ticks, give or take the rounding of times up to `until`."""
        if self.scale != FINEST:
            return np.zeros(np.shape(until), np.int64)
        doubt = 3 + 3 * FINEST * np.spacing(np.abs(until))
        slack = TOLERANCE * FINEST + (doubt if self.bounding else -doubt)
        return np.rint(slack).astype(np.int64).clip(0)

    def ticks(self, hours: Any) -> Array:
        hours = np.asarray(hours, float)
        whole = np.floor(hours)
        return whole.astype(np.int64) * self.scale + np.rint((hours - whole) * self.scale).astype(np.int64)

    def hours(self, ticks: Any) -> Array:
        if self.scale != FINEST:
            return np.asarray(ticks) / self.scale
        whole, rest = np.divmod(ticks, self.scale)
        return np.round(whole + rest / self.scale, 8)


def _errors(hours: Array, scale: int) -> Array:
    part = (hours - np.floor(hours)) * scale
    return np.abs(part - np.rint(part)) / scale


def _error(hours: Array, scale: int) -> float:
    return float(_errors(hours, scale).max(initial=0))


def choose_grid(
    durations: Array, limits: Array, edges: Array, *, least: int = 1, bounding: bool = False, pauses: bool = False
) -> Grid:
    """The coarsest that will do. `limits` are single moments, and `edges` those of periods in which a job cannot run.

    With `pauses` a job may span many edges, so their errors add up, and it has the tolerance once more.
    """
    span = limits.max() - limits.min()
    chain = int(np.searchsorted(np.sort(durations).cumsum(), span + 1)) + 3  # the most jobs in a row, and the ends
    rounding = 2 * math.ulp(limits.max())
    for scale in (scale for scale in _SCALES if scale >= least):
        error = _error(durations, scale) + max(_error(limits, scale), 2 * _error(edges, scale))
        if pauses:
            error += _errors(limits, scale).max() + _errors(np.unique(edges), scale).sum()
        gains_nothing = (1 + pauses) * chain * (TOLERANCE + error + rounding) * scale < 0.9
        if error + rounding < 0.95 * TOLERANCE and (gains_nothing or not bounding):
            return Grid(scale, bounding)
    return Grid(FINEST, bounding)
