"""Sets of periods in ticks, as arrays with a row (start, end) for each. The rows are sorted and do not touch."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from maintopt.instances.array_types import IntArray

FOREVER = 2**61  # later than any time, and still safe to add to one
NO_PERIODS = np.zeros((0, 2), np.int64)


def union(sets: Iterable[ArrayLike]) -> IntArray:
    """The given rows may be in any order, overlap, or be empty."""
    rows = np.concatenate([NO_PERIODS, *(np.asarray(each, np.int64).reshape(-1, 2) for each in sets)])
    rows = rows[rows[:, 1] > rows[:, 0]]
    if len(rows) < 2:
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    covered_until = np.maximum.accumulate(rows[:, 1])
    follows_a_gap = rows[1:, 0] > covered_until[:-1]
    starts = rows[np.append(True, follows_a_gap), 0]
    ends = covered_until[np.append(follows_a_gap, True)]
    return np.column_stack([starts, ends])


def complement(periods: IntArray, start: int = -FOREVER, end: int = FOREVER) -> IntArray:
    """The time from `start` to `end` that lies in none of the periods."""
    edges = np.concatenate([[start], periods.ravel().clip(start, end), [end]])
    rows = edges.astype(np.int64).reshape(-1, 2)
    return rows[rows[:, 1] > rows[:, 0]]


def intersection(sets: Iterable[IntArray]) -> IntArray:
    return complement(union(complement(periods) for periods in sets))


def difference(periods: IntArray, removed: IntArray) -> IntArray:
    if not len(removed):
        return periods
    return complement(union([complement(periods), removed]))


def total_length(periods: IntArray) -> int:
    return int((periods[:, 1] - periods[:, 0]).sum())


def _lengths_before(periods: IntArray) -> IntArray:
    """For each period, the total length of those before it; and then of all."""
    return np.append(0, np.cumsum(periods[:, 1] - periods[:, 0]))


def worked_by(work: IntArray, moments: ArrayLike) -> IntArray:
    """How much of the periods of `work` lies before each moment."""
    times = np.asarray(moments, np.int64)
    if not len(work):
        return np.zeros_like(times)
    period = (np.searchsorted(work[:, 0], times, "right") - 1).clip(0)
    opens = work[period, 0]
    closes = work[period, 1]
    return _lengths_before(work)[period] + (times.clip(opens, closes) - opens)


def finish(work: IntArray, start: int, duration: int) -> int:
    """When `duration`, which is above 0, has been worked since `start`. The last period of `work` goes on for ever."""
    lengths_before = _lengths_before(work)
    total = int(worked_by(work, start)) + duration
    period = min(int(np.searchsorted(lengths_before, total)) - 1, len(work) - 1)
    return int(work[period, 0] + (total - lengths_before[period]))
