"""Checks the time, iterations, seed and workers that a user asks for."""

import os

from maintopt import limits
from maintopt.errors import InputError, require_whole

DEFAULT_SECONDS = 60.0


def require_seed(seed: int) -> None:
    require_whole("seed", seed, 0, 2**63 - 1)


def require_budget(time_limit: float | None, iterations: int | None) -> None:
    if time_limit is not None and not 0 < time_limit <= limits.NUMBER:
        raise InputError(f"the time limit should be a positive number of seconds, not {time_limit!r}")
    if iterations is not None:
        require_whole("iterations", iterations, 1, 10**15)


def count_cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count_workers(workers: int | None) -> int:
    """The given number, or the cores, up to 8."""
    if workers is None:
        return min(8, count_cores())
    require_whole("workers", workers, 1, limits.WORKERS)
    return workers
