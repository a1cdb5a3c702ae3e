"""List scheduling, and the paper's methods. `failing` lists the time of each block."""

import pytest

import maintopt
from maintopt.heuristics.weibull.list_scheduling import Assignment, ListScheduler, longest_first
from maintopt.heuristics.weibull.paper import annealing
from maintopt.heuristics.weibull.paper.constructive import modified_lpt
from maintopt.instances.weibull.arrays import to_arrays
from maintopt.runtime.jit import random_state
from tests.parallel_machines import A, B, C, M, N, failing
from tests.plain import as_python

A_THEN_BC = [Assignment(A, M, False), Assignment(B, M, True), Assignment(C, M, False)]


def test_a_job_goes_to_the_machine_where_it_ends_first():
    scheduler = ListScheduler(to_arrays(failing(num_machines=2)))
    scheduler.insert(A)
    scheduler.insert(B)
    best = scheduler.best_insertion(C)
    assert best.assignment == Assignment(job=C, machine=N, maintained_before=False)
    assert best.end == pytest.approx(9.6)


@pytest.mark.parametrize(("resets_age", "blocks"), [(True, [[A], [B, C]]), (False, [[A], [B], [C]])])
def test_an_age_that_is_never_reset_brings_more_maintenance_than_pays(resets_age, blocks):
    # c's repairs take 2 at the true age of 4, but 6 at an age of 14. A maintenance and the repairs after it take 3.4.
    data = to_arrays(failing())
    scheduler = ListScheduler(data, resets_age=resets_age)
    scheduler.insert_released_first(longest_first(data))
    assert scheduler.plan() == [blocks]


@pytest.mark.parametrize(("omega", "order"), [(0.4, [A, B]), (0.6, [B, A])])
def test_omega_decides_whether_a_short_job_may_delay_a_long_one(omega, order):
    # b would end at 5.6, after a's release at 5. The weight of a is (10 / 4) / 5 = 0.5.
    scheduler = modified_lpt(to_arrays(failing(durations=(10, 4), releases=(5, 0))), omega)
    assert [assignment.job for assignment in scheduler.assignments] == order


@pytest.mark.parametrize(("method", "makespan"), [("fifo", 41.6), ("periodic", 20 + 3 + 5.6 + 3 + 2.4)])
def test_fifo_never_maintains_and_periodic_keeps_to_the_optimal_interval(method, makespan):
    # The interval is 10 × √(3 / 10) = 5.48, so not even b and c fit into one.
    assert maintopt.solve(failing(), method).objective == pytest.approx(makespan)


def test_the_annealing_times_each_machine_with_its_maintenance():
    solution = annealing.to_solution(A_THEN_BC, num_machines=2)
    as_python(annealing.compute_ends)(to_arrays(failing(num_machines=2)), solution)
    assert solution.end.tolist() == pytest.approx([20 + 3 + 9.6, 0])


def test_the_annealings_changes_lose_no_job_and_leave_a_job_after_each_maintenance():
    solution = annealing.to_solution(A_THEN_BC, num_machines=2)
    rng = random_state(0)
    seen = set()
    for _ in range(200):
        as_python(annealing.make_changes)(solution, latest=M, earliest=N, num_changes=1, rng=rng)
        # A row as text: a job is its letter, and a maintenance, -1, is a bar.
        rows = ["".join("abc|"[i] for i in solution.activity[k, : solution.size[k]]) for k in (M, N)]
        assert sorted("".join(rows).replace("|", "")) == ["a", "b", "c"]
        assert not any("||" in row or row.endswith("|") for row in rows)
        seen.add(tuple(rows))
    assert len(seen) > 20


def test_the_papers_methods_time_a_short_job_on_a_very_old_machine_rightly():
    # Repairs take ((1e9 + 1e-3)² - 1e18) / 10 = 200,000. As a difference of two powers that is wrong by several units.
    data = to_arrays(failing(durations=(1e-3,), age=1e9, scale=1e5, repair_time=1e9, maintenance_time=1e6))
    end = pytest.approx(200_000.001, abs=1e-6)
    assert ListScheduler(data).best_insertion(A).end == end

    solution = annealing.to_solution([Assignment(job=A, machine=M, maintained_before=False)], num_machines=1)
    as_python(annealing.compute_ends)(data, solution)
    assert solution.end[M] == end
