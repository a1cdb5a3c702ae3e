"""Rows of bits in an array of 64-bit words. `row` is the index of a row's first word."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from maintopt.runtime.jit import Array, inner


def packed(flags: Any, words: int) -> Array:
    """Rows of truth values as one array, with so many words for each."""
    rows = np.zeros((len(flags), 8 * words), np.uint8)
    for row, each in zip(rows, flags, strict=True):
        bits = np.packbits(each, bitorder="little")
        row[: len(bits)] = bits
    return rows.view("<i8").astype(np.int64).ravel()


@intrinsic
def ones(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, arguments: builder.ctpop(arguments[0])


@intrinsic
def _lowest(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@inner
def is_set(words: Array, row: int, at: int) -> bool:
    return bool((words[row + (at >> 6)] >> (at & 63)) & 1)


@inner
def flip(words: Array, row: int, at: int) -> None:
    words[row + (at >> 6)] ^= 1 << (at & 63)


@inner
def next_set(words: Array, row: int, at: int, limit: int) -> int:
    """The first 1 from `at` on, or `limit` if there is none before that."""
    while at < limit:
        word = words[row + (at >> 6)] >> (at & 63)
        if word:
            return int(min(at + _lowest(word), limit))
        at = (at | 63) + 1
    return limit


@inner
def next_clear(words: Array, row: int, at: int, limit: int) -> int:
    while at < limit:
        word = ~words[row + (at >> 6)] >> (at & 63)
        if word:
            return int(min(at + _lowest(word), limit))
        at = (at | 63) + 1
    return limit


@inner
def count_set(words: Array, row: int, at: int, limit: int) -> int:
    """The 1s from `at` up to, but not including, `limit`."""
    count = -ones(words[row + (at >> 6)] & ~(-1 << (at & 63)))
    for word in range(at >> 6, limit >> 6):
        count += ones(words[row + word])
    return int(count + ones(words[row + (limit >> 6)] & ~(-1 << (limit & 63))))


@inner
def past_set(words: Array, row: int, at: int, count: int) -> int:
    """The place just after so many 1s from `at` on. There must be that many, and at least one."""
    index = at >> 6
    word = words[row + index] & (-1 << (at & 63))
    while ones(word) < count:
        count -= ones(word)
        index += 1
        word = words[row + index]
    for _ in range(count - 1):
        word &= word - 1
    return int(64 * index + _lowest(word) + 1)
