import math

import pytest
from scipy import stats

from maintopt.api.study import statistics
from maintopt.api.study.charts import profile
from maintopt.api.study.rows import Row

MEANS = {"a": [1, 2, 3, 4, 5, 6], "b": [2, 3, 5, 4, 9, 7], "c": [3, 5, 4, 9, 8, 12]}  # by method and instance


def run(method, instance, objective, seed=0):
    return Row(instance=str(instance), problem="", method=method, seed=seed, status="feasible", objective=objective)


def two_seeds_around(means):
    rows = []
    for method, own_means in means.items():
        for instance, mean in enumerate(own_means):
            rows.append(run(method, instance, mean - 0.5, seed=0))
            rows.append(run(method, instance, mean + 0.5, seed=1))
    return rows


def test_friedmans_test_ranks_the_means_over_the_seeds():
    test = statistics.friedman(two_seeds_around(MEANS))
    # a is first five times, and once shares the first two ranks with b: (5 * 1 + 1.5) / 6.
    assert test.mean_ranks["a"] == pytest.approx(6.5 / 6)
    assert test.p_value == pytest.approx(stats.friedmanchisquare(*MEANS.values()).pvalue)


def test_wilcoxons_test_leaves_ties_out():
    a_against_b, a_against_c, _ = statistics.wilcoxon(two_seeds_around(MEANS))
    assert (a_against_b.method, a_against_b.opponent) == ("a", "b")
    assert (a_against_b.wins, a_against_b.ties, a_against_b.losses) == (5, 1, 0)
    # Of the 2^5 ways to sign five differences, two are as one-sided as these.
    assert a_against_b.p_value == pytest.approx(2 / 2**5)
    # Six wins out of six have the least p-value of the three tests, so Holm's correction triples it.
    assert a_against_c.holm_p_value == pytest.approx(3 * 2 / 2**6)


def test_holms_correction_keeps_the_order_of_the_p_values():
    # In ascending order: 3 * 0.01, then 2 * 0.03, and then 1 * 0.04, which is raised to the 0.06 before it.
    assert statistics.holm_correction([0.04, None, 0.01, 0.03]) == pytest.approx([0.06, None, 0.03, 0.06])


def test_one_failed_seed_makes_a_method_last_on_that_instance():
    rows = [run("a", 0, 1, seed=0), run("a", 0, None, seed=1), run("b", 0, 9), run("b", "solved by none", None)]
    assert statistics.scores(rows) == {"a": [math.inf], "b": [9]}
    assert statistics.friedman(rows).mean_ranks == {"a": 2, "b": 1}
    assert statistics.wilcoxon(rows)[0].losses == 1
    assert statistics.performance_ratios(rows) == {"a": [math.inf], "b": [1]}


def test_a_performance_ratio_is_a_multiple_of_the_best_mean():
    assert statistics.performance_ratios(two_seeds_around(MEANS))["b"][:2] == [2 / 1, 3 / 2]


def test_a_performance_profile_steps_up_at_each_ratio_and_never_for_a_failure():
    assert profile([1, 1.5, 1, math.inf], end_of_axis=2) == [(1, 2 / 4), (1.5, 3 / 4), (2, 3 / 4)]
