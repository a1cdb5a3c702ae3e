import numpy as np
import pytest

from maintopt.models.flow_shop.automaton import FORBIDDEN, build_automaton, forbids, least_cost_to_go
from tests.flow_shops import A, B


def test_the_state_remembers_how_much_of_a_forbidden_pattern_has_been_seen():
    # Twice no stop is forbidden. State 1 has seen it once, and the stop A leads back to state 0.
    assert build_automaton([(0, 0)], num_sets=2, most_arcs=100).tolist() == [[1, 0], [FORBIDDEN, 0]]


def test_a_pattern_forbids_less_maintenance_too():
    assert build_automaton([(A,)], num_sets=4, most_arcs=100).tolist() == [[FORBIDDEN, FORBIDDEN, 0, 0]]


def test_an_automaton_with_too_many_arcs_is_not_built():
    assert build_automaton([(0, 0)], num_sets=2, most_arcs=3) is None  # it has 2 states with 2 arcs each


def test_the_cheapest_path_makes_every_second_stop():
    automaton = np.array([[1, 0], [FORBIDDEN, 0]])
    cost_to_go = least_cost_to_go(automaton, stop_cost=np.array([0.0, 5.0]), num_stops=4)
    assert cost_to_go[:, 0].tolist() == [0, 0, 5, 5, 10]
    assert cost_to_go[:, 1].tolist() == [0, 5, 5, 10, 10]  # here the first stop cannot be left out


@pytest.mark.parametrize(
    ("sequence", "expected"), [((B, A, B), True), ((B, 0, 0), True), ((B, A, A), False), ((A,), False)]
)
def test_a_pattern_forbids_the_sequences_with_a_stretch_that_does_no_more(sequence, expected):
    assert forbids((A, B), sequence) == expected
