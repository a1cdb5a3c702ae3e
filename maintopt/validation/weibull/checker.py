"""The rules of the Weibull problem. Times are expected values."""

import math
from collections.abc import Iterator

from maintopt.instances.weibull import Machine, Schedule, Weibull
from maintopt.validation.blocks import Step, check_blocks
from maintopt.validation.verdict import Verdict


def expected_failures(machine: Machine, age: float, work: float) -> float:
    """((age + work) / scale)^shape - (age / scale)^shape, in a form that keeps its digits where the two nearly cancel."""
    try:
        since_new = ((age + work) / machine.scale) ** machine.shape
    except OverflowError:
        return math.inf
    share = -math.expm1(-machine.shape * math.log1p(work / age)) if age else 1.0
    return since_new * share


def steps(instance: Weibull, schedule: Schedule) -> Iterator[Step]:
    """A maintenance waits for the release of the job that it precedes: the paper's (1)."""
    jobs = {job.id: job for job in instance.jobs}
    machines = {machine.id: machine for machine in instance.machines}
    for plan in schedule.machines:
        machine = machines[plan.machine]
        time, age, maintenances = 0.0, machine.age, -1
        for block in plan.blocks:
            maintenances += 1
            for job in (jobs[name] for name in block):
                time = max(time, job.release)
                for _ in range(maintenances):
                    yield Step(
                        machine.id, None, time, time + machine.maintenance_time, machine.maintenance_time, (age, 0.0)
                    )
                    time, age = time + machine.maintenance_time, 0.0
                older = age + job.duration
                end = time + job.duration + machine.mean_repair_time * expected_failures(machine, age, job.duration)
                yield Step(machine.id, job.id, time, end, job.duration, (age, older))
                time, age, maintenances = end, older, 0


def check(instance: Weibull, schedule: Schedule) -> Verdict:
    return check_blocks(instance, schedule, steps, "expected_repairs")
