"""The schedule of both parallel-machine problems: blocks of jobs, with one maintenance between two blocks."""

from collections.abc import Callable, Iterable, Sequence

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances import base
from maintopt.instances.base import FieldFault, Id, Item

Blocks = list[list[list[int]]]  # machine, block, job index


class MachinePlan(base.Entry):
    machine: Id
    blocks: tuple[tuple[Id, ...], ...]


class Schedule(base.Schedule):
    """A machine that is not listed stands idle. An empty first block means a maintenance before the first job."""

    machines: tuple[MachinePlan, ...]


def require_size(jobs: int, machines: int) -> None:
    if jobs > limits.SEQUENCED_JOBS or jobs * machines > limits.JOB_MACHINE_PAIRS:
        limit = f"{limits.SEQUENCED_JOBS:,} jobs and {limits.JOB_MACHINE_PAIRS:,} pairs of job and machine"
        raise InputError(f"{jobs:,} jobs on {machines:,} machines pass the limit of {limit}")


def require_consistent(machines: Sequence[Item], jobs: Sequence[Item]) -> None:
    base.require_unique("machines", (machine.id for machine in machines))
    base.require_unique("jobs", (job.id for job in jobs))
    try:
        require_size(len(jobs), len(machines))
    except InputError as error:
        raise FieldFault(("jobs",), str(error)) from None


def from_indices(machines: Sequence[Item], jobs: Sequence[Item], blocks: Iterable[Iterable[Iterable[int]]]) -> Schedule:
    return Schedule(
        machines=tuple(
            MachinePlan(machine=machine.id, blocks=tuple(tuple(jobs[j].id for j in block) for block in own))
            for machine, own in zip(machines, blocks, strict=True)
        )
    )


def to_indices(machines: Sequence[Item], jobs: Sequence[Item], schedule: Schedule) -> Blocks:
    """The reverse of `from_indices`, for a schedule that has passed the checker."""
    index = {job.id: j for j, job in enumerate(jobs)}
    plans = {plan.machine: plan.blocks for plan in schedule.machines}
    return [[[index[name] for name in block] for block in plans.get(machine.id, ())] for machine in machines]


def split_at(sequence: Iterable[int], maintained_before: Iterable[bool]) -> list[list[int]]:
    blocks: list[list[int]] = [[]]
    for job, maintained in zip(sequence, maintained_before, strict=False):
        if maintained:
            blocks.append([])
        blocks[-1].append(int(job))
    return blocks if blocks[-1] else []


def one_job_a_block(machines: Sequence[Item], jobs: Sequence[Item], time: Callable[[int, int], float]) -> Schedule:
    """Each job in turn goes where it would end first, after a maintenance. `time(machine, job)` is its duration."""
    loads = [0.0] * len(machines)
    plan: Blocks = [[] for _ in machines]
    for job in range(len(jobs)):
        _, k = min((load + time(k, job), k) for k, load in enumerate(loads))
        loads[k] += time(k, job)
        plan[k].append([job])
    return from_indices(machines, jobs, plan)
