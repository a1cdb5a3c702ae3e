"""Each rule of the annual plan's checker, its objective, and the pins that no plan can keep."""

import pytest

from maintopt.validation.annual_plan.checker import check
from maintopt.validation.annual_plan.pins import pin_clashes
from maintopt.validation.annual_plan.timing import Timing
from tests.validation.annual_plans import SHIFTS, job, pin, plan, schedule, team


def broken(instance, **places):
    """(rule, resource, amount) for each violation."""
    violations = check(instance, schedule(**places)).violations
    return [(violation.rule, violation.resource, violation.amount) for violation in violations]


def stretches(instance, teams, start):
    return Timing(instance).stretches(instance.jobs[0], teams, start)


def test_a_pausable_job_stands_still_over_lunch_and_the_night():
    # Of 7 hours from 10:00, 1 is done before lunch, 4 after it, and 2 on Tuesday.
    instance = plan(job("a", 7), shifts=SHIFTS, pausable=True)
    assert stretches(instance, ["A"], 10) == [(10, 11), (12, 16), (31, 33)]


def test_a_crew_works_only_while_all_its_teams_are_there():
    # A is away from 1 to 3, and B from 2 to 5, so nothing is done from 1 to 5.
    teams = [team("A", unavailable=[(1, 3)]), team("B", unavailable=[(2, 5)])]
    instance = plan(job("a", 3, crew=2), teams=teams, pausable=True)
    assert stretches(instance, ["A", "B"], 0) == [(0, 1), (5, 7)]


def test_a_job_does_not_wait_out_a_pause_for_less_than_the_tolerance():
    instance = plan(job("a", 4 + 5e-7), shifts=SHIFTS, pausable=True)
    assert stretches(instance, ["A"], 7) == [(7, 11)]


def test_a_crew_is_so_many_different_teams():
    instance = plan(job("a", 2, crew=2))
    assert broken(instance, a=("AB", 0)) == []
    assert broken(instance, a=("A", 0)) == [("crew", None, None)]
    assert broken(instance, a=("AA", 0)) == [("crew", None, None)]


def test_a_job_may_leave_its_window_by_the_tolerance_and_no_more():
    instance = plan(job("a", 2, earliest=4, latest=10))
    assert broken(instance, a=("A", 4 - 5e-7)) == []
    assert broken(instance, a=("A", 4 - 2e-6)) == [("window", None, pytest.approx(2e-6))]
    assert broken(instance, a=("A", 9)) == [("window", None, 1)]  # It ends at 11.


def test_the_window_must_hold_the_pauses_too():
    # From 10:00, the second hour is done after lunch, so the job ends at 13.
    instance = plan(job("a", 2, latest=12), shifts=SHIFTS, pausable=True)
    assert broken(instance, a=("A", 10)) == [("window", None, 1)]


def test_a_pin_names_its_teams_in_any_order():
    instance = plan(job("a", 2, crew=2, pinned=pin("AB", 5)))
    assert broken(instance, a=("BA", 5)) == []
    assert broken(instance, a=("AB", 6)) == [("pinned", "A", None)]
    assert broken(instance) == [("pinned", None, None)]


def test_a_paused_job_may_not_span_its_machines_downtime():
    # The job runs from 10 to 13, and the machine is down for half of the lunch break.
    machines = [{"id": "M", "unavailable": [(11, 11.5)]}]
    instance = plan(job("a", 2, machine="M"), machines=machines, shifts=SHIFTS, pausable=True)
    assert broken(instance, a=("A", 10)) == [("machine-unavailable", "M", 0.5)]


def test_a_job_needs_its_predecessor_to_be_planned_and_to_have_ended():
    instance = plan(job("a", 3), job("b", 1, after=["a"]))
    assert broken(instance, a=("A", 0), b=("B", 3)) == []
    assert broken(instance, a=("A", 0), b=("B", 1)) == [("after", None, 2)]
    assert broken(instance, b=("B", 3)) == [("after", None, None)]


def test_each_team_of_a_crew_needs_the_skill_and_the_time():
    # The job ends at 5, which is 1 after B's horizon.
    instance = plan(job("a", 5, crew=2), teams=[team("A"), team("B", skills=["welder"], available_until=4)])
    assert broken(instance, a=("AB", 0)) == [("skill", "B", None), ("horizon", "B", 1)]


def test_only_a_pausable_job_may_span_a_break_and_it_may_not_start_in_one():
    instance = plan(job("rigid", 2), job("pausable", 2, pausable=True), shifts=SHIFTS)
    assert broken(instance, rigid=("A", 10)) == [("team-unavailable", "A", 1)]
    assert broken(instance, pausable=("A", 10)) == []
    assert broken(instance, pausable=("A", 11.75)) == [("team-unavailable", "A", 0.25)]


def test_a_paused_job_keeps_its_team_and_its_machine():
    # Team A does `a` from 10 to 13, with lunch in between. Team B has no break.
    teams = [team("A", shifts=SHIFTS), team("B")]
    instance = plan(job("a", 2, machine="M"), job("b", 1, machine="M"), teams=teams, pausable=True)
    assert broken(instance, a=("A", 10), b=("B", 11)) == [("machine-overlap", "M", 1)]
    assert broken(instance, a=("A", 10), b=("A", 12.5)) == [("team-overlap", "A", 0.5), ("machine-overlap", "M", 0.5)]


def test_a_job_that_takes_no_time_overlaps_nothing():
    assert broken(plan(job("a", 4), job("b", 0)), a=("A", 0), b=("A", 2)) == []


def test_an_entry_with_an_unknown_team_is_judged_by_no_other_rule():
    assert broken(plan(job("a", 2, latest=1)), a=("AX", 0)) == [("unknown-team", "X", None)]


def test_the_objective_is_teams_and_penalties_and_lateness():
    instance = plan(
        job("on_time", 2, due=2, late_penalty=1000),
        job("late", 2, due=3, late_penalty=20),
        job("left_out", 2, penalty=300),
        job("too_long", 200, penalty=4000),
        teams=[team("A", cost=1), team("B", cost=1000)],
    )
    verdict = check(instance, schedule(on_time=("A", 0), late=("A", 2)))
    assert verdict.breakdown == {"teams": 1, "late": 20, "outsourced": 300, "never_fit": 4000}
    assert verdict.feasible and verdict.objective == 4321


def test_pins_that_overlap_clash():
    instance = plan(job("a", 2, pinned=pin("A", 0)), job("b", 2, pinned=pin("A", 1)))
    assert pin_clashes(instance) == "the pins clash: jobs a and b overlap by 1 on team A"


def test_pins_do_not_clash_where_the_tolerance_lets_them_give_way():
    # They overlap by 2.5e-6. If each moves by 0.9e-6, then 0.7e-6 is left, which is allowed.
    instance = plan(job("a", 2, pinned=pin("A", 1)), job("b", 2, pinned=pin("A", 3 - 2.5e-6)))
    assert broken(instance, a=("A", 1 - 0.9e-6), b=("A", 3 - 1.6e-6)) == []
    assert pin_clashes(instance) is None


def test_a_pin_does_not_clash_where_the_tolerance_saves_a_whole_pause():
    # From its pin, the job has 1.5e-6 left at 11, and so ends after lunch. From 0.9e-6 sooner, it ends at 11.
    instance = plan(job("a", 3, latest=11, pinned=pin("A", 8 + 1.5e-6)), shifts=SHIFTS, pausable=True)
    assert broken(instance, a=("A", 8 + 1.5e-6)) == [("window", None, pytest.approx(1, abs=1e-5))]
    assert broken(instance, a=("A", 8 + 0.6e-6)) == []
    assert pin_clashes(instance) is None


def test_a_pinned_job_may_wait_for_one_that_is_not_pinned():
    assert pin_clashes(plan(job("a", 2), job("b", 2, after=["a"], pinned=pin("A", 5)))) is None
