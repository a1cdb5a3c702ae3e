"""The steps from a table's rows to a plan's jobs and teams, each on a few rows."""

from datetime import datetime

import pytest

from maintopt import InputError

DAY = 24
WITH_PENALTIES = "id,skill,earliest,latest,duration,penalty"
ONE_TEAM = "id,skills\nT,m"


def column(plan, name):
    return {job.id: getattr(job, name) for job in plan.jobs}


def test_an_orders_activities_follow_each_other_and_a_successor_waits_for_the_last(read_tables):
    plan = read_tables("Order,Activity,Hours,Status,After\nA,30,1,REL,\nA,20,1,REL CNF,\nA,10,1,REL,\nB,10,1,REL,A")
    assert column(plan, "after") == {"A-0030": ("A-0010",), "A-0010": None, "B-0010": ("A-0030",)}


def test_recurring_work_waits_for_its_predecessor_of_the_same_date(read_tables):
    plan = read_tables("Task,Hours,Every,After\nA,1,weekly,\nB,1,weekly,A", until="2027-03-08")
    assert column(plan, "after")["B@2027-03-08"] == ("A@2027-03-08",)


def test_a_job_that_waits_for_one_beyond_the_plan_is_left_out_with_it(read_tables):
    march = "m,2027-03-01,2027-05-31,1,5"
    jobs = f"{WITH_PENALTIES},after\nfar,m,2027-05-01,2027-05-31,1,5,\nb,{march},far\nc,{march},b\nfree,{march},"
    # The one job that is left has its window cut at the end of 31 March.
    assert column(read_tables(jobs, teams=ONE_TEAM), "latest") == {"free": 31 * DAY}


def test_the_setting_finished_adds_statuses_and_codes(read_tables):
    plan = read_tables(
        "ID,Hours,Status\na,1,REL X1\nb,1,Void\nc,1,REL PCNF", settings="setting,value\nfinished,x1; void"
    )
    assert list(column(plan, "id")) == ["c"]


def test_a_duration_is_the_jobs_own_or_its_work_by_its_crew_or_the_default(read_tables):
    jobs = "ID,Hours,Work,People\nown,3,8,2\nshared,0,8,2\nneither,,,0"
    plan = read_tables(jobs, settings="setting,value\ndefault_duration,90 min")
    assert column(plan, "duration") == {"own": 3, "shared": 4, "neither": 1.5}


def test_a_scale_of_priorities_beyond_5_is_spread_over_the_same_rates(read_tables):
    # The ends get 400 and 4, and the middle their geometric mean, 40.
    plan = read_tables("ID,Hours,Priority\na,1,10\nb,1,20\nc,1,99")
    assert column(plan, "penalty") == {"a": 400, "b": 40, "c": 4}


def test_the_setting_rates_goes_by_a_prioritys_word_or_number(read_tables):
    plan = read_tables("ID,Hours,Priority\na,2,1-Now\nb,2,LOW\nc,2,2", settings="setting,value\nrates,1=500; Low=5")
    assert column(plan, "penalty") == {"a": 1000, "b": 10, "c": 240}


@pytest.mark.parametrize("rates", ["500", "1=many", "1=-5", "Low=5; low=6"])
def test_malformed_rates_are_refused(read_tables, rates):
    with pytest.raises(InputError, match="settings, rates: should be such as"):
        read_tables("ID,Hours\na,1", settings=f"setting,value\nrates,{rates}")


def test_a_deadline_before_the_start_becomes_a_due_date(read_tables):
    (job,) = read_tables("ID,Hours,Start date,Deadline\na,1,2027-03-10,2027-03-05").jobs
    assert (job.earliest, job.due, job.latest) == (9 * DAY, 5 * DAY, 31 * DAY)


def test_a_job_pinned_before_today_moves_the_origin_back(read_tables):
    plan = read_tables("ID,Hours,pinned_team,pinned_start\nbegun,1,T,2027-02-26 08:00\nnew,1,,", teams=ONE_TEAM)
    assert plan.origin == datetime(2027, 2, 26)
    assert column(plan, "earliest") == {"begun": 8, "new": 3 * DAY}  # February has 28 days


def test_a_row_with_a_count_is_so_many_teams_and_an_absence_names_one_or_all(read_tables):
    absences = "team,from,to\nFitter,2027-03-02,2027-03-02\nfitter 2,2027-03-04,2027-03-04"
    plan = read_tables("ID,Hours,Trade\na,1,m", teams="id,skills,count\nFitter,m,2", unavailable=absences)
    assert {team.id: team.unavailable for team in plan.teams} == {
        "Fitter 1": ((DAY, 2 * DAY),),
        "Fitter 2": ((DAY, 2 * DAY), (3 * DAY, 4 * DAY)),
    }


def test_downtime_reaches_its_machine_whatever_the_letter_case(read_tables):
    plan = read_tables("ID,Hours,Asset\na,1,P1\nb,1,P1", unavailable="machine,from,to\np1.,2027-03-02,2027-03-02")
    assert [(machine.id, machine.unavailable) for machine in plan.machines] == [("P1", ((DAY, 2 * DAY),))]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"unavailable": "team,from,to\nX,2027-03-02,2027-03-03"}, "row 2, column team: there is no team 'X'"),
        ({"unavailable": "team,from,to\n,2027-03-02,2027-03-03"}, "row 2: should name either a team or a machine"),
        ({"teams": "id,skills,count\nT,m,1.5"}, "row 2, column count: should be a whole number"),
        ({"settings": "setting,value\nday_hours,25"}, "day_hours: should be above 0, and at most 24"),
        ({"settings": "setting,value\nshifts,Mon 8-16\nShift,Tue 8-16"}, "row 3, column setting: stands twice"),
        ({"columns": "field,title\ncolour,Hours"}, "row 2, column field: is not one of id, skill"),
    ],
)
def test_a_fault_in_another_table_is_named(read_tables, tables, message):
    with pytest.raises(InputError, match=message):
        read_tables("ID,Hours\na,1", **tables)


def test_an_exports_dates_may_be_excels_count_of_days(read_tables):
    # Day 46,447 is 1 March 2027, so the job is due as 3 March ends.
    assert read_tables("ID,Hours,Due date\na,1,46449").jobs[0].due == 3 * DAY


def test_an_activity_is_text_in_a_table_with_penalties_whose_ids_need_none(read_tables):
    (job,) = read_tables(f"{WITH_PENALTIES},Operation\na,m,2027-03-01,2027-03-05,1,5,10", teams=ONE_TEAM).jobs
    assert (job.id, job.extra) == ("a", {"Operation": "10"})


@pytest.mark.parametrize(
    ("tables", "message"),
    [({}, "there is no table teams"), ({"people": "Team,Phone\nT,1"}, "people.csv, row 1: has no column skills")],
)
def test_a_missing_table_is_explained_by_the_sheet_that_comes_nearest(read_tables, tables, message):
    with pytest.raises(InputError, match=message):
        read_tables(f"{WITH_PENALTIES}\na,m,2027-03-01,2027-03-05,1,5", **tables)
