"""Whole ticks for an annual plan's hours, chosen so that the checker's tolerance is neither lost nor passed.

The checker lets a job overlap the next, or a limit, by the tolerance. That is the same as a job that is shorter by the
tolerance and may start that much early, with no tolerance at all. Most data lie on a grid so coarse that this gains
nothing, and are simply rounded to it. The rest get the finest grid, on which the tolerance is a number of ticks.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.base import TOLERANCE

USUAL_SCALES = (1, 10, 60, 100, 600, 1000, 3600, 10_000, 18_000, 100_000)  # ticks in an hour
FINEST_SCALE = 10**8


class Grid(NamedTuple):
    """`scale` is the ticks in an hour. A `bounding` grid admits all that the checker passes; another admits no more."""

    scale: int
    bounding: bool = False

    def tolerance(self, until: ArrayLike) -> IntArray:
        """The checker's tolerance in ticks, give or take the rounding of times up to `until`."""
        if self.scale != FINEST_SCALE:
            return np.zeros(np.shape(until), np.int64)
        rounding = 3 + 3 * FINEST_SCALE * np.spacing(np.abs(until))
        ticks = TOLERANCE * FINEST_SCALE + (rounding if self.bounding else -rounding)
        return np.rint(ticks).astype(np.int64).clip(0)

    def ticks(self, hours: ArrayLike) -> IntArray:
        """Whole hours are converted apart, since ticks can have more digits than a float holds."""
        given = np.asarray(hours, float)
        whole_hours = np.floor(given)
        rest = np.rint((given - whole_hours) * self.scale)
        return whole_hours.astype(np.int64) * self.scale + rest.astype(np.int64)

    def hours(self, ticks: ArrayLike) -> FloatArray:
        if self.scale != FINEST_SCALE:
            return np.asarray(ticks) / self.scale
        whole_hours, rest = np.divmod(ticks, self.scale)
        return np.round(whole_hours + rest / self.scale, 8)


def _rounding_errors(hours: FloatArray, scale: int) -> FloatArray:
    """How far each time lies from the nearest tick, in hours."""
    ticks = (hours - np.floor(hours)) * scale
    return np.abs(ticks - np.rint(ticks)) / scale


def choose_grid(
    durations: FloatArray,
    moments: FloatArray,
    edges: FloatArray,
    *,
    least_scale: int = 1,
    bounding: bool = False,
    has_pauses: bool = False,
) -> Grid:
    """The coarsest grid that will do.

    `moments` are single times, such as the ends of windows, and `edges` those of periods in which a job cannot run. A
    job that pauses may span many edges, so their errors add up, and it has the tolerance once more.
    """
    span = moments.max() - moments.min()
    most_jobs_in_a_row = int(np.searchsorted(np.sort(durations).cumsum(), span + 1))
    tolerances_in_a_row = most_jobs_in_a_row + 3  # one between each two jobs, and those at the ends
    if has_pauses:
        tolerances_in_a_row *= 2
    float_error = 2 * math.ulp(moments.max())
    for scale in USUAL_SCALES:
        if scale < least_scale:
            continue
        moment_error = _rounding_errors(moments, scale).max()
        edge_error = _rounding_errors(edges, scale).max(initial=0)
        error = float_error + _rounding_errors(durations, scale).max() + max(moment_error, 2 * edge_error)
        if has_pauses:
            error += moment_error + _rounding_errors(np.unique(edges), scale).sum()
        tolerance_gains_a_tick = tolerances_in_a_row * (TOLERANCE + error) * scale >= 0.9
        if error < 0.95 * TOLERANCE and not (bounding and tolerance_gains_a_tick):
            return Grid(scale, bounding)
    return Grid(FINEST_SCALE, bounding)
