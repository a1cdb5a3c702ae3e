"""Why a job fits into no plan, not even into an empty one.

To name the cause, the job is tried again with one restriction after another lifted, until there is room for it.
"""

import math
from collections import defaultdict
from functools import cached_property

from maintopt.instances.annual_plan import Job, Team
from maintopt.instances.annual_plan.calendar import WEEK, Calendar
from maintopt.validation.annual_plan.reason_names import Reason
from maintopt.validation.annual_plan.room import NO_PERIODS, Availability, Candidates, RoomFinder, hours_needed
from maintopt.validation.annual_plan.timing import Timing

LONG_ENOUGH_FOR_ANY_SHIFT = 3 * WEEK  # Shifts repeat weekly, so such a window holds each of them whole.


class Obstacles:
    """What stands in the way of a plan's jobs before any other job is planned."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._instance = timing.instance
        self.room = RoomFinder(timing.instance)
        self.teams_with_skill: dict[str, list[Team]] = defaultdict(list)
        for team in timing.instance.teams:
            for skill in set(team.skills):
                self.teams_with_skill[skill].append(team)

        self._known_reasons: dict[str, Reason | None] = {}  # by job, for those in a chain of precedences
        self._known_idle_teams: dict[str, Candidates] = {}  # by skill
        self._known_off_shift: dict[tuple[str | None, float], Calendar] = {}  # by a team's own shifts and their end

    def downtime(self, job: Job) -> Calendar:
        """When the job's machine is unavailable."""
        if job.machine is None:
            return NO_PERIODS
        return self._timing.downtimes.get(job.machine, NO_PERIODS)

    def idle_teams(self, skill: str) -> Candidates:
        """The teams with the skill, with their horizons and absences, and with no other job."""
        if skill not in self._known_idle_teams:
            self._known_idle_teams[skill] = Candidates(
                Availability(team.horizon, absent=self._timing.absences[team.id])
                for team in self.teams_with_skill[skill]
            )
        return self._known_idle_teams[skill]

    def why_it_never_fits(self, job: Job) -> Reason | None:
        """Why no plan can have the job or one of the jobs that it waits for. None if nothing is known against it."""
        if not job.after:
            return self.why_it_cannot_fit_alone(job)

        # Predecessors are judged first. A chain may be longer than Python's recursion allows, so this keeps a stack.
        known = self._known_reasons
        stack = [job]
        while stack:
            waiting = stack.pop()
            if waiting.id in known:
                continue
            unjudged = [self._timing.jobs[name] for name in waiting.predecessors if name not in known]
            if unjudged:
                stack += [waiting, *unjudged]
                continue
            reason = self.why_it_cannot_fit_alone(waiting)
            if reason is None and any(known[name] for name in waiting.predecessors):
                reason = Reason.PREDECESSOR_NEVER_FITS
            known[waiting.id] = reason
        return known[job.id]

    def why_it_cannot_fit_alone(self, job: Job) -> Reason | None:
        """Why the job would not fit even as the plant's only job. None if it would."""
        teams = self.teams_with_skill[job.skill]
        if job.latest - job.earliest < hours_needed(job):
            return Reason.WINDOW_TOO_SHORT
        if len(teams) < job.teams_needed:
            return Reason.TOO_FEW_TEAMS if teams else Reason.NO_TEAM
        if self.room.has_room(job, self.idle_teams(job.skill), self.downtime(job)):
            return None

        never_absent = Candidates(Availability(team.horizon) for team in teams)
        if not self.room.has_room(job, never_absent):
            return Reason.WINDOW_TOO_SHORT  # Too little of it lies before the teams' horizons.
        if self.room.has_room(job, self.idle_teams(job.skill)):
            return Reason.MACHINE_DOWN
        return self._why_no_team_has_time(job, teams)

    def _why_no_team_has_time(self, job: Job, teams: list[Team]) -> Reason:
        never_on_leave = Candidates(
            Availability(team.horizon, absent=self._off_shift(team, self._end_of_plan)) for team in teams
        )
        if self.room.has_room(job, never_on_leave):
            return Reason.TEAMS_AWAY
        if self._instance.may_pause(job):
            return Reason.TOO_FEW_WORKING_HOURS

        at_any_time = job.model_copy(update={"earliest": 0, "latest": LONG_ENOUGH_FOR_ANY_SHIFT})
        on_every_shift = Candidates(
            Availability(math.inf, absent=self._off_shift(team, at_any_time.latest)) for team in teams
        )
        if self.room.has_room(at_any_time, on_every_shift):
            return Reason.NO_SHIFT_IN_WINDOW
        return Reason.LONGER_THAN_ANY_SHIFT

    def _off_shift(self, team: Team, until: float) -> Calendar:
        key = (team.shifts, until)
        if key not in self._known_off_shift:
            self._known_off_shift[key] = self._instance.off_shift(team, until)
        return self._known_off_shift[key]

    @cached_property
    def _end_of_plan(self) -> float:
        return self._instance.end()
