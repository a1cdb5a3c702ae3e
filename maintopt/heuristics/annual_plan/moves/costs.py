"""What a job costs where it stands: in truth, and as the search weighs it."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import EndCosts
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement
from maintopt.instances.annual_plan.slots import Slots
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.runtime.jit import inner


class Positions(NamedTuple):
    start: IntArray  # by job: a slot, or LEFT_OUT
    end: IntArray  # by job
    crew: IntArray  # by seat: a pool


class Costs(NamedTuple):
    """Arrays are indexed by job, unless they say otherwise."""

    penalty: FloatArray
    end_costs: EndCosts
    lower_bound: FloatArray  # a job that costs no more than this needs no attention
    target: IntArray  # its target end: the slot by which it must end for that
    loss: FloatArray  # the least that it costs above its lower bound if it misses the target
    weight: FloatArray  # of what it costs above its lower bound; 1 unless the search presses for it
    price: FloatArray  # by skill and slot edge: what a team's time is worth up to then
    first_price: IntArray  # where the prices of the job's skill begin
    dual_weight: FloatArray  # one cell: the share of a job's price that the search adds to its cost
    previous: Placement  # an earlier plan
    moving_cost: float  # of a job that is not where that had it: so small that it only breaks ties


def make_costs(slots: Slots, lower_bound: FloatArray, previous: Placement) -> Costs:
    data = slots.data
    every_cost = np.concatenate([data.jobs.penalty, data.end_costs.cost, data.teams.cost])
    least_cost = float(every_cost[every_cost > 0].min(initial=1))
    target, loss = _targets(slots.jobs.latest, data.jobs.penalty, slots.end_costs, lower_bound)
    return Costs(
        penalty=data.jobs.penalty,
        end_costs=slots.end_costs,
        lower_bound=lower_bound,
        target=target,
        loss=loss,
        weight=np.ones(data.num_jobs),
        price=np.zeros(data.num_skills * (slots.count + 1)),
        first_price=data.jobs.skill * (slots.count + 1),
        dual_weight=np.zeros(1),
        previous=previous,
        moving_cost=least_cost / (10 * data.num_jobs + 1000),
    )


def substituted(costs: Costs, latest: IntArray, penalty: FloatArray, step_costs: FloatArray) -> Costs:
    """With other windows, penalties and end costs, at which every job can cost nothing."""
    end_costs = costs.end_costs._replace(cost=step_costs)
    nothing = np.zeros(len(penalty))
    target, loss = _targets(latest, penalty, end_costs, nothing)
    return costs._replace(penalty=penalty, end_costs=end_costs, lower_bound=nothing, target=target, loss=loss)


def _targets(
    latest: IntArray, penalty: FloatArray, end_costs: EndCosts, lower_bound: FloatArray
) -> tuple[IntArray, FloatArray]:
    """A job's target is the first deadline that it cannot miss without costing more than its lower bound."""
    target = latest.copy()
    cost_of_missing = penalty.copy()
    step_job = end_costs.jobs()
    paid = end_costs.paid_so_far()
    matters = np.flatnonzero((paid > lower_bound[step_job]) & (end_costs.deadline < target[step_job]))
    jobs, first = np.unique(step_job[matters], return_index=True)
    target[jobs] = end_costs.deadline[matters[first]]
    cost_of_missing[jobs] = np.minimum(paid[matters[first]], penalty[jobs])
    return target, cost_of_missing - lower_bound


@inner
def job_cost(costs: Costs, positions: Positions, job: int) -> float:
    """Its share of the objective."""
    if positions.start[job] == LEFT_OUT:
        return float(costs.penalty[job])
    steps = costs.end_costs
    cost = 0.0
    for step in range(steps.first[job], steps.first[job + 1]):
        if positions.end[job] > steps.deadline[step]:
            cost += steps.cost[step]
    return cost


@inner
def excess_cost(costs: Costs, positions: Positions, job: int) -> float:
    """What it costs above its lower bound."""
    return float(job_cost(costs, positions, job) - costs.lower_bound[job])


@inner
def differs(first_seat: IntArray, positions: Positions, start: IntArray, crew: IntArray, job: int) -> bool:
    """Whether the job has another start or crew than in those arrays."""
    is_different = positions.start[job] != start[job]
    for seat in range(first_seat[job], first_seat[job + 1]):
        is_different |= positions.crew[seat] != crew[seat]
    return bool(is_different)


@inner
def is_moved(costs: Costs, first_seat: IntArray, positions: Positions, job: int) -> bool:
    """Whether the earlier plan has the job, and not as it is now."""
    previous = costs.previous
    return previous.start[job] != LEFT_OUT and differs(first_seat, positions, previous.start, previous.crew, job)


@inner
def price_of(costs: Costs, job: int, start: int, end: int) -> float:
    """What the time of one of its teams is worth."""
    return float(costs.price[costs.first_price[job] + end] - costs.price[costs.first_price[job] + start])


@inner
def weighed_cost(costs: Costs, first_seat: IntArray, positions: Positions, job: int) -> float:
    """What a move is judged by."""
    cost = costs.weight[job] * excess_cost(costs, positions, job)
    if is_moved(costs, first_seat, positions, job):
        cost += costs.moving_cost
    if costs.dual_weight[0] > 0 and positions.start[job] != LEFT_OUT:
        crew_size = first_seat[job + 1] - first_seat[job]
        cost += costs.dual_weight[0] * crew_size * price_of(costs, job, positions.start[job], positions.end[job])
    return float(cost)
