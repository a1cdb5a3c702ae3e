"""The jobs that have been touched since some moment, and where they stood then."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.moves.costs import Positions, differs, weighed_cost
from maintopt.heuristics.annual_plan.moves.insertion import CACHE_LINE
from maintopt.heuristics.annual_plan.moves.slot_data import Resources, SlotData, SlotJobs
from maintopt.heuristics.annual_plan.moves.solution import Solution, insert, remove
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.runtime.jit import inner


class JobSet(NamedTuple):
    """The first size[0] of `jobs`."""

    size: IntArray
    jobs: IntArray
    has: IntArray  # by job

    def assign(self, jobs: IntArray) -> None:
        self.has[self.jobs[: self.size[0]]] = 0
        self.has[jobs] = 1
        self.jobs[: len(jobs)] = jobs
        self.size[0] = len(jobs)


class UndoLog(NamedTuple):
    touched: JobSet
    before: Positions  # of the touched jobs
    cost_before: FloatArray  # by job: its weighed cost


def make_job_set(num_jobs: int) -> JobSet:
    jobs, has = np.zeros((2, num_jobs), np.int64)
    return JobSet(size=np.zeros(CACHE_LINE, np.int64), jobs=jobs, has=has)


def make_undo_log(data: SlotData) -> UndoLog:
    num_jobs = len(data.jobs.skill)
    start, end = np.zeros((2, num_jobs), np.int64)
    before = Positions(start=start, end=end, crew=np.zeros(data.jobs.first_seat[-1], np.int64))
    return UndoLog(touched=make_job_set(num_jobs), before=before, cost_before=np.zeros(num_jobs))


@inner
def add(members: JobSet, job: int) -> bool:
    """False if the set has it already."""
    if members.has[job]:
        return False
    members.has[job] = 1
    members.jobs[members.size[0]] = job
    members.size[0] += 1
    return True


@inner
def clear(members: JobSet) -> None:
    for index in range(members.size[0]):
        members.has[members.jobs[index]] = 0
    members.size[0] = 0


@inner
def note(log: UndoLog, first_seat: IntArray, positions: Positions, job: int) -> bool:
    """Record a job's position, unless the log has an earlier one. True if it was recorded."""
    if not add(log.touched, job):
        return False
    log.before.start[job] = positions.start[job]
    log.before.end[job] = positions.end[job]
    for seat in range(first_seat[job], first_seat[job + 1]):
        log.before.crew[seat] = positions.crew[seat]
    return True


@inner
def take_out(data: SlotData, solution: Solution, log: UndoLog, job: int) -> None:
    """Note a job, and remove it if it is placed."""
    if note(log, data.jobs.first_seat, solution.positions, job):
        log.cost_before[job] = weighed_cost(data.costs, data.jobs.first_seat, solution.positions, job)
    if solution.positions.start[job] != LEFT_OUT:
        remove(data.jobs, data.resources, solution, job)


@inner
def change_in_cost(data: SlotData, positions: Positions, log: UndoLog) -> float:
    """As the search weighs it."""
    change = 0.0
    for index in range(log.touched.size[0]):
        job = log.touched.jobs[index]
        change += weighed_cost(data.costs, data.jobs.first_seat, positions, job) - log.cost_before[job]
    return change


@inner
def undo(jobs: SlotJobs, resources: Resources, solution: Solution, log: UndoLog) -> None:
    """Put the touched jobs back, and empty the log."""
    positions = solution.positions
    for index in range(log.touched.size[0]):
        job = log.touched.jobs[index]
        if positions.start[job] != LEFT_OUT and differs(
            jobs.first_seat, positions, log.before.start, log.before.crew, job
        ):
            remove(jobs, resources, solution, job)
    for index in range(log.touched.size[0]):
        job = log.touched.jobs[index]
        if positions.start[job] == LEFT_OUT and log.before.start[job] != LEFT_OUT:
            for seat in range(jobs.first_seat[job], jobs.first_seat[job + 1]):
                positions.crew[seat] = log.before.crew[seat]
            insert(jobs, resources, solution, job, log.before.start[job], log.before.end[job])
    clear(log.touched)
