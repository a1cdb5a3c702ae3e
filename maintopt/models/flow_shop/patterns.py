"""What a machine's maintenance must cost, whatever the order.

A pattern is the stops between a few successive jobs, as digits with the latest lowest. It is ruled out if no jobs
can run through it even on a new machine. The cheapest chain of the other patterns bounds the cost still to come.
"""

from collections.abc import Iterator

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, inner, kernel
from maintopt.runtime.pointers import pointers

UNKNOWN = -1


@inner
def _may_run(line: Line, i: int, pattern: int, stops: int, used: Array, job: Array, effort: int, halt: Array) -> bool:
    """False only if every choice of jobs has been tried, and overruns."""
    size, depth, job[0] = (line.activities + 1) * line.width, 0, -1
    while depth >= 0:
        job[depth] += 1
        if job[depth] == line.jobs:
            depth -= 1
            continue
        repeated = False
        for earlier in range(depth):
            repeated |= job[earlier] == job[depth]
        mask = pattern >> line.activities * (stops - depth) & line.sets - 1
        if repeated or run_job(line, i, job[depth], mask, used, depth * size, (depth + 1) * size):
            effort -= 1
        elif depth == stops or effort < 0 or halt[0]:
            return True
        else:
            depth += 1
            job[depth] = -1
    return False


@kernel
def _sift(
    whole_line: Line, i: int, stops: int, turns: Array, known: Array, used: Array, job: Array, effort: int, halt: Array
) -> None:
    """More maintenance never hurts, so each answer also settles the patterns with more, or those with less."""
    line = pointers(whole_line)
    for pattern in turns:
        if known[pattern] != UNKNOWN:
            continue
        runs = _may_run(line, i, pattern, stops, used, job, effort, halt)
        free = bits = len(known) - 1 - pattern if runs else pattern
        known[pattern] = runs
        while bits:
            known[pattern ^ bits] = runs
            bits = bits - 1 & free


def possible_patterns(line: Line, i: int, effort: int, halt: Array) -> Array:
    stops, possible = max(1, min(12 // max(line.activities, 1), line.jobs - 1, 6)), np.ones(1, bool)
    scratch = np.zeros((stops + 2) * (line.activities + 1) * line.width), np.zeros(stops + 1, np.int64)
    for length in range(1, stops + 1):
        patterns = np.arange(line.sets**length)
        digits = patterns[:, None] >> line.activities * np.arange(length)
        parted = (digits & line.needed[i] == line.needed[i]).any(axis=1) | (line.jobs == 1)  # by a full stop
        known = (
            np.where(parted, 1, UNKNOWN) * possible[patterns >> line.activities] * possible[patterns % len(possible)]
        )
        _sift(line, i, length, np.random.default_rng(0).permutation(patterns), known, *scratch, effort, halt)
        possible = known > 0
    return possible


def least_to_go(possible: Array, price: Array, stops: int) -> Iterator[Array]:
    """For 0 to `stops` more stops: the least sum of their prices, by the stops just made. The last cell is a new machine."""
    steps = np.where(possible, np.tile(price, len(possible) // len(price)), np.inf)
    yield (to_go := np.zeros(len(possible) // len(price)))
    for _ in range(stops):
        yield (to_go := (steps + np.tile(to_go, len(price))).reshape(len(to_go), -1).min(axis=1))
