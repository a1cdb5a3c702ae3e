"""What the bound tells the search. It may steer the search, and no claim rests on it."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.slots import Slots
from maintopt.instances.array_types import BoolArray, FloatArray

_INSIDE_A_SLOT = 1e-5  # hours: enough to tell a slot's start from the edge of the slice before


class Prices(NamedTuple):
    """What an hour of a team is worth in the relaxation: the dual values of its capacity rows."""

    edges: FloatArray  # of the slices of time, in hours
    rates: FloatArray  # by skill and slice

    def summed_over(self, slots: Slots) -> FloatArray:
        """By skill and slot edge: the price of one team's time up to then."""
        starts = slots.data.axis.hours(slots.to_ticks(np.arange(slots.count))) + _INSIDE_A_SLOT
        slices = (np.searchsorted(self.edges, starts) - 1).clip(0, len(self.edges) - 2)
        rates = np.where(slots.is_live, self.rates[:, slices], 0.0)
        return np.pad(np.cumsum(rates, axis=1), ((0, 0), (1, 0))) / slots.coarse.axis.scale


class Advice(NamedTuple):
    """The relaxation's latest solution, rounded."""

    is_done: BoolArray  # by job
    job_cost: FloatArray  # by job: its penalty, or what it pays for its end
    is_team_used: BoolArray  # by team. Of like teams, only the number matters
    windows: dict[int, tuple[float, float]]  # by job, in hours: where it fits a machine that is modelled exactly
    prices: Prices | None
    is_whole: bool  # the solution needed no rounding
