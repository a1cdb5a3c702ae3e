"""The rules of the Weibull problem, after Diaz Cazanias et al. (2019). Times are expected values.

A job takes its duration, and the mean repair time for each failure that is expected during it. It adds its duration to the
machine's age. A maintenance sets the age to 0.
"""

import math
from collections.abc import Iterator, Mapping

from maintopt.instances.weibull import Job, Machine, MachinePlan, Schedule, Weibull
from maintopt.validation.blocks import Step, check_blocks
from maintopt.validation.verdict import Verdict


def expected_failures(machine: Machine, age: float, work: float) -> float:
    """((age + work) / scale)^shape - (age / scale)^shape, in a form that keeps its digits where the two nearly cancel."""
    try:
        failures_since_new = ((age + work) / machine.scale) ** machine.shape
    except OverflowError:
        return math.inf
    if age == 0:
        return failures_since_new
    share_during_work = -math.expm1(-machine.shape * math.log1p(work / age))  # 1 - (age / (age + work))^shape
    return failures_since_new * share_during_work


def _machine_steps(machine: Machine, plan: MachinePlan, jobs: Mapping[str, Job]) -> Iterator[Step]:
    """A maintenance waits for the release of the job that it precedes: the paper's (1). With no such job it is left out."""
    time = 0.0
    age = machine.age
    maintenances_due = 0
    for block_number, block in enumerate(plan.blocks):
        if block_number > 0:
            maintenances_due += 1
        for job_id in block:
            job = jobs[job_id]
            time = max(time, job.release)

            for _ in range(maintenances_due):
                end = time + machine.maintenance_time
                yield Step(
                    machine=machine.id,
                    job=None,
                    start=time,
                    end=end,
                    planned=machine.maintenance_time,
                    wear_before=age,
                    wear_after=0.0,
                )
                time = end
                age = 0.0
            maintenances_due = 0

            repair_time = machine.mean_repair_time * expected_failures(machine, age, job.duration)
            end = time + job.duration + repair_time
            yield Step(
                machine=machine.id,
                job=job_id,
                start=time,
                end=end,
                planned=job.duration,
                wear_before=age,
                wear_after=age + job.duration,
            )
            time = end
            age += job.duration


def steps(instance: Weibull, schedule: Schedule) -> Iterator[Step]:
    """The jobs and maintenances of one machine after another, each in order of time."""
    jobs = {job.id: job for job in instance.jobs}
    machines = {machine.id: machine for machine in instance.machines}
    for plan in schedule.machines:
        yield from _machine_steps(machines[plan.machine], plan, jobs)


def check(instance: Weibull, schedule: Schedule) -> Verdict:
    return check_blocks(instance, schedule, steps(instance, schedule), delay_name="expected_repairs")
