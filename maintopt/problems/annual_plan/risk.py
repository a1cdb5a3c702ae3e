"""`simulate` for annual plans."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import placement_of
from maintopt.instances.annual_plan.uncertainty import FRESH
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.problems.annual_plan.papers import require_papers_rules
from maintopt.problems.annual_plan.parameters import DurationRisk
from maintopt.runtime.budget import count_workers
from maintopt.validation.annual_plan.execution import execute
from maintopt.validation.sample import Simulation

MOST_AT_RISK = 20
SAMPLES_IN_A_BATCH = 20  # Ctrl-C acts between batches


class _Outcomes(NamedTuple):
    costs: FloatArray  # by sample
    chance: FloatArray  # by job: that it is planned, and is lost


def _priority_order(instance: AnnualPlan, schedule: Schedule, *, inverted: bool) -> IntArray:
    """The plan's own order. Without one, its jobs in the order in which JPA would meet them, then those outsourced."""
    number = {job.id: j for j, job in enumerate(instance.jobs) if job.pinned is None}
    by_time = [entry.job for entry in sorted(schedule.jobs, key=lambda entry: entry.start, reverse=inverted)]
    names = dict.fromkeys([*(schedule.priority or ()), *by_time, *number])
    return np.array([number[name] for name in names if name in number], np.int64)


def _replan(instance: AnnualPlan, schedule: Schedule, samples: int, seed: int, parameters: DurationRisk) -> _Outcomes:
    from maintopt.heuristics.annual_plan.paper.sampling import Draws, ReplanSampler

    require_papers_rules(instance, "the policy replan", "--param policy=execute")
    inverted = parameters.jpa == "inverted"
    data = problem_data(instance)
    sampler = ReplanSampler(data, count_workers(None), Draws(parameters.deviation, seed, FRESH), inverted=inverted)
    order = _priority_order(instance, schedule, inverted=inverted)
    batches = [range(samples)[first : first + SAMPLES_IN_A_BATCH] for first in range(0, samples, SAMPLES_IN_A_BATCH)]
    costs = np.concatenate([sampler.costs(order, batch) for batch in batches])
    chance = np.where(placement_of(data, schedule).is_placed, sampler.take_outsourced() / samples, 0.0)
    return _Outcomes(costs=costs, chance=chance)


def simulate(
    instance: AnnualPlan, schedule: Schedule, planned: float, samples: int, seed: int, parameters: DurationRisk
) -> Simulation:
    policy = parameters.policy
    if policy is None:
        policy = "execute" if schedule.priority is None or instance.plant_rules() else "replan"
    if policy == "execute" or not parameters.deviation:  # where nothing strays, nothing is planned anew
        added, chance = execute(instance, schedule, parameters.deviation, samples, seed, FRESH)
        outcomes = _Outcomes(costs=planned + added, chance=chance)
    else:
        outcomes = _replan(instance, schedule, samples, seed, parameters)

    loss = outcomes.chance * [job.penalty for job in instance.jobs]
    at_risk = [
        {"job": instance.jobs[job].id, "chance": float(outcomes.chance[job]), "expected_penalty": float(loss[job])}
        for job in np.lexsort((-outcomes.chance, -loss))[:MOST_AT_RISK]
        if outcomes.chance[job] > 0
    ]
    details = {"policy": policy, "deviation": parameters.deviation, "at_risk": at_risk}
    return Simulation.of(planned, outcomes.costs.tolist(), details)
