"""The anytime bound of the annual plan, which ends as an exact method: each stage is tighter and slower."""

import math

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run


def one_team_each(ticks: Ticks) -> float:
    """Jobs that share their pools are all outsourced, or open a team. A pool's cost is split among those that use it."""
    users = np.bincount([q for options in ticks.groups for q in options], minlength=len(ticks.pools))
    return ticks.fixed_cost + math.fsum(
        min(ticks.penalty[jobs].sum(), *(ticks.pools[q].cost / users[q] for q in options))
        for options, jobs in ticks.groups.items()
    )


def _refine(ticks: Ticks, run: Run) -> None:
    from maintopt.models.annual_plan.refinement import refine

    refine(ticks, run)


def prove(instance: AnnualPlan, run: Run) -> None:
    ticks = Ticks(instance, bounding=True)
    run.ledger.raise_bound(one_team_each(ticks), "jobs that never fit, and one team for each skill")
    isolate(_refine, ticks, run)
