"""The rules of the deterioration problem."""

from collections.abc import Iterator

from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.validation.blocks import Step, check_blocks
from maintopt.validation.verdict import Verdict


def steps(instance: Deterioration, schedule: Schedule) -> Iterator[Step]:
    jobs = {job.id: job for job in instance.jobs}
    column = {machine.id: k for k, machine in enumerate(instance.machines)}
    for plan in schedule.machines:
        k, time, wear = column[plan.machine], 0.0, 1.0
        for number, block in enumerate(plan.blocks):
            if number > 0:
                length = instance.machines[k].maintenance_time
                yield Step(plan.machine, None, time, time + length, length, (wear, 1.0))
                time, wear = time + length, 1.0
            for job in (jobs[name] for name in block):
                end, worn = time + job.durations[k] * wear, wear * job.factors[k]
                yield Step(plan.machine, job.id, time, end, job.durations[k], (wear, worn))
                time, wear = end, worn


def check(instance: Deterioration, schedule: Schedule) -> Verdict:
    return check_blocks(instance, schedule, steps, "wear")
