"""`simulate` for annual plans."""

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import Array, Ticks
from maintopt.instances.annual_plan.uncertainty import FRESH
from maintopt.problems.annual_plan.papers import require_papers_rules
from maintopt.problems.annual_plan.parameters import DurationRisk
from maintopt.validation.annual_plan.execution import execute
from maintopt.validation.sample import Simulation

MOST_AT_RISK = 20


def _priority(instance: AnnualPlan, schedule: Schedule, inverted: bool) -> Array:
    """The plan's own order. Without one, its jobs in the order in which JPA would meet them, then those outsourced."""
    index = {job.id: j for j, job in enumerate(instance.jobs) if job.pinned is None}
    by_time = (entry.job for entry in sorted(schedule.jobs, key=lambda entry: entry.start, reverse=inverted))
    names = dict.fromkeys([*(schedule.priority or ()), *by_time, *index])
    return np.array([index[name] for name in names if name in index], np.int64)


def simulate(
    instance: AnnualPlan, schedule: Schedule, planned: float, samples: int, seed: int, parameters: DurationRisk
) -> Simulation:
    policy = parameters.policy or ("execute" if schedule.priority is None or instance.plant_rules() else "replan")
    if policy == "execute" or not parameters.deviation:  # where nothing strays, nothing is planned anew
        added, chance = execute(instance, schedule, parameters.deviation, samples, seed, FRESH)
        costs = planned + added
    else:
        from maintopt.heuristics.annual_plan.replanning_policy import ReplanSampler
        from maintopt.runtime.budget import count_workers

        require_papers_rules(instance, "the policy replan", "--param policy=execute")
        inverted, ticks = parameters.jpa == "inverted", Ticks(instance)
        sampler = ReplanSampler(ticks, count_workers(None), parameters.deviation, seed, inverted, FRESH)
        order = _priority(instance, schedule, inverted)
        # Ctrl-C acts between batches.
        batches = (range(first, min(first + 20, samples)) for first in range(0, samples, 20))
        costs = np.concatenate([sampler.costs(order, batch) for batch in batches])
        chance = sampler.outsourced.sum(axis=0) / samples * (ticks.placement(schedule.jobs)[0] >= 0)
    loss = chance * [job.penalty for job in instance.jobs]
    at_risk = [
        {"job": instance.jobs[j].id, "chance": float(chance[j]), "expected_penalty": float(loss[j])}
        for j in np.lexsort((-chance, -loss))[:MOST_AT_RISK]
        if chance[j] > 0
    ]
    return Simulation.of(
        planned, costs.tolist(), {"policy": policy, "deviation": parameters.deviation, "at_risk": at_risk}
    )
