"""Among plans of equal cost, the one that a planner wants.

In this order: an earlier plan's jobs where they were; late jobs as soon as possible, the costliest first; other jobs
early, or near their target; and like teams evenly loaded. It works in exact ticks, so it also closes the gaps that
rounding to slots has left, and adds jobs that then fit.
"""

from dataclasses import replace

import numpy as np

from maintopt.heuristics.annual_plan import shifting
from maintopt.heuristics.annual_plan.shifting import NO_TARGET, Draft, make_preferences
from maintopt.instances.annual_plan import AnnualPlan, Schedule, periods
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.placement import (
    LEFT_OUT,
    Placement,
    jobs_by_team,
    placement_of,
    schedule_of,
    stand_alike,
)
from maintopt.instances.array_types import BoolArray, IntArray
from maintopt.kernels.annual_plan.first_fit import Times, make_calendars, make_tasks
from maintopt.kernels.annual_plan.retiming import as_placement
from maintopt.kernels.annual_plan.timelines import blocked_periods, make_timelines, room_for_jobs

PASSES_IN_ORDER_OF_TIME = 2
SPARE_ENTRIES = 16  # in a team's timeline, besides twice its fair share of the jobs
HOURS_TO_WAIT_WITH_SHIFTS = 24  # for the sake of an even load


class _Polish:
    def __init__(self, data: ProblemData, given: Placement, previous: Placement) -> None:
        self._given = given
        self._is_placed = given.is_placed
        self._stays = stand_alike(data, given, previous)
        self._due = data.end_costs.due()
        # A job that is out may be added, but late only where that costs less.
        is_better_out = ~self._is_placed & (data.end_costs.highest() > data.jobs.penalty)
        latest = np.where(is_better_out, np.minimum(self._due, data.jobs.latest), data.jobs.latest)
        self._data = replace(data, jobs=data.jobs._replace(latest=latest))

        num_jobs = jobs_by_team(data, given)
        may_use = np.zeros((data.num_skills, data.num_teams + 1), bool)  # the last column is for an empty seat
        for team in np.flatnonzero((num_jobs > 0) | (data.teams.cost == 0)):
            may_use[list(data.teams.skills[team]), team] = True
        seats_for_each_team = np.bincount(data.jobs.skill, data.crew_size) / may_use.sum(axis=1).clip(1)
        fair_share = (seats_for_each_team @ may_use[:, :-1]).astype(np.int64)
        self._room = room_for_jobs(data, num_jobs + 2 * fair_share + SPARE_ENTRIES)

        can_go_back = data.in_all_seats(may_use[np.repeat(data.jobs.skill, data.crew_size), previous.crew])
        previous = previous._replace(start=np.where(can_go_back, previous.start, LEFT_OUT))
        self._preferences = make_preferences(data, may_use, _targets(data), previous)

    def best(self) -> Placement:
        """Late jobs get the first days only if the others make way first. That is tried too, where there are any."""
        draft = self._booked(self._data, self._given.start, self._given.crew)
        is_late = self._is_placed & ~self._stays & (draft.times.end > self._due)
        urgency = self._urgency(is_late)
        drafts = [draft]
        if is_late.any():
            drafts.insert(0, self._booked(self._data, self._latest_starts(draft.times), draft.times.crew))
        for each in drafts:
            self._pull_forward(each, urgency)

        def rank(times: Times) -> tuple[float, int, float]:
            data = self._data
            costs = np.where(times.start == FOREVER, data.jobs.penalty, data.end_costs.at(times.end))
            num_staying = int((times.start == self._preferences.previous.start).sum())
            weight = data.end_costs.highest()[is_late] + 1e-3  # lateness that costs nothing counts a little
            return float(costs.sum()), -num_staying, float(weight @ times.end[is_late])

        return as_placement(min((each.times for each in drafts), key=rank))

    def _booked(self, data: ProblemData, start: IntArray, crew: IntArray) -> Draft:
        start = np.where(self._is_placed, start, FOREVER)
        draft = Draft(
            times=Times(start=start, end=start.copy(), crew=crew.copy()),
            load=np.array([periods.total_length(pins) for pins in data.teams.blocked], float),
            timelines=make_timelines(blocked_periods(data), self._room),
            calendars=make_calendars(data),
            tasks=make_tasks(data),
        )
        shifting.book_all(draft, np.argsort(start, kind="stable")[: self._is_placed.sum()])
        return draft

    def _latest_starts(self, times: Times) -> IntArray:
        """Put each job off as far as it goes at no cost. That is to start it as soon as it can, with time reversed."""
        data = self._data
        horizon = np.minimum.reduceat(data.teams.horizon[times.crew], data.jobs.first_seat[:-1])
        latest = np.minimum(data.jobs.latest, horizon)
        latest = np.where(times.end <= self._due, np.minimum(latest, self._due), latest)
        mirrored = self._booked(_mirrored(data, latest), -times.end, times.crew)
        order = np.argsort(mirrored.times.start, kind="stable")
        mirrored.times.end[~self._is_placed] = -FOREVER  # a successor that is left out holds nothing up
        shifting.advance(mirrored, order[(self._is_placed & ~self._stays)[order]])
        return -mirrored.times.end

    def _urgency(self, is_late: BoolArray) -> IntArray:
        """A rank from 1 up for the late jobs, by their cost, which their predecessors share; 0 for the others."""
        data = self._data
        late = np.flatnonzero(is_late)
        cheapest_first = np.lexsort((-self._due[late], data.jobs.penalty[late], data.end_costs.highest()[late]))
        urgency = np.zeros(data.num_jobs, np.int64)
        urgency[late[cheapest_first]] = 1 + np.arange(len(late))
        for arc in data.precedences.arcs_backwards():
            urgency[arc.predecessor] = max(urgency[arc.predecessor], urgency[arc.successor])
        return urgency

    def _pull_forward(self, draft: Draft, urgency: IntArray) -> None:
        data = self._data
        preferences = self._preferences
        times = draft.times
        may_move = ~self._stays & ~data.is_pinned
        deadline = np.minimum(self._due, data.jobs.latest)
        order = np.lexsort(
            (data.precedences.rank, deadline, data.jobs.earliest, -urgency, ~preferences.previous.is_placed)
        )
        shifting.prefer(draft, preferences, order[(may_move & self._is_placed)[order]])

        may_fit = data.jobs.duration <= self._longest_gaps(draft)[data.jobs.skill]
        shifting.prefer(draft, preferences, order[(may_move & ~self._is_placed & may_fit)[order]])

        may_move &= times.start < FOREVER
        for _ in range(PASSES_IN_ORDER_OF_TIME):
            order = np.lexsort((times.start, -urgency))
            shifting.prefer(draft, preferences, order[may_move[order]])

        may_wait = (
            may_move & (urgency == 0) & (preferences.target == NO_TARGET) & (times.start != preferences.previous.start)
        )
        shifting.level(draft, preferences, np.flatnonzero(may_wait), self._patience())

    def _longest_gaps(self, draft: Draft) -> IntArray:
        """For each skill, the most working time that a team has between two jobs. A longer job need not look for room."""
        data = self._data
        timelines = draft.timelines
        first_opening = data.jobs.earliest.min()
        longest = np.zeros(data.num_skills, np.int64)
        for team, skills in enumerate(map(list, data.teams.skills)):
            entries = slice(timelines.first[team], timelines.stop[team])
            taken = periods.union([np.column_stack([timelines.start[entries], timelines.end[entries]])])
            gaps = periods.complement(taken, first_opening, data.teams.horizon[team])
            worked = periods.worked_by(data.calendars[data.teams.calendar[team]], gaps)
            longest[skills] = np.maximum(longest[skills], np.diff(worked).max(initial=0))
        return longest

    def _patience(self) -> int:
        """How long a job may wait for the sake of an even load: a day in a plan with shifts, and else about one job."""
        data = self._data
        patience = float(np.median(data.jobs.duration))
        if any(len(work) > 1 for work in data.calendars):
            patience = max(patience, HOURS_TO_WAIT_WITH_SHIFTS * data.axis.scale)
        return int(patience)


def _targets(data: ProblemData) -> IntArray:
    hours = np.array([np.nan if job.target is None else job.target for job in data.instance.jobs])
    return np.where(np.isnan(hours), NO_TARGET, data.axis.ticks(np.nan_to_num(hours).clip(0, 1e9)))


def _mirrored(data: ProblemData, latest: IntArray) -> ProblemData:
    """The data with time running backwards, as far as a draft reads them. Each job is to end by `latest`."""

    def reversed_in_time(sets: list[IntArray]) -> list[IntArray]:
        return [-spans[::-1, ::-1] for spans in sets]

    arcs = data.precedences
    return replace(
        data,
        jobs=data.jobs._replace(earliest=-latest, latest=-data.jobs.earliest),
        precedences=replace(arcs, predecessor=arcs.successor, successor=arcs.predecessor, order=arcs.order[::-1]),
        teams=data.teams._replace(
            horizon=np.full(data.num_teams, FOREVER), blocked=reversed_in_time(data.teams.blocked)
        ),
        calendars=reversed_in_time(data.calendars),
        machine_blocked=reversed_in_time(data.machine_blocked),
    )


def polished(instance: AnnualPlan, schedule: Schedule, earlier: Schedule | None) -> Schedule:
    """It costs no more. Jobs that do not move keep their starts to the last digit."""
    if not instance.teams:
        return schedule
    data = problem_data(instance, plans=[schedule, earlier])
    given = placement_of(data, schedule)
    previous = placement_of(data, earlier)
    found = _Polish(data, given, previous).best()
    kept = []
    for plan, placement in ((schedule, given), (earlier, previous)):
        if plan is not None:
            unmoved = {instance.jobs[job].id for job in np.flatnonzero(stand_alike(data, found, placement)).tolist()}
            kept += [entry for entry in plan.jobs if entry.job in unmoved]
    return schedule_of(data, found, kept=kept)
