"""The figures and the words of an annual plan's summary and workbook."""

from maintopt.reports.annual_plan.troubles import ADVICE
from maintopt.reports.annual_plan.views import VIEWS
from maintopt.reports.annual_plan.workload import WeekLoad, Workload
from maintopt.validation.annual_plan.reason_names import Reason
from tests.validation.annual_plans import SHIFTS, job, plan, schedule


def sheets(instance, planned):
    return VIEWS.sheets(instance, planned, VIEWS.details(instance, planned, None, {}))


def test_the_load_is_counted_in_team_hours_by_week():
    # Two teams work 40 hours a week each. From Friday 14:00, the crew does 2 of the job's 6 hours in the first week.
    instance = plan(job("a", 6, crew=2, latest=336), shifts=SHIFTS, pausable=True)
    workload = Workload(instance, schedule(a=("AB", 110)))
    assert workload.load_by_skill() == {
        "fitter": [WeekLoad(due=0, planned=4, available=80), WeekLoad(due=12, planned=8, available=80)]
    }
    assert (workload.hours_planned(), workload.hours_available()) == (12, 160)


def test_the_week_by_team_has_a_row_for_each_day_without_the_breaks():
    # Of 7 hours from 10:00, 5 are done on Monday and 2 on Tuesday.
    instance = plan(job("a", 7), shifts=SHIFTS, pausable=True)
    rows = sheets(instance, schedule(a=("A", 10)))["week by team"]
    assert [(row["from"], row["to"], row["hours"]) for row in rows] == [(10, 16, 5), (31, 33, 2)]


def test_the_schedule_has_only_the_columns_that_some_job_uses():
    instance = plan(job("left_out", 200), job("a", 2, due=1))
    planned = schedule(a=("A", 0))
    first, second = VIEWS.table(instance, planned, VIEWS.details(instance, planned, None, {}))
    assert (first["job"], first["end"], first["late"]) == ("a", 2, "late")
    assert (second["job"], second["team"], second["outsourced"]) == ("left_out", None, "window too short")
    assert not {"partners", "description", "priority"} & first.keys()


def test_the_summary_counts_reasons_and_changes():
    instance = plan(job("stays", 1), job("moves", 1), job("new", 1), job("dropped", 1), job("long", 200))
    earlier = schedule(stays=("A", 0), moves=("A", 1), dropped=("A", 2), gone=("A", 3))
    planned = schedule(stays=("A", 0), moves=("B", 1), new=("A", 2))
    rows = dict(VIEWS.rows(instance, planned, VIEWS.details(instance, planned, earlier, {})))
    assert rows["jobs planned"] == "3 of 5"
    assert rows["jobs outsourced"] == "2 (1 left out, though there is room, 1 window too short)"
    assert rows["changes"] == "1 moved, 1 outsourced, 1 removed, 1 added"
    assert rows[""] == "moves: A at 1 -> B at 1"


def test_the_costliest_trouble_comes_first_with_its_remedy():
    instance = plan(job("late", 2, due=-1, late_penalty=5), job("crowd", 1, crew=3, penalty=50))
    rows = sheets(instance, schedule(late=("A", 0)))["late and unplanned"]
    assert [(row["job"], row["cost"], row["why"], row["what would let it in"]) for row in rows] == [
        ("crowd", 50, "It needs 3 teams of fitter, and there are fewer.", "A smaller crew, or another team."),
        ("late", 5, "It was overdue when the plan began.", "A new due date."),
    ]


def test_a_job_behind_one_that_never_fits_is_not_said_to_have_room():
    instance = plan(job("long", 200), job("next", 1, after=["long"]))
    _, row = sheets(instance, schedule())["late and unplanned"]
    assert row["why"] == "It waits for long, and no plan can hold all the work that comes before it."


def test_every_reason_has_its_advice():
    assert set(ADVICE) == set(Reason)
