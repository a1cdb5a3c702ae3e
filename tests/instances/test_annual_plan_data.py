"""An annual plan's dates, calendars and order, and its generator."""

from datetime import datetime

import pytest

import maintopt
from maintopt.instances.annual_plan import Schedule, calendar, shifts
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.annual_plan.uncertainty import FRESH, TRAINING, duration_factors
from maintopt.instances.base import FieldFault
from tests.validation.annual_plans import job, pin, plan, team


def test_spans_that_touch_are_merged_and_empty_ones_dropped():
    assert calendar.merged([(5, 6), (0, 2), (2, 3), (4, 4), (1, 2)]) == [(0, 3), (5, 6)]


def test_gaps_are_cut_to_the_period_that_is_asked_for():
    assert calendar.gaps([(0, 3), (5, 6), (9, 12)], 2, 8) == [(3, 5), (6, 8)]


def test_a_span_touches_the_moment_of_its_start_but_not_that_of_its_end():
    assert calendar.touching([(0, 3), (3.5, 4), (5, 6)], 3, 5) == [(3.5, 4), (5, 6)]


def test_a_pattern_gives_hours_since_monday():
    # Tuesday begins at 24, and Sunday at 144. Sunday's night shift ends in the next week.
    assert shifts.parse("Mon-Tue 8-12:30; Sun 10pm-6am") == ((8, 12.5), (32, 36.5), (166, 174))


@pytest.mark.parametrize("pattern", ["", "Mon-Fri", "8-16", "Mon 8-25", "Mon 13pm-2", "Moon 8-16", "Mon-Tue-Wed 8-16"])
def test_a_pattern_that_makes_no_sense_is_refused(pattern):
    with pytest.raises(ValueError, match="should be a weekly pattern"):
        shifts.parse(pattern)


def test_a_shift_of_twenty_hours_is_doubted_and_a_night_shift_is_not():
    assert shifts.doubt("Mon 7-3:30").endswith("write 15:30")
    assert shifts.doubt("Mon 22-6") is None


def test_sundays_night_shift_reaches_into_the_first_monday():
    assert calendar.off_shift("Sun 22-6", None, 24) == ((6, 25),)


def test_dates_become_hours_since_the_first_midnight_and_a_closing_date_includes_its_day():
    instance = plan(
        job("a", 1, earliest="2027-03-02T06:00", latest="2027-03-03", pinned=pin("A", "2027-03-03")),
        teams=[team("A", unavailable=[("2027-03-02", "2027-03-02")])],
    )
    (dated,) = instance.jobs
    assert instance.origin == datetime(2027, 3, 2)
    assert (dated.earliest, dated.latest, dated.pinned.start) == (6, 48, 24)
    assert instance.teams[0].unavailable == ((0, 24),)


def test_a_team_is_absent_off_shift_and_on_holidays_and_on_leave():
    # The origin is a Thursday. Friday is a holiday, the weekend has no shift, and the plan ends at hour 96.
    instance = plan(
        job("a", 1, latest=96),
        teams=[team("A", unavailable=[(10, 12)])],
        origin="2027-03-04T00:00",
        holidays=["2027-03-05"],
        shifts="Mon-Fri 8-16",
    )
    assert instance.absences() == {"A": [(-1, 8), (10, 12), (16, 97)]}


def test_a_schedule_keeps_its_dates_for_an_instance_with_a_later_origin():
    instance = plan(job("a", 1), origin="2027-03-02T00:00")
    data = {"origin": "2027-03-01T00:00", "jobs": [{"job": "a", "team": "A", "start": 32}]}
    assert Schedule.model_validate(data, context=instance).jobs[0].start == 8


def test_jobs_are_ordered_after_their_predecessors():
    assert in_order({"c": ["b"], "a": [], "b": ["a"]}) == ["a", "b", "c"]


def test_a_long_circle_is_named_by_its_ends():
    circle = {str(number): [str((number + 1) % 50)] for number in range(50)}
    with pytest.raises(FieldFault, match=r"circle: 0 after 1 after .* after 8 after \.\.\. after 0$"):
        in_order(circle)


def test_training_and_fresh_samples_differ_and_the_deviation_is_three_sigma():
    training = duration_factors(10_000, deviation=0.3, seed=0, stream=TRAINING, sample=0)
    fresh = duration_factors(10_000, deviation=0.3, seed=0, stream=FRESH, sample=0)
    assert (training != fresh).all()
    assert (fresh.mean(), fresh.std()) == pytest.approx((1, 0.1), abs=0.005)


def test_a_plants_rules_are_added_to_the_same_jobs():
    plain = maintopt.generate("annual-plan", 50)
    ruled = maintopt.generate("annual-plan", 50, params={"crews": 1, "chains": 1, "late": 1})
    assert [(job.id, job.duration) for job in ruled.jobs] == [(job.id, job.duration) for job in plain.jobs]
    assert plain.plant_rules() == []
    assert ruled.plant_rules() == ["crew", "after", "late_penalty"]
    for crewed in ruled.jobs:
        assert sum(crewed.skill in team.skills for team in ruled.teams) >= crewed.crew
