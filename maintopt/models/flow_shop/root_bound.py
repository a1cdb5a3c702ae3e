"""A lower bound for a shop of any size: each machine's least maintenance cost, plus the tardiness that one machine forces.

The tardiness part is a machine-based bound. It uses mean times, which is valid because tardiness is convex in the times
(Jensen's inequality).
"""

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import ProblemData, membership_matrix
from maintopt.models.flow_shop.automaton import least_cost_to_go

MOST_PENALTY_LEVELS = 50  # each takes a sort of the jobs, and more add little
COUNT_ROUNDING = 1e-9  # keeps hours that just fill their intervals from asking for one more stop
BOUND_ROUNDING = 1e-12  # the share that the bound gives up for the rounding of its own sums


def root_bound(data: ProblemData, automata: list[IntArray] | None = None) -> float:
    """`automata`, one for each machine, make the bound stronger if they accept the stops of every valid plan."""
    mean_duration = data.mean_over_scenarios(data.shortest_durations())  # [machine, job]
    mean_stop_time = data.mean_over_scenarios(data.stop_time_table())  # [machine, stop]
    heads = mean_duration.cumsum(axis=0) - mean_duration  # [machine, job]: the time on the earlier machines
    tails = heads[-1] + mean_duration[-1] - heads - mean_duration  # and on the later ones

    maintenance_cost = 0.0
    earliest_end = np.zeros(data.num_jobs)  # [position]
    for machine in range(data.num_machines):
        least_cost = least_total_by_hours(data, machine, data.stop_cost_table()[machine])
        least_stop_time = least_total_by_hours(data, machine, mean_stop_time[machine])
        if automata is not None:
            least_cost = np.maximum(least_cost, _least_total(data, automata[machine], data.stop_cost_table()[machine]))
            least_stop_time = np.maximum(
                least_stop_time, _least_total(data, automata[machine], mean_stop_time[machine])
            )
        maintenance_cost += least_cost[-1]
        least_work = np.sort(mean_duration[machine]).cumsum()
        earliest_end = np.maximum(
            earliest_end, heads[machine].min() + least_work + least_stop_time + tails[machine].min()
        )

    tardiness_cost = data.probability.sum() * least_tardiness_cost(data, earliest_end)
    return float(maintenance_cost + tardiness_cost) * (1 - BOUND_ROUNDING)


def least_total_by_hours(data: ProblemData, machine: int, price: FloatArray) -> FloatArray:
    """[position]: a bound on the total price of a machine's stops up to there. `price` is a cost or a time for each stop.

    The jobs' hours say how often each activity must be done at least. Each time is charged at the activity's price alone, less
    the largest discount that any combination gives.
    """
    price_alone = price[1 << np.arange(data.num_activities)]  # [activity]
    price_apart = membership_matrix(data.num_activities) @ price_alone  # [stop]
    least_factor = np.divide(price, price_apart, out=np.ones(data.num_sets), where=price_apart > 0).min()

    durations = data.health_factor[0] * data.processing_time_table()[machine]  # [job, scenario]
    least_hours = np.sort(durations, axis=0).cumsum(axis=0).max(axis=1)  # [position], in the worst scenario
    most_hours_per_interval = data.interval_table()[machine] + data.allowed_overrun  # [activity]
    num_intervals = np.ceil(least_hours[:, None] / most_hours_per_interval - COUNT_ROUNDING)
    times_done = (num_intervals - 1).clip(0)  # [position, activity]: the first interval comes with the new machine
    return times_done @ (price_alone * least_factor)


def _least_total(data: ProblemData, automaton: IntArray, price: FloatArray) -> FloatArray:
    """As `least_total_by_hours`, by the cheapest paths from the automaton's state of a new machine."""
    return least_cost_to_go(automaton, price, data.num_jobs - 1)[:, 0]


def least_tardiness_cost(data: ProblemData, earliest_end: FloatArray) -> float:
    """A bound on the weighted tardiness, if the job at each position ends no earlier than `earliest_end` says.

    The penalties are cut into layers. The jobs that reach a layer pay its thickness for each hour of tardiness. At best they
    are the first to end, in the order of their due dates.
    """
    levels = np.unique(np.quantile(data.penalty, np.linspace(0, 1, MOST_PENALTY_LEVELS), method="lower"))
    cost = 0.0
    previous_level = 0.0
    for level in levels:
        due = np.sort(data.due[data.penalty >= level])
        tardiness = (earliest_end[: len(due)] - due).clip(0).sum()
        cost += (level - previous_level) * tardiness
        previous_level = level
    return cost
