import math

import numpy as np

from maintopt.kernels.technicians import MAX_STEPS, deviation_cost, make_graph, shortest_path, split_slots
from tests.plain import as_python
from tests.tiny_technicians import tiny_data

DATA = tiny_data()


def graph_of(max_steps):
    return make_graph(DATA, split_slots(DATA, max_steps))


def price_against_the_quick_technician(graph):
    return np.where(graph.nodes.slot == 1, 100.0, 0.0)


def test_an_occurrence_pays_for_the_time_outside_its_window():
    # After an end at 9, the window is [19, 25].
    cost = as_python(deviation_cost)
    assert cost(DATA, previous_end=9, start=17, end=19) == 0.5 * 2
    assert cost(DATA, previous_end=9, start=19, end=25) == 0
    assert cost(DATA, previous_end=9, start=26, end=30) == 0.5 * 5


def test_whole_times_are_split_into_single_starts_if_the_steps_allow():
    nodes = split_slots(DATA, MAX_STEPS)
    assert nodes.earliest.tolist() == nodes.latest.tolist() == [4, 5, 6, 7, 8, 18, 19, 20, 26, 27, 28, 29, 30]


def test_with_few_steps_each_slot_is_one_node():
    nodes = split_slots(DATA, max_steps=1)
    assert (nodes.earliest.tolist(), nodes.latest.tolist()) == ([4, 18, 26], [8, 20, 30])


def test_the_shortest_path_over_single_starts_is_the_best_plan():
    # The second occurrence then ends at 30 at best. If the first ends at 11, that is 3 late. To end the first at 12
    # only moves 1 of the lateness to it.
    graph = graph_of(MAX_STEPS)
    assert shortest_path(DATA, graph, price_against_the_quick_technician(graph)) == 0.5 * 3
    assert graph.nodes.earliest[graph.path].tolist() == [7, 26]


def test_the_shortest_path_over_ranges_is_a_lower_bound():
    # The first occurrence counts as on time for itself, and as ending at 12 for the second, which is then 2 late.
    graph = graph_of(max_steps=1)
    assert shortest_path(DATA, graph, price_against_the_quick_technician(graph)) == 0.5 * 2


def test_there_is_no_path_if_the_allowed_nodes_miss_the_deadline():
    # The first occurrence must end by 17, which only slot 0 allows.
    graph = graph_of(max_steps=1)
    graph.allowed.first[0] = 1
    assert shortest_path(DATA, graph, np.zeros(graph.num_nodes)) == math.inf


def test_a_graph_that_is_too_large_is_not_built():
    assert make_graph(DATA._replace(num_occurrences=10**9), split_slots(DATA, MAX_STEPS)) is None
