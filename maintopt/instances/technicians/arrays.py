"""A technicians instance as arrays, for kernels and models, and the way between arrays and schedules.

The checker never reads this.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians.data import JobStart, Schedule, Technicians, Visit

EPSILON = TOLERANCE / 100  # for rounding in sums of times
USABLE_SLACK = TOLERANCE - 6 * EPSILON  # how much of the checker's tolerance a schedule can use, and surely pass
MOST_STEPS_IN_A_UNIT = 3600  # finer times are taken to share no step


class Jobs(NamedTuple):
    """Both arrays are indexed by job, and hold times."""

    duration: FloatArray
    due: FloatArray


class Slots(NamedTuple):
    """A slot is an available interval that is long enough for its technician to do the maintenance.

    All arrays are indexed by slot, and sorted by `earliest`.
    """

    earliest: FloatArray  # start of the maintenance
    latest: FloatArray  # start of the maintenance
    length: FloatArray  # the time that this technician takes for it
    technician: IntArray  # the position in the instance's `technicians`
    interval: IntArray  # the position among all the technicians' intervals, which is the same whatever the slack


class ProblemData(NamedTuple):
    """`period` and the two deadlines count from the end of the previous occurrence.

    The first occurrence has no previous one, so an imaginary one ends at `origin`, a period before the first window.

    `slack` is how far each rule may be broken, as the checker's tolerance allows. Every activity then starts `slack`
    later here than in the schedule, and ends at the same time.
    """

    num_jobs: int
    num_occurrences: int
    num_slots: int
    alpha: float  # the weight of tardiness; the maintenance's earliness and lateness have 1 - alpha
    period: float  # the window opens: an occurrence that starts sooner is early
    soft_deadline: float  # the window closes: an occurrence that ends later is late
    hard_deadline: float  # to end later would break `max_lateness`
    origin: float
    slack: float
    jobs: Jobs
    slots: Slots

    def table_horizon(self) -> float:
        """Somewhat more than all the work takes. Tables over time reach this far, and treat all later times alike."""
        work = self.jobs.duration.sum() + self.num_occurrences * self.slots.length.max(initial=0)
        return 1.2 * float(work) + 1e-6

    def jobs_by_due_date(self) -> IntArray:
        return np.argsort(self.jobs.due, kind="stable")

    def has_whole_times(self) -> bool:
        """Starts are tied to the data and to each other by sums alone, so some optimum then has whole starts too."""
        times = self._all_times()
        return bool((times == times.round()).all())

    def time_step(self) -> float:
        """The largest step that divides 1 and all the times. It is 0 if they share none."""
        steps_in_a_unit = 1
        for time in np.unique(self._all_times() % 1).tolist():
            fraction = Fraction(time).limit_denominator(MOST_STEPS_IN_A_UNIT)
            steps_in_a_unit = math.lcm(steps_in_a_unit, fraction.denominator)
            if abs(time - fraction) > EPSILON or steps_in_a_unit > MOST_STEPS_IN_A_UNIT:
                return 0.0
        return 1 / steps_in_a_unit

    def _all_times(self) -> FloatArray:
        rules = [self.period, self.soft_deadline, self.hard_deadline, self.origin]
        slots = self.slots
        return np.concatenate([self.jobs.duration, self.jobs.due, slots.earliest, slots.latest, slots.length, rules])

    def has_instant_maintenance(self) -> bool:
        """Whether some technician takes no longer than the slack. The checker lets such a maintenance lie inside a job."""
        return bool((self.slots.length <= 0).any())

    def slot_of_interval(self) -> dict[int, int]:
        return {interval: slot for slot, interval in enumerate(self.slots.interval.tolist())}


class MaintenancePlan(NamedTuple):
    """Both arrays are indexed by occurrence."""

    slot: IntArray
    start: FloatArray


class StartRanges(NamedTuple):
    """Ranges of times at which an occurrence may start, each within one slot. All arrays are indexed by range."""

    slot: IntArray
    earliest: FloatArray
    latest: FloatArray

    def select(self, which: IntArray | BoolArray) -> "StartRanges":
        return StartRanges(slot=self.slot[which], earliest=self.earliest[which], latest=self.latest[which])

    def earliest_end(self, data: ProblemData) -> FloatArray:
        return self.earliest + data.slots.length[self.slot]

    def latest_end(self, data: ProblemData) -> FloatArray:
        return self.latest + data.slots.length[self.slot]


class SuggestedPlan(NamedTuple):
    """A maintenance plan from the bound, by occurrence. It names intervals, since the search may have other slots."""

    interval: IntArray
    start: FloatArray


class Hint(NamedTuple):
    """What the Lagrangian bound passes on: a unit of machine time costs `price[i]` from `breakpoints[i]` on."""

    breakpoints: FloatArray
    price: FloatArray
    plans: tuple[SuggestedPlan, ...] = ()


def last_needed_time(instance: Technicians) -> float:
    """A time by which some optimum has ended, however long the technicians stay.

    Once the last interval has opened, nothing need wait for longer than a period.
    """
    maintenance = instance.maintenance
    last_opening = max((opens for technician in instance.technicians for opens, _ in technician.available), default=0.0)
    longest = maintenance.duration / min((technician.competence for technician in instance.technicians), default=1.0)
    work = sum(job.duration for job in instance.jobs)
    cycles = (maintenance.occurrences + 1) * (maintenance.period + longest)
    return max(last_opening, maintenance.first_window[0], 0.0) + work + cycles + 1


class _Slot(NamedTuple):
    earliest: float
    latest: float
    length: float
    technician: int
    interval: int


def _find_slots(instance: Technicians, slack: float, horizon: float) -> Iterator[_Slot]:
    interval = 0
    for number, technician in enumerate(instance.technicians):
        length = round(instance.maintenance.duration / technician.competence, 11) - slack
        for opens, closes in technician.available:
            earliest = max(opens, 0.0)
            latest = min(closes, horizon) + slack - length
            if earliest <= latest + EPSILON:
                yield _Slot(earliest, max(earliest, latest), length, technician=number, interval=interval)
            elif slack == 0 and earliest - latest <= 2 * USABLE_SLACK:
                # The maintenance fits only by the checker's tolerance, if it overhangs equally at both ends.
                middle = (earliest + latest) / 2
                yield _Slot(earliest=middle, latest=middle, length=length, technician=number, interval=interval)
            interval += 1


def _make_slots(instance: Technicians, slack: float, horizon: float) -> Slots:
    slots = sorted(_find_slots(instance, slack, horizon))
    return Slots(
        earliest=np.array([slot.earliest for slot in slots], float),
        latest=np.array([slot.latest for slot in slots], float),
        length=np.array([slot.length for slot in slots], float),
        technician=np.array([slot.technician for slot in slots], np.int64),
        interval=np.array([slot.interval for slot in slots], np.int64),
    )


def _make_jobs(instance: Technicians, slack: float) -> Jobs:
    duration = np.array([job.duration for job in instance.jobs], float)
    due = np.array([job.due for job in instance.jobs], float)
    # A job that is shorter than the slack ends later here than in the schedule, so it is due as much later.
    return Jobs(duration=(duration - slack).clip(0), due=due + (slack - duration).clip(0))


def make_problem_data(instance: Technicians, slack: float = 0.0, horizon: float | None = None) -> ProblemData:
    """The technicians' intervals are cut at `horizon`, or else at the last time that an optimum needs."""
    maintenance = instance.maintenance
    horizon = math.ceil(last_needed_time(instance) if horizon is None else horizon)
    window_opens, window_closes = maintenance.first_window
    origin = window_opens - maintenance.period
    soft_deadline = maintenance.period + window_closes - window_opens
    max_lateness: float = horizon + math.ceil(abs(origin))  # no occurrence in a slot can be later than this
    if maintenance.max_lateness is not None:
        max_lateness = min(maintenance.max_lateness, max_lateness)
    slots = _make_slots(instance, slack, horizon)
    return ProblemData(
        num_jobs=len(instance.jobs),
        num_occurrences=maintenance.occurrences,
        num_slots=len(slots.length),
        alpha=float(instance.alpha),
        period=float(maintenance.period + slack),
        soft_deadline=float(soft_deadline),
        hard_deadline=float(soft_deadline + slack + max_lateness),
        origin=float(origin),
        slack=float(slack),
        jobs=_make_jobs(instance, slack),
        slots=slots,
    )


def bounding_problem_data(instance: Technicians) -> ProblemData:
    """Data with enough slack to admit every schedule that the checker passes, whatever the rounding on either side."""
    num_activities = len(instance.jobs) + instance.maintenance.occurrences
    largest_time = max(last_needed_time(instance), abs(instance.maintenance.first_window[0]))
    rounding = (2 + math.log(num_activities)) * math.ulp(largest_time)
    return make_problem_data(instance, slack=TOLERANCE + EPSILON + rounding)


def to_schedule(instance: Technicians, data: ProblemData, order: Iterable[int], plan: MaintenancePlan) -> Schedule:
    """The jobs go in their order, each into the first gap between the occurrences that can still hold it."""
    job_starts = []
    time = 0.0
    k = 0  # the next occurrence
    for job in order:
        duration = data.jobs.duration[job]
        while k < data.num_occurrences and time + duration > plan.start[k] + 2 * EPSILON:
            time = plan.start[k] + data.slots.length[plan.slot[k]]
            k += 1
        job_starts.append(JobStart(job=instance.jobs[job].id, start=float(time - data.slack)))
        time += duration
    visits = (
        Visit(technician=instance.technicians[technician].id, start=float(start - data.slack))
        for technician, start in zip(data.slots.technician[plan.slot], plan.start, strict=True)
    )
    return Schedule(jobs=tuple(job_starts), maintenance=tuple(visits))


def job_order_of(instance: Technicians, data: ProblemData, schedule: Schedule) -> IntArray:
    """The jobs of a valid schedule, in the order in which they end. Of two that end together, the longer is first."""
    duration = data.jobs.duration
    job_number = {job.id: number for number, job in enumerate(instance.jobs)}
    start = {job_number[entry.job]: entry.start for entry in schedule.jobs}
    return np.array(sorted(start, key=lambda job: (start[job] + duration[job], -duration[job])), np.int64)


def maintenance_plan_of(instance: Technicians, data: ProblemData, schedule: Schedule) -> MaintenancePlan:
    """The occurrences of a valid schedule, each moved into the nearest of its technician's slots."""
    slots = data.slots
    technician_number = {technician.id: number for number, technician in enumerate(instance.technicians)}
    slot = np.zeros(data.num_occurrences, np.int64)
    for k, visit in enumerate(schedule.maintenance):
        distance = np.maximum(slots.earliest - visit.start, visit.start - slots.latest)
        is_own = slots.technician == technician_number[visit.technician]
        slot[k] = np.where(is_own, distance, np.inf).argmin()
    start = np.array([visit.start + data.slack for visit in schedule.maintenance], float)
    return MaintenancePlan(slot=slot, start=start.clip(slots.earliest[slot], slots.latest[slot]))
