"""A technicians instance as arrays, for kernels and models. The checker never reads this."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians.data import JobStart, Schedule, Technicians, Visit

Array = np.ndarray[Any, Any]
EPSILON = TOLERANCE / 100  # for rounding in sums of times
USABLE_SLACK = TOLERANCE - 6 * EPSILON  # what a schedule can take of the tolerance, and surely pass


class Workshop(NamedTuple):
    """A slot is an interval that can hold its technician's maintenance. Slots are sorted by their earliest start.

    The first window is treated like the others by letting an occurrence end at `origin`, one period before it opens.

    `slack` is how far the rules may be bent, as the checker's tolerance allows. Everything then begins that much later
    here than in the schedule, and ends when it does there.
    """

    jobs: int
    occurrences: int
    slots: int
    alpha: float
    period: float
    close: float  # the time from an occurrence's end to the close of the next window
    reach: float  # and to the latest end that is allowed
    origin: float
    slack: float
    duration: Array
    due: Array
    earliest: Array
    latest: Array  # start
    length: Array
    technician: Array
    interval: Array  # its number among all the technicians' intervals

    def horizon(self) -> float:
        """Somewhat more than all the work takes. Tables over time reach this far, and treat all later times alike."""
        return 1.2 * float(self.duration.sum() + self.occurrences * self.length.max(initial=0)) + 1e-6


class Hint(NamedTuple):
    """What the bound suggests to the search: prices of time, each from its edge on, and plans as intervals and starts."""

    edges: Array
    price: Array
    staffings: tuple[tuple[Array, Array], ...] = ()


def last_needed(instance: Technicians) -> float:
    """A time by which some optimum has ended, however long the technicians stay.

    Once the last interval has opened, nothing need wait for longer than a period.
    """
    rule, staff = instance.maintenance, instance.technicians
    opened = max((opens for technician in staff for opens, _ in technician.available), default=0.0)
    slowest = rule.duration / min((technician.competence for technician in staff), default=1.0)
    work = sum(job.duration for job in instance.jobs)
    return max(opened, rule.first_window[0], 0.0) + work + (rule.occurrences + 1) * (rule.period + slowest) + 1


def make_workshop(instance: Technicians, slack: float = 0.0, horizon: float | None = None) -> Workshop:
    """An interval that holds its maintenance only by the tolerance is a slot with one start, even with no slack.

    Intervals are cut at `horizon`, or else at the last time that an optimum needs.
    """
    rule, slots = instance.maintenance, []
    horizon = math.ceil(last_needed(instance) if horizon is None else horizon)
    intervals = [(number, own, span) for number, own in enumerate(instance.technicians) for span in own.available]
    for interval, (number, technician, (opens, closes)) in enumerate(intervals):
        length = round(rule.duration / technician.competence, 11) - slack
        earliest, latest = max(opens, 0.0), min(closes, horizon) + slack - length
        if earliest <= latest + EPSILON:
            slots.append((earliest, max(earliest, latest), length, number, interval))
        elif not slack and earliest - latest <= 2 * USABLE_SLACK:
            slots.append(((earliest + latest) / 2, (earliest + latest) / 2, length, number, interval))
    *starts_and_lengths, owner, source = np.array(sorted(slots), float).reshape(-1, 5).T.copy()
    origin, close = rule.first_window[0] - rule.period, rule.period + rule.first_window[1] - rule.first_window[0]
    unlimited = horizon + math.ceil(abs(origin))
    reach = close + slack + (unlimited if rule.max_lateness is None else min(rule.max_lateness, unlimited))
    duration, due = np.array([(job.duration, job.due) for job in instance.jobs], float).T.copy()
    jobs = (duration - slack).clip(0), due + (slack - duration).clip(0)
    sizes = len(instance.jobs), rule.occurrences, len(slots)
    times = map(float, (instance.alpha, rule.period + slack, close, reach, origin, slack))
    return Workshop(*sizes, *times, *jobs, *starts_and_lengths, owner.astype(np.int64), source.astype(np.int64))  # type: ignore[arg-type, call-arg]


def bounding_workshop(instance: Technicians) -> Workshop:
    """It admits every schedule that the checker passes, whatever the rounding on either side."""
    activities = len(instance.jobs) + instance.maintenance.occurrences
    largest = max(last_needed(instance), abs(instance.maintenance.first_window[0]))
    return make_workshop(instance, TOLERANCE + EPSILON + (2 + math.log(activities)) * math.ulp(largest))


def to_schedule(instance: Technicians, shop: Workshop, order: Iterable[int], slot: Array, start: Array) -> Schedule:
    """The jobs go in their order into the first gap that the maintenance leaves for each."""
    entries, time, k = [], 0.0, 0
    for job in order:
        while k < len(slot) and time + shop.duration[job] > start[k] + 2 * EPSILON:
            time, k = start[k] + shop.length[slot[k]], k + 1
        entries.append(JobStart(job=instance.jobs[job].id, start=float(time - shop.slack)))
        time += shop.duration[job]
    names = (instance.technicians[number].id for number in shop.technician[slot])
    visits = (Visit(technician=name, start=at) for name, at in zip(names, (start - shop.slack).tolist(), strict=True))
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
    start = np.clip(
        [visit.start + shop.slack for visit in schedule.maintenance], shop.earliest[slot], shop.latest[slot]
    )
    return np.array(sorted(ends, key=lambda job: (ends[job], -shop.duration[job])), np.int64), slot, start
