"""Checks the time limit, iterations, seed and workers that a user asks for."""

import os

from maintopt import limits
from maintopt.errors import InputError, require_whole

DEFAULT_SECONDS = 60.0
DEFAULT_MOST_WORKERS = 8
LARGEST_SEED = 2**63 - 1  # it must fit a signed 64-bit integer
MOST_ITERATIONS = 10**15  # a float still counts that far exactly


def require_seed(seed: int) -> None:
    require_whole("seed", seed, 0, LARGEST_SEED)


def require_budget(time_limit: float | None, iterations: int | None) -> None:
    if time_limit is not None and not 0 < time_limit <= limits.NUMBER:
        raise InputError(f"the time limit should be a positive number of seconds, not {time_limit!r}")
    if iterations is not None:
        require_whole("iterations", iterations, 1, MOST_ITERATIONS)


def count_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def count_workers(workers: int | None) -> int:
    """The number that the user has asked for. By default there is one worker a core, up to DEFAULT_MOST_WORKERS."""
    if workers is None:
        return min(DEFAULT_MOST_WORKERS, count_cores())
    require_whole("workers", workers, 1, limits.WORKERS)
    return workers
