"""`auto` for annual plans, which also takes uncertain durations."""

from dataclasses import replace
from typing import TYPE_CHECKING

from maintopt import methods
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.parameters import Robustness
from maintopt.runtime.run import Run

if TYPE_CHECKING:
    from maintopt.problems import Problem


def auto(problem: "Problem", instance: AnnualPlan, run: Run, parameters: Robustness) -> None:
    if not parameters.deviation:
        return methods.auto(problem, instance, run)
    from maintopt.workflows.annual_plan.slack import plan_with_slack

    plan_with_slack(instance, run.within(0.85 * run.left()), parameters.deviation)
    # The bound is that of the planned durations. It is not expected to meet a plan that pays for slack.
    bounding = run.within(methods.SECONDS_TO_BOUND_AFTERWARDS)
    return methods.prove(problem, instance, replace(bounding, takes_schedules=False))
