import pytest

from maintopt import InputError

DAY = 24


def test_the_default_tolerance_is_a_tenth_of_the_interval_rounded_up(read_tables):
    # A tenth of 28 days is 2.8, so 3. The job opens as 7 March begins, and is due as 13 March ends.
    (job,) = read_tables("Task,Hours,Every,Next due\nA,1,4 weeks,2027-03-10").jobs
    assert (job.id, job.earliest, job.target, job.due) == ("A@2027-03-10", 6 * DAY, 9 * DAY, 13 * DAY)


def test_an_occurrence_ends_before_the_next_one_opens(read_tables):
    # The dates are 10 and 24 March, and 7 April, which is past the plan. Each opens two days early.
    jobs = read_tables("Task,Hours,Every,Next due,Tolerance\nA,1,2 weeks,2027-03-10,2").jobs
    assert [(job.earliest, job.latest) for job in jobs] == [(7 * DAY, 21 * DAY), (21 * DAY, 35 * DAY)]


def test_missed_dates_become_one_overdue_job(read_tables):
    # 8, 15 and 22 February are missed, and the first stands for all three.
    plan = read_tables("Task,Hours,Every,Last done\nA,1,weekly,2027-02-01", until="2027-03-07")
    assert [job.id for job in plan.jobs] == ["A@2027-02-08", "A@2027-03-01"]


def test_work_that_recurs_by_running_hours_is_planned_once(read_tables):
    plan = read_tables("Task,Hours,Every,Next due\nA,1,500 h,2027-03-10")
    assert [(job.id, job.due) for job in plan.jobs] == [("A", 10 * DAY)]
    assert any("planned only once" in note for note in plan.notes)


def test_recurring_work_cannot_be_due_at_a_number_of_hours(read_tables):
    with pytest.raises(InputError, match="row 2, column due: should be a date, as the work recurs"):
        read_tables("id,skill,duration,penalty,every,due\nA,m,1,5,weekly,40", teams="id,skills\nT,m")


def test_an_interval_that_leaves_the_calendar_is_named(read_tables):
    with pytest.raises(InputError, match="row 2, column Every: gives dates that no calendar has"):
        read_tables("Task,Hours,Every,Next due\nA,1,9000 years,2027-03-10")


@pytest.mark.parametrize(
    ("cell", "days"), [("0", 0), ("0.0", 0), ("0 days", 0), ("none", 0), ("30 min", 1), ("1 week", 7)]
)
def test_a_given_tolerance_replaces_the_default_even_if_it_is_zero(read_tables, cell, days):
    # 10 March runs from the end of day 9 to the end of day 10. Half an hour is rounded up to a day.
    (job,) = read_tables(f"Task,Hours,Every,Next due,Tolerance\nA,1,4 weeks,2027-03-10,{cell}").jobs
    assert (job.earliest, job.due) == ((9 - days) * DAY, (10 + days) * DAY)
