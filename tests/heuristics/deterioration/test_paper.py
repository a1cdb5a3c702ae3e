"""The paper's ILS and Bh2c. `wearing` lists the time of each block."""

import numpy as np
import pytest

from maintopt.heuristics.deterioration.paper import bh2c, ils
from maintopt.heuristics.deterioration.paper import local_search as local_search_module
from maintopt.instances.deterioration.arrays import to_arrays
from tests.parallel_machines import A, B, C, M, N, wearing
from tests.plain import as_python

local_search = as_python(local_search_module)
GO_ON = np.zeros(1, np.int64)


def on_one_machine(jobs, load):
    return local_search_module.Solution(
        job=np.array([jobs]), maintained_before=np.zeros((1, 3), bool), size=np.array([3]), load=np.array([load], float)
    )


def orders(solution):
    return [jobs[:size].tolist() for jobs, size in zip(solution.job, solution.size, strict=True)]


def test_machines_take_turns_to_pick_the_longest_free_job():
    assert orders(ils.construct(priority=to_arrays(wearing()).duration)) == [[A, C], [B]]


def test_a_maintenance_goes_where_wear_would_cost_more():
    # b delays c by 1, less than the maintenance of 3. With a in front, b and c would take 10.5 in place of 6.
    solution = on_one_machine([A, B, C], load=0)
    assert local_search.place_maintenance(to_arrays(wearing([3])), solution, M) == 10 + 3 + 7
    assert solution.maintained_before.tolist() == [[False, True, False]]


@pytest.mark.parametrize(("trials", "order", "load"), [(1, [B, C, A], 37), (2, [A, C, B], 25), (3, [A, B, C], 20.5)])
def test_each_internal_swap_that_gains_is_kept(trials, order, load):
    # cba = 2 + 8 + 30, bca = 4 + 3 + 30, acb = 10 + 3 + 12. A maintenance of 100 never pays.
    solution = on_one_machine([C, B, A], load=40)
    local_search.internal_swaps(to_arrays(wearing([100])), solution, M, trials, GO_ON)
    assert orders(solution) == [order]
    assert solution.load[M] == load


def test_a_rotation_is_tried_both_ways():
    # cab = 2 + 20 + 12. One way gives bca = 37, and the other abc = 20.5.
    solution = on_one_machine([C, A, B], load=34)
    assert local_search.rotations(to_arrays(wearing([100])), solution, M, M, M, trials=10, halt=GO_ON) == 8
    assert orders(solution) == [[A, B, C]]


def test_an_external_swap_is_kept_if_it_lowers_the_higher_load():
    # From ac and b, swapping a and b gives 7 and 10. Swapping c and a next would give M the block ba, which takes 19.
    data = to_arrays(wearing())
    solution = ils.construct(priority=data.duration)
    solution.load[:] = [13, 4]
    assert local_search.external_swaps(data, solution, M, N, trials=10, halt=GO_ON) == 8
    assert orders(solution) == [[B, C], [A]]
    assert solution.load.tolist() == [7, 10]


def test_the_perturbations_reverse_the_busiest_machine_and_pass_jobs_on():
    solution = ils.construct(priority=to_arrays(wearing()).duration)
    solution.load[:] = [13, 4]
    ils.reverse_busiest_machine(solution)
    assert orders(solution) == [[C, A], [B]]
    ils.pass_jobs_on(solution)
    assert orders(solution) == [[B], [C, A]]


@pytest.mark.parametrize(("most_blocks", "load"), [(1, 6.5), (2, 4 + 0.25 + 2)])
def test_bh2c_opens_a_block_where_that_is_quicker_and_allowed(most_blocks, load):
    # a goes to M, and b and c to N. There b delays c by 0.5, which is more than the maintenance of 0.25.
    solution = as_python(bh2c.construct)(to_arrays(wearing([3, 0.25])), np.array([A, B, C]), most_blocks)
    assert solution.load.tolist() == [10, load]
