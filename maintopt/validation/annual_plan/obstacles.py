"""Whether there is room for a job, and what stands in its way before any other job is planned."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from maintopt.instances.annual_plan import AnnualPlan, Job, Team
from maintopt.instances.annual_plan.calendar import Span, touching
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.spans import Calendar, Spans, periods_after

WEEK = 168
MOST_CREWS_TRIED = 2000
WAITS_IN_VAIN = "follows a job that never fits"
_NOTHING: Calendar = []
_ALWAYS: Calendar = [(-math.inf, math.inf)]


class Hand(NamedTuple):
    """A team as a job meets it. A pausable job may span its time `off`, but not the time that it is `taken`."""

    horizon: float
    off: Calendar
    taken: Calendar = _NOTHING


def _free(calendars: Iterable[Calendar], start: float, end: float) -> Iterator[Span]:
    """One period at a time, since the first few mostly settle the question."""
    for busy_from, busy_to in periods_after(filter(None, calendars), start):
        if busy_from >= end:
            break
        if busy_from > start:
            yield start, busy_from
        start = max(start, busy_to)
    if start < end:
        yield start, end


def _holds(periods: Iterable[Span], hours: float, may_pause: bool) -> bool:
    """Whether the periods hold so many hours: together for a job that may pause, or else one of them alone."""
    worked = 0.0
    for start, end in periods:
        worked = worked + (end - start) if may_pause else end - start
        if worked >= hours:
            return True
    return False


class Obstacles:
    def __init__(self, instance: AnnualPlan) -> None:
        self.instance, self.spans, self.downtimes = instance, Spans(instance), instance.downtimes()
        self.teams: dict[str, list[Team]] = defaultdict(list)
        for team in instance.teams:
            for skill in set(team.skills):
                self.teams[skill].append(team)
        self._reasons: dict[str, str | None] = {}
        self._known_openings: dict[tuple[int, int, float, bool], Calendar] = {}
        self._off: dict[tuple[str | None, float], Calendar] = {}

    def downtime(self, job: Job) -> Calendar:
        return self.downtimes.get(job.machine or "", _NOTHING)

    def hands(self, teams: Iterable[Team], taken: Mapping[str, Calendar] | None = None) -> list[Hand]:
        return [Hand(t.horizon, self.spans.absences[t.id], (taken or {}).get(t.id, _NOTHING)) for t in teams]

    def _fits(self, job: Job, crew: Sequence[Hand], machine: Calendar) -> bool:
        start, end = job.earliest, min([job.latest, *(hand.horizon for hand in crew)])
        hours = job.duration - 2 * TOLERANCE
        if end - start < hours or job.duration <= TOLERANCE:
            return end - start >= hours
        may_pause = self.instance.may_pause(job)
        taken = [machine, *(hand.taken for hand in crew[1:])]
        off = [hand.off for hand in crew]
        openings = self._openings(crew[0], hours, may_pause) if crew else _ALWAYS
        for opens, closes in touching(openings, start, end):
            for stretch in _free(taken, max(opens, start), min(closes, end)):
                if _holds(_free(off, *stretch), hours, may_pause):
                    return True
        return False

    def _openings(self, hand: Hand, hours: float, may_pause: bool) -> Calendar:
        """The gaps between a team's jobs, less those that are plainly too short. In a full plan, that is nearly all."""
        if not hand.taken:
            return _ALWAYS
        # A power of two, so that jobs of like length share a list.
        least = 2.0 ** math.floor(math.log2(hours)) if hours > 0 else 0.0
        key = id(hand.taken), id(hand.off), least, may_pause
        if key not in self._known_openings:
            gaps = _free([hand.taken], -math.inf, math.inf)
            self._known_openings[key] = [gap for gap in gaps if _holds(_free([hand.off], *gap), least, may_pause)]
        return self._known_openings[key]

    def has_room(self, job: Job, hands: Sequence[Hand], machine: Calendar = _NOTHING) -> bool:
        """Whether some crew of these could do the job in its window, clear of the machine's busy periods."""
        if job.teams_needed == 1:
            unlike = {(hand.horizon, id(hand.off), id(hand.taken)): hand for hand in hands}
            return any(self._fits(job, [hand], machine) for hand in unlike.values())
        able = [hand for hand in hands if self._fits(job, [hand], machine)]
        tries = iter(range(MOST_CREWS_TRIED))

        def can_complete(crew: list[Hand], first: int) -> bool:
            larger = (([*crew, able[i]], i + 1) for i in range(first, len(able) - job.teams_needed + len(crew) + 1))
            return len(crew) == job.teams_needed or any(
                self._fits(job, more, machine) and can_complete(more, rest)
                for (more, rest), _ in zip(larger, tries, strict=False)
            )

        return can_complete([], 0)

    def never_fits(self, job: Job) -> str | None:
        """Why no plan can have the job, whatever the other jobs."""
        if not job.after:
            return self.on_its_own(job)
        if job.id not in self._reasons:
            for waiting in self._with_predecessors(job):
                blocked = any(self._reasons[name] for name in waiting.predecessors)
                self._reasons[waiting.id] = self.on_its_own(waiting) or (WAITS_IN_VAIN if blocked else None)
        return self._reasons[job.id]

    @cached_property
    def _rank(self) -> dict[str, int]:
        return {name: n for n, name in enumerate(in_order({job.id: job.predecessors for job in self.instance.jobs}))}

    def _with_predecessors(self, job: Job) -> Iterator[Job]:
        """The job and all that it waits for and that have not been judged yet, in order."""
        names, queue = {job.id}, [job.id]
        while queue:
            fresh = {n for n in self.spans.jobs[queue.pop()].predecessors if n not in names and n not in self._reasons}
            names |= fresh
            queue += fresh
        return (self.spans.jobs[name] for name in sorted(names, key=self._rank.__getitem__))

    def on_its_own(self, job: Job) -> str | None:
        teams = self.teams[job.skill]
        if not self._fits(job, [], _NOTHING):
            return "window too short"
        if len(teams) < job.teams_needed:
            return "too few teams with the skill" if teams else "no team with the skill"
        if self.has_room(job, self.hands(teams), self.downtime(job)):
            return None
        if not self.has_room(job, [Hand(team.horizon, _NOTHING) for team in teams]):
            return "window too short"  # what is left of it before the teams' horizons
        return "machine down" if self.has_room(job, self.hands(teams)) else self._why_no_team_has_time(job)

    def _why_no_team_has_time(self, job: Job) -> str:
        plan, teams = self.instance, self.teams[job.skill]
        if self.has_room(job, [Hand(team.horizon, self._off_shift(team, self._end)) for team in teams]):
            return "teams away"
        if plan.may_pause(job):
            return "too few working hours in the window"
        any_week = job.model_copy(update={"earliest": 0, "latest": 3 * WEEK})
        if self.has_room(any_week, [Hand(math.inf, self._off_shift(team, any_week.latest)) for team in teams]):
            return "no shift in the window"
        return "longer than any shift"

    def _off_shift(self, team: Team, until: float) -> Calendar:
        if (team.shifts, until) not in self._off:
            self._off[team.shifts, until] = self.instance.off_shift(team, until)
        return self._off[team.shifts, until]

    @cached_property
    def _end(self) -> float:
        return self.instance.end()
