"""Why a valid plan leaves a job out, or does it late. All other jobs are taken to stay where they are."""

import math
from collections import defaultdict
from collections.abc import Iterable

from maintopt.instances.annual_plan import AnnualPlan, Job, Schedule, Team
from maintopt.instances.annual_plan.calendar import Calendar, Span, merged
from maintopt.validation.annual_plan.obstacles import Obstacles
from maintopt.validation.annual_plan.reason_names import Reason
from maintopt.validation.annual_plan.room import NO_PERIODS, Availability, Candidates
from maintopt.validation.annual_plan.timing import Timing


class Reasons:
    """The reasons for one valid schedule. After replanning, nothing can be planned before `now`."""

    def __init__(self, instance: AnnualPlan, schedule: Schedule, now: float | None = None) -> None:
        self._timing = Timing(instance)
        self._obstacles = Obstacles(self._timing)
        self._now = -math.inf if now is None else now
        self._ends = self._timing.ends(schedule)

        self._spans_on_machine: dict[str | None, list[Span]] = defaultdict(list)
        self._spans_on_team: dict[str, list[Span]] = defaultdict(list)  # Only the teams in use are keys.
        for entry in schedule.jobs:
            span = (entry.start, self._ends[entry.job])
            self._spans_on_machine[self._timing.jobs[entry.job].machine].append(span)
            for name in entry.teams:
                self._spans_on_team[name].append(span)

        # Few machines and teams may be asked about, so their calendars are made when they are first needed.
        self._known_machines: dict[str, Calendar] = {}
        self._known_teams: dict[str, Availability] = {}
        self._known_skills: dict[str, Candidates] = {}

    def left_out(self) -> list[tuple[Job, Reason]]:
        """The jobs that are left out, in the instance's order."""
        return [(job, self._why_left_out(job)) for job in self._timing.jobs.values() if job.id not in self._ends]

    def late(self) -> list[tuple[Job, Reason]]:
        """The late jobs, in the schedule's order."""
        planned = (self._timing.jobs[name] for name in self._ends)
        return [(job, self._why_late(job)) for job in planned if job.is_late(self._ends[job.id])]

    def _why_left_out(self, job: Job) -> Reason:
        if reason := self._obstacles.why_it_never_fits(job):
            return reason
        if job.earliest < self._now:
            job = _not_before(job, self._now)
            if self._obstacles.why_it_cannot_fit_alone(job):
                return Reason.WINDOW_HAS_PASSED
        if any(name not in self._ends for name in job.predecessors):
            return Reason.PREDECESSOR_LEFT_OUT
        return self._what_is_in_the_way(job, saving=job.penalty) or self._why_room_is_not_used(job)

    def _why_room_is_not_used(self, job: Job) -> Reason:
        """For a job that is left out and would fit. If it would only fit late, it saves less."""
        if not job.late_penalty or self._why_not_on_time(job, saving=job.penalty) is None:
            return Reason.LEFT_OUT_DESPITE_ROOM
        saving_if_late = job.penalty - job.late_penalty
        if saving_if_late <= 0:
            return Reason.NO_GAIN_IF_LATE
        return self._what_is_in_the_way(job, saving=saving_if_late) or Reason.LEFT_OUT_DESPITE_ROOM

    def _why_late(self, job: Job) -> Reason:
        if job.pinned:
            return Reason.PINNED
        return self._why_not_on_time(job, saving=job.late_penalty or 0) or Reason.LATE_DESPITE_ROOM

    def _why_not_on_time(self, job: Job, saving: float) -> Reason | None:
        """Why there is no room for the job in the part of its window that lies before its due time. None if there is."""
        latest = job.latest if job.due is None else min(job.latest, job.due)
        on_time = job.model_copy(update={"earliest": max(job.earliest, self._now), "latest": latest})
        if on_time.latest <= on_time.earliest:
            return Reason.OVERDUE_ALREADY
        if reason := self._obstacles.why_it_cannot_fit_alone(on_time):
            return reason if reason in (Reason.MACHINE_DOWN, Reason.TEAMS_AWAY) else Reason.DUE_TOO_SOON
        return self._what_is_in_the_way(on_time, saving)

    def _what_is_in_the_way(self, job: Job, saving: float) -> Reason | None:
        """Why the other jobs leave no room for one that would fit alone, and that would save so much. None if they do."""
        if job.after:
            job = _not_before(job, max(self._ends[name] for name in job.after))
            if self._obstacles.why_it_cannot_fit_alone(job):
                return Reason.PREDECESSOR_ENDS_TOO_LATE

        room = self._obstacles.room
        machine_busy = self._machine_busy(job)
        if not room.has_room(job, self._obstacles.idle_teams(job.skill), machine_busy):
            return Reason.MACHINE_FULL
        if not room.has_room(job, self._busy_teams(job.skill), machine_busy):
            return Reason.TEAMS_FULL
        worth_using = (team for team in self._obstacles.teams_with_skill[job.skill] if self._is_worth(team, saving))
        if not room.has_room(job, self._with_their_jobs(worth_using), machine_busy):
            return Reason.NOT_WORTH_ANOTHER_TEAM
        return None

    def _is_worth(self, team: Team, saving: float) -> bool:
        is_paid_for = team.id in self._spans_on_team or team.cost == 0
        return is_paid_for or team.cost < saving

    def _machine_busy(self, job: Job) -> Calendar:
        """When the job's machine is down, or has a job."""
        if job.machine is None:
            return NO_PERIODS
        if job.machine not in self._known_machines:
            spans = self._obstacles.downtime(job) + self._spans_on_machine[job.machine]
            self._known_machines[job.machine] = merged(spans)
        return self._known_machines[job.machine]

    def _busy_teams(self, skill: str) -> Candidates:
        """All the teams with the skill, with the jobs that the schedule gives them."""
        if skill not in self._known_skills:
            self._known_skills[skill] = self._with_their_jobs(self._obstacles.teams_with_skill[skill])
        return self._known_skills[skill]

    def _with_their_jobs(self, teams: Iterable[Team]) -> Candidates:
        return Candidates(map(self._availability, teams))

    def _availability(self, team: Team) -> Availability:
        if team.id not in self._known_teams:
            spans = self._spans_on_team.get(team.id)
            self._known_teams[team.id] = Availability(
                horizon=team.horizon,
                absent=self._timing.absences[team.id],
                busy=merged(spans) if spans else NO_PERIODS,
            )
        return self._known_teams[team.id]


def _not_before(job: Job, moment: float) -> Job:
    return job.model_copy(update={"earliest": max(job.earliest, moment)})
