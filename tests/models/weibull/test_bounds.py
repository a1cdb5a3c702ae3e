"""Each bound and each step of the exact method on its own. `failing` lists the time of each block."""

import numpy as np
import pytest

from maintopt.api.solve import new_run
from maintopt.instances.weibull.arrays import to_arrays
from maintopt.models.weibull import exact, free_split, job_sets, subsets
from maintopt.models.weibull.partition import NONE, Answer, Candidates, find_partition
from tests.parallel_machines import A, B, C, M, N, failing
from tests.plain import as_python

DATA = to_arrays(failing())


def test_split_work_is_shared_evenly_among_the_best_number_of_blocks():
    # Work of 12 loses 14.4 in one block, 2 × 3.6 + 3 in two, and 3 × 1.6 + 6 in three.
    lost_times = [as_python(free_split.lost_time)(DATA, M, 0.0, 12.0, maintenances) for maintenances in range(3)]
    assert lost_times == pytest.approx([14.4, 10.2, 10.8])
    assert as_python(free_split.least_time)(DATA, M, work=12.0, earlier_work=0.0) == pytest.approx(22.2)
    assert free_split.capacities(DATA, time=22.2).tolist() == pytest.approx([12])


def test_a_machine_that_improves_with_age_is_credited_with_all_earlier_work():
    # Repairs take √t from new to age t, so from 9 to 16 they take 1.
    data = to_arrays(failing(shape=0.5, scale=1, repair_time=1))
    assert as_python(free_split.least_time)(data, M, work=7.0, earlier_work=9.0) == pytest.approx(8)


def test_the_bound_rises_from_the_longest_job_to_all_work():
    # Three blocks are best for the work of 16.
    assert list(free_split.rising_bounds(DATA)) == pytest.approx([20, 16 + 3 * (16 / 3) ** 2 / 10 + 2 * 3])


def test_jobs_that_are_released_late_give_a_bound_of_their_own():
    # b and c cannot start before 100, and their work of 6 is quickest in one block.
    data = to_arrays(failing(releases=(0, 100, 100)))
    assert max(free_split.rising_bounds(data)) == pytest.approx(100 + 9.6)


def test_each_set_gets_its_best_order_and_maintenance():
    # Whatever comes with a is best done after a maintenance, or before one.
    ends = {0b000: 0, 0b001: 20, 0b010: 5.6, 0b100: 2.4, 0b110: 9.6, 0b011: 28.6, 0b101: 25.4, 0b111: 32.6}
    assert subsets.ends_of_all_sets(DATA, M) == pytest.approx(ends)
    assert sorted(subsets.best_blocks(DATA, M, 0b111)) == [[A], [B, C]]


def test_an_old_machine_is_maintained_before_its_first_job():
    # As it is, c would need (22² - 20²) / 10 = 8.4 for repairs.
    assert subsets.best_blocks(to_arrays(failing(age=20)), M, 0b100) == [[], [C]]


def test_the_sets_within_a_range_of_work_are_listed_by_rising_work():
    sets = job_sets.list_sets(DATA.duration, least_work=5.0, most_work=13.0, most_sets=3)
    assert sets.job_set.tolist() == [0b110, 0b001, 0b101]
    assert sets.work.tolist() == [6, 10, 12]
    assert job_sets.list_sets(DATA.duration, least_work=5.0, most_work=13.0, most_sets=2) is None


def test_a_sets_price_is_the_sum_over_all_bytes_of_its_mask():
    assert job_sets.set_prices(np.array([0, 0b110, 0b10_0000_0010]), np.arange(10.0)).tolist() == [0, 1 + 2, 1 + 9]


def test_sets_are_timed_only_until_enough_end_in_time():
    sets = job_sets.TimedSets(job_set=np.array([0b001, 0b110, 0b100]), end=np.full(3, job_sets.NOT_TIMED))
    indices = np.arange(3)
    assert job_sets.keep_in_time(DATA, subsets.new_tables(DATA), M, sets, indices, deadline=10.0, enough=1) == 1
    assert indices[0] == 1
    assert sets.end.tolist() == pytest.approx([20, 9.6, job_sets.NOT_TIMED])


@pytest.mark.parametrize(
    ("budget", "effort", "answer"),
    [(1.0, 100, Answer.FOUND), (0.5, 100, Answer.IMPOSSIBLE), (1.0, 0, Answer.UNDECIDED)],
)
def test_a_partition_must_stay_within_the_budget(budget, effort, answer):
    # M must take ab. N's bc overlaps that, and its c costs 1.
    candidates = Candidates(
        job_set=np.array([0b011, 0b110, 0b100]), machine=np.array([M, N, N]), reduced_cost=np.array([0.0, 0.0, 1.0])
    )
    partition = find_partition(candidates, np.array([NONE, NONE]), num_jobs=3, budget=budget, effort=effort)
    assert partition.answer == answer
    if answer == Answer.FOUND:
        assert partition.job_sets == [0b011, 0b100]


def test_like_machines_are_known_as_twins():
    assert exact.earlier_twins(to_arrays(failing(num_machines=2))).tolist() == [NONE, M]


@pytest.mark.parametrize("few_sets", [exact.FEW_SETS, 0])  # with 0, the master LP is solved even here
@pytest.mark.parametrize(("deadline", "answer"), [(19.9, Answer.IMPOSSIBLE), (20.1, Answer.FOUND)])
def test_a_deadline_is_decided_with_no_schedule_to_start_from(deadline, answer, few_sets, monkeypatch):
    # a alone takes 20, and bc fits beside it.
    monkeypatch.setattr(exact, "FEW_SETS", few_sets)
    instance = failing(num_machines=2)
    partitioning = exact.SetPartitioning(instance, new_run(instance, 120, workers=1))
    assert partitioning.prepare(deadline)
    assert partitioning.decide(deadline, effort=10**6) == answer
