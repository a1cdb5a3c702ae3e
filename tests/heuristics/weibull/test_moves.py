"""The search's labelling algorithm and moves. `failing` lists the time of each block."""

import math

import pytest

from maintopt.heuristics.parallel import Acceptance
from maintopt.heuristics.weibull import maintenance, moves
from maintopt.heuristics.weibull.solution import new_solution, set_row
from maintopt.instances.weibull.arrays import to_arrays
from maintopt.runtime.jit import random_state
from tests.parallel_machines import A, B, C, M, N, failing
from tests.plain import as_python

TWO_MACHINES = to_arrays(failing(num_machines=2))
LABELS = maintenance.new_labels(num_jobs=3)


def timed(data, *rows):
    """Rows beyond those of the machines are trial rows."""
    solution = new_solution(data)
    for row, jobs in enumerate(rows):
        set_row(solution, row, jobs)
    for machine in range(data.num_machines):
        as_python(maintenance.update_load)(data, solution, LABELS, machine)
    return solution


def jobs_in(solution, row):
    first = row * solution.row_width
    return solution.job[first : first + solution.size[row]].tolist()


@pytest.mark.parametrize(
    ("instance", "order", "blocks", "end"),
    [
        (failing(), [A, B, C], [[A], [B, C]], 20 + 3 + 9.6),  # a third block would save 1.6 and cost 3
        (failing(age=20), [C], [[], [C]], 3 + 2.4),  # as it is, repairs would take (22² - 20²) / 10 = 8.4
        (failing(shape=1), [A, B, C], [[A, B, C]], 16 + 16),  # repairs equal the work, at any age
        (failing(releases=(0, 10, 0)), [C, B], [[C, B]], 10 + 4 + 3.2),  # a maintenance would wait for b too: 18.6
    ],
)
def test_an_order_of_jobs_gets_its_best_maintenance(instance, order, blocks, end):
    data = to_arrays(instance)
    assert maintenance.with_best_maintenance(data, [order]) == [blocks]
    assert timed(data, order).load[M] == pytest.approx(end)


def test_timing_gives_up_on_a_row_whose_work_alone_passes_the_cutoff():
    solution = timed(TWO_MACHINES, [A, B, C], [])
    assert as_python(maintenance.earliest_end)(TWO_MACHINES, solution, LABELS, M, row=M, cutoff=15) == math.inf


@pytest.mark.parametrize(
    ("trial_rows", "is_made", "loads"), [(([A], [B, C]), True, [20, 9.6]), (([A, B, C], []), False, [28.6, 2.4])]
)
def test_trial_rows_are_taken_if_they_relieve_the_busiest_machine(trial_rows, is_made, loads):
    solution = timed(TWO_MACHINES, [A, B], [C], *trial_rows)  # M ends at 20 + 3 + 5.6
    acceptance = Acceptance(best_makespan=28.6, softness=2, allowed_rise=0)
    made = as_python(moves.try_trial_rows)(TWO_MACHINES, solution, LABELS, acceptance, M, N, random_state(0))
    assert made == is_made
    assert solution.load.tolist() == pytest.approx(loads)


def test_reordering_puts_a_job_into_the_wait_for_a_release():
    # With b first, c ends at 10 + 6 + 3.6. With c first, b ends at 10 + 4 + 3.2.
    data = to_arrays(failing(releases=(0, 10, 0)))
    solution = timed(data, [B, C])
    acceptance = Acceptance(best_makespan=19.6, softness=5, allowed_rise=0)
    rng = random_state(0)
    for _ in range(20):
        as_python(moves.try_reorder)(data, solution, LABELS, acceptance, M, rng)
    assert jobs_in(solution, M) == [C, B]
    assert solution.load[M] == pytest.approx(17.2)


def test_random_moves_lose_no_job_and_keep_the_loads_true():
    solution = timed(TWO_MACHINES, [A, B], [C])
    acceptance = Acceptance(best_makespan=28.6, softness=2, allowed_rise=1e9)
    rng = random_state(0)
    for _ in range(200):
        assert as_python(moves.try_random_move)(TWO_MACHINES, solution, LABELS, acceptance, rng)
        rows = [jobs_in(solution, M), jobs_in(solution, N)]
        assert sorted(rows[M] + rows[N]) == [A, B, C]
        assert solution.load.tolist() == timed(TWO_MACHINES, *rows).load.tolist()
