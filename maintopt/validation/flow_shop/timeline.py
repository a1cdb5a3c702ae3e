"""What a schedule comes to in one scenario: when each job and stop takes place, and what they cost.

This is the problem's definition, in plain Python. It shares no arithmetic with the kernels and models.
"""

import math
from dataclasses import dataclass
from operator import truediv
from typing import NamedTuple

from maintopt.instances.base import TOLERANCE
from maintopt.instances.flow_shop import FlowShop, Scenario, Schedule


@dataclass(slots=True)
class Operation:
    """A job on a machine, with the stop before it."""

    machine: str
    job: str
    activities: tuple[str, ...]  # of the stop; empty if there is none
    stop_start: float
    stop_end: float
    stop_cost: float
    health: float  # as the job starts: 1 is a new machine
    start: float
    end: float
    overruns: dict[str, float]  # by activity: the hours by which the job ends beyond the interval


class Costs(NamedTuple):
    maintenance: float
    tardiness: float

    @property
    def total(self) -> float:
        return self.maintenance + self.tardiness


def timeline(instance: FlowShop, schedule: Schedule, scenario: Scenario) -> list[Operation]:
    """The operations, machine by machine. A machine that overruns an interval runs on."""
    job_index = {job.id: index for index, job in enumerate(instance.jobs)}
    stop_at = {(stop.machine, stop.before): stop.activities for stop in schedule.maintenance}
    combination_of = {frozenset(combination.activities): combination for combination in instance.combinations}
    arrival = dict.fromkeys(schedule.sequence, 0.0)  # when each job leaves the previous machine
    num_activities = len(instance.activities) or 1  # with none, health is always 1
    num_states = len(instance.health_factors)
    operations = []
    for i, machine in enumerate(instance.machines):
        activity_time = dict(zip(instance.activities, scenario.maintenance[i], strict=True))
        parts_cost = dict(zip(instance.activities, machine.parts_costs, strict=True))
        all_intervals = zip(instance.activities, machine.intervals, strict=True)
        interval = {activity: hours for activity, hours in all_intervals if hours is not None}
        residual = dict(interval)
        previous_end = 0.0
        for job in schedule.sequence:
            activities = stop_at.get((machine.id, job), ())
            stop_time = 0.0
            stop_cost = 0.0
            if activities:
                stop_time = sum([activity_time[activity] for activity in activities])
                parts = sum([parts_cost[activity] for activity in activities])
                if combination := combination_of.get(frozenset(activities)):
                    stop_time *= combination.time_factor
                    parts *= combination.parts_factor
                stop_cost = parts + instance.labour_rate * stop_time
                residual |= {activity: interval[activity] for activity in activities if activity in interval}

            # Health is the mean of residual / interval. An activity with no interval counts as 1.
            shares_left = sum(map(truediv, residual.values(), interval.values()))
            health = (shares_left + num_activities - len(interval)) / num_activities
            # The states, from 1, divide its range evenly. Within the tolerance of an edge, the worse state holds.
            state = 1
            while state < num_states and health <= (num_states - state) / num_states + TOLERANCE:
                state += 1
            duration = scenario.processing[i][job_index[job]] * instance.health_factors[state - 1]

            overruns = {}
            for activity in residual:
                residual[activity] -= duration
                if residual[activity] < -TOLERANCE:
                    overruns[activity] = -residual[activity]

            start = max(previous_end + stop_time, arrival[job])
            end = start + duration
            operations.append(
                Operation(
                    machine=machine.id,
                    job=job,
                    activities=activities,
                    stop_start=previous_end,
                    stop_end=previous_end + stop_time,
                    stop_cost=stop_cost,
                    health=health,
                    start=start,
                    end=end,
                    overruns=overruns,
                )
            )
            previous_end = end
            arrival[job] = end
    return operations


def costs(instance: FlowShop, operations: list[Operation]) -> Costs:
    completion = {operation.job: operation.end for operation in operations}  # the last machine's entry stands
    return Costs(
        maintenance=math.fsum(operation.stop_cost for operation in operations),
        tardiness=math.fsum(job.penalty * max(0.0, completion[job.id] - job.due) for job in instance.jobs),
    )
