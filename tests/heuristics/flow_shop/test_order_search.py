import itertools
import math

import numpy as np
import pytest

import maintopt
from maintopt.heuristics.flow_shop import order_search
from maintopt.heuristics.flow_shop.order_search import (
    draw_lane,
    make_moves,
    make_solution,
    needs_no_stop,
    order_cost,
    price_lanes,
)
from maintopt.heuristics.flow_shop.simd import NUM_LANES, advance_lanes_in_numpy
from maintopt.instances.flow_shop.arrays import make_problem_data
from maintopt.runtime.jit import random_state
from tests.flow_shops import tiny_data
from tests.plain import as_python


def use_numpy_lanes(monkeypatch):
    """Plain Python cannot call the vector instructions. No kernel may be compiled after this, within the test."""
    monkeypatch.setattr(order_search, "advance_lanes", advance_lanes_in_numpy)


def with_interval(shop, interval):
    intervals = (interval,) * len(shop.activities)
    machines = tuple(machine.model_copy(update={"intervals": intervals}) for machine in shop.machines)
    return shop.model_copy(update={"machines": machines})


@pytest.mark.parametrize(
    ("interval", "health_factors", "expected"),
    [
        (7, (1,), True),  # the jobs take 6 hours
        (5, (1,), False),
        (11, (1, 2), False),  # they use more than half of the interval, and from there on the machine is slow
        (13, (1, 2), True),
        (7, (2, 2), False),  # they take 12 hours even in the best health
    ],
)
def test_no_stop_is_needed_if_all_jobs_fit_the_interval_in_the_best_health(interval, health_factors, expected):
    assert needs_no_stop(tiny_data([[1, 2, 3]], intervals=(interval,), health_factors=health_factors)) == expected


def test_an_order_is_priced_with_the_idle_time_that_late_arrivals_force():
    # M2 runs J1 from 2 to 3, waits for J2 until 8, and runs J3 from 12, when J2 has ended, to 13.
    assert order_cost(tiny_data([[2, 6, 1], [1, 4, 1]]), np.array([0, 1, 2])) == 3 + 12 + 13


def test_each_lane_runs_the_job_for_its_side_of_the_pivot():
    end = np.zeros(2 * NUM_LANES, np.float32)
    end[NUM_LANES:] = 4  # the second machine is busy until then
    durations = np.array([1, 10, 5, 20, 7, 30], np.float32)  # three jobs on two machines
    advance_lanes_in_numpy(end, durations, num_machines=2, pivot=1, below=0, at=2, above=4)
    assert end.reshape(2, NUM_LANES)[:, :4].tolist() == [[1, 5, 7, 7], [4 + 10, 5 + 20, 7 + 30, 7 + 30]]


@pytest.mark.parametrize(
    ("origin", "is_swap", "costs"),
    [
        (0, False, [1 + 3 + 6, 2 + 3 + 6, 2 + 5 + 6]),  # the jobs of 1, 2 and 3 hours in the orders 123, 213 and 231
        (2, False, [3 + 4 + 6, 1 + 4 + 6, 1 + 3 + 6]),  # 312, 132 and 123
        (0, True, [1 + 3 + 6, 2 + 3 + 6, 3 + 5 + 6]),  # 123, 213 and 321
    ],
)
def test_each_lane_prices_one_target_of_the_moved_job(monkeypatch, origin, is_swap, costs):
    use_numpy_lanes(monkeypatch)
    solution = make_solution(tiny_data([[1, 2, 3]]), random_state(0))
    as_python(price_lanes)(solution, origin, 0, is_swap)
    assert solution.lane_cost[:3].tolist() == costs


@pytest.mark.parametrize("seed", range(4))
def test_the_vector_instructions_give_what_numpy_does(monkeypatch, seed):
    data = make_problem_data(maintopt.generate("flow-shop", 70, params={"scenarios": 1, "ddtf": 8}))
    compiled = make_solution(data, random_state(seed))
    plain = make_solution(data, random_state(seed))
    make_moves(compiled, 1, 1.0)
    use_numpy_lanes(monkeypatch)
    as_python(make_moves)(plain, 1, 1.0)
    assert compiled.lane_end.tolist() == plain.lane_end.tolist()
    assert compiled.lane_cost == pytest.approx(plain.lane_cost, rel=1e-5)


def test_a_lane_is_drawn_by_its_boltzmann_weight():
    solution = make_solution(tiny_data([[1, 2, 3]]), random_state(0))
    solution.lane_cost[:3] = [math.log(3), 0, 100]  # at a temperature of 1, the weights are 1/3, 1 and next to 0
    lanes = [as_python(draw_lane)(solution, 3, 1.0) for _ in range(1000)]
    assert lanes.count(0) == pytest.approx(250, abs=40)
    assert lanes.count(2) == 0


@pytest.mark.parametrize("interval", [None, 1e9])
def test_where_no_stop_can_help_the_search_finds_the_best_order(interval):
    shop = with_interval(maintopt.generate("flow-shop", 6, seed=1, params={"scenarios": 3, "ddtf": 6}), interval)
    orders = itertools.permutations(job.id for job in shop.jobs)
    optimum = min(maintopt.check(shop, {"sequence": order}).objective for order in orders)
    result = maintopt.solve(shop, "search", iterations=2000)
    assert optimum > 0
    assert result.objective == pytest.approx(optimum)
    assert result.schedule.maintenance == ()


def test_an_order_longer_than_the_lanes_is_improved_and_priced_as_the_checker_does():
    shop = with_interval(maintopt.generate("flow-shop", 90, params={"scenarios": 2, "ddtf": 8}), None)
    by_due_date = {"sequence": [job.id for job in sorted(shop.jobs, key=lambda job: job.due)]}
    result = maintopt.solve(shop, "search", iterations=5000)
    assert result.history[-1].objective == pytest.approx(result.objective)
    assert result.objective < 0.9 * maintopt.check(shop, by_due_date).objective
