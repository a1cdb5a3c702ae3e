import numpy as np
import pytest

import maintopt
from maintopt.heuristics.technicians.construction import starts_at_hard_deadlines, valid_suggestions
from maintopt.heuristics.technicians.sequencing import best_fitting_pair, dispatch_resumable, fill_gaps
from maintopt.instances.technicians.arrays import Hint, SuggestedPlan
from tests.plain import as_python
from tests.tiny_technicians import A, B, C, plan, tiny_data


def test_dispatching_lets_a_job_pause_for_the_maintenance():
    # B runs from 3 to 5, pauses for 4 and 1 of idle time, and ends at 13: 5 tardy. C ends at 19: 7 tardy.
    ends = np.zeros(3)
    cost = as_python(dispatch_resumable)(tiny_data(), plan([0, 1], [5, 19]), 1.0, np.array([A, B, C]), ends)
    assert ends.tolist() == [3, 13, 19]
    assert cost == 0.5 * (5 + 7)


def test_dispatching_puts_a_short_job_before_a_long_one_that_is_tardy_anyway():
    # The modified due dates are max(1, 10) and max(4, 2).
    data = tiny_data(jobs={"long": (10, 1), "short": (2, 4)}, occurrences=0)
    order = np.array([0, 1])
    assert as_python(dispatch_resumable)(data, plan([], []), 0.0, order, np.zeros(2)) == 0.5 * (12 - 1)
    assert order.tolist() == [1, 0]


@pytest.mark.parametrize(("gap", "positions"), [(9.5, (A, C)), (5, (B, B)), (2, (-1, -1))])
def test_the_best_pair_leaves_least_of_the_gap(gap, positions):
    # Alone or in pairs, the jobs take 3, 5, 6, 8, 9 or 11.
    assert as_python(best_fitting_pair)(tiny_data().jobs.duration, np.array([A, B, C]), 0, 3, gap) == positions


def test_the_last_job_before_an_occurrence_gives_way_to_one_that_fits_better():
    # A leaves 3 of the first 6 idle, and C none.
    order = np.array([A, B, C])
    as_python(fill_gaps)(tiny_data(), plan([0, 1], [6, 19]), order)
    assert order.tolist() == [C, A, B]


def test_a_start_at_the_hard_deadline_becomes_a_node():
    # After slot 0's latest end at 12, the next must end by 12 + 16 + 5 = 33. In slot 2, it then starts at 29.
    slots, starts = next(starts_at_hard_deadlines(tiny_data(max_lateness=5)))
    assert (slots.tolist(), starts.tolist()) == ([2], [29])


def test_only_the_suggestions_that_keep_every_rule_are_taken():
    valid = ([0, 2], [5, 19])
    too_late = ([0, 1], [4, 30])  # 26 from one end to the next
    overlapping = ([0, 0], [4, 7])
    outside_its_slot = ([0, 2], [5, 21])
    in_no_slot = ([0, 3], [5, 40])
    plans = tuple(
        SuggestedPlan(interval=np.array(intervals), start=np.array(starts, float))
        for intervals, starts in (valid, too_late, overlapping, outside_its_slot, in_no_slot)
    )
    [taken] = valid_suggestions(tiny_data(), Hint(breakpoints=np.zeros(1), price=np.zeros(1), plans=plans))
    assert (taken.slot.tolist(), taken.start.tolist()) == ([0, 1], [5, 19])


def test_a_few_occurrences_are_put_off_where_all_or_none_would_cost_more():
    instance = maintopt.generate("technicians", 700, seed=1, params={"availability": "large", "competence": "high"})
    result = maintopt.solve(instance, "search", iterations=20_000, workers=1)
    assert result.objective < 1400  # with none put off, 1,485
