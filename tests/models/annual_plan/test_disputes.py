"""The steps that look closer, with no schedule beside them."""

import pytest

from maintopt.api.solve import new_run
from maintopt.models.annual_plan.disputes import Disputes
from maintopt.models.annual_plan.relaxation import Relaxation
from tests.tiny_annual_plans import choices_of, job, plan, team

# Two fixed jobs leave the machine gaps of 2 hours: 0 to 2, 3 to 5 and 6 to 8. The job of 3 hours fits none, though the
# machine has 6 hours to spare, and no period must hold any of it beside a fixed job. It is the cheapest to lose.
IN_PIECES = plan(
    job("early", 1, earliest=2, latest=3, machine="M"),
    job("late", 1, earliest=5, latest=6, machine="M"),
    job("long", 3, machine="M", penalty=7),
    teams=[team("A"), team("B")],
)


@pytest.mark.parametrize("step", ["parts", "machines"])
def test_a_closer_look_sees_a_job_that_fits_only_in_pieces(step):
    run = new_run(IN_PIECES, 60, workers=1)
    relaxation = Relaxation(choices_of(IN_PIECES), run)
    relaxation.solve_with_cuts(run, "cuts")
    assert run.ledger.bound == 0
    if step == "parts":
        Disputes(relaxation).cut_by_parts(run, 8, with_teams=False)
    else:
        Disputes(relaxation).solve_contested_machines(run)
    assert run.ledger.bound == 7
