"""Whether there is room for a job: a crew, and a time in its window at which that crew and its machine are free.

The answer only serves to explain a plan. It decides neither whether a schedule is valid nor what it costs.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Job
from maintopt.instances.annual_plan.calendar import Calendar, Span, touching
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.timing import periods_after

NO_PERIODS: Calendar = []
ALL_TIME: Calendar = [(-math.inf, math.inf)]
MOST_CREWS_TRIED = 2000  # There are exponentially many crews. After so many, a job is taken to have no room.


class Availability(NamedTuple):
    """When one team can work. A pausable job may span the time that it is `absent`, but not the time that it is `busy`."""

    horizon: float
    absent: Calendar = NO_PERIODS
    busy: Calendar = NO_PERIODS  # with other jobs


class Candidates:
    """The teams from which a job's crew may be chosen."""

    def __init__(self, teams: Iterable[Availability]) -> None:
        self.teams = list(teams)
        # One of each kind is enough for a job that needs one team. Like teams share their lists of periods.
        self.distinct = list({(team.horizon, id(team.absent), id(team.busy)): team for team in self.teams}.values())


class RoomFinder:
    """Looks for room for the jobs of one plan.

    It remembers calendars by their identity, so those that it is given must live, unchanged, as long as it does.
    """

    def __init__(self, instance: AnnualPlan) -> None:
        self._instance = instance
        self._known_gaps: dict[tuple[int, int, float, bool], Calendar] = {}

    def has_room(self, job: Job, candidates: Candidates, machine_busy: Calendar = NO_PERIODS) -> bool:
        """Whether some crew of the candidates could do the job in its window, at a time when its machine is not busy."""
        if job.teams_needed == 1:
            return any(self._crew_has_room(job, [team], machine_busy) for team in candidates.distinct)
        able_alone = [team for team in candidates.teams if self._crew_has_room(job, [team], machine_busy)]
        return self._some_crew_has_room(job, able_alone, machine_busy)

    def _some_crew_has_room(self, job: Job, teams: list[Availability], machine_busy: Calendar) -> bool:
        """A depth-first search, which adds one team at a time for as long as the crew so far has room."""
        tries_left = MOST_CREWS_TRIED

        def can_complete(crew: list[Availability], first_candidate: int) -> bool:
            nonlocal tries_left
            num_missing = job.teams_needed - len(crew)
            if num_missing == 0:
                return True
            for i in range(first_candidate, len(teams) - num_missing + 1):
                if tries_left == 0:
                    return False
                tries_left -= 1
                larger_crew = [*crew, teams[i]]
                if self._crew_has_room(job, larger_crew, machine_busy) and can_complete(larger_crew, i + 1):
                    return True
            return False

        return can_complete([], 0)

    def _crew_has_room(self, job: Job, crew: Sequence[Availability], machine_busy: Calendar) -> bool:
        earliest = job.earliest
        latest = min(job.latest, *[team.horizon for team in crew])
        hours = hours_needed(job)
        if latest - earliest < hours:
            return False
        if job.duration <= TOLERANCE:  # It holds neither team nor machine.
            return True

        # Look in each gap between the first team's jobs for a period in which nothing else is busy either.
        may_pause = self._instance.may_pause(job)
        gaps = touching(self._gaps_worth_trying(crew[0], hours, may_pause), earliest, latest)
        if not gaps:
            return False
        others_busy = [machine_busy, *[team.busy for team in crew[1:]]]
        absent = [team.absent for team in crew]
        for gap_start, gap_end in gaps:
            for start, end in _free_periods(others_busy, max(gap_start, earliest), min(gap_end, latest)):
                if _can_hold(_free_periods(absent, start, end), hours, may_pause):
                    return True
        return False

    def _gaps_worth_trying(self, team: Availability, hours: float, may_pause: bool) -> Calendar:
        """The gaps between a team's jobs, without those that are plainly too short. In a full plan, nearly all are."""
        if not team.busy:
            return ALL_TIME
        # Rounded down to a power of two, so that jobs of similar length share a list.
        least_hours = 2.0 ** math.floor(math.log2(hours)) if hours > 0 else 0.0
        key = (id(team.busy), id(team.absent), least_hours, may_pause)
        if key not in self._known_gaps:
            self._known_gaps[key] = [
                (start, end)
                for start, end in _free_periods([team.busy], -math.inf, math.inf)
                if _can_hold(_free_periods([team.absent], start, end), least_hours, may_pause)
            ]
        return self._known_gaps[key]


def hours_needed(job: Job) -> float:
    """The shortest period that holds the job, which may stick out by the tolerance at each end."""
    return job.duration - 2 * TOLERANCE


def _free_periods(calendars: Iterable[Calendar], start: float, end: float) -> Iterator[Span]:
    """What all the calendars leave free between `start` and `end`. The first few mostly settle the question."""
    free_from = start
    if in_use := [calendar for calendar in calendars if calendar]:
        for busy_from, busy_to in periods_after(in_use, start):
            if busy_from >= end:
                break
            if busy_from > free_from:
                yield free_from, busy_from
            free_from = max(free_from, busy_to)
    if free_from < end:
        yield free_from, end


def _can_hold(periods: Iterable[Span], hours: float, may_pause: bool) -> bool:
    """Whether the periods have so many hours: together for a job that may pause, and otherwise in one piece."""
    total = 0.0
    for start, end in periods:
        length = end - start
        total += length
        usable = total if may_pause else length
        if usable >= hours:
            return True
    return False
