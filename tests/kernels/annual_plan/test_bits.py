"""Rows of bits. The row in these tests is the second of two, with 1s at 2, 3, 5 and from 62 to 65."""

import numpy as np
import pytest

from maintopt.kernels.annual_plan import bits
from maintopt.runtime.jit import kernel
from tests.plain import as_python

plain = as_python(bits)
ONES = [2, 3, 5, 62, 63, 64, 65]
ROW = 3  # the words in a row, and so where the second begins


@pytest.fixture
def words():
    return bits.packed([np.ones(192, bool), np.isin(np.arange(70), ONES)], ROW)


def ones_in(words):
    return [at for at in range(192) if plain.is_set(words, ROW, at)]


def test_truth_values_are_packed_from_the_lowest_bit_up(words):
    assert bits.packed([np.array([True, False, True])], 2).tolist() == [5, 0]
    assert ones_in(words) == ONES


def test_a_range_is_flipped_within_a_word(words):
    plain.flip_range(words, ROW, 3, 5)
    assert ones_in(words) == [2, 4, 5, 62, 63, 64, 65]


def test_a_range_is_flipped_across_whole_words(words):
    plain.flip_range(words, ROW, 63, 130)
    assert ones_in(words) == [2, 3, 5, 62, *range(66, 130)]


@pytest.mark.parametrize(("at", "limit", "found"), [(0, 99, 2), (3, 99, 3), (6, 99, 62), (6, 50, 50), (66, 150, 150)])
def test_the_next_one_is_found_or_else_the_limit(words, at, limit, found):
    assert plain.next_set(words, ROW, at, limit) == found


@pytest.mark.parametrize(("at", "limit", "found"), [(0, 99, 0), (2, 99, 4), (62, 99, 66), (62, 65, 65)])
def test_the_next_zero_is_found_or_else_the_limit(words, at, limit, found):
    assert plain.next_clear(words, ROW, at, limit) == found


@pytest.mark.parametrize(("at", "limit", "count"), [(3, 3, 0), (3, 5, 1), (3, 64, 4), (63, 150, 3)])
def test_ones_are_counted_up_to_the_limit(words, at, limit, count):
    assert plain.count_set(words, ROW, at, limit) == count


@pytest.mark.parametrize(("at", "count", "past"), [(0, 1, 3), (0, 2, 4), (0, 3, 6), (3, 4, 64), (4, 5, 66)])
def test_the_place_past_so_many_ones_skips_the_zeros(words, at, count, past):
    assert plain.past_set(words, ROW, at, count) == past


def test_a_whole_word_of_ones_can_be_passed(words):
    assert plain.past_set(words, 0, 0, 64) == 64


@kernel
def count_and_lowest(word):
    return bits.count_ones(word), bits.lowest_one(word)


@pytest.mark.parametrize(("word", "count", "lowest"), [(0b101100, 3, 2), (-1, 64, 0), (-(2**63), 1, 63)])
def test_the_processors_instructions_agree_with_plain_python(word, count, lowest):
    assert count_and_lowest(word) == as_python(count_and_lowest)(word) == (count, lowest)


def test_a_flip_that_ends_with_a_word_leaves_the_next_word_to_another_thread():
    # Even to write back what it has read could undo that thread's change. Here there is no next word to touch.
    only_word = np.zeros(1, np.int64)
    as_python(bits).flip_range(only_word, 0, 62, 64)
    assert only_word[0] == -(2**62)  # the top two bits
