"""The anytime bound of the annual plan, which ends as an exact method. The first bound needs no solver."""

import math
from dataclasses import replace

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.kernels.annual_plan.earliest_times import earliest_times
from maintopt.models.annual_plan.master import MOST_JOBS_FOR_EXACT_MODELS, Choices
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run


def empty_plant_bound(choices: Choices) -> float:
    """Each job costs what it would in an empty plant. The jobs of a group are all left out, or use a team.

    A pool's cost is split among the groups that could use it.
    """
    data = choices.data
    least_costs = choices.earliest.cost_lower_bound
    num_users = np.bincount([pool for group in choices.groups for pool in group.pools], minlength=len(data.pools))
    team_costs = []
    for group in choices.groups:
        at_stake = (data.jobs.penalty[group.jobs] - least_costs[group.jobs]).sum()
        team_costs.append(min(at_stake, *(data.pools[pool].cost / num_users[pool] for pool in group.pools)))
    return data.sunk_cost + math.fsum(least_costs) + math.fsum(team_costs)


def _run_chain(choices: Choices, run: Run[Schedule]) -> None:
    from maintopt.models.annual_plan.chain import run_chain

    run_chain(choices, run)


def prove(instance: AnnualPlan, run: Run[Schedule]) -> None:
    data = problem_data(instance, bounding=True)
    earliest = earliest_times(data)
    stuck = np.flatnonzero(data.is_required & ~earliest.is_placeable)
    if len(stuck):
        run.ledger.refute(f"a pinned job waits for job {instance.jobs[stuck[0]].id}, which cannot be done before it")
        return
    if earliest.is_placeable.sum() > MOST_JOBS_FOR_EXACT_MODELS:
        # Only those models read the instance's own jobs, which would take the child process seconds to receive.
        earliest = replace(earliest, data=replace(data, instance=instance.model_copy(update={"jobs": ()})))
    choices = Choices(earliest)
    run.ledger.raise_bound(
        empty_plant_bound(choices), "what each job costs in an empty plant, and a team for each skill"
    )
    isolate(_run_chain, choices, run)
