"""A depth-first search for one set of jobs for each machine, such that each job is in exactly one.

Each candidate set has a reduced cost, and those of the chosen sets must stay within a budget. Each level of the search keeps
the candidates that still fit, and branches on the job that the fewest of them hold. A set is a bit mask.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.runtime.jit import inner, kernel, whole

NONE = -1  # in place of a candidate or a machine
# The lists of all levels share room for so many copies of the full list, and so many entries more. Lists shrink quickly.
ROOM_IN_COPIES = 6
EXTRA_ROOM = 3_000_000


class Answer(IntEnum):
    IMPOSSIBLE = 0
    FOUND = 1
    UNDECIDED = 2


class Candidates(NamedTuple):
    """By rising reduced cost."""

    job_set: IntArray  # [candidate]
    machine: IntArray  # [candidate]
    reduced_cost: FloatArray  # [candidate]


class Partition(NamedTuple):
    answer: Answer
    job_sets: list[int]  # [machine] where the answer is FOUND


class _Tree(NamedTuple):
    """The path from the root to the node at hand."""

    fitting: NDArray[np.int32]  # the candidates that fit at each level, in fitting[first[level] : first[level + 1]]
    first: IntArray  # [level]
    cursor: IntArray  # [level] where in `fitting` the candidate that is being tried stands
    branch_job: IntArray  # [level]
    covered: IntArray  # [level] the set of the jobs that the levels above have taken
    budget: FloatArray  # [level] what they have left
    chosen: IntArray  # [machine] its candidate, or NONE
    least_cost: FloatArray  # [machine] scratch space of `_fill_level_below`
    num_holders: IntArray  # [job] scratch space of `_choose_branch_job`


@inner
def _choose_branch_job(candidates: Candidates, tree: _Tree, level: int) -> None:
    num_jobs = len(tree.num_holders)
    for job in range(num_jobs):
        is_covered = (tree.covered[level] >> job) & 1
        tree.num_holders[job] = len(candidates.job_set) + 1 if is_covered else 0
    for i in range(tree.first[level], tree.first[level + 1]):
        job_set = candidates.job_set[tree.fitting[i]]
        for job in range(num_jobs):
            tree.num_holders[job] += (job_set >> job) & 1

    rarest = 0
    for job in range(num_jobs):
        if tree.num_holders[job] < tree.num_holders[rarest]:
            rarest = job
    tree.branch_job[level] = rarest
    tree.cursor[level] = tree.first[level] - 1


@inner
def _choose_next(candidates: Candidates, earlier_twin: IntArray, tree: _Tree, level: int) -> int:
    """Take back the level's choice, and choose the next candidate that holds its job. Returns that, or NONE."""
    if tree.cursor[level] >= tree.first[level]:
        previous = tree.fitting[tree.cursor[level]]
        tree.chosen[candidates.machine[previous]] = NONE

    for i in range(tree.cursor[level] + 1, tree.first[level + 1]):
        candidate = whole(tree.fitting[i])
        if (candidates.job_set[candidate] >> tree.branch_job[level]) & 1:
            machine = candidates.machine[candidate]
            twin = earlier_twin[machine]
            if twin == NONE or tree.chosen[twin] != NONE:  # identical machines are filled in order, to break symmetry
                tree.cursor[level] = i
                tree.chosen[machine] = candidate
                return candidate
    return NONE


@inner
def _fill_level_below(candidates: Candidates, tree: _Tree, level: int, all_jobs: int) -> bool:
    """List the candidates that still fit after this level's choice. False if they cannot complete a partition."""
    covered = tree.covered[level + 1]
    budget = tree.budget[level + 1]
    for machine in range(len(tree.chosen)):
        tree.least_cost[machine] = np.inf if tree.chosen[machine] == NONE else 0.0

    first = tree.first[level + 1]
    end = first
    coverable = covered
    for i in range(tree.first[level], first):
        candidate = tree.fitting[i]
        cost = candidates.reduced_cost[candidate]
        if cost > budget:
            break
        if candidates.job_set[candidate] & covered:
            continue
        machine = candidates.machine[candidate]
        if tree.chosen[machine] == NONE:
            tree.fitting[end] = candidate
            end += 1
            coverable |= candidates.job_set[candidate]
            tree.least_cost[machine] = min(tree.least_cost[machine], cost)

    # Each open machine costs at least as much as its cheapest candidate. Dearer ones must do with what that leaves.
    least_total = 0.0
    for machine in range(len(tree.chosen)):
        least_total += tree.least_cost[machine]
    spare = budget - least_total
    if coverable != all_jobs or not spare >= 0:
        return False

    kept_end = first
    for i in range(first, end):
        candidate = tree.fitting[i]
        if candidates.reduced_cost[candidate] - tree.least_cost[candidates.machine[candidate]] <= spare:
            tree.fitting[kept_end] = candidate
            kept_end += 1
    tree.first[level + 2] = kept_end
    return True


@kernel
def _search(candidates: Candidates, earlier_twin: IntArray, tree: _Tree, effort: int) -> Answer:
    all_jobs = (1 << len(tree.num_holders)) - 1
    level = whole(0)
    _choose_branch_job(candidates, tree, level)
    while level >= 0:
        candidate = _choose_next(candidates, earlier_twin, tree, level)
        if candidate == NONE:
            level -= 1
            continue
        tree.covered[level + 1] = tree.covered[level] | candidates.job_set[candidate]
        tree.budget[level + 1] = tree.budget[level] - candidates.reduced_cost[candidate]
        if tree.covered[level + 1] == all_jobs:
            return Answer.FOUND

        num_fitting = tree.first[level + 1] - tree.first[level]
        effort -= num_fitting
        if effort < 0 or tree.first[level + 1] + num_fitting > len(tree.fitting):
            return Answer.UNDECIDED
        if _fill_level_below(candidates, tree, level, all_jobs):
            level += 1
            _choose_branch_job(candidates, tree, level)
    return Answer.IMPOSSIBLE


def find_partition(
    candidates: Candidates, earlier_twin: IntArray, num_jobs: int, budget: float, effort: int
) -> Partition:
    """`earlier_twin[machine]` is the nearest machine before it that is just like it, or NONE.

    The answer is UNDECIDED once the search has looked at `effort` candidates, or has run out of room.
    """
    num_machines = len(earlier_twin)
    num_candidates = len(candidates.job_set)
    num_levels = num_machines + 1
    num_copies = min(num_levels, ROOM_IN_COPIES + EXTRA_ROOM // (num_candidates + 1))
    tree = _Tree(
        fitting=np.empty(num_copies * num_candidates, np.int32),
        first=np.zeros(num_levels + 1, np.int64),
        cursor=np.zeros(num_levels, np.int64),
        branch_job=np.zeros(num_levels, np.int64),
        covered=np.zeros(num_levels, np.int64),
        budget=np.zeros(num_levels),
        chosen=np.full(num_machines, NONE, np.int64),
        least_cost=np.zeros(num_machines),
        num_holders=np.zeros(num_jobs, np.int64),
    )
    tree.fitting[:num_candidates] = np.arange(num_candidates)
    tree.first[1] = num_candidates
    tree.budget[0] = budget

    answer = _search(candidates, earlier_twin, tree, effort)
    job_sets = [0 if candidate == NONE else int(candidates.job_set[candidate]) for candidate in tree.chosen]
    return Partition(answer=answer, job_sets=job_sets)
