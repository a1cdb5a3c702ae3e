"""Why a job is left out or late: a plan of one or two jobs for each reason."""

import pytest

from maintopt.validation.annual_plan.checker import check
from maintopt.validation.annual_plan.reason_names import Reason
from maintopt.validation.annual_plan.reasons import Reasons
from tests.validation.annual_plans import SHIFTS, job, pin, plan, schedule, team

ONE_TEAM = [team("A")]
DOWN_ON_MONDAY = [{"id": "M", "unavailable": [(0, 24)]}]


def reason_for_x(instance, now=None, **places):
    """Why the job `x` is left out or late, with the other jobs at their places."""
    assert check(instance, schedule(**places)).feasible
    reasons = Reasons(instance, schedule(**places), now)
    return {job.id: reason for job, reason in reasons.left_out() + reasons.late()}["x"]


@pytest.mark.parametrize(
    ("reason", "instance"),
    [
        (Reason.WINDOW_TOO_SHORT, plan(job("x", 5, latest=4))),
        (Reason.WINDOW_TOO_SHORT, plan(job("x", 5), teams=[team("A", available_until=4)])),
        (Reason.NO_TEAM, plan(job("x", 1, skill="diver"))),
        (Reason.TOO_FEW_TEAMS, plan(job("x", 1, crew=3))),
        # Monday has 8 working hours, in two shifts of 4.
        (Reason.TOO_FEW_WORKING_HOURS, plan(job("x", 9, latest=24, pausable=True), shifts=SHIFTS)),
        (Reason.LONGER_THAN_ANY_SHIFT, plan(job("x", 5), shifts=SHIFTS)),
        (Reason.NO_SHIFT_IN_WINDOW, plan(job("x", 2, earliest=16, latest=31), shifts=SHIFTS)),
        (Reason.TEAMS_AWAY, plan(job("x", 2, latest=24), teams=[team("A", unavailable=[(1, 23)])])),
        (Reason.MACHINE_DOWN, plan(job("x", 2, latest=24, machine="M"), machines=DOWN_ON_MONDAY)),
        (Reason.PREDECESSOR_NEVER_FITS, plan(job("x", 1, after=["b"]), job("b", 1, after=["a"]), job("a", 200))),
    ],
)
def test_a_job_that_fits_no_plan_is_told_why_and_counts_as_never_fitting(reason, instance):
    assert reason_for_x(instance) == reason
    assert check(instance, schedule()).breakdown["outsourced"] == 0


def test_a_crew_needs_teams_that_are_there_at_the_same_time():
    # A works until 5 and B from 5, so they never meet. C works from 3 to 7, which is 2 hours with either.
    teams = [team("A", unavailable=[(5, 120)]), team("B", unavailable=[(0, 5)])]
    third = team("C", unavailable=[(0, 3), (7, 120)])
    assert reason_for_x(plan(job("x", 2, crew=2), teams=teams)) == Reason.TEAMS_AWAY
    assert reason_for_x(plan(job("x", 2, crew=2), teams=[*teams, third])) == Reason.LEFT_OUT_DESPITE_ROOM
    assert reason_for_x(plan(job("x", 3, crew=2), teams=[*teams, third])) == Reason.TEAMS_AWAY


def test_a_chain_may_be_longer_than_the_limit_of_recursion():
    links = [job(str(number), 0, after=[str(number + 1)]) for number in range(2000)]
    instance = plan(job("x", 0, after=["0"]), *links, job("2000", 200))
    assert reason_for_x(instance) == Reason.PREDECESSOR_NEVER_FITS


def test_a_window_has_passed_when_too_little_of_it_is_left():
    instance = plan(job("x", 2, latest=10))
    assert reason_for_x(instance, now=8) == Reason.LEFT_OUT_DESPITE_ROOM
    assert reason_for_x(instance, now=9) == Reason.WINDOW_HAS_PASSED


def test_a_job_is_kept_out_by_its_predecessor():
    instance = plan(job("a", 2), job("x", 2, latest=10, after=["a"]))
    assert reason_for_x(instance) == Reason.PREDECESSOR_LEFT_OUT
    assert reason_for_x(instance, a=("A", 7)) == Reason.PREDECESSOR_ENDS_TOO_LATE  # It leaves 9 to 10.


def test_the_machine_is_blamed_before_the_teams():
    # From 1 to 4, `a` leaves an hour on either side, and `x` needs two.
    x = job("x", 2, latest=5, machine="M")
    assert reason_for_x(plan(job("a", 3, machine="M"), x, teams=ONE_TEAM), a=("A", 1)) == Reason.MACHINE_FULL
    assert reason_for_x(plan(job("a", 3, machine="N"), x, teams=ONE_TEAM), a=("A", 1)) == Reason.TEAMS_FULL


def test_a_pausable_job_may_span_a_break_but_not_another_job():
    # With `a` from 7 to 9, Monday has 6 working hours left in a row. With `a` from 9 to 11, it has 2, and then 4.
    instance = plan(job("a", 2), job("x", 6, latest=24), teams=ONE_TEAM, shifts=SHIFTS, pausable=True)
    assert reason_for_x(instance, a=("A", 7)) == Reason.LEFT_OUT_DESPITE_ROOM
    assert reason_for_x(instance, a=("A", 9)) == Reason.TEAMS_FULL


@pytest.mark.parametrize(("cost", "reason"), [(100, Reason.NOT_WORTH_ANOTHER_TEAM), (99, Reason.LEFT_OUT_DESPITE_ROOM)])
def test_an_unused_team_is_worth_it_if_it_costs_less_than_the_penalty(cost, reason):
    assert reason_for_x(plan(job("x", 2, penalty=100), teams=[team("A", cost=cost)])) == reason


def test_an_overdue_job_is_not_worth_doing_if_being_late_costs_as_much():
    assert reason_for_x(plan(job("x", 2, penalty=100, due=-1, late_penalty=100))) == Reason.NO_GAIN_IF_LATE


@pytest.mark.parametrize(("due", "reason"), [(6, Reason.LEFT_OUT_DESPITE_ROOM), (5, Reason.NO_GAIN_IF_LATE)])
def test_the_late_penalty_is_no_reason_if_there_is_room_on_time(due, reason):
    # The team is busy until 4, so the job could end at 6.
    instance = plan(job("a", 4), job("x", 2, penalty=100, due=due, late_penalty=100), teams=ONE_TEAM)
    assert reason_for_x(instance, a=("A", 0)) == reason


@pytest.mark.parametrize(("cost", "reason"), [(30, Reason.NOT_WORTH_ANOTHER_TEAM), (29, Reason.LEFT_OUT_DESPITE_ROOM)])
def test_a_job_that_can_only_be_late_saves_its_penalty_less_its_late_penalty(cost, reason):
    instance = plan(job("x", 2, penalty=100, due=-1, late_penalty=70), teams=[team("A", cost=cost)])
    assert reason_for_x(instance) == reason


@pytest.mark.parametrize(
    ("reason", "fields"),
    [
        (Reason.PINNED, {"due": 10, "pinned": pin("A", 30)}),
        (Reason.OVERDUE_ALREADY, {"due": -5}),
        (Reason.DUE_TOO_SOON, {"due": 1}),
        (Reason.MACHINE_DOWN, {"due": 10, "machine": "M"}),
        (Reason.TEAMS_FULL, {"due": 5}),  # The team is busy until 4, so the job could end at 6.
        (Reason.LATE_DESPITE_ROOM, {"due": 6}),
    ],
)
def test_a_late_job_is_told_what_keeps_it_from_ending_in_time(reason, fields):
    instance = plan(job("a", 4), job("x", 2, **fields), teams=ONE_TEAM, machines=DOWN_ON_MONDAY)
    assert reason_for_x(instance, a=("A", 0), x=("A", 30)) == reason
