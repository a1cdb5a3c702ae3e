import numpy as np
import pytest

from maintopt.heuristics.flow_shop.paper import OVERRUN_COST, crossover, decode, mutate, plan_cost
from tests.flow_shops import A, B, make_plan, tiny_data
from tests.plain import as_python


def cost_of(data, plan):
    wear = np.zeros(2 * data.record_size)
    end = np.zeros((data.num_jobs + 1, data.num_scenarios))
    return as_python(plan_cost)(data, plan.order, plan.stops, wear, end)


def test_the_first_keys_sort_the_jobs_and_each_other_key_picks_a_stop():
    data = tiny_data([[1, 1, 1]], intervals=(10, 10))
    # Each of the four stops has a quarter of the range: 0.3 lies in the second quarter, and 0.8 in the last.
    plan = decode(data, np.array([0.9, 0.1, 0.5, 0.3, 0.8]), stops_by_size=np.array([0, A, B, A | B]))
    assert plan.order.tolist() == [1, 2, 0]
    assert plan.stops.tolist() == [0, A, A | B]


def test_a_valid_plan_costs_its_objective():
    # M1 ends its jobs at 2 and 5. M2 ends J1 at 6, stops for an hour, and ends J2 at 8.
    assert cost_of(tiny_data([[2, 3], [4, 1]]), make_plan([0, 1], [[0, 0], [0, A]])) == 5 + (6 + 8)


def test_an_invalid_plan_ranks_by_how_many_jobs_overrun():
    # The third and the fourth job end beyond the interval of 10.
    plan = make_plan([0, 1, 2, 3], [[0, 0, 0, 0]])
    assert cost_of(tiny_data([[4, 4, 4, 4]]), plan) == pytest.approx(2 * OVERRUN_COST)


def test_two_children_share_out_the_keys_of_their_parents_who_are_mostly_fit():
    population = np.repeat(np.arange(300.0)[:, None], 20, axis=1)  # each individual's keys are its rank
    first_children, second_children = np.split(crossover(population, share=1, rng=np.random.default_rng(0)), 2)
    key_sums = first_children + second_children
    assert key_sums.shape == (150, 20)
    assert (key_sums == key_sums[:, :1]).all()
    # The better of two random ranks is a third of the population on average.
    assert key_sums.mean() / 2 == pytest.approx(100, abs=15)


def test_a_mutant_has_its_share_of_new_keys_and_its_parent_stays():
    population = np.ones((10, 20))  # no draw gives a 1
    mutants = mutate(population, share=0.3, rate=0.12, rng=np.random.default_rng(0))
    assert (mutants < 1).sum(axis=1).tolist() == [3, 3, 3]  # 0.12 × 20, rounded up
    assert (population == 1).all()
