"""A flow shop and its plans as arrays, for kernels and models. The checker never reads these.

A *stop* is the set of activities that a machine gets before a job. It is a bit mask: activity k is bit k, and 0 is no stop.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.base import TOLERANCE
from maintopt.instances.flow_shop.data import FlowShop, Scenario, Schedule, Stop

NO_STOP = 0
NO_INTERVAL = 1e30  # stands for the interval of an activity that a machine does not need
# Loops over the scenarios run in vector instructions, which take this many at a time and leave the rest to slower code.
SCENARIOS_PER_VECTOR = 16
ROUNDING_PER_JOB = 4e-16  # the most by which one job's arithmetic can set a kernel and the checker apart, relatively


class ProblemData(NamedTuple):
    """An instance's numbers. Times are in the instance's unit, here called hours.

    Every array is flat, because kernels take it as a bare pointer. The methods give numpy code the same numbers in shape.
    """

    num_machines: int
    num_jobs: int
    num_activities: int
    num_sets: int  # of activities, so every stop is below this
    num_states: int  # of health
    num_scenarios: int  # with the copies that fill up the last vector, which have a probability of 0
    # A *wear record* is a machine's state after a job. It has a row of scenarios for each activity, with the hours run since
    # that activity, and a last row with the job's duration.
    record_size: int
    duration_offset: int  # where in a wear record the last row begins
    allowed_overrun: float  # the hours by which an interval may be passed
    probability: FloatArray  # [scenario]
    processing_time: FloatArray  # [machine, job, scenario]: hours, before the health factor
    stop_time: FloatArray  # [machine, stop, scenario]: hours
    stop_cost: FloatArray  # [machine, stop]: the expected cost of parts and labour
    interval: FloatArray  # [machine, activity]: hours, or NO_INTERVAL
    full_stop: (
        IntArray  # [machine]: the activities that have an interval. A stop with all of them makes the machine new.
    )
    health_factor: FloatArray  # [state]
    state_threshold: FloatArray  # [state]: the state begins where the used shares of all intervals sum to this
    due: FloatArray  # [job]: hours
    penalty: FloatArray  # [job]: the cost of an hour's tardiness

    def processing_time_table(self) -> FloatArray:
        return self.processing_time.reshape(self.num_machines, self.num_jobs, self.num_scenarios)

    def stop_time_table(self) -> FloatArray:
        return self.stop_time.reshape(self.num_machines, self.num_sets, self.num_scenarios)

    def stop_cost_table(self) -> FloatArray:
        return self.stop_cost.reshape(self.num_machines, self.num_sets)

    def interval_table(self) -> FloatArray:
        return self.interval.reshape(self.num_machines, self.num_activities)

    def shortest_durations(self) -> FloatArray:
        """[machine, job, scenario]: the hours that a job takes in the best health."""
        return self.health_factor[0] * self.processing_time_table()

    def mean_over_scenarios(self, values: FloatArray) -> FloatArray:
        """The scenario is the last axis of `values`. The probabilities need not sum to exactly 1."""
        return values @ self.probability / self.probability.sum()

    def jobs_by_due_date(self) -> IntArray:
        return np.argsort(self.due, kind="stable")


class Plan(NamedTuple):
    """A schedule as arrays."""

    order: IntArray  # [position]: the job
    stops: IntArray  # [machine, position], flat: the stop before that position's job


def make_problem_data(instance: FlowShop, *, bounding: bool = False) -> ProblemData:
    """Where rounding decides whether the checker passes a plan, `bounding` data admit the plan, and other data do not."""
    num_jobs = len(instance.jobs)
    num_activities = len(instance.activities)
    num_states = len(instance.health_factors)
    scenarios = _padded_scenarios(instance)
    probability = np.array([scenario.probability for scenario in scenarios], float)
    probability[len(instance.scenarios) :] = 0
    processing_time = np.array([scenario.processing for scenario in scenarios], float).transpose(1, 2, 0)

    stop_time = _stop_times(instance, scenarios)
    stop_cost = _parts_costs(instance) * probability.sum() + instance.labour_rate * stop_time @ probability

    interval = np.array([[hours or NO_INTERVAL for hours in machine.intervals] for machine in instance.machines], float)
    has_interval = interval < NO_INTERVAL
    longest_interval = float(interval[has_interval].max(initial=1))
    rounding = ROUNDING_PER_JOB * (num_jobs + 2)
    margin = rounding if bounding else -rounding

    return ProblemData(
        num_machines=len(instance.machines),
        num_jobs=num_jobs,
        num_activities=num_activities,
        num_sets=2**num_activities,
        num_states=num_states,
        num_scenarios=len(scenarios),
        record_size=(num_activities + 1) * len(scenarios),
        duration_offset=num_activities * len(scenarios),
        allowed_overrun=max(0.0, TOLERANCE + margin * longest_interval),
        probability=probability,
        processing_time=processing_time.flatten(),
        stop_time=stop_time.flatten(),
        stop_cost=stop_cost.flatten(),
        interval=interval.flatten(),
        full_stop=np.where(has_interval, 1 << np.arange(num_activities), 0).sum(axis=1),
        health_factor=np.array(instance.health_factors, float),
        state_threshold=max(num_activities, 1) * (np.arange(num_states) / num_states - TOLERANCE + margin),
        due=np.array([job.due for job in instance.jobs], float),
        penalty=np.array([job.penalty for job in instance.jobs], float),
    )


def _padded_scenarios(instance: FlowShop) -> list[Scenario]:
    """Copies of the last scenario fill up the last vector, unless they would at least double the work."""
    scenarios = list(instance.scenarios)
    if len(scenarios) <= SCENARIOS_PER_VECTOR // 2:
        return scenarios
    num_copies = -len(scenarios) % SCENARIOS_PER_VECTOR
    return scenarios + [scenarios[-1]] * num_copies


def membership_matrix(num_activities: int) -> FloatArray:
    """[stop, activity]: 1 where the stop holds the activity, and else 0."""
    stops = np.arange(2**num_activities)
    return (stops[:, None] >> np.arange(num_activities) & 1).astype(float)


def _stop_times(instance: FlowShop, scenarios: list[Scenario]) -> FloatArray:
    """[machine, stop, scenario]."""
    num_activities = len(instance.activities)
    time_factor = np.ones(2**num_activities)
    for combination in instance.combinations:
        time_factor[_to_mask(instance, combination.activities)] = combination.time_factor
    activity_time = np.array([scenario.maintenance for scenario in scenarios], float)
    return (activity_time @ membership_matrix(num_activities).T * time_factor).transpose(1, 2, 0)


def _parts_costs(instance: FlowShop) -> FloatArray:
    """[machine, stop]."""
    num_activities = len(instance.activities)
    parts_factor = np.ones(2**num_activities)
    for combination in instance.combinations:
        parts_factor[_to_mask(instance, combination.activities)] = combination.parts_factor
    activity_cost = np.array([machine.parts_costs for machine in instance.machines], float)
    return activity_cost @ membership_matrix(num_activities).T * parts_factor


def _to_mask(instance: FlowShop, activities: Collection[str]) -> int:
    return sum(1 << bit for bit, name in enumerate(instance.activities) if name in activities)


def _to_names(instance: FlowShop, stop: int) -> tuple[str, ...]:
    return tuple(name for bit, name in enumerate(instance.activities) if stop >> bit & 1)


def to_schedule(instance: FlowShop, plan: Plan) -> Schedule:
    sequence = tuple(instance.jobs[job].id for job in plan.order.tolist())
    stops_by_machine = plan.stops.reshape(len(instance.machines), len(sequence)).tolist()
    maintenance = []
    for machine, stops in zip(instance.machines, stops_by_machine, strict=True):
        for job, stop in zip(sequence, stops, strict=True):
            if stop != NO_STOP:
                maintenance.append(Stop(machine=machine.id, before=job, activities=_to_names(instance, stop)))
    return Schedule(sequence=sequence, maintenance=tuple(maintenance))


def to_plan(instance: FlowShop, schedule: Schedule) -> Plan:
    """The reverse of `to_schedule`, for a schedule that has passed the checker."""
    job_index = {job.id: index for index, job in enumerate(instance.jobs)}
    stop_at = {(stop.machine, stop.before): _to_mask(instance, stop.activities) for stop in schedule.maintenance}
    order = [job_index[job] for job in schedule.sequence]
    stops = [stop_at.get((machine.id, job), NO_STOP) for machine in instance.machines for job in schedule.sequence]
    return Plan(order=np.array(order, np.int64), stops=np.array(stops, np.int64))
