import math

import pytest

import maintopt
from tests.models.test_plant_rules import brute_force, random_plant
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
    optimum, answer = brute_force(plan), maintopt.what_if(plan, time_limit=seconds)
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
