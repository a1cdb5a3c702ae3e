import math

import numpy as np
import pytest

import maintopt
from maintopt.heuristics.technicians import paper
from maintopt.heuristics.technicians.paper import EARLY, LATE
from tests.plain import as_python
from tests.tiny_technicians import A, B, C, plan, tiny_data, tiny_instance

DATA = tiny_data()


def evaluated(order=(A, B, C), slots=(0, 1), starts=(5, 19)):
    solution = paper.make_solution(DATA, np.array(order), plan(slots, starts))
    return solution, as_python(paper.evaluate)(DATA, solution)


def test_the_features_say_how_late_or_early_each_activity_is():
    # A, maintenance from 4 to 8 (1 early), B until 13, C until 19, maintenance from 26 to 30 (its window closes at 24).
    solution, cost = evaluated(slots=(0, 2), starts=(4, 26))
    assert solution.features[LATE].tolist() == [0, 5, 7, 0, 6]
    assert solution.features[EARLY].tolist() == [0, 0, 0, 1, 0]
    assert cost == 0.5 * (5 + 7 + 6 + 1)


@pytest.mark.parametrize(("slots", "starts"), [((0, 2), (4, 27)), ((0, 0), (4, 7))])
def test_an_occurrence_that_is_too_late_or_overlaps_has_no_cost(slots, starts):
    # After an end at 8, the next must start from 8 on, and end by 30.
    _, cost = evaluated(slots=slots, starts=starts)
    assert cost == math.inf


def test_a_tardy_job_moves_before_the_maintenance_that_is_in_its_way():
    # To end at 12, C would start at 6, after A. But the maintenance takes from 5 to 9, so C goes to the front.
    solution, _ = evaluated()
    as_python(paper.move_job)(DATA, solution, C, LATE)
    assert solution.order.tolist() == [C, A, B]


def test_an_early_job_goes_last():
    solution, _ = evaluated(order=(B, A, C))  # B ends at 5, and is due at 8
    as_python(paper.move_job)(DATA, solution, B, EARLY)
    assert solution.order.tolist() == [A, C, B]


@pytest.mark.parametrize(
    ("slot", "start", "feature", "moved"),
    [
        (1, 18, EARLY, (1, 20)),  # as far as its own slot allows
        (1, 20, EARLY, (2, 26)),  # no room there, so to the next slot
        (2, 26, LATE, (1, 20)),  # back to the nearest slot
    ],
)
def test_an_occurrence_moves_towards_its_window(slot, start, feature, moved):
    # The first occurrence ends at 11, so the second window is [21, 27].
    solution, _ = evaluated(slots=(0, slot), starts=(7, start))
    as_python(paper.move_occurrence)(DATA, solution, 1, feature, slot_rank=np.zeros(3))
    assert (solution.plan.slot[1], solution.plan.start[1]) == moved


@pytest.mark.parametrize(("may_delay", "order", "start"), [(False, [A, B, C], 4), (True, [B, A, C], 5)])
def test_post_optimisation_fills_the_idle_time_before_an_occurrence(may_delay, order, start):
    # B takes 5, and does not fit before 4. Either A goes there, or the occurrence waits for B.
    solution, _ = evaluated(order=(B, A, C), starts=(4, 19))
    as_python(paper.post_optimise)(DATA, solution, may_delay)
    assert solution.order.tolist() == order
    assert solution.plan.start.tolist() == [start, 19]


def hours_worked(instance, strategy):
    result = maintopt.solve(instance, "gls", params={"strategy": strategy})
    return [workload["hours"] for workload in result.details["workloads"]]


@pytest.mark.parametrize(("strategy", "hours"), [("efficiency", [6, 0]), ("training", [0, 12]), ("equity", [4, 4])])
def test_strategies_share_out_the_hours(strategy, hours):
    # There are three occurrences, of which each takes the quick technician 2, and the slow one 4.
    technicians = {"quick": (2, [[0, 500]]), "slow": (1, [[0, 500]])}
    assert hours_worked(tiny_instance({"J": (1, 0)}, technicians, occurrences=3), strategy) == hours


def test_first_available_takes_whoever_is_there_first():
    technicians = {"quick": (2, [[5, 500]]), "slow": (1, [[1, 500]])}
    assert hours_worked(tiny_instance(technicians=technicians, alpha=0), "first-available") == [0, 8]
