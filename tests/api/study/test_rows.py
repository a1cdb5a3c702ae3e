import pytest

import maintopt
from maintopt.api.study.rows import Row, compared, judged
from maintopt.runtime.optimality import ONE_ATTEMPT


def run(method, objective, **figures):
    return Row(
        instance="plant",
        problem="annual-plan",
        method=method,
        seed=0,
        status="feasible",
        objective=objective,
        **figures,
    )


def test_the_objective_is_the_checkers_whatever_the_answer_says():
    answer = {"status": "optimal", "objective": 2, "bound": 2, "schedule": {"jobs": []}}
    row = judged(run("mine", None), maintopt.read("example:four-jobs"), answer)
    assert (row.status, row.objective, row.bound) == ("feasible", 60, 2)  # all four jobs are left out


def test_each_run_is_set_against_the_best_bound_and_the_best_schedule_of_all():
    good, poor = compared([run("good", 100, bound=60), run("poor", 120)], [run("(bound)", 110, bound=90)], {})
    assert (good.best_bound, good.best_known, good.best_known_by) == (90, 100, "good")
    assert (good.gap, good.deviation) == (0.1, 0)  # (100 - 90) / 100
    assert (poor.gap, poor.deviation) == (0.25, 0.2)  # (120 - 90) / 120, and (120 - 100) / 100
    assert not good.proven


def test_one_runs_bound_proves_another_runs_schedule():
    found, bounded = compared([run("search", 100), run("milp", 130, bound=100)], [], {})
    assert (found.proven, bounded.proven) == (True, False)


def test_a_bound_from_one_attempt_of_a_solver_proves_no_run():
    (row,) = compared([run("milp", 100, bound=100, bound_method="dual bound" + ONE_ATTEMPT)], [], {})
    assert (row.gap, row.proven) == (0, False)


def test_a_bound_that_another_runs_schedule_contradicts_does_not_count():
    row, _ = compared([run("search", 100, bound=80), run("milp", 130, bound=110)], [], {})
    assert (row.best_bound, row.proven) == (80, False)


def test_a_reference_value_gives_the_deviation_but_is_never_a_bound():
    (row,) = compared([run("search", 100)], [], {"plant": 125})
    assert (row.deviation, row.best_known_by) == (-0.2, "the reference")  # (100 - 125) / 125
    assert (row.best_bound, row.gap, row.proven) == (None, None, False)


@pytest.mark.parametrize(("objective", "deviation"), [(0, 0), (3, 1)])
def test_any_other_value_is_100_per_cent_from_a_best_of_0(objective, deviation):
    (row,) = compared([run("search", objective)], [], {"plant": 0})
    assert row.deviation == deviation
