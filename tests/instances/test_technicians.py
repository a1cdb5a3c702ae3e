import pytest

import maintopt
from maintopt.instances.technicians.arrays import job_order_of, maintenance_plan_of, to_schedule
from maintopt.instances.technicians.feasibility import feasible_starts
from maintopt.instances.technicians.staffing import first_staffing, greedy_plan
from tests.tiny_technicians import A, B, C, plan, tiny_data, tiny_instance

LONG_ABSENCE = {"slow": (1, [[4, 12], [28, 34]])}


def test_slots_are_the_intervals_that_can_hold_the_maintenance_in_the_order_of_time():
    # The quick technician needs 4 / 2 = 2, so the interval [40, 41] is too short.
    slots = tiny_data().slots
    assert slots.earliest.tolist() == [4, 18, 26]
    assert slots.latest.tolist() == [8, 20, 30]
    assert slots.length.tolist() == [4, 2, 4]
    assert slots.interval.tolist() == [0, 2, 1]


def test_the_first_window_counts_from_an_imaginary_occurrence():
    # It ends a period of 10 before 5. The window is 6 wide, and 6 of lateness are allowed.
    data = tiny_data()
    assert (data.origin, data.soft_deadline, data.hard_deadline) == (-5, 16, 22)


def test_an_interval_that_is_too_short_by_the_tolerance_has_one_start():
    # The maintenance overhangs by half of the 1e-6 at each end.
    slots = tiny_data(technicians={"slow": (1, [[4, 8 - 1e-6]])}).slots
    assert slots.earliest.tolist() == slots.latest.tolist() == [pytest.approx(4 - 5e-7, abs=1e-12)]


def test_each_job_takes_the_first_gap_that_can_still_hold_it():
    # The gaps are [0, 5], [9, 19] and from 21 on. C would end at 9 in the first, and B at 20 in the second.
    schedule = to_schedule(tiny_instance(), tiny_data(), [A, C, B], plan([0, 1], [5, 19]))
    assert [(entry.job, entry.start) for entry in schedule.jobs] == [("A", 0), ("C", 9), ("B", 21)]
    assert [(visit.technician, visit.start) for visit in schedule.maintenance] == [("slow", 5), ("quick", 19)]


def test_a_schedule_turns_back_into_its_order_and_plan():
    instance = tiny_instance()
    data = tiny_data()
    schedule = to_schedule(instance, data, [C, A, B], plan([0, 2], [7, 27]))
    found = maintenance_plan_of(instance, data, schedule)
    assert job_order_of(instance, data, schedule).tolist() == [C, A, B]
    assert (found.slot.tolist(), found.start.tolist()) == ([0, 2], [7, 27])


def test_a_start_is_feasible_only_if_the_next_occurrence_can_follow():
    # After a start at 4, the second fits in the same interval. Otherwise it ends at 32 or later, and at most 22 after
    # the first. So the first ends at 10 or later, and starts from 6 on.
    first, _ = feasible_starts(tiny_data(technicians=LONG_ABSENCE))
    assert (first.earliest.tolist(), first.latest.tolist()) == ([4, 6], [4, 8])


def test_the_greedy_plan_starts_each_occurrence_as_its_window_opens():
    # The first takes from 5 to 9, so the second window opens at 19.
    found = greedy_plan(tiny_data(), "efficiency")
    assert (found.slot.tolist(), found.start.tolist()) == ([0, 1], [5, 19])


def test_the_greedy_plan_leaves_room_for_later_occurrences():
    # From 5 to 9, the next would have to end by 31, which is too soon for the interval that opens at 28.
    assert greedy_plan(tiny_data(technicians=LONG_ABSENCE), "efficiency").start.tolist() == [6, 28]


def test_staffing_uses_the_tolerance_only_where_it_must():
    # Two occurrences of 4 fit into 8 - 1e-6 only if they overlap or overhang.
    assert first_staffing(tiny_instance()).data.slack == 0
    assert first_staffing(tiny_instance(technicians={"slow": (1, [[4, 12 - 1e-6]])})).data.slack > 0


@pytest.mark.parametrize(
    ("available", "max_lateness", "reason"),
    [
        ([[0, 3]], None, "occurrence 1 of 2 cannot be staffed: no technician has an interval long enough"),
        ([[0, 7]], None, "occurrence 2 of 2 cannot be staffed: the technicians' available intervals hold no more"),
        # The first ends at 4, so the second window closes at 20.
        ([[0, 4], [90, 100]], 5, "occurrence 2 of 2 cannot be staffed: it must end by 25"),
    ],
)
def test_maintenance_that_cannot_be_staffed_is_explained(available, max_lateness, reason):
    result = maintopt.solve(tiny_instance(technicians={"slow": (1, available)}, max_lateness=max_lateness))
    assert result.status == "infeasible"
    assert reason in result.message
