"""The anytime bound of a plan with a plant's rules, which ends as an exact method: each stage is tighter and slower."""

import math

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.kernels.reach import Reach, reach
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run


def _refine(subject: tuple[RuleTicks, Reach], run: Run) -> None:
    from maintopt.models.annual_plan.rules.stages import Stages

    Stages(*subject, run).go_through()


def prove(instance: AnnualPlan, run: Run) -> None:
    ticks = RuleTicks(instance, bounding=True)
    soonest = reach(ticks)
    floor = soonest.floor(ticks)
    if len(stuck := np.flatnonzero(ticks.required & (floor > ticks.ceiling))):
        run.ledger.refute(f"a pinned job waits for job {instance.jobs[stuck[0]].id}, which cannot be done before it")
        return
    run.ledger.raise_bound(ticks.sunk + math.fsum(floor), "jobs that can never be done, or never on time")
    isolate(_refine, (ticks, soonest), run)
