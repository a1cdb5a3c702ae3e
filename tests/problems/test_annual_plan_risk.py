import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan


def two_jobs(second_latest):
    job = {"skill": "s", "machine": "M", "earliest": 0, "duration": 10}
    jobs = [job | {"id": "a", "latest": 99, "penalty": 5}, job | {"id": "b", "latest": second_latest, "penalty": 100}]
    return AnnualPlan(jobs=jobs, teams=[{"id": "T", "skills": ["s"]}])


BACK_TO_BACK = {"jobs": [{"job": "a", "team": "T", "start": 0}, {"job": "b", "team": "T", "start": 10}]}


def test_execute_loses_a_job_as_often_as_theory_says():
    # With X and Y the two overruns, b is late when max(X, 0) + Y > 0: 1/2 * 1/2 + 1/2 * 3/4 of the time.
    outcome = maintopt.simulate(two_jobs(20), BACK_TO_BACK, samples=4000)
    assert outcome.interval[0] < 1 + 100 * 5 / 8 < outcome.interval[1]
    assert [(risk["job"], round(risk["chance"], 1)) for risk in outcome.details["at_risk"]] == [("b", 0.6)]


def test_slack_absorbs_a_slip():
    assert maintopt.simulate(two_jobs(30), BACK_TO_BACK).quantiles["0.99"] == 1


def test_an_invalid_plan_is_not_simulated():
    with pytest.raises(maintopt.InputError, match="not valid: job b ends 1 after"):
        maintopt.simulate(two_jobs(19), BACK_TO_BACK)


def test_auto_leaves_slack_where_it_pays(in_process):
    plan = maintopt.generate("annual-plan", 300, seed=3, params={"weeks": 2, "load": 0.9})
    tight = maintopt.solve(plan, "search", iterations=2000)
    loose = maintopt.solve(plan, iterations=2000, time_limit=4, params={"deviation": 0.2})
    fresh = maintopt.simulate(plan, loose, seed=5)
    assert fresh.interval[1] < maintopt.simulate(plan, tight, seed=5).interval[0]
    assert loose.details["expected_cost"] == pytest.approx(fresh.mean, abs=fresh.standard_deviation / 2 + 1e-6)


@pytest.mark.parametrize("policy", ["execute", "replan"])
def test_no_job_is_lost_where_no_duration_strays(policy):
    job = {"skill": "s", "machine": "M", "earliest": 0, "latest": 2, "duration": 0.666667, "penalty": 9}
    plan = AnnualPlan(jobs=[job | {"id": name} for name in "abc"], teams=[{"id": "T", "skills": ["s"]}])
    result = maintopt.solve(plan)
    assert result.objective == 1
    assert maintopt.simulate(plan, result, params={"deviation": 0, "policy": policy}).mean == 1
