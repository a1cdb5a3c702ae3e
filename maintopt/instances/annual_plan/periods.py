"""Sets of periods in ticks, as arrays with a row (start, end) for each. The rows are sorted and do not touch."""

from collections.abc import Iterable
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
FOREVER = 2**61
NO_PERIODS = np.zeros((0, 2), np.int64)


def union(sets: Iterable[Any]) -> Array:
    rows = np.concatenate([NO_PERIODS, *(np.asarray(each, np.int64).reshape(-1, 2) for each in sets)])
    rows = rows[rows[:, 1] > rows[:, 0]]
    if len(rows) < 2:
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    reach = np.maximum.accumulate(rows[:, 1])
    is_first = np.append(True, rows[1:, 0] > reach[:-1])
    return np.column_stack([rows[is_first, 0], reach[np.append(is_first[1:], True)]])


def complement(periods: Array, start: int = -FOREVER, end: int = FOREVER) -> Array:
    rows = np.concatenate([[start], periods.ravel().clip(start, end), [end]]).astype(np.int64).reshape(-1, 2)
    return rows[rows[:, 1] > rows[:, 0]]


def first_moment(work: Array, moments: Any) -> Array:
    """Each moment, or the next one that lies in a period of `work`, which goes on for ever."""
    return np.maximum(moments, work[np.searchsorted(work[:, 1], moments, "right").clip(max=len(work) - 1), 0])


def finish(work: Array, start: Any, duration: Any) -> Array:
    """When so much has been worked since `start`."""
    before = np.append(0, np.cumsum(work[:, 1] - work[:, 0]))
    start = first_moment(work, start)
    first = np.searchsorted(work[:, 0], start, "right") - 1
    total = before[first] + (start - work[first, 0]) + duration
    last = (np.searchsorted(before, total) - 1).clip(first, len(work) - 1)
    return work[last, 0] + (total - before[last])


def worked_by(work: Array, moments: Array) -> Array:
    """How much of the periods of `work` lies before each moment."""
    if not len(work):
        return np.zeros_like(moments)
    before = np.append(0, np.cumsum(work[:, 1] - work[:, 0]))
    last = (np.searchsorted(work[:, 0], moments, "right") - 1).clip(0)
    return before[last] + moments.clip(work[last, 0], work[last, 1]) - work[last, 0]


def ragged(rows: Iterable[Any]) -> tuple[Array, Array]:
    """Lists as one array, and where each begins in it."""
    lists = [np.asarray(row, np.int64) for row in rows]
    first = np.append(0, np.cumsum([len(row) for row in lists], dtype=np.int64))
    return first, np.concatenate(lists) if lists else np.zeros(0, np.int64)


def grouped(keys: Array, values: Array, count: int) -> tuple[Array, Array]:
    """The same for the values of each key from 0 to `count`. They keep their order."""
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(count + 1)), np.ascontiguousarray(values[order])
