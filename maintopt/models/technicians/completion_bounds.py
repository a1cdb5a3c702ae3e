"""A Lagrangian bound on what it costs to complete a partial sequence, from tables that are filled once.

The multipliers are fixed. From any time on, the remaining jobs and occurrences cost at least what their subproblems
cost with the machine's time paid for, less the value of all the time that is left.
"""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.technicians.arrays import EPSILON, ProblemData
from maintopt.kernels.technicians import MaintenanceGraph, least_deviation_cost, make_graph, split_slots
from maintopt.models.technicians import piecewise
from maintopt.models.technicians.multipliers import ROUNDING_SHARE, Multipliers, solve_job_subproblems
from maintopt.models.technicians.sequences import Node
from maintopt.runtime.jit import inlined, kernel

# The tree grows with the jobs, and so does the effort that its tables are worth.
GRAPH_STEPS_PER_JOB = 1.5e6
TIME_CELLS_PER_JOB = 50
NUM_WORK_CELLS = 64
MARGIN = 100 * EPSILON  # a time this near a cell counts for that cell too, so that rounding cannot raise a bound


class CompletionBounds(NamedTuple):
    """Each cell stands for a range of times, and the last one for all that is later. Costs include the price of time."""

    time_cell_width: float
    work_cell_width: float
    job_cost: FloatArray  # [time cell, job]: the least, if the job starts no sooner
    time_value: FloatArray  # [time cell]: of all the time from then on
    # [occurrences done, time cell of the last one's end, cell of the work since]: the least for the other occurrences
    maintenance_cost: FloatArray


@inlined
def _cell_of(time: float, cell_width: float, num_cells: int) -> int:
    return int(min(max(time, 0.0) / cell_width, num_cells - 1))


@kernel
def _fill_maintenance_costs(
    data: ProblemData, graph: MaintenanceGraph, node_price: FloatArray, bounds: CompletionBounds, by_room: FloatArray
) -> None:
    """Shortest paths backwards, from the last occurrence to the first. `by_room` is working space, [node, work cell]."""
    nodes = graph.nodes
    arcs = graph.arcs
    table = bounds.maintenance_cost
    num_nodes = len(node_price)
    num_end_cells = table.shape[1]
    num_work_cells = table.shape[2]
    cost_to_go = graph.distance  # [occurrence, node]: the least for it and all later ones
    for node in range(num_nodes):
        cost_to_go[data.num_occurrences - 1, node] = node_price[node]

    for k in range(data.num_occurrences - 1, 0, -1):
        # The cheapest way on from each node, by how much room it leaves for jobs before occurrence k.
        by_room[:] = np.inf
        for node in range(num_nodes):
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                source = arcs.first_source[node] + arc - arcs.first[node]
                room = nodes.latest[node] - nodes.earliest[source] - data.slots.length[nodes.slot[source]] + MARGIN
                cell = _cell_of(room, bounds.work_cell_width, num_work_cells)
                by_room[source, cell] = min(by_room[source, cell], arcs.cost[arc] + cost_to_go[k, node])
        # Work that is done already rules out the ways with less room.
        for source in range(num_nodes):
            length = data.slots.length[nodes.slot[source]]
            first_end = _cell_of(nodes.earliest[source] + length - MARGIN, bounds.time_cell_width, num_end_cells)
            last_end = _cell_of(nodes.latest[source] + length + MARGIN, bounds.time_cell_width, num_end_cells)
            least = np.inf
            for work in range(num_work_cells - 1, -1, -1):
                least = min(least, by_room[source, work])
                for end in range(first_end, last_end + 1):
                    table[k, end, work] = min(table[k, end, work], least)
            cost_to_go[k - 1, source] = least + node_price[source]

    # Before the first occurrence there is no end, and work counts from time 0.
    for node in range(num_nodes):
        cost = least_deviation_cost(data, nodes, node, data.origin, data.origin) + cost_to_go[0, node]
        for work in range(_cell_of(nodes.latest[node] + MARGIN, bounds.work_cell_width, num_work_cells) + 1):
            table[0, 0, work] = min(table[0, 0, work], cost)


def make_completion_bounds(data: ProblemData, multipliers: Multipliers) -> CompletionBounds:
    """Where the maintenance's graph would be too large, the occurrences count as free."""
    horizon = data.table_horizon()
    num_time_cells = TIME_CELLS_PER_JOB * data.num_jobs
    time_cell_width = horizon / num_time_cells
    times = time_cell_width * np.arange(num_time_cells, dtype=np.float64)
    num_end_cells = 2 * num_time_cells  # occurrences may go on long after the last job
    bounds = CompletionBounds(
        time_cell_width=time_cell_width,
        work_cell_width=min(data.hard_deadline, horizon) / NUM_WORK_CELLS,
        job_cost=np.array([solve_job_subproblems(data, multipliers, release=time).cost for time in times]),
        time_value=multipliers.value_between(times, np.array(math.inf)) + ROUNDING_SHARE * multipliers.total_value(),
        maintenance_cost=np.zeros((data.num_occurrences + 1, num_end_cells, NUM_WORK_CELLS)),
    )
    if data.num_occurrences == 0:
        return bounds
    graph = make_graph(data, split_slots(data, GRAPH_STEPS_PER_JOB * data.num_jobs))
    if graph is not None:
        bounds.maintenance_cost[: data.num_occurrences] = math.inf
        node_price = multipliers.least_prices(data, graph.nodes)
        _fill_maintenance_costs(data, graph, node_price, bounds, np.zeros((graph.num_nodes, NUM_WORK_CELLS)))
    return bounds


@inlined
def lagrangian_bound(data: ProblemData, bounds: CompletionBounds, node: Node) -> float:
    """The least, over the cells in which the last occurrence can end, of the cost so far and the cost to come."""
    width = bounds.time_cell_width
    num_time_cells = len(bounds.time_value)
    num_end_cells = bounds.maintenance_cost.shape[1]
    num_work_cells = bounds.maintenance_cost.shape[2]
    earliest_end = piecewise.first_x(node.cost)
    latest_end = piecewise.last_x(node.cost)

    now = _cell_of(earliest_end + node.work - EPSILON, width, num_time_cells)
    jobs_cost = 0.0
    for job in range(data.num_jobs):
        jobs_cost += bounds.job_cost[now, job] * ((node.remaining >> job) & 1)  # the search's hottest loop: no branch

    if node.num_done == 0:  # the cost is a single point, at the origin
        work_cell = _cell_of(earliest_end + node.work, bounds.work_cell_width, num_work_cells)
        cost_so_far = piecewise.value_at(node.cost, earliest_end)
        return jobs_cost + (cost_so_far + bounds.maintenance_cost[0, 0, work_cell] - bounds.time_value[now])

    work_cell = _cell_of(node.work, bounds.work_cell_width, num_work_cells)
    cheapest_end, _ = piecewise.minimum(node.cost)
    least = np.inf
    for end_cell in range(_cell_of(earliest_end, width, num_end_cells), num_end_cells):
        is_last = end_cell == num_end_cells - 1 or (end_cell + 1) * width > latest_end
        low = max(earliest_end, end_cell * width)
        high = latest_end if is_last else (end_cell + 1) * width
        cost_so_far = piecewise.value_at(node.cost, min(max(cheapest_end, low), high))  # its least there, by convexity
        now = _cell_of(low + node.work - EPSILON, width, num_time_cells)
        maintenance_cost = bounds.maintenance_cost[node.num_done, end_cell, work_cell]
        least = min(least, cost_so_far + maintenance_cost - bounds.time_value[now])
        if is_last:
            break
    return jobs_cost + least
