"""The iterated local search of Mendes and Iori (their Algorithm 1), with both of its constructions.

An iteration scans four neighbourhoods in turn. Each better schedule is offered to the run's ledger. Nothing is random.
"""

import itertools
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from maintopt.heuristics.deterioration.paper.local_search import (
    Solution,
    external_swaps,
    internal_swaps,
    place_maintenance,
    rotations,
)
from maintopt.heuristics.parallel import LEAST_GAIN
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import split_into_blocks, to_schedule
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import ProblemData, to_arrays
from maintopt.runtime.run import Run

PERTURBATION_PERIOD = 5  # in iterations without a gain


class IlsParameters(Protocol):
    """`problems/deterioration.py` gives their meanings and defaults."""

    max_iterations: int
    max_trials: int


def construct(priority: FloatArray) -> Solution:
    """The machines take turns to pick the free job with their highest `priority[machine, job]`. No load is set yet."""
    num_machines, num_jobs = priority.shape
    num_positions = num_jobs // num_machines + 1
    solution = Solution(
        job=np.zeros((num_machines, num_positions), np.int64),
        maintained_before=np.zeros((num_machines, num_positions), bool),
        size=np.zeros(num_machines, np.int64),
        load=np.zeros(num_machines),
    )
    queues = [iter(jobs) for jobs in np.argsort(-priority, axis=1, kind="stable")]
    taken: set[int] = set()
    for turn in range(num_jobs):
        machine = turn % num_machines
        job = next(job for job in queues[machine] if job not in taken)
        taken.add(job)
        solution.job[machine, solution.size[machine]] = job
        solution.size[machine] += 1
    return solution


def reverse_busiest_machine(solution: Solution) -> None:
    machine = solution.load.argmax()
    jobs = solution.job[machine, : solution.size[machine]]
    jobs[:] = jobs[::-1].copy()


def pass_jobs_on(solution: Solution) -> None:
    """Each machine takes the jobs of the next, and the last those of the first."""
    solution.job[:] = np.roll(solution.job, -1, axis=0)
    solution.size[:] = np.roll(solution.size, -1)


class _IteratedLocalSearch:
    def __init__(
        self,
        instance: Deterioration,
        data: ProblemData,
        start: Solution,
        run: Run[Schedule],
        parameters: IlsParameters,
    ) -> None:
        self.instance = instance
        self.data = data
        self.solution = start
        self.run = run
        self.parameters = parameters
        self.machines = range(data.num_machines)
        self.best_makespan = np.inf
        self.iterations_without_gain = 0

    def solve(self) -> None:
        self._place_all_maintenance()
        self._keep_if_best()
        perturbations = itertools.cycle([reverse_busiest_machine, pass_jobs_on])
        iterations = itertools.count() if self.run.iterations is None else range(self.run.iterations)
        with self.run.halt_flag() as halt:
            for _ in iterations:
                if self.iterations_without_gain > self.parameters.max_iterations or halt[0]:
                    return
                self.iterations_without_gain += 1
                self._improve_each_machine(halt)
                self._improve_between_machines(halt)
                if self.iterations_without_gain % PERTURBATION_PERIOD == 0:  # so also right after a gain
                    perturb = next(perturbations)
                    perturb(self.solution)
                    self._place_all_maintenance()

    def _improve_each_machine(self, halt: IntArray) -> None:
        trials = self.parameters.max_trials
        for machine in self.machines:
            internal_swaps(self.data, self.solution, machine, trials, halt)
        self._keep_if_best()

        for machine in self.machines:
            rotations(self.data, self.solution, machine, machine, machine, trials, halt)
        self._keep_if_best()

    def _improve_between_machines(self, halt: IntArray) -> None:
        """All pairs of machines share one allowance of trials, and so do all triples."""
        trials = self.parameters.max_trials
        for first, second in self._groups_of_busy_machines(2):
            trials = external_swaps(self.data, self.solution, first, second, trials, halt)
            if trials == 0:
                break
        self._keep_if_best()

        trials = self.parameters.max_trials
        for first, second, third in self._groups_of_busy_machines(3):
            trials = rotations(self.data, self.solution, first, second, third, trials, halt)
            if trials == 0:
                break
        self._keep_if_best()

    def _groups_of_busy_machines(self, size: int) -> Iterator[tuple[int, ...]]:
        return itertools.combinations(np.flatnonzero(self.solution.size).tolist(), size)

    def _place_all_maintenance(self) -> None:
        for machine in self.machines:
            self.solution.load[machine] = place_maintenance(self.data, self.solution, machine)

    def _keep_if_best(self) -> None:
        solution = self.solution
        makespan = float(solution.load.max())
        if not makespan < self.best_makespan - LEAST_GAIN:
            return
        self.best_makespan = makespan
        self.iterations_without_gain = 0
        plan = []
        for machine, size in enumerate(solution.size):
            plan.append(split_into_blocks(solution.job[machine, :size], solution.maintained_before[machine, :size]))
        self.run.ledger.offer(makespan, lambda: to_schedule(self.instance, plan))


def ils_lptf(instance: Deterioration, run: Run[Schedule], parameters: IlsParameters) -> None:
    """From the construction "longest processing time first"."""
    data = to_arrays(instance)
    start = construct(priority=data.duration)
    _IteratedLocalSearch(instance, data, start, run, parameters).solve()


def ils_ldf(instance: Deterioration, run: Run[Schedule], parameters: IlsParameters) -> None:
    """From the construction "lowest delay first", which goes by the factors."""
    data = to_arrays(instance)
    start = construct(priority=-data.factor)
    _IteratedLocalSearch(instance, data, start, run, parameters).solve()
