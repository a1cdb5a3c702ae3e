"""Depth-first branch and bound over the job order, for the cheapest plan below a cost limit.

A node is the beginning of an order, and its relaxed labels bound it (see `labels`). A complete order that they cannot prune gets
exact labels. Those are then combined, one for each machine, and timed exactly. Out come the best plan below the limit, if there
is one, and the least bound of all that was pruned.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import Plan, ProblemData
from maintopt.models.flow_shop.completion_bounds import CompletionBounds
from maintopt.models.flow_shop.labels import (
    COST_LIMIT,
    INCUMBENT_COST,
    LEAST_PRUNED_BOUND,
    NO_LABEL,
    Branch,
    Labels,
    Tree,
    make_labels,
    make_node,
    prune,
)
from maintopt.runtime.jit import inner, kernel
from maintopt.runtime.pointers import pointers

# The most labels of one set, and the most numbers in them. Memory that no label reaches is never touched.
MOST_LABELS = 1_000_000
MOST_LABEL_NUMBERS = 60_000_000
ANY_JOB = -1


class _Path(NamedTuple):
    """Where the search stands, and the best plan that it has found."""

    jobs_by_due_date: IntArray  # the order in which a node's children are visited
    required_job: IntArray  # [position]: the only job to try there, or ANY_JOB
    num_tried: IntArray  # [position]: how many of `jobs_by_due_date` have had their turn there
    order: IntArray  # [position]: the job
    # For a complete order:
    chosen_label: IntArray  # [machine]: one of its exact labels at the last job
    ancestors: IntArray  # [machine, position], flat: the labels that lead to the chosen one
    end: FloatArray  # [machine + 1, position, scenario], flat: exact ends, after a first machine of zeros
    incumbent_order: IntArray
    incumbent_stops: IntArray  # [machine, position], flat


class BranchAndBound:
    """One thread's search. After `explore` has ended, no plan that it covers costs less than both of the properties below."""

    def __init__(self, data: ProblemData, bounds: CompletionBounds) -> None:
        num_operations = data.num_machines * data.num_jobs
        numbers_per_label = data.record_size + data.num_scenarios + data.num_sets
        labels_of_one_plan = num_operations + data.num_machines
        capacity = max(labels_of_one_plan, min(MOST_LABELS, MOST_LABEL_NUMBERS // numbers_per_label))
        self._data = data
        self._bounds = bounds
        self._relaxed = make_labels(data, capacity, is_relaxed=True)
        self._exact = make_labels(data, capacity, is_relaxed=False)
        self._tree = Tree(
            costs=np.zeros(3),
            child=np.zeros(capacity * data.num_sets, np.int64),
            maintenance_ahead=np.zeros(capacity),
            cost_ahead=np.zeros(capacity),
        )
        self._path = _Path(
            jobs_by_due_date=data.jobs_by_due_date(),
            required_job=np.zeros(data.num_jobs, np.int64),
            num_tried=np.zeros(data.num_jobs, np.int64),
            order=np.zeros(data.num_jobs, np.int64),
            chosen_label=np.zeros(data.num_machines, np.int64),
            ancestors=np.zeros(num_operations, np.int64),
            end=np.zeros((num_operations + data.num_jobs) * data.num_scenarios),
            incumbent_order=np.zeros(data.num_jobs, np.int64),
            incumbent_stops=np.zeros(num_operations, np.int64),
        )
        self.incumbent = Plan(order=self._path.incumbent_order, stops=self._path.incumbent_stops)

    @property
    def incumbent_cost(self) -> float:
        """Infinite if no plan below the limit has been found. `incumbent` then means nothing."""
        return float(self._tree.costs[INCUMBENT_COST])

    @property
    def least_pruned_bound(self) -> float:
        return float(self._tree.costs[LEAST_PRUNED_BOUND])

    def explore(self, prefixes: Iterable[tuple[int, ...]], cost_limit: float, halt: IntArray) -> bool:
        """Search the orders that begin with one of the prefixes. False if `halt[0]` was set before the end.

        Several threads share the work by drawing from one iterator of prefixes.
        """
        self._tree.costs[COST_LIMIT] = cost_limit
        self._tree.costs[LEAST_PRUNED_BOUND] = math.inf
        self._tree.costs[INCUMBENT_COST] = math.inf
        for prefix in prefixes:
            self._path.required_job[:] = ANY_JOB
            self._path.required_job[: len(prefix)] = prefix
            if not _search_orders(self._data, self._bounds, self._tree, self._relaxed, self._exact, self._path, halt):
                return False
        return True


@kernel
def _search_orders(
    data_arrays: ProblemData,
    bounds_arrays: CompletionBounds,
    tree_arrays: Tree,
    relaxed_arrays: Labels,
    exact_arrays: Labels,
    path_arrays: _Path,
    halt: IntArray,
) -> bool:
    """False if it was halted."""
    data = pointers(data_arrays)
    bounds = pointers(bounds_arrays)
    tree = pointers(tree_arrays)
    relaxed = pointers(relaxed_arrays)
    exact = pointers(exact_arrays)
    path = pointers(path_arrays)
    last_position = data.num_jobs - 1
    for machine in range(data.num_machines):  # the root's labels; all their other fields are 0
        relaxed.first[machine + 1] = machine + 1
        all_stops_to_come = (machine * data.num_jobs + last_position) * bounds.num_states
        relaxed.maintenance_bound[machine] = bounds.maintenance_to_go[all_stops_to_come]

    position = 0
    all_jobs = (1 << data.num_jobs) - 1
    unplaced_jobs = all_jobs
    path.num_tried[position] = 0
    while not halt[0]:
        if path.num_tried[position] == data.num_jobs:
            if position == 0:
                return True
            position -= 1
            unplaced_jobs |= 1 << path.order[position]
            continue
        job = path.jobs_by_due_date[path.num_tried[position]]
        path.num_tried[position] += 1
        is_allowed = path.required_job[position] == ANY_JOB or path.required_job[position] == job
        if not (is_allowed and unplaced_jobs >> job & 1):
            continue
        path.order[position] = job
        branch = Branch(position=position, job=job, jobs_to_come=unplaced_jobs ^ (1 << job))
        if not make_node(data, bounds, tree, relaxed, branch):
            continue
        if position < last_position:
            position += 1
            unplaced_jobs = branch.jobs_to_come
            path.num_tried[position] = 0
            continue

        # The order is complete, and its relaxed labels cannot prune it. Go through it once more, with exact labels.
        # In a function of its own, this loop would compile another copy of `make_node`, which takes seconds.
        _make_exact_root(data, tree, relaxed, exact)
        jobs_to_come = all_jobs
        for exact_position in range(data.num_jobs):
            job = path.order[exact_position]
            jobs_to_come ^= 1 << job
            branch = Branch(position=exact_position, job=job, jobs_to_come=jobs_to_come)
            if not make_node(data, bounds, tree, exact, branch):
                break
        else:
            _combine_machines(data, bounds, tree, exact, path, halt)
    return False


@inner
def _make_exact_root(data: ProblemData, tree: Tree, relaxed: Labels, exact: Labels) -> None:
    """Prepare the exact labels of a complete order, with all that its relaxed labels have shown."""
    last_groups = data.num_jobs * data.num_machines
    tardiness_bound = 0.0
    for machine in range(data.num_machines):
        _find_costs_ahead(data, tree, relaxed, machine)
        least = np.inf
        for label in range(relaxed.first[last_groups + machine], relaxed.first[last_groups + machine + 1]):
            if relaxed.maintenance_bound[label] < np.inf:
                least = min(least, relaxed.tardiness_bound[label])
        tardiness_bound = max(tardiness_bound, least)
    for machine in range(data.num_machines):
        exact.first[machine + 1] = machine + 1
        exact.relaxed_label[machine] = machine
        exact.maintenance_bound[machine] = relaxed.least_maintenance[machine]
        exact.tardiness_bound[machine] = tardiness_bound


@inner
def _find_costs_ahead(data: ProblemData, tree: Tree, relaxed: Labels, machine: int) -> None:
    """Fill `maintenance_ahead` and `cost_ahead` for one machine, by shortest paths from the last job back to the root."""
    for depth in range(data.num_jobs, -1, -1):
        group = depth * data.num_machines + machine
        num_stops = data.num_sets if depth > 0 else 1
        for label in range(relaxed.first[group], relaxed.first[group + 1]):
            maintenance_ahead = np.inf
            cost_ahead = np.inf
            is_kept = relaxed.maintenance_bound[label] < np.inf
            if is_kept and depth == data.num_jobs:
                maintenance_ahead = 0.0
                cost_ahead = relaxed.tardiness_bound[label]
            elif is_kept:
                for stop in range(num_stops):
                    child = tree.child[label * data.num_sets + stop]
                    if child == NO_LABEL:
                        continue
                    while relaxed.merged_into[child] != NO_LABEL:
                        child = relaxed.merged_into[child]
                    tree.child[label * data.num_sets + stop] = child
                    stop_cost = data.stop_cost[machine * data.num_sets + stop]
                    maintenance_ahead = min(maintenance_ahead, stop_cost + tree.maintenance_ahead[child])
                    cost_ahead = min(cost_ahead, stop_cost + tree.cost_ahead[child])
            tree.maintenance_ahead[label] = maintenance_ahead
            tree.cost_ahead[label] = cost_ahead


@inner
def _combine_machines(
    data: ProblemData, bounds: CompletionBounds, tree: Tree, exact: Labels, path: _Path, halt: IntArray
) -> None:
    """Choose one exact label for each machine in turn, depth first. Each plan below the cost limit lowers the limit."""
    last_groups = data.num_jobs * data.num_machines
    machine = 0
    path.chosen_label[machine] = exact.first[last_groups] - 1
    while machine >= 0 and not halt[0]:
        path.chosen_label[machine] += 1
        if path.chosen_label[machine] == exact.first[last_groups + machine + 1]:
            machine -= 1
            continue
        maintenance_bound = 0.0
        tardiness_bound = 0.0
        for other in range(data.num_machines):
            if other <= machine:
                maintenance_bound += exact.maintenance_bound[path.chosen_label[other]]
                tardiness_bound = max(tardiness_bound, exact.tardiness_bound[path.chosen_label[other]])
            else:
                maintenance_bound += exact.least_maintenance[other]
        if prune(tree, maintenance_bound + tardiness_bound):
            continue
        lower_bound = maintenance_bound + _time_exactly(data, bounds, exact, path, machine)
        if prune(tree, lower_bound):
            continue
        if machine < data.num_machines - 1:
            machine += 1
            path.chosen_label[machine] = exact.first[last_groups + machine] - 1
            continue

        # Every machine has its label, so the bound is the plan's cost.
        tree.costs[COST_LIMIT] = lower_bound
        tree.costs[INCUMBENT_COST] = lower_bound
        for position in range(data.num_jobs):
            path.incumbent_order[position] = path.order[position]
        for index in range(data.num_machines * data.num_jobs):
            path.incumbent_stops[index] = exact.stop[path.ancestors[index]]


@inner
def _time_exactly(data: ProblemData, bounds: CompletionBounds, exact: Labels, path: _Path, machine: int) -> float:
    """Time a machine's chosen label, after those of the earlier machines. Returns a bound on the tardiness cost.

    On the last machine the jobs have no tails, so the bound is exact.
    """
    num_jobs = data.num_jobs
    num_scenarios = data.num_scenarios
    label = path.chosen_label[machine]
    for position in range(num_jobs - 1, -1, -1):
        path.ancestors[machine * num_jobs + position] = label
        label = exact.parent[label]

    tardiness_cost = 0.0
    for position in range(num_jobs):
        label = path.ancestors[machine * num_jobs + position]
        job = path.order[position]
        arrivals = (machine * num_jobs + position) * num_scenarios
        ends = arrivals + num_jobs * num_scenarios
        previous_ends = ends - num_scenarios
        stop_times = (machine * data.num_sets + exact.stop[label]) * num_scenarios
        durations = label * data.record_size + data.duration_offset
        tails = (machine * num_jobs + job) * num_scenarios
        for scenario in range(num_scenarios):
            ready = path.end[previous_ends + scenario] + data.stop_time[stop_times + scenario] if position > 0 else 0.0
            end = max(ready, path.end[arrivals + scenario]) + exact.wear[durations + scenario]
            path.end[ends + scenario] = end
            tardiness = max(0.0, end + bounds.tail[tails + scenario] - data.due[job])
            tardiness_cost += data.probability[scenario] * data.penalty[job] * tardiness
    return tardiness_cost
