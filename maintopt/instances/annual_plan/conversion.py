"""Makes the arrays of an annual plan: hours become ticks, and pinned jobs become blocked periods and narrower windows."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods, ragged
from maintopt.instances.annual_plan.arrays import NO_MACHINE, EndCosts, Jobs, Precedences, ProblemData, Teams, TimeAxis
from maintopt.instances.annual_plan.calendar import Span
from maintopt.instances.annual_plan.data import AnnualPlan, Schedule
from maintopt.instances.annual_plan.grid import FINEST_SCALE, choose_grid
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.instances.base import TOLERANCE


def problem_data(
    instance: AnnualPlan, *, bounding: bool = False, least_scale: int = 1, plans: Iterable[Schedule | None] = ()
) -> ProblemData:
    """`bounding` data admit every plan that the checker passes. Others admit only such plans.

    There are at least `least_scale` ticks in an hour, and enough to hold the starts of `plans`.
    """
    hours = _Hours(instance, bounding=bounding)
    starts = [entry.start for plan in plans if plan is not None for entry in plan.jobs]
    data = _Ticks(hours, least_scale, starts).ignoring_pins()
    pins = _pinned_spans(data)
    return _with_pins_in_precedences(_with_pins_as_blocks(data, pins), pins)


class _Hours:
    """An instance's times as arrays of hours."""

    def __init__(self, instance: AnnualPlan, *, bounding: bool) -> None:
        jobs = instance.jobs
        self.instance = instance
        self.bounding = bounding
        self.earliest = np.array([job.earliest for job in jobs], float)
        self.latest = np.array([job.latest for job in jobs], float)
        self.duration = np.array([job.duration for job in jobs], float)
        self.may_pause = np.array([instance.may_pause(job) for job in jobs])
        self.pinned_starts = [job.pinned.start for job in jobs if job.pinned]

        self.absences = instance.absences()
        self.downtimes = instance.downtimes()
        # Teams with the same calendar share one list of absences.
        self.distinct_absences = {id(spans): spans for spans in self.absences.values()}
        closed = [*self.distinct_absences.values(), *self.downtimes.values()]
        self.edges = np.array([time for spans in closed for span in spans for time in span], float)

        self.last_needed = self._last_needed()
        if bounding:  # far windows would only cost digits
            self.latest = self.latest.clip(max=self.last_needed)
        self.horizon = np.minimum([team.horizon for team in instance.teams], self.latest.max())
        self.end_costs = self._end_costs()

    def _last_needed(self) -> float:
        """After the last window or calendar has opened, no job need wait for anything but another job."""
        last_closing = float(self.latest.max())
        fits_at_the_very_end = (self.duration < 4 * TOLERANCE).any()
        end = last_closing + 4 * TOLERANCE if fits_at_the_very_end else last_closing
        edges = np.append(self.edges, self.pinned_starts)
        last_opening = max(self.earliest.max(), edges[edges < end].max(initial=0))
        return min(math.ceil(last_opening + math.fsum(self.duration)) + 1, last_closing)

    def _end_costs(self) -> "_Steps":
        """The steps that a job can miss within its window. Any deadline before hour 0 is as good as hour -1."""
        jobs = self.instance.jobs
        steps = [(j, job.due, job.late_penalty or 0) for j, job in enumerate(jobs) if job.due is not None]
        job, deadline, cost = np.array(steps, float).reshape(-1, 3).T
        job = job.astype(np.int64)
        can_be_missed = deadline < self.latest[job]
        return _Steps(job=job[can_be_missed], deadline=deadline[can_be_missed].clip(-1), cost=cost[can_be_missed])


class _Steps(NamedTuple):
    """Of all jobs' end costs, in order of job and then of time."""

    job: IntArray
    deadline: FloatArray
    cost: FloatArray


class _Ticks:
    """Chooses a grid and converts to it. On the finest grid this is where the checker's tolerance is spent."""

    def __init__(self, hours: _Hours, least_scale: int, starts: list[float]) -> None:
        self._hours = hours
        self._instance = hours.instance
        last = hours.latest.max()
        moments = [
            hours.earliest,
            hours.latest,
            hours.end_costs.deadline.clip(0),
            hours.horizon,
            hours.pinned_starts,
            [start for start in starts if 0 <= start <= last],
        ]
        self._grid = choose_grid(
            hours.duration,
            np.concatenate(moments),
            hours.edges,
            least_scale=least_scale,
            bounding=hours.bounding,
            has_pauses=bool(hours.may_pause.any()),
        )
        self._tolerance = self._grid.tolerance(hours.latest)  # by job
        self._axis = TimeAxis(self._grid, zero=2 * int(self._tolerance.max()) + 1)

        self._shortening = self._tolerance
        self._extension = np.zeros_like(self._tolerance)
        if hours.bounding:
            # A job that pauses may also skip its last moments before a pause.
            self._shortening = np.where(hours.may_pause, 2 * self._tolerance, self._tolerance)
            # What cannot be taken off a very short job is added to its deadlines.
            self._extension = (self._shortening - self._grid.ticks(hours.duration)).clip(0)

    def ignoring_pins(self) -> ProblemData:
        hours = self._hours
        instance = self._instance
        skills = _numbered(job.skill for job in instance.jobs)
        machines = _numbered(job.machine for job in instance.jobs if job.machine is not None)
        jobs = self._jobs(skills, machines)
        absences = hours.distinct_absences.values()
        return ProblemData(
            instance=instance,
            job_ids=[job.id for job in instance.jobs],
            axis=self._axis,
            jobs=jobs,
            end_costs=self._end_costs(),
            precedences=self._precedences(jobs),
            teams=self._teams(skills),
            calendars=[periods.complement(self._closed(spans), start=-1) for spans in absences],
            machine_blocked=[self._closed(hours.downtimes.get(name, [])) for name in machines],
            num_skills=len(skills),
            is_pinned=np.array([job.pinned is not None for job in instance.jobs]),
            is_required=np.zeros(len(instance.jobs), bool),
            sunk_cost=0.0,
            highest_cost=math.inf,
            last_needed_hour=hours.last_needed,
        )

    def _jobs(self, skills: dict[str, int], machines: dict[str, int]) -> Jobs:
        hours = self._hours
        jobs = self._instance.jobs
        earliest = self._axis.ticks(hours.earliest)
        if hours.bounding:
            earliest -= self._tolerance
        duration = (self._grid.ticks(hours.duration) - self._shortening).clip(0)
        return Jobs(
            earliest=earliest,
            latest=self._axis.ticks(hours.latest) + self._extension,
            duration=duration,
            is_pausable=hours.may_pause & (duration > 0),
            penalty=np.array([job.penalty for job in jobs], float),
            skill=np.array([skills[job.skill] for job in jobs], np.int64),
            machine=np.array([NO_MACHINE if job.machine is None else machines[job.machine] for job in jobs], np.int64),
            first_seat=ragged.offsets([job.teams_needed for job in jobs]),
        )

    def _end_costs(self) -> EndCosts:
        steps = self._hours.end_costs
        return EndCosts(
            first=np.searchsorted(steps.job, np.arange(len(self._instance.jobs) + 1)),
            deadline=self._axis.ticks(steps.deadline) + self._extension[steps.job],
            cost=steps.cost,
        )

    def _precedences(self, converted: Jobs) -> Precedences:
        jobs = self._instance.jobs
        arcs = []
        order = np.arange(len(jobs))
        if any(job.after for job in jobs):
            number = _numbered(job.id for job in jobs)
            arcs = [(number[name], j) for j, job in enumerate(jobs) for name in dict.fromkeys(job.predecessors)]
            order = np.array([number[name] for name in in_order({job.id: job.predecessors for job in jobs})])
        predecessor, successor = np.array(arcs, np.int64).reshape(-1, 2).T.copy()
        is_timed = np.ones(len(arcs), bool)
        if self._hours.bounding and self._grid.scale == FINEST_SCALE:
            # Jobs that are shorter than the tolerance can follow each other backwards in time.
            is_timed = converted.duration[predecessor] > 0
        return Precedences(predecessor=predecessor, successor=successor, is_timed=is_timed, order=order)

    def _teams(self, skills: dict[str, int]) -> Teams:
        teams = self._instance.teams
        calendar = {key: number for number, key in enumerate(self._hours.distinct_absences)}
        return Teams(
            skills=[tuple(sorted({skills[name] for name in team.skills if name in skills})) for team in teams],
            cost=np.array([team.cost for team in teams], float),
            horizon=self._axis.ticks(self._hours.horizon) + self._extension.max(),
            calendar=np.array([calendar[id(self._hours.absences[team.id])] for team in teams], np.int64),
            blocked=[periods.NO_PERIODS] * len(teams),
        )

    def _closed(self, spans: list[Span]) -> IntArray:
        """For a bound, a job may start before a period's end by the tolerance. Its own end is that early already."""
        if not spans:
            return periods.NO_PERIODS
        hours = np.array(spans, float)
        closed = self._axis.ticks(hours)
        if self._hours.bounding:
            closed[:, 1] -= self._grid.tolerance(hours[:, 1])
        return periods.union([closed])


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


class _PinnedSpan(NamedTuple):
    """In bounding data the pin may move by the tolerance, so these are its latest start and its earliest end."""

    start: int
    end: int
    teams: list[int]


def _pinned_spans(data: ProblemData) -> dict[int, _PinnedSpan]:
    instance = data.instance
    team_number = _numbered(team.id for team in instance.teams)
    joint_work: dict[frozenset[int], IntArray] = {}
    spans = {}
    for job in np.flatnonzero(data.is_pinned).tolist():
        pin = instance.jobs[job].pinned
        assert pin is not None
        teams = [team_number[name] for name in pin.teams]
        start = int(data.axis.ticks(pin.start))
        leeway = 0
        if data.axis.grid.bounding:
            leeway = int(data.axis.grid.tolerance(min(instance.jobs[job].latest, data.last_needed_hour)))
        duration = int(data.jobs.duration[job])
        end = start - leeway + duration
        if data.jobs.is_pausable[job]:
            calendars = frozenset(data.teams.calendar[teams].tolist())
            if calendars not in joint_work:
                joint_work[calendars] = periods.intersection(data.calendars[number] for number in calendars)
            end = periods.finish(joint_work[calendars], start - leeway, duration)
        spans[job] = _PinnedSpan(start=start + leeway, end=end, teams=teams)
    return spans


def _with_pins_as_blocks(data: ProblemData, pins: dict[int, _PinnedSpan]) -> ProblemData:
    """Pinned jobs block their teams and machines, and what they cost is sunk."""
    on_team = defaultdict(list)
    on_machine = defaultdict(list)
    ends = np.full(data.num_jobs, -periods.FOREVER)
    for job, pin in pins.items():
        ends[job] = pin.end
        for team in pin.teams:
            on_team[team].append((pin.start, pin.end))
        if data.jobs.machine[job] != NO_MACHINE:
            on_machine[data.jobs.machine[job]].append((pin.start, pin.end))

    team_blocked = list(data.teams.blocked)
    for team, spans in on_team.items():
        team_blocked[team] = periods.union([spans])
    machine_blocked = list(data.machine_blocked)
    for machine, spans in on_machine.items():
        machine_blocked[machine] = periods.union([machine_blocked[machine], spans])

    paid_teams = list(on_team)
    sunk_cost = math.fsum(data.end_costs.at(ends)[data.is_pinned]) + math.fsum(data.teams.cost[paid_teams])
    team_cost = data.teams.cost.copy()
    team_cost[paid_teams] = 0
    every_cost = sunk_cost + team_cost.sum() + data.jobs.penalty.sum() + data.end_costs.cost.sum()
    return replace(
        data,
        teams=data.teams._replace(cost=team_cost, blocked=team_blocked),
        machine_blocked=machine_blocked,
        sunk_cost=sunk_cost,
        highest_cost=math.ceil(every_cost),
    )


def _with_pins_in_precedences(data: ProblemData, pins: dict[int, _PinnedSpan]) -> ProblemData:
    """An arc to or from a pinned job narrows the other job's window. A job that a pinned one waits for is required."""
    earliest = data.jobs.earliest.copy()
    latest = data.jobs.latest.copy()
    is_required = np.zeros(data.num_jobs, bool)
    for arc in data.precedences.arcs_backwards() if pins else ():
        predecessor = arc.predecessor
        successor = arc.successor
        if predecessor not in pins and (successor in pins or is_required[successor]):
            is_required[predecessor] = True
        if arc.is_timed and predecessor in pins:
            earliest[successor] = max(earliest[successor], pins[predecessor].end)
        if arc.is_timed and successor in pins:
            latest[predecessor] = min(latest[predecessor], pins[successor].start)

    penalty = data.jobs.penalty.copy()
    penalty[data.is_pinned] = 0
    penalty[is_required] = 2.0 * (data.highest_cost + 1)
    return replace(
        data,
        jobs=data.jobs._replace(earliest=earliest, latest=latest, penalty=penalty),
        precedences=_between_free_jobs(data.precedences, data.is_pinned),
        is_required=is_required,
    )


def _between_free_jobs(arcs: Precedences, is_pinned: BoolArray) -> Precedences:
    is_free = ~is_pinned[arcs.predecessor] & ~is_pinned[arcs.successor]
    return replace(
        arcs, predecessor=arcs.predecessor[is_free], successor=arcs.successor[is_free], is_timed=arcs.is_timed[is_free]
    )
