"""One node of the branch and bound: a labelling algorithm for each machine's stops, along the order so far.

For a given order, a machine's wear and maintenance cost do not depend on the other machines. So a node keeps *labels* for each
machine apart. A label is one choice of the machine's stops so far that may still lead below the cost limit. Its times are lower
bounds, since it takes each job to arrive as early as any label of the previous machine allows.

There are two sets of labels:
- Among the *relaxed* labels, one that is no dearer and no more worn than another is merged with it, and keeps the earlier of
  their times. Few are left, and they still bound. The search over the orders runs on these.
- The *exact* labels are never merged. They are made for one complete order at a time, once its relaxed labels have failed to
  prune it. Each follows a relaxed label, and goes on only where that one has reached the last job.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import ProblemData
from maintopt.kernels.flow_shop import run_job
from maintopt.models.flow_shop.automaton import FORBIDDEN
from maintopt.models.flow_shop.completion_bounds import CompletionBounds
from maintopt.runtime.jit import inlined, inlined_reduction, inner

NO_LABEL = -1
# The cells of `Tree.costs`.
COST_LIMIT = 0  # only plans that cost less are looked for
LEAST_PRUNED_BOUND = 1  # no plan in a part that has been pruned costs less
INCUMBENT_COST = 2


class Labels(NamedTuple):
    """The labels of all nodes from the root to the current one, as a stack. A node's depth is its number of jobs.

    Costs and tardiness costs are expected values. The root has one label for each machine, with the machine's number.
    """

    is_relaxed: bool
    capacity: int
    first: IntArray  # [depth, machine], flat: the first label. The next entry is one past the last.
    parent: IntArray  # [label]: the label one job earlier
    stop: IntArray  # [label]: the stop before its latest job
    state: IntArray  # [label]: of the machine's automaton
    merged_into: IntArray  # [relaxed label]: the label that stands for it, or NO_LABEL
    relaxed_label: IntArray  # [exact label]: the one that it follows
    maintenance_cost: FloatArray  # [label]: of its stops
    maintenance_bound: (
        FloatArray  # [label]: on the machine's cost, with the stops to come; inf once the label is dropped
    )
    tardiness_before: FloatArray  # [label]: a bound on the tardiness cost of the jobs before the latest
    tardiness_so_far: FloatArray  # [label]: the same, with the latest job
    tardiness_bound: FloatArray  # [label]: the same, with the jobs to come
    wear: FloatArray  # [label]: wear records
    end: FloatArray  # [label, scenario], flat: when its latest job ends, at the earliest
    # For the newest node only:
    earliest_arrival: (
        FloatArray  # [machine, scenario], flat: of the latest job. One more row has its end on the last machine.
    )
    least_maintenance: FloatArray  # [machine]: the least maintenance bound of its labels


class Tree(NamedTuple):
    """What the relaxed and the exact labels share."""

    costs: FloatArray  # [COST_LIMIT, LEAST_PRUNED_BOUND, INCUMBENT_COST]
    child: IntArray  # [relaxed label, stop], flat: the relaxed label after that stop and the next job, or NO_LABEL
    # For the complete order whose exact labels are being made:
    maintenance_ahead: FloatArray  # [relaxed label]: the least cost of the stops on a path from it to the last job
    cost_ahead: FloatArray  # [relaxed label]: the same, plus the tardiness bound at the path's end


class Branch(NamedTuple):
    """The step from a node to one of its children."""

    position: int  # of the job in the order, and so the parent's depth
    job: int
    jobs_to_come: int  # after this one, as a bit mask


class _Extension(NamedTuple):
    """The step from one label to a new one."""

    machine: int
    parent: int
    stop: int
    label: int


def make_labels(data: ProblemData, capacity: int, *, is_relaxed: bool) -> Labels:
    return Labels(
        is_relaxed=is_relaxed,
        capacity=capacity,
        first=np.zeros((data.num_jobs + 1) * data.num_machines + 1, np.int64),
        parent=np.zeros(capacity, np.int64),
        stop=np.zeros(capacity, np.int64),
        state=np.zeros(capacity, np.int64),
        merged_into=np.zeros(capacity, np.int64),
        relaxed_label=np.zeros(capacity, np.int64),
        maintenance_cost=np.zeros(capacity),
        maintenance_bound=np.zeros(capacity),
        tardiness_before=np.zeros(capacity),
        tardiness_so_far=np.zeros(capacity),
        tardiness_bound=np.zeros(capacity),
        wear=np.zeros(capacity * data.record_size),
        end=np.zeros(capacity * data.num_scenarios),
        earliest_arrival=np.zeros((data.num_machines + 1) * data.num_scenarios),
        least_maintenance=np.zeros(data.num_machines),
    )


@inlined
def prune(tree: Tree, lower_bound: float) -> bool:
    """Whether a part of the search with this bound can be left out. If so, its bound is noted."""
    if lower_bound < tree.costs[COST_LIMIT]:
        return False
    tree.costs[LEAST_PRUNED_BOUND] = min(tree.costs[LEAST_PRUNED_BOUND], lower_bound)
    return True


@inner
def make_node(data: ProblemData, bounds: CompletionBounds, tree: Tree, labels: Labels, branch: Branch) -> bool:
    """Make all machines' labels for one more job. False if the node cannot lead below the cost limit."""
    num_machines = data.num_machines
    parent_groups = branch.position * num_machines  # where in `labels.first` the two nodes begin
    groups = parent_groups + num_machines
    all_maintenance = 0.0
    for machine in range(num_machines):
        labels.least_maintenance[machine] = _least_maintenance_bound(labels, parent_groups + machine)
        all_maintenance += labels.least_maintenance[machine]

    for machine in range(num_machines):
        other_maintenance = all_maintenance - labels.least_maintenance[machine]
        _extend_labels(data, bounds, tree, labels, branch, machine, other_maintenance)
        labels.least_maintenance[machine] = _least_maintenance_bound(labels, groups + machine)
        all_maintenance = other_maintenance + labels.least_maintenance[machine]
        if all_maintenance == np.inf:
            return False

    # Now that the job's end on the last machine is bounded, the labels of the earlier machines get stronger bounds.
    for machine in range(num_machines - 1, -1, -1):
        other_maintenance = all_maintenance - labels.least_maintenance[machine]
        for label in range(labels.first[groups + machine], labels.first[groups + machine + 1]):
            if machine < num_machines - 1 and labels.maintenance_bound[label] < np.inf:
                _raise_tardiness_bounds(data, bounds, labels, branch, machine, label, num_machines)
            if prune(tree, labels.maintenance_bound[label] + other_maintenance + labels.tardiness_bound[label]):
                labels.maintenance_bound[label] = np.inf
        labels.least_maintenance[machine] = _least_maintenance_bound(labels, groups + machine)
        all_maintenance = other_maintenance + labels.least_maintenance[machine]
        if all_maintenance == np.inf:
            return False
    return True


@inlined
def _least_maintenance_bound(labels: Labels, group: int) -> float:
    """Among the labels of one depth and machine. `group` is their index into `labels.first`."""
    least = np.inf
    for label in range(labels.first[group], labels.first[group + 1]):
        least = min(least, labels.maintenance_bound[label])
    return least


@inner
def _extend_labels(
    data: ProblemData,
    bounds: CompletionBounds,
    tree: Tree,
    labels: Labels,
    branch: Branch,
    machine: int,
    other_maintenance: float,
) -> None:
    """Extend each of a machine's labels by each stop and the job. `other_maintenance` bounds the other machines' cost."""
    parent_group = branch.position * data.num_machines + machine
    group = parent_group + data.num_machines
    num_stops = data.num_sets if branch.position > 0 else 1  # only NO_STOP comes before the first job
    next_arrivals = (machine + 1) * data.num_scenarios
    for scenario in range(data.num_scenarios):
        labels.earliest_arrival[next_arrivals + scenario] = np.inf

    label = labels.first[group]  # the top of the stack
    for parent in range(labels.first[parent_group], labels.first[parent_group + 1]):
        if labels.maintenance_bound[parent] == np.inf:
            continue
        for stop in range(num_stops):
            if labels.is_relaxed:
                tree.child[parent * data.num_sets + stop] = NO_LABEL
            extension = _Extension(machine=machine, parent=parent, stop=stop, label=label)
            if not _start_label(data, bounds, tree, labels, branch, extension, other_maintenance):
                continue
            if run_job(
                data, machine, branch.job, stop, labels.wear, parent * data.record_size, label * data.record_size
            ):
                continue
            _time_job(data, labels, extension)
            _raise_tardiness_bounds(data, bounds, labels, branch, machine, label, machine)
            if prune(tree, labels.maintenance_bound[label] + other_maintenance + labels.tardiness_bound[label]):
                continue

            for scenario in range(data.num_scenarios):
                end = labels.end[label * data.num_scenarios + scenario]
                labels.earliest_arrival[next_arrivals + scenario] = min(
                    labels.earliest_arrival[next_arrivals + scenario], end
                )
            standing_label = label
            if labels.is_relaxed:
                standing_label = _merge_with_others(data, labels, labels.first[group], label)
                tree.child[parent * data.num_sets + stop] = standing_label
            if standing_label == label:
                label += 1
    labels.first[group + 1] = label


@inlined
def _start_label(
    data: ProblemData,
    bounds: CompletionBounds,
    tree: Tree,
    labels: Labels,
    branch: Branch,
    extension: _Extension,
    other_maintenance: float,
) -> bool:
    """Write all of a new label but its wear and times. False if the stop can be ruled out without them."""
    machine = extension.machine
    parent = extension.parent
    stop_index = machine * data.num_sets + extension.stop
    cost = labels.maintenance_cost[parent] + data.stop_cost[stop_index]
    maintenance_bound = labels.maintenance_bound[parent]

    relaxed_label = NO_LABEL
    if not labels.is_relaxed:
        relaxed_label = tree.child[labels.relaxed_label[parent] * data.num_sets + extension.stop]
        if relaxed_label == NO_LABEL or prune(tree, cost + other_maintenance + tree.cost_ahead[relaxed_label]):
            return False
        maintenance_bound = max(maintenance_bound, cost + tree.maintenance_ahead[relaxed_label])

    state = 0  # the automaton reads only the stops between jobs
    if branch.position > 0:
        state = bounds.next_state[(machine * bounds.num_states + labels.state[parent]) * data.num_sets + extension.stop]
        if state == FORBIDDEN or not bounds.is_undominated[stop_index]:
            return False

    stops_to_come = data.num_jobs - 1 - branch.position
    cost_to_go = bounds.maintenance_to_go[(machine * data.num_jobs + stops_to_come) * bounds.num_states + state]
    maintenance_bound = max(maintenance_bound, cost + cost_to_go)
    lower_bound = maintenance_bound + other_maintenance + labels.tardiness_bound[parent]
    if prune(tree, lower_bound):
        return False
    label = extension.label
    if label == labels.capacity:  # what cannot be stored stays unexplored, so nothing above its bound is proven
        tree.costs[LEAST_PRUNED_BOUND] = min(tree.costs[LEAST_PRUNED_BOUND], lower_bound)
        return False

    labels.parent[label] = parent
    labels.stop[label] = extension.stop
    labels.state[label] = state
    labels.merged_into[label] = NO_LABEL
    labels.relaxed_label[label] = relaxed_label
    labels.maintenance_cost[label] = cost
    labels.maintenance_bound[label] = maintenance_bound
    labels.tardiness_before[label] = labels.tardiness_so_far[parent]
    labels.tardiness_so_far[label] = labels.tardiness_so_far[parent]
    labels.tardiness_bound[label] = labels.tardiness_bound[parent]
    return True


@inlined
def _time_job(data: ProblemData, labels: Labels, extension: _Extension) -> None:
    """Write the new label's ends. Its wear record must already have the job's durations."""
    num_scenarios = data.num_scenarios
    stop_times = (extension.machine * data.num_sets + extension.stop) * num_scenarios
    durations = extension.label * data.record_size + data.duration_offset
    for scenario in range(num_scenarios):
        ready = labels.end[extension.parent * num_scenarios + scenario] + data.stop_time[stop_times + scenario]
        start = max(ready, labels.earliest_arrival[extension.machine * num_scenarios + scenario])
        labels.end[extension.label * num_scenarios + scenario] = start + labels.wear[durations + scenario]


@inlined_reduction
def _raise_tardiness_bounds(
    data: ProblemData,
    bounds: CompletionBounds,
    labels: Labels,
    branch: Branch,
    machine: int,
    label: int,
    known_row: int,
) -> None:
    """The job leaves the line no earlier than the label's end plus its tail, nor than `earliest_arrival[known_row]`."""
    num_scenarios = data.num_scenarios
    tails = (machine * data.num_jobs + branch.job) * num_scenarios
    expected_tardiness = 0.0
    expected_end = 0.0
    total_probability = 0.0
    for scenario in range(num_scenarios):
        probability = data.probability[scenario]
        end = labels.end[label * num_scenarios + scenario]
        completion = max(
            end + bounds.tail[tails + scenario], labels.earliest_arrival[known_row * num_scenarios + scenario]
        )
        expected_tardiness += probability * max(0.0, completion - data.due[branch.job])
        expected_end += probability * end
        total_probability += probability
    so_far = labels.tardiness_before[label] + data.penalty[branch.job] * expected_tardiness
    labels.tardiness_so_far[label] = max(labels.tardiness_so_far[label], so_far)

    start = expected_end / total_probability + bounds.start_shift[machine * bounds.num_states + labels.state[label]]
    column = int(min(bounds.num_start_times - 1, start / bounds.time_step))
    row = (machine << data.num_jobs) + branch.jobs_to_come
    to_go = bounds.tardiness_to_go[row * bounds.num_start_times + column]
    labels.tardiness_bound[label] = max(labels.tardiness_bound[label], labels.tardiness_so_far[label] + to_go)


@inlined
def _merge_with_others(data: ProblemData, labels: Labels, first_label: int, new_label: int) -> int:
    """Merge a new label with those from `first_label` on, where one dominates. Returns the label that now stands for it."""
    for other in range(first_label, new_label):
        if merge_if_dominated(data, labels, new_label, other):
            return other
        merge_if_dominated(data, labels, other, new_label)
    return new_label


@inlined
def merge_if_dominated(data: ProblemData, labels: Labels, label: int, rival: int) -> bool:
    """Drop a label if its rival costs no more, and is no more worn in any scenario. The rival takes the lower of their bounds."""
    if labels.maintenance_cost[rival] > labels.maintenance_cost[label]:
        return False
    if labels.maintenance_bound[rival] == np.inf or labels.maintenance_bound[label] == np.inf:
        return False
    num_scenarios = data.num_scenarios
    label_wear = label * data.record_size
    rival_wear = rival * data.record_size
    for activity in range(data.num_activities):  # the first scenario alone settles most pairs
        if labels.wear[rival_wear + activity * num_scenarios] > labels.wear[label_wear + activity * num_scenarios]:
            return False
    num_worse = 0  # a hot loop, which counts truth values so that it is vectorised
    for index in range(data.duration_offset):
        num_worse += labels.wear[rival_wear + index] > labels.wear[label_wear + index]
    if num_worse > 0:
        return False

    for scenario in range(num_scenarios):
        rival_end = rival * num_scenarios + scenario
        labels.end[rival_end] = min(labels.end[rival_end], labels.end[label * num_scenarios + scenario])
    labels.tardiness_before[rival] = min(labels.tardiness_before[rival], labels.tardiness_before[label])
    labels.tardiness_so_far[rival] = min(labels.tardiness_so_far[rival], labels.tardiness_so_far[label])
    labels.tardiness_bound[rival] = min(labels.tardiness_bound[rival], labels.tardiness_bound[label])
    labels.maintenance_bound[rival] = min(labels.maintenance_bound[rival], labels.maintenance_bound[label])
    labels.maintenance_bound[label] = np.inf
    labels.merged_into[label] = rival
    return True
