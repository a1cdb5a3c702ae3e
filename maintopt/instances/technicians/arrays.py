"""A technicians instance as arrays, for kernels and models. The checker never reads this."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians.data import JobStart, Schedule, Technicians, Visit

Array = np.ndarray[Any, Any]
EPSILON = 1e-7  # for rounding in sums of times; well inside what the checker allows


class Workshop(NamedTuple):
    """A slot is an interval that can hold its technician's maintenance. Slots are sorted by their earliest start.

    The first window is treated like the others by letting an occurrence end at `origin`, one period before it opens.
    """

    jobs: int
    occurrences: int
    slots: int
    alpha: float
    period: float
    close: float  # the time from an occurrence's end to the close of the next window
    reach: float  # and to the latest end that is allowed
    origin: float
    duration: Array
    due: Array
    earliest: Array
    latest: Array  # start
    length: Array
    technician: Array


def make_workshop(instance: Technicians) -> Workshop:
    rule = instance.maintenance
    slots = sorted(
        (max(opens, 0.0), max(opens, 0.0, closes - length), length, number)
        for number, technician in enumerate(instance.technicians)
        for length in [round(rule.duration / technician.competence, 11)]
        for opens, closes in technician.available
        if closes - max(opens, 0.0) >= length - 0.5 * TOLERANCE
    )
    earliest, latest, length, technician = np.array(slots, float).reshape(-1, 4).T.copy()
    origin, close = rule.first_window[0] - rule.period, rule.period + rule.first_window[1] - rule.first_window[0]
    unlimited = float((latest + length).max(initial=0)) + abs(origin)
    reach = close + (unlimited if rule.max_lateness is None else min(rule.max_lateness, unlimited))
    duration, due = np.array([(job.duration, job.due) for job in instance.jobs], float).T.copy()
    sizes = len(instance.jobs), rule.occurrences, len(slots)
    times = float(instance.alpha), float(rule.period), float(close), float(reach), float(origin)
    return Workshop(*sizes, *times, duration, due, earliest, latest, length, technician.astype(np.int64))


def to_schedule(instance: Technicians, shop: Workshop, order: Iterable[int], slot: Array, start: Array) -> Schedule:
    """The jobs go in their order into the first gap that the maintenance leaves for each."""
    entries, time, k = [], 0.0, 0
    for job in order:
        while k < len(slot) and time + shop.duration[job] > start[k] + 2 * EPSILON:
            time, k = start[k] + shop.length[slot[k]], k + 1
        entries.append(JobStart(job=instance.jobs[job].id, start=float(time)))
        time += shop.duration[job]
    names = (instance.technicians[number].id for number in shop.technician[slot])
    visits = (Visit(technician=name, start=at) for name, at in zip(names, start.tolist(), strict=True))
    return Schedule(jobs=tuple(entries), maintenance=tuple(visits))


def to_arrays(instance: Technicians, shop: Workshop, schedule: Schedule) -> tuple[Array, Array, Array]:
    """The order, slots and starts of a schedule that has passed the checker."""
    index = {job.id: j for j, job in enumerate(instance.jobs)}
    number = {technician.id: t for t, technician in enumerate(instance.technicians)}
    ends = {index[entry.job]: entry.start + shop.duration[index[entry.job]] for entry in schedule.jobs}
    slot = np.zeros(shop.occurrences, np.int64)
    for k, visit in enumerate(schedule.maintenance):
        outside = np.maximum(shop.earliest - visit.start, visit.start - shop.latest)
        slot[k] = np.where(shop.technician == number[visit.technician], outside, np.inf).argmin()
    start = np.clip([visit.start for visit in schedule.maintenance], shop.earliest[slot], shop.latest[slot])
    return np.array(sorted(ends, key=lambda job: (ends[job], -shop.duration[job])), np.int64), slot, start
