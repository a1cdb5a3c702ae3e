"""The schedule of both parallel-machine problems: blocks of jobs, with one maintenance between two blocks."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances import base
from maintopt.instances.base import FieldFault, Id, Item

# A schedule by indices: for each machine its blocks, and for each block its jobs in order.
Plan = list[list[list[int]]]


class ParallelInstance(Protocol):
    """An instance of either problem."""

    @property
    def machines(self) -> Sequence[Item]: ...

    @property
    def jobs(self) -> Sequence[Item]: ...


class MachinePlan(base.Entry):
    """One machine's blocks, each with the ids of its jobs in order."""

    machine: Id
    blocks: tuple[tuple[Id, ...], ...]


class Schedule(base.Schedule):
    """A machine that is not listed stands idle. An empty first block means a maintenance before the first job."""

    machines: tuple[MachinePlan, ...]


def require_size(num_jobs: int, num_machines: int) -> None:
    if num_jobs > limits.SEQUENCED_JOBS or num_jobs * num_machines > limits.JOB_MACHINE_PAIRS:
        limit = f"{limits.SEQUENCED_JOBS:,} jobs and {limits.JOB_MACHINE_PAIRS:,} pairs of job and machine"
        raise InputError(f"{num_jobs:,} jobs on {num_machines:,} machines pass the limit of {limit}")


def require_consistent(instance: ParallelInstance) -> None:
    """Ids are unique, and the instance is within the limits."""
    base.require_unique("machines", (machine.id for machine in instance.machines))
    base.require_unique("jobs", (job.id for job in instance.jobs))
    try:
        require_size(len(instance.jobs), len(instance.machines))
    except InputError as error:
        raise FieldFault(("jobs",), str(error)) from None


def to_schedule(instance: ParallelInstance, plan: Iterable[Iterable[Iterable[int]]]) -> Schedule:
    """The schedule that a plan of indices stands for. The plan has an entry for each machine."""
    machine_plans = []
    for machine, blocks in zip(instance.machines, plan, strict=True):
        named_blocks = tuple(tuple(instance.jobs[job].id for job in block) for block in blocks)
        machine_plans.append(MachinePlan(machine=machine.id, blocks=named_blocks))
    return Schedule(machines=tuple(machine_plans))


def to_plan(instance: ParallelInstance, schedule: Schedule) -> Plan:
    """The reverse of `to_schedule`, for a schedule that has passed the checker."""
    job_index = {job.id: index for index, job in enumerate(instance.jobs)}
    blocks_of = {entry.machine: entry.blocks for entry in schedule.machines}
    plan = []
    for machine in instance.machines:
        named_blocks = blocks_of.get(machine.id, ())
        plan.append([[job_index[job_id] for job_id in block] for block in named_blocks])
    return plan


def without_empty_blocks(plan: Plan) -> Plan:
    return [[block for block in blocks if block] for blocks in plan]


def split_into_blocks(jobs: Iterable[int], maintained_before: Iterable[bool]) -> list[list[int]]:
    """One machine's blocks, from its jobs in order and, for each, whether a maintenance precedes it."""
    blocks: list[list[int]] = [[]]
    for job, is_maintained in zip(jobs, maintained_before, strict=True):
        if is_maintained:
            blocks.append([])
        blocks[-1].append(int(job))
    return [] if blocks == [[]] else blocks


def one_job_a_block(instance: ParallelInstance, duration: Callable[[int, int], float]) -> Schedule:
    """A quick schedule: each job in turn gets a block of its own where it would end first, by `duration(machine, job)`."""
    machines = range(len(instance.machines))
    loads = [0.0 for _ in machines]
    plan: Plan = [[] for _ in machines]
    for job in range(len(instance.jobs)):
        ends = [loads[machine] + duration(machine, job) for machine in machines]
        best_machine = ends.index(min(ends))
        loads[best_machine] = ends[best_machine]
        plan[best_machine].append([job])
    return to_schedule(instance, plan)
