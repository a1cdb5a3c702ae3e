"""The paper's model of uncertain durations (its Algorithm 7)."""

from typing import Any

import numpy as np

# Methods choose plans on TRAINING samples and simulations judge them on FRESH ones, so the two never share a draw.
TRAINING, FRESH = 1, 2


def duration_factors(jobs: int, deviation: float, seed: int, stream: int, sample: int) -> np.ndarray[Any, Any]:
    """One normal factor a job, with mean 1 and standard deviation `deviation` / 3, and never below 0."""
    return np.maximum(np.random.default_rng([seed, stream, sample]).normal(1, deviation / 3, jobs), 0)
