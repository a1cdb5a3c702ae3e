"""Lists of different lengths in one array, which is how a kernel takes them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintopt.instances.array_types import IntArray


class Ragged(NamedTuple):
    """List i is `items[first[i] : first[i + 1]]`. This is the compressed sparse row form."""

    first: IntArray
    items: IntArray

    def of(self, key: int) -> IntArray:
        return self.items[self.first[key] : self.first[key + 1]]


def offsets(lengths: ArrayLike) -> IntArray:
    """Where each of some lists begins when they are joined, and then where the last ends."""
    return np.append(0, np.cumsum(lengths, dtype=np.int64))


def from_lists(lists: Iterable[ArrayLike]) -> Ragged:
    arrays = [np.asarray(each, np.int64) for each in lists]
    items = np.concatenate(arrays) if arrays else np.zeros(0, np.int64)
    return Ragged(first=offsets([len(array) for array in arrays]), items=items)


def from_pairs(keys: IntArray, items: IntArray, num_keys: int) -> Ragged:
    """The items of each key from 0 up to `num_keys`, in their given order. Items of other keys are in no list."""
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], np.arange(num_keys + 1))
    return Ragged(first=first, items=np.ascontiguousarray(items[order]))
