"""Each bound and exact method on its own, with no schedule to start from. `wearing` lists the time of each block.

With its maintenance of 3, a block on M takes:  a = 13,  b = 7,  c = 5,  ab = 19,  ac = 16,  bc = 10,  abc = 23.5.
"""

import math

import numpy as np
import pytest

from maintopt.api.solve import new_run
from maintopt.instances.deterioration.arrays import to_arrays
from maintopt.models.deterioration import exact, hull, paper, pricing, subsets
from maintopt.models.deterioration.columns import ColumnGeneration
from maintopt.models.deterioration.enumeration import Limits, Subproblem, list_blocks
from maintopt.models.deterioration.pricing import Column
from tests.parallel_machines import A, B, C, M, N, wearing
from tests.plain import as_python

DATA = to_arrays(wearing())
M_ALONE = wearing([3])


def test_each_set_is_timed_as_one_block_and_in_its_best_blocks():
    # The sets are {}, a, b, ab, c, ac, bc and abc. Only the last gains from a maintenance: 10 + 3 + 7.
    assert subsets.block_times(DATA, M).tolist() == [3, 13, 7, 19, 5, 16, 10, 23.5]
    loads = subsets.machine_loads(DATA, M, cutoff=100.0, halt=np.zeros(1, np.int64))
    assert loads.time.tolist() == [0, 10, 4, 16, 2, 13, 7, 20]


@pytest.mark.parametrize("close_gap", [subsets.close_gap, exact.close_gap])
@pytest.mark.parametrize(("instance", "optimum"), [(wearing(), 10), (M_ALONE, 20)])
def test_both_exact_methods_find_and_prove_the_optimum(close_gap, instance, optimum, in_process):
    # With two machines, a has one to itself. On M alone, the best is a, a maintenance, and bc.
    run = new_run(instance, 120, workers=1)
    close_gap(instance, run)
    assert run.ledger.best()[0] == optimum
    assert run.ledger.bound == pytest.approx(optimum)


def test_the_hull_drops_a_block_that_lies_below_the_line_between_two_others():
    # (time, price) is (2, 1) for c, (4, 6) for b and (7, 7) for bc. The line from the empty block to b passes above c.
    blocks = hull.new_hull(num_jobs=3)
    as_python(hull.reset)(blocks)
    as_python(hull.extend)(blocks, C, duration=2, factor=2, job_price=1, least_slope=0)
    as_python(hull.extend)(blocks, B, duration=4, factor=1.5, job_price=6, least_slope=0)
    points = blocks.state[hull.SIDE], slice(blocks.state[hull.NUM_POINTS])
    assert blocks.time[points].tolist() == [0, 4, 7]
    assert blocks.price[points].tolist() == [0, 6, 7]


@pytest.mark.parametrize(("least", "ratio"), [(0, 10 / 13), (0.9, 0.9)])
def test_the_best_ratio_is_that_of_the_block_that_earns_most_for_its_time(least, ratio):
    # With the durations as prices, a earns 10/13. Next come ac with 12/16 and ab with 14/19.
    assert as_python(pricing.best_ratio)(DATA, hull.new_hull(3), M, DATA.duration[M], least) == pytest.approx(ratio)


@pytest.mark.parametrize(("turns", "column"), [([M, N], Column(M, (A, B))), ([N, M], Column(N, (B, A)))])
def test_the_machine_whose_turn_is_first_claims_the_most_profitable_block(turns, column):
    # a and b earn 28, and cost 19 on M or 17.5 on N. c earns 1, which pays for no block.
    price = np.array([20.0, 8.0, 1.0])
    assert pricing.solve_subproblems(DATA, hull.new_hull(3), price, np.ones(2), np.array(turns)) == [column]


def test_any_prices_give_a_bound():
    # With the durations as prices, the weights are 10/13 and 10/11: those of the block a on each machine.
    generation = ColumnGeneration(DATA, [], new_run(wearing(), 120, workers=1))
    generation.update_bound(price=DATA.duration[M], guessed_weight=np.zeros(2))
    assert generation.best.lower_bound == pytest.approx((16 - 3 * 10 / 13 - 1 * 10 / 11) / (10 / 13 + 10 / 11))


def test_column_generation_reaches_the_value_of_the_whole_lp():
    # Half of each of ab, ac and bc covers all jobs in 22.5, less one maintenance. The prices 12.5, 6.5 and 3.5 prove it.
    run = new_run(M_ALONE, 120, workers=1)
    ColumnGeneration(to_arrays(M_ALONE), [], run).converge()
    assert run.ledger.bound == pytest.approx(19.5, rel=1e-5)


@pytest.mark.parametrize(
    ("limits", "blocks"),
    [
        (Limits(reduced_cost=0.0, time=math.inf), {(A, B), (A, C), (B, C)}),
        (Limits(reduced_cost=0.5, time=12.0), {(A,), (B,), (B, C)}),
        (Limits(reduced_cost=2.0, time=math.inf), {(A,), (B,), (C,), (A, B), (A, C), (B, C)}),
    ],
)
def test_all_blocks_within_the_limits_are_listed_unless_a_maintenance_would_shorten_them(limits, blocks):
    # The reduced costs are 0 for each pair, 0.5 for a and for b, 1.5 for c, and 1 for abc, which is longer than a and bc.
    subproblem = Subproblem(machine=M, price=np.array([12.5, 6.5, 3.5]), weight=1.0)
    assert {column.jobs for column in list_blocks(DATA, subproblem, limits, room=100)} == blocks
    assert list_blocks(DATA, subproblem, limits, room=5) is None


def test_a_warm_start_limits_the_slots_and_the_wear_of_the_papers_model():
    # Two jobs fit into its makespan of 10, which makes three slots. On M all jobs together wear by 1.5 × 1.5 × 2. On N,
    # wear above 1.5 delays even c by more than a maintenance, and one more job can double that.
    limits = paper.limits_for_an_optimum(DATA, start=[[[A]], [[B, C]]])
    assert limits.num_slots.tolist() == [3, 3]
    assert limits.wear.tolist() == pytest.approx([4.5, 3])
