"""The simulated annealing of Diaz Cazanias et al. (2019), their phase 2.

`chsa` starts from the constructive schedule and `sa` from a random one. A step makes about as many random changes as the
temperature has degrees. Each accepted schedule is offered to the run's ledger.
"""

import math
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from maintopt.heuristics.weibull.list_scheduling import Assignment
from maintopt.heuristics.weibull.paper.constructive import modified_lpt
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.blocks import to_schedule
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import ProblemData, to_arrays
from maintopt.kernels.repairs import repair_time
from maintopt.runtime.jit import below, inner, kernel, random_state, uniform, whole
from maintopt.runtime.run import Run

MAINTENANCE = -1  # an activity that is no job
LOWEST_TEMPERATURE = 1e-300  # it is a divisor
LARGEST_EXPONENT = 700  # math.exp overflows soon after


class CoolingParameters(Protocol):
    """`problems/weibull.py` gives their meanings and defaults."""

    temperature: float
    cooling: float
    reanneal: int
    steps: int


class Solution(NamedTuple):
    activity: NDArray[np.int32]  # [machine, position] a job, or MAINTENANCE; narrow, since each step copies it
    size: IntArray  # [machine] how many positions are in use
    end: FloatArray  # [machine] as `compute_ends` left it


def to_solution(assignments: list[Assignment], num_machines: int) -> Solution:
    activity = np.zeros((num_machines, 2 * len(assignments) + 1), np.int32)
    size = np.zeros(num_machines, np.int64)
    for assignment in assignments:
        machine = assignment.machine
        if assignment.maintained_before:
            activity[machine, size[machine]] = MAINTENANCE
            size[machine] += 1
        activity[machine, size[machine]] = assignment.job
        size[machine] += 1
    return Solution(activity=activity, size=size, end=np.zeros(num_machines))


def _build_schedule(instance: Weibull, solution: Solution) -> Schedule:
    plan = []
    for machine, size in enumerate(solution.size):
        blocks: list[list[int]] = [[]]
        for activity in solution.activity[machine, :size].tolist():
            if activity == MAINTENANCE:
                blocks.append([])
            else:
                blocks[-1].append(activity)
        plan.append(blocks)
    return to_schedule(instance, plan)


@inner
def insert(solution: Solution, machine: int, position: int, activity: int) -> None:
    for i in range(solution.size[machine], position, -1):
        solution.activity[machine, i] = solution.activity[machine, i - 1]
    solution.activity[machine, position] = activity
    solution.size[machine] += 1


@inner
def remove(solution: Solution, machine: int, position: int) -> None:
    solution.size[machine] -= 1
    for i in range(position, solution.size[machine]):
        solution.activity[machine, i] = solution.activity[machine, i + 1]


@kernel
def compute_ends(data: ProblemData, solution: Solution) -> None:
    """By the paper's (1), in which a maintenance waits for the release of its job."""
    for machine in range(data.num_machines):
        time = 0.0
        age = data.initial_age[machine]
        maintenance_due = 0.0
        for position in range(solution.size[machine]):
            job = solution.activity[machine, position]
            if job == MAINTENANCE:
                age = 0.0
                maintenance_due = data.maintenance_time[machine]
                continue
            duration = data.duration[job]
            start = max(time, data.release[job]) + maintenance_due
            time = start + duration + repair_time(data, machine, age, duration)
            age += duration
            maintenance_due = 0.0
        solution.end[machine] = time


@kernel
def make_changes(solution: Solution, latest: int, earliest: int, num_changes: int, rng: WordArray) -> None:
    """Each change takes a random activity off one machine, the giver. A job then goes to the end of another, the taker.

    Half the time the giver is the `latest` machine to end, and half the time the taker is the `earliest`. Half the time the
    taker also gets a maintenance: before the job, or at a random place if it was a maintenance that was taken off.
    """
    num_machines = len(solution.size)
    activity = solution.activity
    size = solution.size
    for _ in range(num_changes):
        giver = latest if uniform(rng) < 0.5 else below(rng, num_machines)
        taker = earliest if uniform(rng) < 0.5 else below(rng, num_machines)
        while taker == giver and num_machines > 1:
            taker = below(rng, num_machines)
        if size[giver] == 0:
            continue

        position = below(rng, size[giver])
        taken = whole(activity[giver, position])
        remove(solution, giver, position)
        is_job_next = position < size[giver] and activity[giver, position] != MAINTENANCE
        if position > 0 and activity[giver, position - 1] == MAINTENANCE and not is_job_next:
            remove(solution, giver, position - 1)  # it precedes no job any more

        if taken != MAINTENANCE:
            insert(solution, taker, size[taker], taken)
        if size[taker] > 0 and uniform(rng) < 0.5:
            position = below(rng, size[taker]) if taken == MAINTENANCE else size[taker] - 1
            follows_maintenance = position > 0 and activity[taker, position - 1] == MAINTENANCE
            if activity[taker, position] != MAINTENANCE and not follows_maintenance:
                insert(solution, taker, position, whole(MAINTENANCE))


def _neighbour(data: ProblemData, solution: Solution, num_changes: int, rng: WordArray) -> Solution:
    neighbour = Solution(activity=solution.activity.copy(), size=solution.size.copy(), end=solution.end.copy())
    make_changes(neighbour, int(solution.end.argmax()), int(solution.end.argmin()), num_changes, rng)
    compute_ends(data, neighbour)
    return neighbour


def _chance_to_accept(rise: float, temperature: float) -> float:
    """Of a step that does not lower the makespan. It is 1/2 at most."""
    return 1 / (1 + math.exp(min(rise / temperature, LARGEST_EXPONENT)))


def _anneal(instance: Weibull, run: Run[Schedule], parameters: CoolingParameters, start: list[Assignment]) -> None:
    def offer(solution: Solution) -> None:
        run.ledger.offer(float(solution.end.max()), partial(_build_schedule, instance, solution))

    data = to_arrays(instance)
    move_rng = random_state(run.seed)
    acceptance_rng = np.random.default_rng(run.seed)
    current = to_solution(start, data.num_machines)
    compute_ends(data, current)
    offer(current)

    cooling_steps = 0.0
    num_accepted = 0
    for _ in range(run.iterations or parameters.steps):
        if run.over():
            return
        cooling_steps += 1
        temperature = max(parameters.temperature * parameters.cooling**cooling_steps, LOWEST_TEMPERATURE)
        candidate = _neighbour(data, current, int(temperature) + 1, move_rng)
        rise = float(candidate.end.max() - current.end.max())
        if rise < 0 or acceptance_rng.random() < _chance_to_accept(rise, temperature):
            current = candidate
            offer(current)
            num_accepted += 1
            if num_accepted % parameters.reanneal == 0:  # go back to an earlier, warmer step
                cooling_steps = math.log(parameters.temperature / temperature)


def chsa(instance: Weibull, run: Run[Schedule], parameters: CoolingParameters, omega: float) -> None:
    _anneal(instance, run, parameters, modified_lpt(to_arrays(instance), omega).assignments)


def sa(instance: Weibull, run: Run[Schedule], parameters: CoolingParameters) -> None:
    rng = np.random.default_rng([run.seed, 1])  # a stream apart from that of the annealing
    start = []
    for job in rng.permutation(len(instance.jobs)).tolist():
        machine = int(rng.integers(len(instance.machines)))
        start.append(Assignment(job=job, machine=machine, maintained_before=rng.random() < 0.5))
    _anneal(instance, run, parameters, start)
