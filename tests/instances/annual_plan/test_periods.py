"""Sets of periods, and lists of different lengths."""

import numpy as np
import pytest

from maintopt.instances.annual_plan import periods, ragged
from maintopt.instances.annual_plan.periods import FOREVER, NO_PERIODS

WORK = np.array([[1, 5], [6, 10]])


def test_a_union_joins_what_touches_and_drops_what_is_empty():
    assert periods.union([[[8, 9], [1, 4]], [[2, 3], [4, 5], [6, 6]]]).tolist() == [[1, 5], [8, 9]]


def test_the_complement_is_cut_to_its_limits():
    assert periods.complement(WORK, 2, 12).tolist() == [[5, 6], [10, 12]]
    assert periods.complement(NO_PERIODS).tolist() == [[-FOREVER, FOREVER]]


def test_an_intersection_is_what_all_sets_have():
    assert periods.intersection([WORK, np.array([[4, 7]])]).tolist() == [[4, 5], [6, 7]]


def test_a_difference_can_split_a_period():
    assert periods.difference(WORK, np.array([[2, 3]])).tolist() == [[1, 2], [3, 5], [6, 10]]


def test_working_time_stands_still_between_the_periods():
    assert periods.worked_by(WORK, [0, 3, 5, 6, 7, 99]).tolist() == [0, 2, 4, 4, 5, 8]
    assert periods.worked_by(NO_PERIODS, [3]).tolist() == [0]
    assert periods.total_length(WORK) == 8


@pytest.mark.parametrize(
    ("start", "duration", "end"),
    [
        (3, 2, 5),  # it ends as the pause begins, and does not wait that out
        (3, 3, 7),  # 2 before the pause and 1 after it
        (0, 1, 2),  # work begins at 1
        (8, 5, 13),  # the last period goes on
    ],
)
def test_work_finishes_after_its_pauses(start, duration, end):
    assert periods.finish(WORK, start, duration) == end


def test_lists_are_joined_and_found_again():
    lists = ragged.from_lists([[7, 8], [], [9]])
    assert lists.first.tolist() == [0, 2, 2, 3]
    assert [lists.of(key).tolist() for key in range(3)] == [[7, 8], [], [9]]


def test_pairs_keep_their_order_and_a_key_out_of_range_is_in_no_list():
    lists = ragged.from_pairs(np.array([1, -1, 0, 1, 2]), np.array([50, 40, 30, 20, 10]), num_keys=2)
    assert [lists.of(key).tolist() for key in range(2)] == [[30], [50, 20]]
