import math

import pytest

import maintopt
from maintopt.api.what_if import Option, _option, _Trial, _without_jobs_of
from maintopt.api.what_if_report import sentence
from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule, Team
from tests.models.annual_plan.test_plant_rules import brute_force, random_plant
from tests.support import cli, cli_json


def changed(plan, option):
    like = next(team for team in plan.teams if team.id == option.like)
    if option.change == "add":
        return plan.model_copy(update={"teams": (*plan.teams, like.model_copy(update={"id": "another"}))})
    return plan.model_copy(update={"teams": tuple(team for team in plan.teams if team is not like)})


@pytest.mark.parametrize("seconds", [60, 0.01])
@pytest.mark.parametrize("seed", range(6))
def test_each_saving_lies_in_its_range(seed, seconds):
    plan = random_plant(seed)
    optimum = brute_force(plan)
    answer = maintopt.what_if(plan, time_limit=seconds)
    assert bool(answer.options) == (math.isfinite(optimum) and bool(plan.teams))
    for option in answer.options:
        low, high = option.saving
        assert low - 1e-6 <= optimum - brute_force(changed(plan, option)) <= high + 1e-6
        assert seconds < 1 or high - low < 1e-6


def test_the_command_says_what_a_team_is_worth(tmp_path):
    (tmp_path / "orders.csv").write_text("ID,Trade,Hours,Due date\na,<b>,8,2027-03-01\nb,<b>,8,2027-03-01")
    line = ("what-if", "orders.csv", "--today", "2027-03-01")
    said = cli(*line, "--report", "what.html", cwd=tmp_path).stdout
    assert "one more like <b> 1 saves exactly 80 points, and 1 more job is on time" in said
    assert "like <b>" not in (tmp_path / "what.html").read_text()
    found = cli_json(*line, cwd=tmp_path)
    assert (found["objective"], found["bound"]) == (80, 80)
    assert [(o["change"], o["like"], o["objective"], o["bound"], o["saving"]) for o in found["options"]] == [
        ("add", "<b> 1", 0, 0, [80, 80]),
        ("remove", "<b> 1", 640, 640, [-560, -560]),
    ]
    assert "annual plans" in cli("what-if", "example:press", code=2).stderr


def unproven_result(objective, bound):
    return maintopt.Result(
        instance=None,
        method="auto",
        status="feasible",
        objective=objective,
        bound=bound,
        schedule=Schedule(jobs=[]),
        seconds=0,
        seed=0,
    )


@pytest.mark.parametrize(
    ("change", "objective", "bound", "saving"),
    [
        ("add", 70, 60, (20, 40)),  # from 90 - 70 to 100 - 60
        ("add", 95, 60, (0, 40)),  # 90 - 95 would be a loss, but one more team does no harm
        ("remove", 130, 120, (-40, -20)),  # from 90 - 130 to 100 - 120
        ("remove", 130, 50, (-40, 0)),  # 100 - 50 would be a gain, but one team fewer never helps
    ],
)
def test_a_saving_ranges_between_the_bounds_and_objectives_of_two_solves(change, objective, bound, saving):
    baseline = unproven_result(objective=100, bound=90)
    trial = _Trial(change, "T", unproven_result(objective, bound))
    assert _option(trial, baseline).saving == saving


def test_a_removed_team_takes_its_jobs_and_their_successors_along():
    common = {"skill": "s", "earliest": 0, "latest": 9, "duration": 1, "penalty": 5}
    jobs = [
        Job(id="open", **common),
        Job(id="weld", after=["open"], **common),
        Job(id="close", after=["weld"], **common),
        Job(id="oil", **common),
    ]
    plan = AnnualPlan(jobs=jobs, teams=[Team(id="A", skills=["s"]), Team(id="B", skills=["s"])])
    schedule = Schedule(
        jobs=[
            Assignment(job="close", team="B", start=2),
            Assignment(job="weld", team="B", start=1),
            Assignment(job="open", team="A", start=0),
            Assignment(job="oil", team="B", start=0),
        ]
    )
    # A only opens. But B cannot weld what is not open, nor close what is not welded.
    left = _without_jobs_of(plan.teams[0], schedule, plan)
    assert [assignment.job for assignment in left.jobs] == ["oil"]


@pytest.mark.parametrize(
    ("change", "saving", "on_time", "text"),
    [
        ("add", (0, 0), 0, "one more like T saves nothing"),
        ("add", (1 / 3, 1 / 3 + 1), 2, "one more like T saves between 0.3333 and 1.3334, and 2 more jobs are on time"),
        ("remove", (-7, -7), -1, "one fewer like T loses exactly 7, and 1 fewer job is on time"),
        ("remove", None, None, "with one fewer like T, no valid plan was found"),
    ],
)
def test_a_range_is_put_in_words_and_rounded_outwards(change, saving, on_time, text):
    option = Option(change=change, like="T", objective=None, bound=None, saving=saving, on_time=on_time)
    assert sentence(option, in_points=False) == text
