import math

import numpy as np
import pytest

from maintopt.instances.technicians.arrays import bounding_problem_data
from maintopt.models.technicians import dominance, exact, sequences
from maintopt.models.technicians.completion_bounds import lagrangian_bound, make_completion_bounds
from maintopt.models.technicians.multipliers import ZERO_MULTIPLIERS, Multipliers
from maintopt.models.technicians.piecewise import minimum
from maintopt.models.technicians.tardiness_bounds import make_tardiness_bounds, tardiness_bound, tardiness_to_come
from tests.plain import as_python
from tests.tiny_technicians import OPTIMUM, A, B, C, tiny_data, tiny_instance

DATA = tiny_data()
SLOT_0 = 3  # as activities, the slots come after the three jobs
SLOT_1 = 4
SLOT_2 = 5
HALF_UNTIL_12 = Multipliers(breakpoints=np.array([0.0, 12.0]), price=np.array([0.5, 0.0]))


def node_after(*activities):
    prefixes = sequences.empty_prefixes(DATA)
    as_python(sequences.begin)(DATA, prefixes)
    for depth, activity in enumerate(activities):
        assert as_python(sequences.extend)(DATA, prefixes, depth, activity)
    depth = len(activities)
    return sequences.Node(
        remaining=sum(1 << job for job in (A, B, C) if job not in activities),
        num_done=prefixes.num_done[depth],
        work=prefixes.work[depth],
        cost=prefixes.cost[depth],
    )


def test_a_prefix_costs_least_where_earliness_and_tardiness_balance():
    # To end the occurrence at 8 is 1 early, and B and C are 5 and 7 tardy. Each unit later saves one, and costs two.
    assert as_python(minimum)(node_after(A, SLOT_0, B, C).cost) == (8, 0.5 * (1 + 5 + 7))


def test_a_sequence_gets_its_best_timing():
    # A and B push the first occurrence to 8. The second window opens at 22, and slot 1 allows no later start than 20.
    instance = tiny_instance()
    schedule = sequences.best_schedule(instance, bounding_problem_data(instance), [A, B, SLOT_0, C, SLOT_1])
    assert [entry.start for entry in schedule.jobs] == [0, 3, 12]
    assert [visit.start for visit in schedule.maintenance] == [8, 20]


def test_a_sequence_that_misses_its_slot_has_no_schedule():
    # A and C end at 9, and slot 0 allows no start after 8.
    instance = tiny_instance()
    assert sequences.best_schedule(instance, bounding_problem_data(instance), [A, C, SLOT_0, B, SLOT_2]) is None


def test_the_table_has_the_least_tardiness_with_no_maintenance():
    # In the order of their due dates, only C is tardy: it ends at 14.
    assert as_python(tardiness_bound)(DATA, make_tardiness_bounds(DATA), node_after()) == 0.5 * 2


def test_with_no_table_the_soonest_ends_meet_the_soonest_due_dates():
    # The ends 2 and 12 are set against the due dates 1 and 4. The best order truly has 11.
    data = tiny_data(jobs={"long": (10, 1), "short": (2, 4)})
    bounds = make_tardiness_bounds(data)._replace(table=np.zeros((0, 1)))
    assert as_python(tardiness_to_come)(data, bounds, remaining=0b11, time=0.0) == 0.5 * (1 + 8)


def test_the_completion_bound_at_the_root_is_the_lagrangian_bound():
    # The jobs and the first occurrence pay 0.5 for each of their 14 + 4 units, and all time is worth 0.5 × 12.
    bounds = make_completion_bounds(DATA, HALF_UNTIL_12)
    assert as_python(lagrangian_bound)(DATA, bounds, node_after()) == pytest.approx(9 - 6)


def test_the_completion_bound_sees_that_work_done_delays_the_maintenance():
    # After A and B, the first occurrence is 1 late, and the second 2 early or late. With no prices, C counts from 8 on,
    # or from up to one cell sooner, so it is almost 2 tardy.
    bounds = make_completion_bounds(DATA, ZERO_MULTIPLIERS)
    bound = as_python(lagrangian_bound)(DATA, bounds, node_after(A, B))
    assert 0.5 * (1 + 2 + 2 - bounds.time_cell_width) <= bound <= 0.5 * (1 + 2 + 2)


def test_the_completion_bound_counts_from_the_last_occurrence():
    # It has ended at 12 and was 1 late, so the second is 2 early or late. C is 6 tardy, less up to one cell.
    bounds = make_completion_bounds(DATA, ZERO_MULTIPLIERS)
    bound = as_python(lagrangian_bound)(DATA, bounds, node_after(A, B, SLOT_0))
    assert OPTIMUM - 0.5 * bounds.time_cell_width <= bound <= OPTIMUM


def test_a_cheaper_order_of_the_same_jobs_dominates():
    # A before B costs nothing. B before A makes A 5 tardy.
    memory = dominance.empty_memory(DATA.num_jobs)
    is_dominated = as_python(dominance.is_dominated_else_remember)
    assert not is_dominated(memory, node_after(B, A), last_occurrence=0)
    assert not is_dominated(memory, node_after(A, B), last_occurrence=0)
    assert is_dominated(memory, node_after(B, A), last_occurrence=0)
    assert not is_dominated(memory, node_after(C, A), last_occurrence=0)
    dominance.forget_all(memory)
    assert not is_dominated(memory, node_after(B, A), last_occurrence=0)


def explore(cutoff, halt=0):
    incumbent = sequences.empty_timed_sequence(DATA)
    bounds = make_tardiness_bounds(DATA), make_completion_bounds(DATA, HALF_UNTIL_12)
    lower_bound = as_python(exact.explore)(DATA, exact.make_tree(DATA), *bounds, cutoff, incumbent, np.array([halt]))
    return lower_bound, incumbent


def test_the_tree_search_finds_and_proves_the_optimum():
    lower_bound, incumbent = explore(cutoff=math.inf)
    assert lower_bound == incumbent.cost[0] == OPTIMUM
    assert incumbent.activities.tolist() == [A, B, SLOT_0, C, SLOT_1]


def test_a_cutoff_below_the_optimum_leaves_a_bound_and_no_sequence():
    lower_bound, incumbent = explore(cutoff=4.0)
    assert 4 <= lower_bound <= OPTIMUM
    assert incumbent.cost[0] == math.inf


def test_a_search_that_is_halted_claims_nothing():
    lower_bound, _ = explore(cutoff=math.inf, halt=1)
    assert lower_bound == -math.inf
