"""Rows of bits in an array of 64-bit words. `row` is the index of a row's first word, and `at` a bit's place in it."""

from collections.abc import Callable, Iterable

import numpy as np
from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, overload

from maintopt.instances.array_types import BoolArray, IntArray
from maintopt.runtime.jit import inner, whole

Generator = Callable[[BaseContext, IRBuilder, Signature, list[Value]], Value]
ALL_BITS = 2**64 - 1


def packed(rows: Iterable[BoolArray], words_in_a_row: int) -> IntArray:
    """Rows of truth values as one array of words."""
    words = bytearray()
    for flags in rows:
        words += np.packbits(flags, bitorder="little").tobytes().ljust(8 * words_in_a_row, b"\0")
    return np.frombuffer(words, "<i8").astype(np.int64)


def count_ones(word: int) -> int:
    return (int(word) & ALL_BITS).bit_count()


def lowest_one(word: int) -> int:
    """The place of the lowest 1 in a word that has one."""
    return (int(word) & -int(word)).bit_length() - 1


# In a kernel, each of those two is one instruction of the processor.


@intrinsic
def _ctpop(_typing_context: object, _word: object) -> tuple[Signature, Generator]:
    return types.int64(types.int64), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def _cttz(_typing_context: object, _word: object) -> tuple[Signature, Generator]:
    def generate(context: BaseContext, builder: IRBuilder, _signature: Signature, arguments: list[Value]) -> Value:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


overload(count_ones, strict=False, jit_options={"_nrt": False})(lambda word: lambda word: _ctpop(word))  # noqa: PLW0108
overload(lowest_one, strict=False, jit_options={"_nrt": False})(lambda word: lambda word: _cttz(word))  # noqa: PLW0108


@inner
def is_set(words: IntArray, row: int, at: int) -> bool:
    return bool((words[row + (at >> 6)] >> (at & 63)) & 1)


@inner
def flip_range(words: IntArray, row: int, at: int, limit: int) -> None:
    """Flip the bits from `at` up to, but not including, `limit`. It writes no other word, which may be another thread's."""
    while at < limit:
        count = min(limit - at, 64 - (at & 63))
        words[row + (at >> 6)] ^= ~(whole(-2) << (count - 1)) << (at & 63)
        at += count


@inner
def next_set(words: IntArray, row: int, at: int, limit: int) -> int:
    """The first 1 from `at` on, or `limit` if there is none before that."""
    while at < limit:
        word = words[row + (at >> 6)] >> (at & 63)
        if word:
            return min(at + lowest_one(word), limit)
        at = (at | 63) + 1
    return limit


@inner
def next_clear(words: IntArray, row: int, at: int, limit: int) -> int:
    """The first 0 from `at` on, or `limit` if there is none before that."""
    while at < limit:
        word = ~words[row + (at >> 6)] >> (at & 63)
        if word:
            return min(at + lowest_one(word), limit)
        at = (at | 63) + 1
    return limit


@inner
def count_set(words: IntArray, row: int, at: int, limit: int) -> int:
    """The 1s from `at` up to, but not including, `limit`."""
    before_at = count_ones(words[row + (at >> 6)] & ~(-1 << (at & 63)))
    before_limit = count_ones(words[row + (limit >> 6)] & ~(-1 << (limit & 63)))
    for word in range(at >> 6, limit >> 6):
        before_limit += count_ones(words[row + word])
    return before_limit - before_at


@inner
def past_set(words: IntArray, row: int, at: int, count: int) -> int:
    """The place just after so many 1s from `at` on. There must be that many, and at least one."""
    index = at >> 6
    word = words[row + index] & (-1 << (at & 63))
    while count_ones(word) < count:
        count -= count_ones(word)
        index += 1
        word = words[row + index]
    first = lowest_one(word)
    if count_ones((word >> first) & ~(whole(-2) << (count - 1))) == count:  # they stand in a row, as they mostly do
        return 64 * index + first + count
    for _ in range(count - 1):
        word &= word - 1  # clears the lowest 1
    return 64 * index + lowest_one(word) + 1
