"""The rules of the deterioration problem.

A job takes its duration times the machine's wear: the product of the factors of the jobs since the last maintenance.
"""

from collections.abc import Iterator

from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.validation.blocks import Step, check_blocks
from maintopt.validation.verdict import Verdict


def steps(instance: Deterioration, schedule: Schedule) -> Iterator[Step]:
    """The jobs and maintenances of one machine after another, each in order of time."""
    jobs = {job.id: job for job in instance.jobs}
    machine_index = {machine.id: index for index, machine in enumerate(instance.machines)}
    for plan in schedule.machines:
        k = machine_index[plan.machine]
        maintenance_time = instance.machines[k].maintenance_time
        time = 0.0
        wear = 1.0
        for block_number, block in enumerate(plan.blocks):
            if block_number > 0:
                end = time + maintenance_time
                yield Step(
                    machine=plan.machine,
                    job=None,
                    start=time,
                    end=end,
                    planned=maintenance_time,
                    wear_before=wear,
                    wear_after=1.0,
                )
                time = end
                wear = 1.0
            for job_id in block:
                job = jobs[job_id]
                end = time + job.durations[k] * wear
                wear_after = wear * job.factors[k]
                yield Step(
                    machine=plan.machine,
                    job=job_id,
                    start=time,
                    end=end,
                    planned=job.durations[k],
                    wear_before=wear,
                    wear_after=wear_after,
                )
                time = end
                wear = wear_after


def check(instance: Deterioration, schedule: Schedule) -> Verdict:
    return check_blocks(instance, schedule, steps(instance, schedule), delay_name="wear")
