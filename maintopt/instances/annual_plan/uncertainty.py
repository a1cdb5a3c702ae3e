"""Uncertain durations, as in Algorithm 7 of Coelho, Souza and Cota: each is multiplied by a normal factor."""

import numpy as np

from maintopt.instances.array_types import FloatArray

# Two streams of random numbers. Methods choose plans on training samples, and simulations judge them on fresh ones, so
# no plan is judged on the draws that it was fitted to.
TRAINING = 1
FRESH = 2


def duration_factors(jobs: int, deviation: float, seed: int, stream: int, sample: int) -> FloatArray:
    """One sample's factors for so many `jobs`: mean 1, standard deviation `deviation` / 3, and never below 0.

    Each sample has its own generator, so it is the same however the samples are shared among batches and workers.
    """
    rng = np.random.default_rng([seed, stream, sample])
    factors = rng.normal(loc=1, scale=deviation / 3, size=jobs)
    return np.maximum(factors, 0)
