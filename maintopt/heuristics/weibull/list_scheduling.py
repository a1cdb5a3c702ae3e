"""List scheduling: jobs are handed out one at a time, and each joins the end of a machine.

A maintenance precedes a job if the job ends earlier for it. The paper's constructive methods are built on this, and so is
the first schedule of the search. Equation numbers are those of Diaz Cazanias et al. (2019).
"""

import copy
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import Plan
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.kernels.repairs import repair_times

ENDLESS = 1e200  # stands in for a repair time that overflows


class Assignment(NamedTuple):
    job: int
    machine: int
    maintained_before: bool


class Insertion(NamedTuple):
    assignment: Assignment
    end: float


def plan_of(assignments: Iterable[Assignment], num_machines: int) -> Plan:
    """Each job joins the end of its machine."""
    plan: Plan = [[] for _ in range(num_machines)]
    for assignment in assignments:
        blocks = plan[assignment.machine]
        if not blocks:
            blocks.append([])
        if assignment.maintained_before:
            blocks.append([])
        blocks[-1].append(assignment.job)
    return plan


def longest_first(data: ProblemData) -> IntArray:
    return np.argsort(-data.duration, kind="stable")


class ListScheduler:
    """The machines, with the jobs that they have been given so far.

    A job goes to the machine where it ends first, or with `picks_first_free` to the one that is free first. Unless
    `resets_age`, later choices see an age that no maintenance lowers: only that gives the paper's schedules.
    """

    def __init__(
        self, data: ProblemData, *, picks_first_free: bool = False, maintains: bool = True, resets_age: bool = False
    ) -> None:
        self.data = data
        self.picks_first_free = picks_first_free
        self.maintains = maintains
        self.resets_age = resets_age
        self.free_at = np.zeros(data.num_machines)
        self.age = data.initial_age.copy()
        self.assignments: list[Assignment] = []

    def trial_copy(self) -> Self:
        """A scheduler whose machines are as these are now, on which to try out further jobs."""
        trial = copy.copy(self)
        trial.free_at = self.free_at.copy()
        trial.age = self.age.copy()
        trial.assignments = []
        return trial

    def _repair_times(self, age: FloatArray, work: float) -> FloatArray:
        return np.fmin(repair_times(self.data, age, work), ENDLESS)  # fmin also replaces a NaN

    def best_insertion(self, job: int) -> Insertion:
        """The job's machine, whether a maintenance comes first (2), and the job's end (1)."""
        data = self.data
        duration = data.duration[job]
        delay_as_is = self._repair_times(self.age, duration)
        delay_if_maintained = data.maintenance_time + self._repair_times(np.zeros(data.num_machines), duration)
        is_maintained = (delay_if_maintained < delay_as_is) & self.maintains
        delay = np.where(is_maintained, delay_if_maintained, delay_as_is)
        end = np.maximum(self.free_at, data.release[job]) + duration + delay

        if self.picks_first_free:
            machine = int(self.free_at.argmin())
        else:
            age_at_start = np.where(is_maintained, 0.0, self.age)
            machine = int(np.lexsort((age_at_start, end))[0])  # the earliest end; in a tie, the youngest machine
        assignment = Assignment(job=job, machine=machine, maintained_before=bool(is_maintained[machine]))
        return Insertion(assignment=assignment, end=float(end[machine]))

    def insert(self, job: int) -> None:
        best = self.best_insertion(job)
        machine = best.assignment.machine
        if best.assignment.maintained_before and self.resets_age:
            self.age[machine] = 0.0
        self.age[machine] += self.data.duration[job]
        self.free_at[machine] = best.end
        self.assignments.append(best.assignment)

    def insert_released_first(self, jobs: IntArray) -> None:
        """Whenever a machine comes free, insert the first of `jobs` that is released by then, or else is released next.

        With the jobs longest first, this is the rule that the paper calls rj-LPT.
        """
        release = self.data.release[jobs]
        for _ in jobs:
            now = max(release.min(), self.free_at.min())
            first_released = int(np.argmax(release <= now))
            self.insert(int(jobs[first_released]))
            release[first_released] = np.inf

    def plan(self) -> Plan:
        return plan_of(self.assignments, self.data.num_machines)
