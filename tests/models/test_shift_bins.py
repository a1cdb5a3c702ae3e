"""Bounds that see that jobs come whole."""

import pytest

from benchmarks.hunt.subject import ledger_after
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.models.parallel import two_share_a_machine


@pytest.mark.parametrize(("machines", "teams"), [(1, 3), (500, 1)])
def test_no_two_jobs_of_five_hours_share_a_shift_of_eight(machines, teams):
    """Ten weeks have 50 shifts, though they have the hours for 80 such jobs. No schedule stands beside the bound."""
    job = {"skill": "m", "duration": 5, "penalty": 1}
    jobs = [
        job | {"id": f"J{j}", "machine": f"M{j % machines}", "earliest": j // 50 * 168, "latest": j // 50 * 168 + 168}
        for j in range(500)
    ]
    plan = AnnualPlan(jobs=jobs, teams=[{"id": f"T{k}", "skills": ["m"]} for k in range(teams)], shifts="Mon-Fri 8-16")
    assert ledger_after("prover", plan, "highs", None, deep=False, seconds=10).bound == 451


def test_two_of_the_longest_jobs_share_a_machine():
    assert two_share_a_machine([1, 9, 7, 8], 2) == 15 and two_share_a_machine([9, 8], 2) == 0
