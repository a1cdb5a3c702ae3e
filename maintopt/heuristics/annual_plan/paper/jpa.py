"""The paper's job positioning algorithm (JPA), which turns a priority order of the jobs into a plan.

Each job in turn goes to the first team that shares a gap with its machine: as late in its window as it fits (inverted),
or as early (direct). Teams are tried in order of falling availability.
"""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import AnnualPlan, Schedule, periods, ragged
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import LEFT_OUT, Placement, schedule_of
from maintopt.instances.annual_plan.ragged import Ragged
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.kernels.annual_plan.earliest_times import earliest_times
from maintopt.kernels.annual_plan.timelines import (
    BLOCKED,
    Timelines,
    blocked_periods,
    first_ending_after,
    machine_resources,
    make_timelines,
    occupy,
    room_for_jobs,
)
from maintopt.runtime.jit import inner, kernel
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

NOT_YET_FOUND = -2  # for an entry of the machine, which is looked up only once the team has a gap


class JpaData(NamedTuple):
    # By job.
    earliest: IntArray
    latest: IntArray
    duration: IntArray
    penalty: FloatArray
    machine: IntArray  # as a resource of the timelines
    skill: IntArray
    # By team.
    horizon: IntArray
    cost: FloatArray
    teams_of_skill: Ragged
    empty: Timelines  # with the blocked periods and the hours off work, and with no room


class JpaPlan(NamedTuple):
    timelines: Timelines
    team: IntArray  # by job, or LEFT_OUT
    start: IntArray  # by job
    num_jobs: IntArray  # by team

    def placement(self) -> Placement:
        return Placement(start=np.where(self.team == LEFT_OUT, LEFT_OUT, self.start), crew=self.team.copy())


def make_jpa_data(data: ProblemData, finer: int = 1) -> JpaData:
    """With `finer` ticks for each of the data's."""
    end = int(data.jobs.latest.max())
    blocked = blocked_periods(data)
    teams_of_skill: list[list[int]] = [[] for _ in range(data.num_skills)]
    for team in sorted(range(data.num_teams), key=lambda team: -data.instance.teams[team].horizon):
        off_work = periods.complement(data.calendars[data.teams.calendar[team]], -1, end)
        blocked[team] = periods.union([blocked[team], off_work])
        for skill in data.teams.skills[team]:
            teams_of_skill[skill].append(team)
    return JpaData(
        earliest=data.jobs.earliest * finer,
        latest=data.jobs.latest * finer,
        duration=data.jobs.duration * finer,
        penalty=data.jobs.penalty,
        machine=machine_resources(data),
        skill=data.jobs.skill,
        horizon=data.teams.horizon * finer,
        cost=data.teams.cost,
        teams_of_skill=ragged.from_lists(teams_of_skill),
        empty=make_timelines([spans * finer for spans in blocked], 0),
    )


def make_jpa_plan(data: ProblemData, jpa_data: JpaData) -> JpaPlan:
    jobs_of_skill = np.bincount(data.jobs.skill)
    team_room = np.array([jobs_of_skill[list(skills)].sum() for skills in data.teams.skills], np.int64)
    room = room_for_jobs(data, team_room) + np.diff(jpa_data.empty.first)
    return JpaPlan(
        timelines=make_timelines([periods.NO_PERIODS] * len(room), room),
        team=np.full(data.num_jobs, LEFT_OUT),
        start=np.zeros(data.num_jobs, np.int64),
        num_jobs=np.zeros(data.num_teams, np.int64),
    )


@inner
def earliest_gap(data: JpaData, timelines: Timelines, job: int, team: int) -> int:
    """The earliest start in the job's window at which the team and the machine are both free, or LEFT_OUT."""
    duration = data.duration[job]
    machine = data.machine[job]
    time = data.earliest[job]
    last_start = min(data.latest[job], data.horizon[team]) - duration
    if duration == 0 or time > last_start:
        return time if time <= last_start else LEFT_OUT
    on_team = first_ending_after(timelines, team, time)
    on_machine = NOT_YET_FOUND
    while time <= last_start:
        if on_team < timelines.stop[team] and timelines.start[on_team] < time + duration:
            time = max(time, timelines.end[on_team])
            on_team += 1
        elif on_machine == NOT_YET_FOUND:
            on_machine = first_ending_after(timelines, machine, time)
        elif on_machine < timelines.stop[machine] and timelines.start[on_machine] < time + duration:
            time = max(time, timelines.end[on_machine])
            on_machine += 1
        else:
            return time
    return LEFT_OUT


@inner
def latest_gap(data: JpaData, timelines: Timelines, job: int, team: int) -> int:
    """The mirror of `earliest_gap`."""
    duration = data.duration[job]
    machine = data.machine[job]
    first_start = data.earliest[job]
    time = min(data.latest[job], data.horizon[team]) - duration
    if duration == 0 or time < first_start:
        return time if time >= first_start else LEFT_OUT
    on_team = min(first_ending_after(timelines, team, time + duration), timelines.stop[team] - 1)
    on_machine = NOT_YET_FOUND
    while time >= first_start:
        if on_team >= timelines.first[team] and timelines.end[on_team] > time:
            time = min(time, timelines.start[on_team] - duration)
            on_team -= 1
        elif on_machine == NOT_YET_FOUND:
            on_machine = min(first_ending_after(timelines, machine, time + duration), timelines.stop[machine] - 1)
        elif on_machine >= timelines.first[machine] and timelines.end[on_machine] > time:
            time = min(time, timelines.start[on_machine] - duration)
            on_machine -= 1
        else:
            return time
    return LEFT_OUT


@inner
def _clear(data: JpaData, plan: JpaPlan) -> None:
    timelines = plan.timelines
    for resource in range(len(timelines.stop)):
        entry = timelines.first[resource]
        for period in range(data.empty.first[resource], data.empty.stop[resource]):
            timelines.start[entry] = data.empty.start[period]
            timelines.end[entry] = data.empty.end[period]
            timelines.holder[entry] = BLOCKED
            entry += 1
        timelines.stop[resource] = entry
    for job in range(len(plan.team)):
        plan.team[job] = LEFT_OUT
    for team in range(len(plan.num_jobs)):
        plan.num_jobs[team] = 0


@kernel
def decode(data: JpaData, plan: JpaPlan, order: IntArray, inverted: bool, give_up: float) -> float:
    """Make the plan of an order. Returns the cost of its teams and outsourced jobs, or stops once that is `give_up`."""
    _clear(data, plan)
    data = pointers(data)
    plan = pointers(plan)
    teams = data.teams_of_skill
    cost = 0.0
    for job in order:
        for index in range(teams.first[data.skill[job]], teams.first[data.skill[job] + 1]):
            team = teams.items[index]
            if inverted:  # noqa: SIM108 - as one expression it would not fit a line
                start = latest_gap(data, plan.timelines, job, team)
            else:
                start = earliest_gap(data, plan.timelines, job, team)
            if start != LEFT_OUT:
                plan.team[job] = team
                plan.start[job] = start
                occupy(plan.timelines, team, job, start, start + data.duration[job])
                occupy(plan.timelines, data.machine[job], job, start, start + data.duration[job])
                if plan.num_jobs[team] == 0:
                    cost += data.cost[team]
                plan.num_jobs[team] += 1
                break
        if plan.team[job] == LEFT_OUT:
            cost += data.penalty[job]
        if cost >= give_up:
            break
    return cost


class Decoder:
    """Decodes priority orders, on one plan for each worker."""

    def __init__(self, data: ProblemData, workers: int, *, inverted: bool) -> None:
        self.data = data
        self.inverted = inverted
        self._jpa_data = make_jpa_data(data)
        self._plans = [make_jpa_plan(data, self._jpa_data) for _ in range(workers)]
        self.is_placeable = earliest_times(data).is_placeable
        self._fixed_cost = data.sunk_cost + math.fsum(data.jobs.penalty[~self.is_placeable])

    @property
    def num_workers(self) -> int:
        return len(self._plans)

    def cost(self, order: IntArray, worker: int = 0, give_up: float = math.inf) -> float:
        placeable = order[self.is_placeable[order]]
        plan = self._plans[worker]
        return self._fixed_cost + decode(self._jpa_data, plan, placeable, self.inverted, give_up - self._fixed_cost)

    def offer(self, order: IntArray, run: Run[Schedule], *, settles: bool = False) -> None:
        """Hand the order's plan to the ledger. One that `settles` the matter is taken in any case, with its order."""
        cost = self.cost(order)
        placement = self._plans[0].placement()
        priority = order if settles else None
        run.ledger.offer(cost, lambda: schedule_of(self.data, placement, priority=priority), force=settles)


def jpa(instance: AnnualPlan, run: Run[Schedule], *, inverted: bool) -> None:
    """Decode the jobs in the order of the instance."""
    data = problem_data(instance)
    Decoder(data, 1, inverted=inverted).offer(np.flatnonzero(~data.is_pinned), run)
