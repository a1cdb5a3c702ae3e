"""A flow shop as flat arrays with the scenario last, for kernels and models. The checker never reads this."""

from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.base import TOLERANCE
from maintopt.instances.flow_shop.data import FlowShop, Schedule, Stop

Array = np.ndarray[Any, Any]
NEVER = 1e30  # the interval of an activity that a machine does not need


class Line(NamedTuple):
    """A set of activities is a bit mask. Copies of the last scenario, with no probability, fill `width` for vector code."""

    machines: int
    jobs: int
    activities: int
    sets: int
    states: int
    width: int
    overrun: float  # by how much an interval may be passed
    probability: Array
    processing: Array  # [machine, job, scenario]
    stop_time: Array  # [machine, set, scenario]
    stop_cost: Array  # [machine, set], expected
    interval: Array  # [machine, activity]
    needed: Array  # [machine]: the set of activities that have an interval
    factor: Array
    threshold: Array  # state h begins where the used shares of all intervals sum to this
    due: Array
    penalty: Array


def make_line(instance: FlowShop, *, bounding: bool = False) -> Line:
    """Where rounding decides whether the checker passes a plan, a `bounding` line admits it, and another does not."""
    m, n, count, states = (
        len(instance.machines),
        len(instance.jobs),
        len(instance.activities),
        len(instance.health_factors),
    )
    scenarios = [
        *instance.scenarios,
        *instance.scenarios[-1:] * (-len(instance.scenarios) % 16 * (len(instance.scenarios) > 8)),
    ]
    probability = np.array([s.probability * (i < len(instance.scenarios)) for i, s in enumerate(scenarios)])
    member = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
    time_factor, parts_factor = np.ones((2, 2**count))
    for combination in instance.combinations:
        mask = to_mask(instance, combination.activities)
        time_factor[mask], parts_factor[mask] = combination.time_factor, combination.parts_factor
    times = np.array([s.maintenance for s in scenarios], float).reshape(len(scenarios), m, count)
    stop_time = (times @ member.T * time_factor).transpose(1, 2, 0)
    parts = np.array([machine.parts_costs for machine in instance.machines], float).reshape(m, count) @ member.T
    stop_cost = parts * parts_factor * probability.sum() + instance.labour_rate * stop_time @ probability
    interval = np.array([[hours or NEVER for hours in machine.intervals] for machine in instance.machines], float)
    processing = np.array([s.processing for s in scenarios], float).transpose(1, 2, 0)
    doubt = 4e-16 * (n + 2) if bounding else -4e-16 * (n + 2)
    overrun = max(0.0, TOLERANCE + doubt * float(interval[interval < NEVER].max(initial=1)))
    return Line(
        *(m, n, count, 2**count, states, len(scenarios), overrun),
        *(probability, processing.flatten(), stop_time.flatten(), stop_cost.flatten(), interval.flatten()),
        needed=((interval < NEVER) @ (1 << np.arange(count))).astype(np.int64),
        factor=np.array(instance.health_factors, float),
        threshold=max(count, 1) * (np.arange(states) / states - TOLERANCE + doubt),
        due=np.array([job.due for job in instance.jobs], float),
        penalty=np.array([job.penalty for job in instance.jobs], float),
    )


def to_mask(instance: FlowShop, activities: tuple[str, ...]) -> int:
    return sum(1 << k for k, name in enumerate(instance.activities) if name in activities)


def to_schedule(instance: FlowShop, order: Array, masks: Array) -> Schedule:
    """`masks` is [machine, position]."""
    sequence = tuple(instance.jobs[j].id for j in order.tolist())
    stops = (
        Stop(
            machine=machine.id,
            before=job,
            activities=tuple(a for k, a in enumerate(instance.activities) if mask >> k & 1),
        )
        for machine, row in zip(instance.machines, masks.reshape(len(instance.machines), -1).tolist(), strict=True)
        for job, mask in zip(sequence, row, strict=True)
        if mask
    )
    return Schedule(sequence=sequence, maintenance=tuple(stops))


def to_arrays(instance: FlowShop, schedule: Schedule) -> tuple[Array, Array]:
    """The reverse of `to_schedule`, for a schedule that has passed the checker."""
    index = {job.id: j for j, job in enumerate(instance.jobs)}
    stops = {(stop.machine, stop.before): to_mask(instance, stop.activities) for stop in schedule.maintenance}
    masks = [[stops.get((machine.id, job), 0) for job in schedule.sequence] for machine in instance.machines]
    return np.array([index[job] for job in schedule.sequence], np.int64), np.array(masks, np.int64)
