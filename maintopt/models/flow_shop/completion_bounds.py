"""Tables that bound what the rest of a partial plan must cost, for the branch and bound.

Each machine is looked at alone. Its automaton bounds the maintenance to come, and a single-machine problem with mean times
bounds the tardiness of the jobs to come.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import ProblemData
from maintopt.kernels.tardiness import least_tardiness
from maintopt.models.flow_shop.automaton import least_cost_to_go

MOST_TABLE_CELLS = 8_000_000  # of the tardiness table: 64 MB
MOST_START_TIMES = 512


class CompletionBounds(NamedTuple):
    """All tables are flat. A state is one of the machine's automaton, not of its health."""

    num_states: int  # of the largest automaton
    next_state: IntArray  # [machine, state, stop], or FORBIDDEN
    is_undominated: BoolArray  # [machine, stop]: whether the stop is worth trying at all
    maintenance_to_go: FloatArray  # [machine, stops to come, state]: cost
    tail: FloatArray  # [machine, job, scenario]: the least hours on the later machines
    # The tardiness table has a grid of start times, `time_step` hours apart. A machine that is free from a mean time of t
    # on is bounded by the column (t + start_shift) / time_step, rounded down.
    num_start_times: int
    time_step: float
    start_shift: FloatArray  # [machine, state]: hours
    tardiness_to_go: FloatArray  # [machine, jobs to come as a bit mask, start time]: cost


def make_completion_bounds(data: ProblemData, automata: list[IntArray]) -> CompletionBounds:
    """Each machine's automaton must accept the stops of every valid plan."""
    machines = range(data.num_machines)
    num_states = max(len(automaton) for automaton in automata)
    automata = [np.pad(automaton, ((0, num_states - len(automaton)), (0, 0)), "edge") for automaton in automata]

    def least_to_go(price: FloatArray) -> FloatArray:
        """[machine, stops to come, state], from a price for each machine and stop."""
        return np.array(
            [least_cost_to_go(automata[machine], price[machine], data.num_jobs - 1) for machine in machines]
        )

    durations = data.shortest_durations()
    tail = durations[::-1].cumsum(axis=0)[::-1] - durations
    mean_tail = data.mean_over_scenarios(tail)

    # The single-machine problem has no stops, so their time is spread over the jobs. From a state, the stops before the next
    # k jobs take at least k × stop_time_per_job - head_start. So each job counts that much longer, from that much earlier.
    stop_time_to_go = least_to_go(data.mean_over_scenarios(data.stop_time_table()))
    stop_time_per_job = stop_time_to_go[:, -1, 0] / data.num_jobs  # [machine]
    spread_stop_time = stop_time_per_job[:, None, None] * np.arange(data.num_jobs)[:, None]
    head_start = (spread_stop_time - stop_time_to_go).max(axis=1)  # [machine, state]
    mean_duration = data.mean_over_scenarios(durations) + stop_time_per_job[:, None]

    num_start_times = max(1, min(MOST_START_TIMES, MOST_TABLE_CELLS // (data.num_machines * 2**data.num_jobs)))
    horizon = 2 * (mean_duration.sum(axis=1).max() + mean_tail.max())  # any later start is bounded by the last column
    time_step = max(horizon / num_start_times, 1e-9)
    start_times = time_step * np.arange(num_start_times) - head_start.max()
    tardiness_to_go = [
        least_tardiness(mean_duration[machine], data.due - mean_tail[machine], data.penalty, start_times)
        for machine in machines
    ]
    return CompletionBounds(
        num_states=num_states,
        next_state=np.ravel(automata),
        is_undominated=np.ravel([undominated_stops(data, machine) for machine in machines]),
        maintenance_to_go=least_to_go(data.stop_cost_table()).ravel(),
        tail=tail.flatten(),
        num_start_times=num_start_times,
        time_step=time_step,
        start_shift=np.ravel(head_start.max() - head_start),
        tardiness_to_go=data.probability.sum() * np.ravel(tardiness_to_go),
    )


def undominated_stops(data: ProblemData, machine: int) -> BoolArray:
    """[stop]: False where another stop renews as much, costs no more and never takes longer. Of equal stops, the first stays."""
    stops = np.arange(data.num_sets)
    renewed = stops & data.full_stop[machine]
    cost = data.stop_cost_table()[machine]
    time = data.stop_time_table()[machine]
    is_as_good = np.zeros((data.num_sets, data.num_sets), np.bool_)  # [stop, other]: the other is at least as good
    for stop in stops:
        renews_as_much = renewed & renewed[stop] == renewed[stop]
        is_as_good[stop] = renews_as_much & (cost <= cost[stop]) & (time <= time[stop]).all(axis=1)
    is_better = is_as_good & ~is_as_good.T
    is_earlier_equal = is_as_good & (stops < stops[:, None])
    return np.logical_not((is_better | is_earlier_equal).any(axis=1))
