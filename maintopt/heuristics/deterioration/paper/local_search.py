"""The solution and the neighbourhoods of Mendes and Iori's iterated local search.

Each neighbourhood is scanned once, and each move that improves is kept at once. A scan ends early when its `trials` are
used up, or when `halt[0]` is set.
"""

from typing import NamedTuple

from maintopt.heuristics.parallel import LEAST_GAIN
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.instances.deterioration.arrays import ProblemData
from maintopt.runtime.jit import inner, kernel


class Solution(NamedTuple):
    """A maintenance belongs to a position, so it stays where it is when jobs change places."""

    job: IntArray  # [machine, position]
    maintained_before: BoolArray  # [machine, position]
    size: IntArray  # [machine] how many positions are in use
    load: FloatArray  # [machine] the time at which it ends


@inner
def _compute_load(data: ProblemData, solution: Solution, machine: int) -> float:
    time = 0.0
    wear = 1.0
    for position in range(solution.size[machine]):
        if solution.maintained_before[machine, position]:
            time += data.maintenance_time[machine]
            wear = 1.0
        job = solution.job[machine, position]
        time += data.duration[machine, job] * wear
        wear *= data.factor[machine, job]
    return time


@kernel
def place_maintenance(data: ProblemData, solution: Solution, machine: int) -> float:
    """Build the blocks from the last job backwards, each until wear would delay it by more than a maintenance takes.

    Returns the machine's new load, and leaves it to the caller to store.
    """
    block_time = 0.0
    time_without_wear = 0.0
    for position in range(solution.size[machine] - 1, -1, -1):
        job = solution.job[machine, position]
        factor = data.factor[machine, job]
        solution.maintained_before[machine, position] = False
        if factor * block_time - time_without_wear > data.maintenance_time[machine]:
            solution.maintained_before[machine, position + 1] = True
            block_time = 0.0
            time_without_wear = 0.0
        block_time = data.duration[machine, job] + factor * block_time
        time_without_wear += data.duration[machine, job]
    return _compute_load(data, solution, machine)


@inner
def _swap(solution: Solution, machine: int, position: int, other_machine: int, other_position: int) -> None:
    job = solution.job[machine, position]
    solution.job[machine, position] = solution.job[other_machine, other_position]
    solution.job[other_machine, other_position] = job


@kernel
def internal_swaps(data: ProblemData, solution: Solution, machine: int, trials: int, halt: IntArray) -> None:
    """Swap two jobs of one machine. This is the only neighbourhood that places the maintenance anew after each move."""
    for i in range(solution.size[machine]):
        for j in range(i + 1, solution.size[machine]):
            if trials == 0 or halt[0]:
                break
            trials -= 1
            _swap(solution, machine, i, machine, j)
            load = place_maintenance(data, solution, machine)
            if load < solution.load[machine] - LEAST_GAIN:
                solution.load[machine] = load
            else:
                _swap(solution, machine, i, machine, j)
    solution.load[machine] = place_maintenance(data, solution, machine)


@inner
def _store_loads_if_lower(data: ProblemData, solution: Solution, first: int, second: int, third: int) -> bool:
    """Whether a move has lowered the highest load of three machines, of which some may be the same."""
    first_load = _compute_load(data, solution, first)
    second_load = first_load if second == first else _compute_load(data, solution, second)
    third_load = second_load if third == second else _compute_load(data, solution, third)
    highest_before = max(solution.load[first], solution.load[second], solution.load[third])
    if not max(first_load, second_load, third_load) < highest_before - LEAST_GAIN:
        return False
    solution.load[first] = first_load
    solution.load[second] = second_load
    solution.load[third] = third_load
    return True


@kernel
def external_swaps(data: ProblemData, solution: Solution, first: int, second: int, trials: int, halt: IntArray) -> int:
    """Swap a job of the first machine with one of the second. Returns the trials left."""
    for i in range(solution.size[first]):
        for j in range(solution.size[second]):
            if trials == 0 or halt[0]:
                return 0
            trials -= 1
            _swap(solution, first, i, second, j)
            if not _store_loads_if_lower(data, solution, first, second, second):
                _swap(solution, first, i, second, j)
    return trials


@kernel
def rotations(
    data: ProblemData, solution: Solution, first: int, second: int, third: int, trials: int, halt: IntArray
) -> int:
    """Rotate three jobs, both ways. The machines are three different ones, or all the same. Returns the trials left."""
    is_one_machine = first == second
    for i in range(solution.size[first]):
        for j in range(i + 1 if is_one_machine else 0, solution.size[second]):
            for k in range(j + 1 if is_one_machine else 0, solution.size[third]):
                if trials <= 0 or halt[0]:
                    return 0
                trials -= 2
                for turn in range(3):  # the third turn puts the jobs back
                    _swap(solution, first, i, second, j)
                    _swap(solution, first, i, third, k)
                    if turn < 2 and _store_loads_if_lower(data, solution, first, second, third):
                        break
    return trials
