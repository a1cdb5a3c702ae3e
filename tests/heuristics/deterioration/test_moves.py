"""The search's solution and moves. `wearing` lists the time of each block."""

import math

import pytest

from maintopt.heuristics.deterioration import moves as moves_module
from maintopt.heuristics.deterioration import solution as solution_module
from maintopt.heuristics.deterioration.solution import NO_JOB, new_solution, to_search_data
from maintopt.heuristics.parallel import Acceptance
from maintopt.instances.deterioration.arrays import to_arrays
from maintopt.runtime.jit import random_state
from tests.parallel_machines import A, B, C, N, wearing
from tests.plain import as_python

blocks = as_python(solution_module)
moves = as_python(moves_module)
DATA = to_search_data(to_arrays(wearing()))
AC, JUST_B = range(2)  # the blocks of the fixture


@pytest.fixture
def solution():
    """M has the block ac, and N has b."""
    solution = new_solution(num_jobs=3, num_machines=2)
    solution.block_of[B] = JUST_B
    solution.machine_of[JUST_B] = N
    blocks.rebuild(DATA, solution)
    return solution


def allowing(rise):
    """A load above 11 pays (load - 11)² / 4."""
    return Acceptance(best_makespan=13, softness=2, allowed_rise=rise)


def jobs_in(solution, block):
    jobs = []
    job = solution.first_job[block]
    while job != NO_JOB:
        jobs.append(job)
        job = solution.next_job[job]
    return jobs


def test_a_block_counts_one_maintenance_and_a_load_one_fewer_than_its_blocks(solution):
    assert solution.block_time.tolist() == [13 + 3, 4 + 1, 0, 0]
    assert solution.load.tolist() == [13, 4]


def test_a_change_to_a_block_is_timed_without_making_it(solution):
    assert blocks.time_after_change(DATA, solution, AC, leaving=NO_JOB, joining=B) == 20.5 + 3
    assert blocks.time_after_change(DATA, solution, AC, leaving=A, joining=B) == 7 + 3
    assert blocks.time_after_change(DATA, solution, JUST_B, leaving=B, joining=NO_JOB) == 0
    assert jobs_in(solution, AC) == [A, C]


def test_a_block_takes_the_best_order_of_the_machine_that_it_moves_to(solution):
    blocks.remove(solution, B)
    blocks.insert(DATA, solution, AC, B)
    assert jobs_in(solution, AC) == [A, B, C]
    assert blocks.time_on_machine(DATA, solution, AC, N) == 21.5 + 1
    blocks.move_block(DATA, solution, AC, N)
    assert jobs_in(solution, AC) == [B, A, C]


def test_a_relocation_that_relieves_the_busiest_machine_is_made(solution):
    assert moves.try_move_job(DATA, solution, allowing(0), job=C, target=JUST_B, partner=NO_JOB)
    assert solution.load.tolist() == [10, 6.5]


def test_a_swap_that_relieves_the_busiest_machine_is_made(solution):
    assert moves.try_move_job(DATA, solution, allowing(0), job=A, target=JUST_B, partner=B)
    assert solution.load.tolist() == [7, 10]


def test_a_block_that_loses_its_last_job_can_be_opened_again(solution):
    assert moves.try_move_job(DATA, solution, allowing(math.inf), job=B, target=AC, partner=NO_JOB)
    assert solution.empty_blocks[: solution.num_empty[0]].tolist() == [2, 3, JUST_B]


def test_a_worse_exchange_of_blocks_is_made_only_if_its_rise_is_allowed(solution):
    # The loads go from 13 and 4 to 4 and 14. The penalty rises from 1 to 2.25, and the total load costs 0.01 more.
    assert not moves.try_exchange_blocks(DATA, solution, allowing(1.255), AC, JUST_B)
    assert solution.load.tolist() == [13, 4]
    assert moves.try_exchange_blocks(DATA, solution, allowing(1.265), AC, JUST_B)
    assert solution.load.tolist() == [4, 14]


def test_random_moves_keep_the_loads_true(solution):
    try_random_move = as_python(moves_module.try_random_move)
    rng = random_state(0)
    num_made = sum(try_random_move(DATA, solution, allowing(math.inf), rng) for _ in range(300))
    loads = solution.load.tolist()
    blocks.rebuild(DATA, solution)
    assert num_made > 50
    assert loads == pytest.approx(solution.load.tolist())
