"""The rules of the flow shop."""

import math
from collections import Counter
from collections.abc import Iterator
from operator import truediv
from typing import NamedTuple

from maintopt.instances.base import TOLERANCE
from maintopt.instances.flow_shop import FlowShop, Scenario, Schedule
from maintopt.validation.verdict import Verdict, Violation, naming_faults, show


class Step(NamedTuple):
    """A job on a machine in one scenario, with the stop before it. `overruns` has the hours beyond each interval."""

    machine: str
    job: str
    activities: tuple[str, ...]
    stop: tuple[float, float]
    stop_cost: float
    health: float
    start: float
    end: float
    overruns: dict[str, float]


def steps(instance: FlowShop, schedule: Schedule, scenario: Scenario) -> Iterator[Step]:
    column = {job.id: j for j, job in enumerate(instance.jobs)}
    stops = {(stop.machine, stop.before): stop.activities for stop in schedule.maintenance}
    factors = {frozenset(c.activities): (c.time_factor, c.parts_factor) for c in instance.combinations}
    states, arrival = len(instance.health_factors), dict.fromkeys(schedule.sequence, 0.0)
    count = max(1, len(instance.activities))
    for i, machine in enumerate(instance.machines):
        times, parts = (
            dict(zip(instance.activities, row, strict=True)) for row in (scenario.maintenance[i], machine.parts_costs)
        )
        interval = {
            a: hours for a, hours in zip(instance.activities, machine.intervals, strict=True) if hours is not None
        }
        residual, free = dict(interval), 0.0
        for job in schedule.sequence:
            pause = cost = 0.0
            if done := stops.get((machine.id, job), ()):
                time_factor, parts_factor = factors.get(frozenset(done), (1, 1))
                pause = time_factor * sum([times[a] for a in done])
                cost = parts_factor * sum([parts[a] for a in done]) + instance.labour_rate * pause
                residual |= {a: interval[a] for a in done if a in interval}
            # An activity with no interval counts as 1.
            health = (sum(map(truediv, residual.values(), interval.values())) + count - len(interval)) / count
            state = 1
            while state < states and health <= (states - state) / states + TOLERANCE:
                state += 1
            time, overruns = scenario.processing[i][column[job]] * instance.health_factors[state - 1], {}
            for activity in residual:
                residual[activity] -= time
                if residual[activity] < -TOLERANCE:
                    overruns[activity] = -residual[activity]
            start = max(free + pause, arrival[job])
            yield Step(machine.id, job, done, (free, free + pause), cost, health, start, start + time, overruns)
            free = arrival[job] = start + time


def costs(instance: FlowShop, timeline: list[Step]) -> tuple[float, float]:
    """Of maintenance and of tardiness, in one scenario."""
    end = {step.job: step.end for step in timeline}
    tardiness = math.fsum(job.penalty * max(0.0, end[job.id] - job.due) for job in instance.jobs)
    return math.fsum(step.stop_cost for step in timeline), tardiness


def check(instance: FlowShop, schedule: Schedule) -> Verdict:
    if violations := tuple(_naming_faults(instance, schedule)):
        return Verdict(None, violations)
    expected = {"maintenance": 0.0, "tardiness": 0.0}
    overruns: dict[tuple[str, str, str], list[tuple[float, int]]] = {}
    for number, scenario in enumerate(instance.scenarios, 1):
        timeline = list(steps(instance, schedule, scenario))
        for part, cost in zip(expected, costs(instance, timeline), strict=True):
            expected[part] += scenario.probability * cost
        for step in timeline:
            for activity, hours in step.overruns.items():
                overruns.setdefault((step.machine, step.job, activity), []).append((hours, number))
    faults = []
    for (machine, job, activity), cases in overruns.items():
        hours, number = max(cases)
        message = (
            f"job {job} runs machine {machine} past its interval for {activity} by {show(hours)} in scenario {number}"
        )
        faults.append(
            Violation(
                "interval", message + f" (and in {len(cases) - 1} more)" * (len(cases) > 1), (job,), machine, hours
            )
        )
    return Verdict(sum(expected.values()), tuple(faults), expected)


def _naming_faults(instance: FlowShop, schedule: Schedule) -> Iterator[Violation]:
    jobs, machines = ({item.id: item for item in items} for items in (instance.jobs, instance.machines))
    yield from naming_faults("job", schedule.sequence, jobs, all_needed=True)
    yield from naming_faults("job", dict.fromkeys(stop.before for stop in schedule.maintenance), jobs, all_needed=False)
    yield from naming_faults(
        "machine", dict.fromkeys(s.machine for s in schedule.maintenance), machines, all_needed=False
    )
    for stop in schedule.maintenance:
        yield from naming_faults("activity", stop.activities, instance.activities, all_needed=False)
        if stop.activities and (stop.before,) == schedule.sequence[:1]:
            message = f"machine {stop.machine} is maintained before the first job, {stop.before}"
            yield Violation("maintenance-before-first", message, (stop.before,), stop.machine)
    for (machine, job), count in Counter((stop.machine, stop.before) for stop in schedule.maintenance).items():
        if count > 1:
            message = f"machine {machine} has {count} stops before job {job}; list their activities as one"
            yield Violation("duplicate-maintenance", message, (job,), machine)


def job_too_long(instance: FlowShop) -> str | None:
    """Why no plan exists. With every activity done before every job, each job meets a new machine."""
    for number, scenario in enumerate(instance.scenarios, 1):
        for machine, times in zip(instance.machines, scenario.processing, strict=True):
            interval = min((hours for hours in machine.intervals if hours is not None), default=math.inf)
            if (time := max(times) * instance.health_factors[0]) > interval + TOLERANCE:
                job, activity = (
                    instance.jobs[times.index(max(times))],
                    instance.activities[machine.intervals.index(interval)],
                )
                return (
                    f"job {job.id} takes {show(time)} on machine {machine.id} in scenario {number}, "
                    f"but {activity} is due every {show(interval)}"
                )
    return None
