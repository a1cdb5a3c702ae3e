import statistics

import pytest
from pydantic import ValidationError

import maintopt
from maintopt.instances.base import TOLERANCE
from maintopt.instances.flow_shop import Distribution, Stop
from maintopt.instances.flow_shop.arrays import make_problem_data, to_plan, to_schedule
from tests.flow_shops import A, B, make_plan, tiny_data, tiny_shop, together


def test_a_stop_costs_its_parts_and_its_labour_less_the_saving_of_its_combination():
    data = tiny_data(
        [[1]],
        intervals=(10, 10),
        parts_costs=(10, 20),
        activity_times=(2, 4),
        labour_rate=3,
        combinations=together(time_factor=0.5, parts_factor=0.9),
    )
    # Together, A and B take 0.5 × 6 = 3 hours, and cost 0.9 × 30 + 3 × 3.
    assert data.stop_time.tolist() == [0, 2, 4, 3]
    assert data.stop_cost.tolist() == pytest.approx([0, 10 + 6, 20 + 12, 27 + 9])


def test_a_full_stop_leaves_out_an_activity_with_no_interval():
    assert tiny_data([[1]], intervals=(None, 10)).full_stop.tolist() == [B]


@pytest.mark.parametrize(("count", "padded_count"), [(8, 8), (9, 16), (16, 16), (30, 32)])
def test_copies_with_no_probability_fill_up_the_last_vector_of_scenarios(count, padded_count):
    data = make_problem_data(maintopt.generate("flow-shop", 2, params={"scenarios": count}))
    assert data.num_scenarios == padded_count
    assert data.probability.tolist() == [1 / count] * count + [0] * (padded_count - count)


def test_a_bound_allows_a_little_more_than_the_checker_and_a_search_a_little_less():
    shop = tiny_shop([[1]])
    for_search = make_problem_data(shop)
    for_bound = make_problem_data(shop, bounding=True)
    assert for_search.allowed_overrun < TOLERANCE < for_bound.allowed_overrun


def test_a_plan_and_its_schedule_turn_into_each_other():
    shop = tiny_shop([[1, 1], [1, 1]], intervals=(10, 10))
    schedule = to_schedule(shop, make_plan([1, 0], [[0, 0], [0, A | B]]))
    assert schedule.sequence == ("J2", "J1")
    assert schedule.maintenance == (Stop(machine="M2", before="J1", activities=("A", "B")),)
    plan = to_plan(shop, schedule)
    assert plan.order.tolist() == [1, 0]
    assert plan.stops.tolist() == [0, 0, 0, A | B]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"activities": ["A", "A"]}, "names an activity twice"),
        ({"health_factors": [2, 1]}, "should not fall"),
        ({"combinations": [{"activities": ["A", "C"]}]}, "there is no activity 'C'"),
        ({"combinations": together() + together()}, "repeats an activity or an earlier combination"),
        ({"scenarios": []}, "give scenarios or distributions"),
        ({"scenarios": [{"probability": 0.5, "processing": [[1]], "maintenance": [[1, 1]]}]}, "sum to 0.5"),
        ({"scenarios": [{"probability": 1, "processing": [[1, 1]], "maintenance": [[1, 1]]}]}, "one for each job"),
        ({"distributions": {"processing": [[1]], "maintenance": [[1]]}}, "one for each activity"),
    ],
)
def test_an_inconsistent_shop_is_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        tiny_shop([[1]], intervals=(10, 10), **fields)


def test_a_shop_whose_arrays_would_be_too_large_is_refused_before_it_is_drawn():
    with pytest.raises(maintopt.InputError, match="past the limit"):
        maintopt.generate("flow-shop", 1000, params={"scenarios": 10_000, "machines": 100})


@pytest.mark.parametrize(
    ("fields", "mean", "sd"),
    [
        ({"distribution": "triangular", "low": 20, "mode": 35, "high": 70}, 41.67, 10.47),
        ({"distribution": "uniform", "low": 0, "high": 12}, 6, 3.46),
        ({"distribution": "normal", "mean": 30, "sd": 4}, 30, 4),
        ({"distribution": "lognormal", "mean": 30, "sd": 10}, 30, 10),
        ({"distribution": "constant", "value": 7}, 7, 0),
    ],
)
def test_distributions_have_their_mean_and_spread(fields, mean, sd):
    distribution = Distribution(**fields)
    values = [distribution.quantile((i + 0.5) / 5000) for i in range(5000)]
    assert statistics.fmean(values) == pytest.approx(mean, abs=0.03)
    assert statistics.pstdev(values) == pytest.approx(sd, abs=0.03)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"distribution": "uniform", "low": 1}, "takes low, high, and nothing else"),
        ({"distribution": "triangular", "low": 1, "mode": 5, "high": 4}, "low <= mode <= high"),
        ({"distribution": "lognormal", "mean": 0, "sd": 1}, "needs a mean above 0"),
    ],
)
def test_a_distribution_with_unfit_parameters_is_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        Distribution(**fields)


def test_the_papers_recipe_has_no_savings_and_no_rounding():
    shop = maintopt.generate("flow-shop", 8, params={"recipe": "paper"})
    assert shop.combinations == ()
    assert all(10 < job.penalty < 20 and job.penalty % 1 for job in shop.jobs)
