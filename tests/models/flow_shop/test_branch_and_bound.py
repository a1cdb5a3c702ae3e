"""The branch and bound, from its tables and labels up to the passes that run it."""

import math

import numpy as np
import pytest

from maintopt.models.flow_shop import branch_and_bound
from maintopt.models.flow_shop.automaton import build_automaton
from maintopt.models.flow_shop.branch_and_bound import BranchAndBound
from maintopt.models.flow_shop.completion_bounds import make_completion_bounds, undominated_stops
from maintopt.models.flow_shop.iterative_deepening import step_growth
from maintopt.models.flow_shop.labels import COST_LIMIT, Branch, Tree, make_labels, make_node, merge_if_dominated
from tests.flow_shops import A, never_halt, tiny_data, together
from tests.plain import as_python

ALL_ORDERS = [()]


def bounds_without_cuts(data):
    accepts_everything = build_automaton([], data.num_sets, most_arcs=100)
    return make_completion_bounds(data, [accepts_everything] * data.num_machines)


def explored(data, cost_limit=math.inf, prefixes=ALL_ORDERS):
    search = BranchAndBound(data, bounds_without_cuts(data))
    assert search.explore(prefixes, cost_limit, never_halt())
    return search


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"intervals": (10, 10)}, [True, True, True, True]),
        ({"intervals": (10, None)}, [True, True, False, False]),  # B only adds cost
        # Both together cost 4 and take 0.8 hours. Either alone costs 5 and takes 1.
        ({"intervals": (10, 10), "combinations": together(0.4, 0.4)}, [True, False, False, True]),
        # B is free and of no use, so of two stops that differ only in B, the first stays.
        ({"intervals": (10, None), "parts_costs": (5, 0), "activity_times": (1, 0)}, [True, True, False, False]),
    ],
)
def test_a_stop_is_not_tried_where_another_is_as_good_in_every_way(fields, expected):
    assert undominated_stops(tiny_data([[1]], **fields), 0).tolist() == expected


def test_the_jobs_to_come_are_bounded_on_each_machine_alone_with_their_tails():
    bounds = bounds_without_cuts(tiny_data([[2, 3], [4, 1]]))
    assert bounds.tail.tolist() == [4, 1, 0, 0]
    both_jobs_from_time_0 = bounds.tardiness_to_go.reshape(2, 4, -1)[:, 0b11, 0]
    # The shorter job goes first. They leave M1 at 2 and 5, and their tails follow. They leave M2 at 1 and 5.
    assert both_jobs_from_time_0.tolist() == [(2 + 4) + (5 + 1), 1 + 5]


def two_labels(costs, hours_used):
    data = tiny_data([[1]])
    labels = make_labels(data, capacity=2, is_relaxed=True)
    labels.maintenance_cost[:] = costs
    labels.wear[:: data.record_size] = hours_used
    labels.end[:] = [20, 17]
    return data, labels


def test_a_label_that_is_no_dearer_and_no_more_worn_takes_over_the_others_earlier_end():
    data, labels = two_labels(costs=[5, 5], hours_used=[4, 8])
    assert as_python(merge_if_dominated)(data, labels, label=1, rival=0)
    assert labels.end[0] == 17
    assert labels.merged_into[1] == 0
    assert labels.maintenance_bound[1] == math.inf


def test_a_cheaper_label_and_a_less_worn_one_both_stay():
    data, labels = two_labels(costs=[0, 5], hours_used=[8, 4])
    assert not as_python(merge_if_dominated)(data, labels, label=1, rival=0)
    assert not as_python(merge_if_dominated)(data, labels, label=0, rival=1)


def test_a_node_keeps_a_label_for_each_undominated_choice_of_stops():
    data = tiny_data([[4, 4, 4]])
    bounds = bounds_without_cuts(data)
    labels = make_labels(data, capacity=10, is_relaxed=True)
    labels.first[1] = 1  # the root's label
    tree = Tree(
        costs=np.zeros(3), child=np.zeros(20, np.int64), maintenance_ahead=np.zeros(10), cost_ahead=np.zeros(10)
    )
    tree.costs[COST_LIMIT] = math.inf

    def costs_and_ends_after(job, jobs_to_come):
        branch = Branch(position=job, job=job, jobs_to_come=jobs_to_come)
        assert as_python(make_node)(data, bounds, tree, labels, branch)
        new_labels = range(labels.first[job + 1], labels.first[job + 2])
        return [(labels.maintenance_cost[label], labels.end[label]) for label in new_labels]

    assert costs_and_ends_after(0, jobs_to_come=0b110) == [(0, 4)]
    assert costs_and_ends_after(1, jobs_to_come=0b100) == [(0, 8), (5, 9)]
    # With no stop, J3 overruns. One stop just before it dominates both one stop before J2, and two stops.
    assert costs_and_ends_after(2, jobs_to_come=0b000) == [(5, 13)]


def test_the_search_finds_the_best_order_and_its_stops():
    # The shortest job goes first. One stop is needed, and before the last job it delays only that one.
    search = explored(tiny_data([[5, 3, 4]]))
    assert search.incumbent.order.tolist() == [1, 2, 0]
    assert search.incumbent.stops.tolist() == [0, 0, A]
    assert search.incumbent_cost == 5 + (3 + 7 + 13)


def test_a_stop_goes_where_the_machine_would_wait_anyway():
    # M2 needs one stop. It ends J1 at 5 and waits for J2 until 8, so a stop there delays nothing: the ends are 5, 12 and 16.
    search = explored(tiny_data([[1, 7, 1], [4, 4, 4]]), prefixes=[(0, 1, 2)])
    assert search.incumbent.stops.tolist() == [0, 0, 0, 0, A, 0]
    assert search.incumbent_cost == 5 + (5 + 12 + 16)


def test_only_the_orders_with_the_given_prefixes_are_searched():
    assert explored(tiny_data([[1, 2, 3]]), prefixes=[(2,)]).incumbent_cost == 3 + 4 + 6


def test_a_limit_below_the_optimum_leaves_a_bound_between_the_two():
    search = explored(tiny_data([[5, 3, 4]]), cost_limit=25)  # the optimum is 28
    assert search.incumbent_cost == math.inf
    assert 25 <= search.least_pruned_bound <= 28


def test_a_search_that_runs_out_of_labels_claims_no_more_than_the_optimum(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MOST_LABELS", 1)  # which leaves one label for each job, and one for the root
    search = explored(tiny_data([[5, 3, 4]]))
    assert search.incumbent_cost == math.inf
    assert search.least_pruned_bound <= 28


def test_a_halted_search_says_so():
    data = tiny_data([[1, 2, 3]])
    assert not BranchAndBound(data, bounds_without_cuts(data)).explore(ALL_ORDERS, math.inf, halt=np.ones(1, np.int64))


@pytest.mark.parametrize(
    ("seconds", "previous_seconds", "seconds_left", "growth"),
    [
        (0.01, 0.005, 100, 2),  # too quick to measure
        (9, 1, 100, 0.5),  # the last step made the time 9 times as long, so half of it makes it 3 times as long
        (
            4,
            1,
            40 / 3,
            0.5,
        ),  # 60 % of the time left is 2 passes' worth, and the last step made the time 4 times as long
        (1, 1, 100, 1.3),  # the step grows by no more than this
        (4, 1, 4, 1),  # there is no time for a longer pass
    ],
)
def test_the_step_of_the_limit_aims_at_a_pass_three_times_as_long(seconds, previous_seconds, seconds_left, growth):
    assert step_growth(seconds, previous_seconds, seconds_left) == pytest.approx(growth)
