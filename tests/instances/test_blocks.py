from maintopt.instances import blocks
from maintopt.instances.deterioration.arrays import to_arrays
from tests.parallel_machines import A, B, C, wearing


def test_a_plan_of_indices_becomes_a_schedule_of_ids_and_back():
    plan = [[[], [C, A]], [[B]]]
    schedule = blocks.to_schedule(wearing(), plan)
    assert [entry.blocks for entry in schedule.machines] == [((), ("c", "a")), (("b",),)]
    assert blocks.to_plan(wearing(), schedule) == plan


def test_a_maintenance_before_the_first_job_makes_an_empty_first_block():
    assert blocks.split_into_blocks([A, B, C], [True, False, True]) == [[], [A, B], [C]]
    assert blocks.split_into_blocks([], []) == []


def test_the_quick_schedule_gives_each_job_a_block_where_it_ends_first():
    # a takes M until 10, so b ends first on N, at 4, and so does c, at 6.
    schedule = blocks.one_job_a_block(wearing(), lambda _machine, job: [10, 4, 2][job])
    assert blocks.to_plan(wearing(), schedule) == [[[A]], [[B], [C]]]


def test_the_best_order_in_a_block_depends_on_the_machine():
    # duration / (factor - 1) is 20, 8 and 2 on M, and 10, 16 and 2 on N.
    assert to_arrays(wearing()).order.tolist() == [[A, B, C], [B, A, C]]
