"""A depth-first branch and bound over all sequences of jobs and staffed occurrences.

A node is a partial sequence, timed exactly. It is dropped if a bound shows that it cannot beat the best schedule, or if
a node that was visited earlier dominates it. Schedules and bounds go to the run's ledger.
"""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import Hint, ProblemData
from maintopt.models.technicians import dominance, piecewise, sequences
from maintopt.models.technicians.completion_bounds import CompletionBounds, lagrangian_bound, make_completion_bounds
from maintopt.models.technicians.multipliers import ZERO_MULTIPLIERS, Multipliers
from maintopt.models.technicians.sequences import Node, Prefixes, TimedSequence
from maintopt.models.technicians.tardiness_bounds import TardinessBounds, make_tardiness_bounds, tardiness_bound
from maintopt.runtime.jit import inlined, kernel
from maintopt.runtime.run import Run

METHOD = "search over all sequences, timed exactly"
# Beyond these sizes the search would not end. The keys of `dominance` could hold no more than 47 and 63.
MAX_JOBS = 40
MAX_OCCURRENCES = 30
MAX_QUICK_JOBS = 15  # the search then takes seconds, even with no multipliers
# With more jobs, each pass closes a larger share of the gap, so that a run which is cut short still leaves a bound.
GAP_SHARES = (0.15, 0.4, 1.0)


class Tree(NamedTuple):
    branching_order: IntArray  # the activities: jobs by due date, then the slots
    memory: FloatArray  # see `dominance`
    # The path from the root, by depth:
    prefixes: Prefixes
    child: IntArray  # the position in `branching_order` that is being tried
    remaining: IntArray  # the jobs to come, as a bit set
    last_occurrence: IntArray  # as an activity; 0 before the first


def is_small_enough(data: ProblemData) -> bool:
    return data.num_jobs <= MAX_JOBS and data.num_occurrences <= MAX_OCCURRENCES


def make_tree(data: ProblemData) -> Tree:
    num_levels = data.num_jobs + data.num_occurrences + 1
    return Tree(
        branching_order=np.concatenate([data.jobs_by_due_date(), data.num_jobs + np.arange(data.num_slots)]),
        memory=dominance.empty_memory(data.num_jobs),
        prefixes=sequences.empty_prefixes(data),
        child=np.zeros(num_levels, np.int64),
        remaining=np.zeros(num_levels, np.int64),
        last_occurrence=np.zeros(num_levels, np.int64),
    )


@inlined
def _leaves_room_for_a_job(data: ProblemData, tree: Tree, jobs_by_duration: IntArray, depth: int, slot: int) -> bool:
    """Whether the machine must wait so long for a slot that another job could go first, which never costs more."""
    prefixes = tree.prefixes
    idle_time = data.slots.earliest[slot] - piecewise.last_x(prefixes.cost[depth]) - prefixes.work[depth]
    for job in jobs_by_duration:
        if (tree.remaining[depth] >> job) & 1:
            return bool(data.jobs.duration[job] + sequences.SURELY_APART < idle_time)
    return False


@inlined
def _make_child(data: ProblemData, tree: Tree, jobs_by_duration: IntArray, depth: int) -> bool:
    """Set up the node at depth + 1. False if the activity that is being tried cannot come next, or need not."""
    activity = tree.branching_order[tree.child[depth]]
    remaining = tree.remaining[depth]
    if activity < data.num_jobs:
        if not (remaining >> activity) & 1:
            return False
        tree.remaining[depth + 1] = remaining ^ (1 << activity)
        tree.last_occurrence[depth + 1] = tree.last_occurrence[depth]
    else:
        if _leaves_room_for_a_job(data, tree, jobs_by_duration, depth, activity - data.num_jobs):
            return False
        tree.remaining[depth + 1] = remaining
        tree.last_occurrence[depth + 1] = activity
    return sequences.extend(data, tree.prefixes, depth, activity)


@kernel
def explore(
    data: ProblemData,
    tree: Tree,
    tardiness_bounds: TardinessBounds,
    completion_bounds: CompletionBounds,
    cutoff: float,
    incumbent: TimedSequence,
    halt: IntArray,
) -> float:
    """Visit every sequence that may cost less than `cutoff`, and leave the best of them in `incumbent`.

    Returns a bound on all sequences, or minus infinity if `halt` was set before the end.
    """
    prefixes = tree.prefixes
    sequences.begin(data, prefixes)
    tree.remaining[0] = (1 << data.num_jobs) - 1
    tree.child[0] = -1
    depth = 0
    lower_bound = np.inf  # on all that has been pruned or completed
    while not halt[0]:
        tree.child[depth] += 1
        needs_maintenance = prefixes.num_done[depth] < data.num_occurrences
        num_children = data.num_jobs + data.num_slots if needs_maintenance else data.num_jobs
        if tree.child[depth] == num_children:
            if depth == 0:
                return lower_bound
            depth -= 1
            continue
        if not _make_child(data, tree, tardiness_bounds.jobs_by_duration, depth):
            continue

        node = Node(
            remaining=tree.remaining[depth + 1],
            num_done=prefixes.num_done[depth + 1],
            work=prefixes.work[depth + 1],
            cost=prefixes.cost[depth + 1],
        )
        node_bound = lagrangian_bound(data, completion_bounds, node)
        if node_bound < cutoff:
            node_bound = max(node_bound, tardiness_bound(data, tardiness_bounds, node))
        if node_bound >= cutoff:
            lower_bound = min(lower_bound, node_bound)
        elif depth + 1 == data.num_jobs + data.num_occurrences:
            sequences.trace_back(data, prefixes, incumbent)
            cutoff = incumbent.cost[0]
            lower_bound = min(lower_bound, cutoff)
        elif not dominance.is_dominated_else_remember(tree.memory, node, tree.last_occurrence[depth + 1]):
            depth += 1
            tree.child[depth] = -1
    return -np.inf


def close_gap(instance: Technicians, data: ProblemData, run: Run[Schedule]) -> None:
    """Search until the ledger's bound meets its best schedule. It prunes by the multipliers in the ledger, if any."""
    ledger = run.ledger
    hint = ledger.hint
    multipliers = ZERO_MULTIPLIERS
    if isinstance(hint, Hint):
        multipliers = Multipliers(breakpoints=hint.breakpoints, price=hint.price)
    tree = make_tree(data)
    tardiness_bounds = make_tardiness_bounds(data)
    completion_bounds = make_completion_bounds(data, multipliers)
    incumbent = sequences.empty_timed_sequence(data)
    with run.halt_flag() as halt:
        for gap_share in (1.0,) if data.num_jobs <= MAX_QUICK_JOBS else GAP_SHARES:
            cutoff = ledger.bound + gap_share * (ledger.target() - ledger.bound) - 1e-7
            lower_bound = explore(data, tree, tardiness_bounds, completion_bounds, cutoff, incumbent, halt)
            has_found_sequence = incumbent.cost[0] < math.inf
            if has_found_sequence:
                schedule = sequences.best_schedule(instance, data, incumbent.activities.tolist())
                if schedule is not None:
                    run.submit(schedule)
            ledger.raise_bound(lower_bound, METHOD)
            if has_found_sequence or run.over():
                return
            dominance.forget_all(tree.memory)
