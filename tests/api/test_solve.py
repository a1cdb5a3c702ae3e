"""What a result may claim, given what a run has found."""

import pytest

import maintopt
from maintopt.api.solve import conclude, new_run
from maintopt.api.summaries import plain_sentence, result_headline
from maintopt.instances.annual_plan import AnnualPlan, Assignment, Job, Schedule, Team

# The one job costs 50 if it is left out, and otherwise 10 for the team that does it.
PLAN = AnnualPlan(
    jobs=[Job(id="oil", skill="s", machine="pump", earliest=0, latest=8, duration=2, penalty=50)],
    teams=[Team(id="day", skills=["s"], cost=10)],
)
LEFT_OUT = Schedule(jobs=[])
PLANNED = Schedule(jobs=[Assignment(job="oil", team="day", start=0)])


def result_of(schedule=None, bound=None, *, is_confirmed=True, refutation=None):
    run = new_run(PLAN, time_limit=60)
    if schedule is not None:
        assert run.ledger.submit(schedule)
    if bound is not None:
        run.ledger.raise_bound(bound, "a relaxation", is_confirmed)
    if refutation is not None:
        run.ledger.refute(refutation)
    return conclude(PLAN, "auto", run, interrupted=False)


def test_a_bound_below_the_objective_leaves_a_gap():
    result = result_of(LEFT_OUT, bound=10)
    assert (result.status, result.objective, result.bound) == ("feasible", 50, 10)
    assert result.gap == 0.8  # (50 - 10) / 50
    assert result_headline(result) == "feasible: costs 50; no plan can cost less than 10"
    assert plain_sentence(result).endswith("so at most 80 % could be saved.")


@pytest.mark.parametrize(
    ("bound", "status", "reported_bound"),
    [
        (10 - 1e-4, "feasible", 10 - 1e-4),  # the tolerance is a millionth of 10
        (10 - 5e-6, "optimal", 10 - 5e-6),
        (10 - 5e-7, "optimal", 10),  # rounding noise
        (10 + 5e-6, "optimal", 10),  # no bound is reported above its objective
    ],
)
def test_optimal_needs_a_bound_within_a_millionth_of_the_objective(bound, status, reported_bound):
    result = result_of(PLANNED, bound)
    assert (result.status, result.bound, result.warnings) == (status, reported_bound, ())


def test_one_attempt_of_a_solver_is_reported_but_proves_nothing():
    result = result_of(PLANNED, bound=10, is_confirmed=False)
    assert (result.status, result.bound) == ("feasible", 10)
    assert result_headline(result).endswith("by one attempt of the solver")


@pytest.mark.parametrize("claim", [{"bound": 11}, {"bound": 11, "is_confirmed": False}, {"refutation": "a clash"}])
def test_a_claim_that_a_checked_schedule_contradicts_is_withdrawn(claim):
    result = result_of(PLANNED, **claim)
    assert (result.status, result.objective, result.bound, result.message) == ("feasible", 10, None, None)
    assert "withdrawn" in result.warnings[0]
    assert plain_sentence(result).endswith("is not known.")


def test_a_run_with_no_schedule_keeps_its_bound_but_is_not_infeasible():
    result = result_of(bound=10)
    assert (result.status, result.objective, result.bound, result.gap) == ("unknown", None, 10, None)


def test_only_a_refutation_makes_an_instance_infeasible(tmp_path):
    result = result_of(bound=10, refutation="a clash")
    assert (result.status, result.bound, result.message) == ("infeasible", None, "a clash")
    assert maintopt.plot(PLAN, result).headline == "infeasible: a clash"
    with pytest.raises(maintopt.InputError, match="there is no schedule to write"):
        maintopt.write(result, tmp_path / "plan.csv")


def test_a_report_shows_no_claim_that_was_proven_on_another_instance():
    result = result_of(PLANNED, bound=10)
    with_cheaper_team = PLAN.model_copy(update={"teams": (*PLAN.teams, Team(id="night", skills=["s"], cost=1))})
    assert maintopt.plot(PLAN, result).headline == "optimal: 10, proven"
    assert maintopt.plot(with_cheaper_team, result).headline == "valid: 10"


def test_a_search_that_ends_with_no_schedule_falls_back_on_a_plain_one(monkeypatch):
    monkeypatch.setattr("maintopt.problems.methods.search", lambda problem, instance, run: None)
    result = maintopt.solve(PLAN, "search", iterations=1)
    assert result.status == "feasible" and maintopt.check(PLAN, result).feasible
    assert "this is a plain one" in result.warnings[0]
