"""The check of one pattern, and the cuts that are made with it."""

import itertools

import numpy as np
import pytest

import maintopt
from maintopt.instances.flow_shop.arrays import make_problem_data, to_schedule
from maintopt.models.flow_shop import stop_sequences
from maintopt.models.flow_shop.automaton import least_cost_to_go
from maintopt.models.flow_shop.pattern_feasibility import Feasibility, PatternChecker
from maintopt.models.flow_shop.stop_sequences import StopSequences
from tests.flow_shops import A, B, make_plan, never_halt, tiny_data

AMPLE_EFFORT = 10**6


@pytest.mark.parametrize(
    ("pattern", "feasibility"),
    [
        ((0,), Feasibility.POSSIBLE),  # 3 + 6 hours fit the interval of 10
        ((0, 0), Feasibility.IMPOSSIBLE),  # 3 + 6 + 8 do not
        ((0, A, A), Feasibility.POSSIBLE),
        ((0, A, 0), Feasibility.IMPOSSIBLE),  # this needs two pairs that fit, and there is only one
    ],
)
def test_a_pattern_is_possible_if_different_jobs_fit_between_its_stops(pattern, feasibility):
    checker = PatternChecker(tiny_data([[8, 3, 8, 6]]), 0, never_halt())
    assert checker.check(pattern, AMPLE_EFFORT) == feasibility


def test_a_pattern_is_checked_with_the_times_of_its_own_machine():
    data = tiny_data([[4, 4], [6, 6]])
    assert PatternChecker(data, 0, never_halt()).check((0,), AMPLE_EFFORT) == Feasibility.POSSIBLE
    assert PatternChecker(data, 1, never_halt()).check((0,), AMPLE_EFFORT) == Feasibility.IMPOSSIBLE


def test_a_check_that_runs_out_of_nodes_claims_nothing():
    checker = PatternChecker(tiny_data([[8, 3, 8, 6]]), 0, never_halt())
    assert checker.check((A, A, A), most_nodes=0) == Feasibility.UNKNOWN


def test_the_jobs_of_one_interval_must_fit_it_in_the_mean_too():
    # Either scenario has two jobs of 1 + 4 hours. But they are other jobs, and any two take 4 + 4 or more in the mean.
    data = tiny_data([[1, 4, 7]], other_processing=[[7, 4, 1]], intervals=(6,))
    assert PatternChecker(data, 0, never_halt()).most_jobs_per_interval(activity=0) == 1


def least_maintenance_cost(data, sequences):
    return least_cost_to_go(sequences.automaton, data.stop_cost, data.num_jobs - 1)[-1, 0]


def test_counting_the_jobs_of_an_interval_gives_the_first_cuts():
    data = tiny_data([[4, 4, 4, 4, 4]])  # two fit an interval, so five need two stops
    assert least_maintenance_cost(data, StopSequences(data, 0, never_halt())) == 2 * 5


def test_a_further_cut_sees_that_a_worn_machine_is_slow():
    # By their hours, all three jobs fit the interval of 12. But the third meets a worn machine, and ends after 4 + 4 + 8.
    data = tiny_data([[4, 4, 4]], intervals=(12,), health_factors=(1, 2))
    sequences = StopSequences(data, 0, never_halt())
    assert least_maintenance_cost(data, sequences) == 0
    assert sequences.tighten(AMPLE_EFFORT, openings=[()])
    assert least_maintenance_cost(data, sequences) == 5


def test_a_cut_that_would_make_the_automaton_too_large_is_left_out(monkeypatch):
    monkeypatch.setattr(stop_sequences, "MOST_ARCS", 3)  # forbidding twice no stop takes 2 states with 2 arcs each
    data = tiny_data([[4, 4, 4]])
    sequences = StopSequences(data, 0, never_halt())
    assert sequences.tighten(AMPLE_EFFORT, openings=[()])
    assert least_maintenance_cost(data, sequences) == 0


def test_an_opening_that_is_forbidden_gives_no_further_cut():
    data = tiny_data([[6, 6, 6]])  # every job needs an interval of its own, so no sequence opens with no stop
    sequences = StopSequences(data, 0, never_halt())
    assert sequences.tighten(AMPLE_EFFORT, openings=[(0,), (A,)])
    assert least_maintenance_cost(data, sequences) == 2 * 5


def tight_machine(seed, num_jobs):
    shape = {"machines": 1, "activities": 2, "scenarios": 3, "mif": 30 + 5 * (seed % 4), "states": 2 + seed % 3}
    return maintopt.generate("flow-shop", num_jobs, seed=seed, params=shape)


def checker_passes_some_order(shop, pattern):
    """Whether the first jobs of some order run through the pattern, with full stops after it."""
    full_stops = [A | B] * (len(shop.jobs) - len(pattern) - 1)
    stops = [[0, *pattern, *full_stops]]
    orders = itertools.permutations(range(len(shop.jobs)))
    return any(maintopt.check(shop, to_schedule(shop, make_plan(order, stops))).feasible for order in orders)


@pytest.mark.parametrize("seed", range(6))
def test_a_pattern_is_impossible_only_if_the_checker_passes_no_jobs_through_it(seed):
    shop = tight_machine(seed, 5)
    checker = PatternChecker(make_problem_data(shop, bounding=True), 0, never_halt())
    patterns = [pattern for length in (1, 2, 3, 4) for pattern in itertools.product((0, A, B), repeat=length)]
    answers = {pattern: checker.check(pattern, AMPLE_EFFORT) for pattern in patterns}
    for pattern, answer in answers.items():
        expected = Feasibility.POSSIBLE if checker_passes_some_order(shop, pattern) else Feasibility.IMPOSSIBLE
        assert answer == expected, pattern
    assert len(set(answers.values())) == 2


@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_accepted_sequence_costs_no_more_than_any_that_jobs_can_run_through(seed):
    shop = tight_machine(seed, 4)
    data = make_problem_data(shop, bounding=True)
    sequences = StopSequences(data, 0, never_halt())
    assert sequences.tighten(AMPLE_EFFORT, openings=[()])
    valid = [stops for stops in itertools.product(range(4), repeat=3) if checker_passes_some_order(shop, stops)]
    least_valid_cost = data.stop_cost[np.array(valid)].sum(axis=1).min()
    assert 0 < least_maintenance_cost(data, sequences) <= least_valid_cost + 1e-9
