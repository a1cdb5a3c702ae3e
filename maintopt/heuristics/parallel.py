"""What the annealing of both parallel-machine problems minimises in place of the makespan.

Most moves leave the makespan as it is, so it gives a search no direction. Instead, each machine pays a quadratic penalty
for a load near or above the incumbent's makespan, and a little for its load as such.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.runtime.jit import inner

LOAD_WEIGHT = 0.01  # the cost of a unit of load; without it, machines far below the makespan would waste time freely
LEAST_GAIN = 1e-9  # a makespan that is lower by less than this may be a rounding error
FIRST_CYCLE_MOVES_PER_JOB = 5000


class Acceptance(NamedTuple):
    """The Metropolis test for one move. All three are times."""

    best_makespan: float
    softness: float  # how far below `best_makespan` the penalty begins
    allowed_rise: float  # of the cost; drawn before the move is tried, so that its evaluation can stop early


@inner
def load_penalty(acceptance: Acceptance, load: float) -> float:
    """0 up to `softness` below the best makespan. From there it grows as a square, with slope 1 at the best makespan."""
    excess = max(0.0, load - acceptance.best_makespan + acceptance.softness)
    return excess * excess / (2 * acceptance.softness)


@inner
def highest_load_within(acceptance: Acceptance, penalty: float) -> float:
    """The inverse of `load_penalty`."""
    return acceptance.best_makespan - acceptance.softness + np.sqrt(2 * acceptance.softness * penalty)


@inner
def most_loaded(load: FloatArray, num_machines: int) -> int:
    """The first machine with the highest load."""
    busiest = 0
    for machine in range(num_machines):
        if load[machine] > load[busiest]:
            busiest = machine
    return busiest
