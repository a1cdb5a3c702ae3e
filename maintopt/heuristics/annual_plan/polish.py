"""Among plans of equal cost, the one that a planner wants.

In this order: an earlier plan's jobs where they were; late jobs as soon as possible, the costliest first; other jobs
early, or near their target; and like teams evenly loaded.
"""

import numpy as np

from maintopt.heuristics.annual_plan import shifting
from maintopt.heuristics.annual_plan.shifting import Draft, Wishes
from maintopt.instances.annual_plan import AnnualPlan, Schedule, periods
from maintopt.instances.annual_plan.periods import FOREVER, Array
from maintopt.instances.annual_plan.rule_ticks import Placement, RuleTicks
from maintopt.kernels.diaries import Diary, make_diary, make_timing

PASSES_IN_ORDER_OF_TIME = 2


class _Polish:
    def __init__(self, ticks: RuleTicks, given: Placement, home: Placement) -> None:
        self.ticks, self.given, self.timing = ticks, given, make_timing(ticks)
        self.placed, bookings = given.start >= 0, ticks.bookings(given)
        teams = len(ticks.cost)
        may_be_used = (bookings[:teams] > 0) | (ticks.cost == 0)
        able = np.zeros((ticks.skill_count, teams + 1), bool)  # the last column is for a seat with no team
        for k in np.flatnonzero(may_be_used):
            able[ticks.team_skills[k], k] = True
        share = np.bincount(ticks.skill, ticks.crew) / able.sum(axis=1).clip(1)
        self.room = bookings + np.pad(2 * (share @ able[:, :teams]).astype(np.int64) + 16, (0, len(bookings) - teams))

        self.is_at_home = self.placed & (given.start == home.start) & self._all_seats(given.crew == home.crew)
        can_go_home = self._all_seats(able[np.repeat(ticks.skill, ticks.crew), home.crew])
        targets = np.array([np.nan if job.target is None else job.target for job in ticks.instance.jobs])
        self.wishes = Wishes(
            ticks.skill,
            *periods.ragged(map(np.flatnonzero, able)),
            ticks.due,
            np.where(np.isnan(targets), FOREVER, ticks.at(np.nan_to_num(targets).clip(0, 1e9))),
            np.where(can_go_home, home.start, -1),
            home.crew,
            np.zeros((3, teams + ticks.crew.max() + 1), np.int64),
        )
        # A job that is out may be added, but late only where that costs less.
        is_better_out = ~self.placed & (ticks.late_penalty > ticks.penalty)
        self.timing = self.timing._replace(
            latest=np.where(is_better_out, np.minimum(ticks.due, ticks.latest), ticks.latest)
        )

    def _all_seats(self, flags: Array) -> Array:
        return np.logical_and.reduceat(flags, self.ticks.crew_first[:-1])

    def _booked(self, start: Array, crew: Array, *, mirrored: bool = False) -> tuple[Diary, Draft]:
        diary = make_diary(self.ticks, self.room, mirrored=mirrored)
        start = np.where(self.placed, start, FOREVER)
        draft = Draft(start, start.copy(), crew.copy(), np.zeros(len(self.ticks.cost)))
        shifting.book_all(diary, self.timing, draft, np.argsort(start, kind="stable")[: self.placed.sum()])
        pinned = [(spans[:, 1] - spans[:, 0]).sum() for spans in self.ticks.team_blocked]
        draft.load[:] += pinned
        return diary, draft

    def _put_off(self, draft: Draft) -> Array:
        """Each start as late as it can be, so that the late jobs find the first days empty."""
        ticks, timing = self.ticks, self.timing
        horizon = np.minimum.reduceat(ticks.horizon[draft.crew], ticks.crew_first[:-1])
        last = np.minimum.reduce([ticks.latest, horizon, np.where(draft.end <= ticks.due, ticks.due, FOREVER)])
        mirror = timing._replace(
            earliest=-last,
            latest=-ticks.earliest,
            horizon=np.full(len(ticks.cost), FOREVER),
            before_first=timing.after_first,
            before=timing.after,
            after_first=timing.before_first,
            after=timing.before,
        )
        diary, mirrored = self._booked(-draft.end, draft.crew, mirrored=True)
        order = np.argsort(mirrored.start, kind="stable")
        mirrored.end[~self.placed] = -FOREVER  # a follower that is left out holds nothing up
        shifting.advance(diary, mirror, mirrored, order[(self.placed & ~self.is_at_home)[order]])
        return -mirrored.end

    def _urgency(self, is_late: Array) -> Array:
        """A rank for the late jobs by their cost, which the jobs before them share; 0 for the others."""
        ticks, urgency = self.ticks, np.zeros(len(is_late), np.int64)
        late = np.flatnonzero(is_late)
        urgency[late[np.lexsort((-ticks.due[late], ticks.penalty[late], ticks.late_penalty[late]))]] = 1 + np.arange(
            len(late)
        )
        for first, second in ticks.arcs_from_the_last().tolist():
            urgency[first] = max(urgency[first], urgency[second])
        return urgency

    def _pull_forward(self, diary: Diary, draft: Draft, urgency: Array) -> Draft:
        ticks, is_away = self.ticks, self.wishes.home_start >= 0
        keys = np.argsort(ticks.order), np.minimum(ticks.due, ticks.latest), ticks.earliest, -urgency, ~is_away
        order, may_move = np.lexsort((*keys, ~self.placed)), ~self.is_at_home & ~ticks.pinned
        order = order[may_move[order]]
        shifting.prefer(diary, self.timing, draft, self.wishes, order[self.placed[order]])
        may_be_added = ~self.placed & (ticks.duration <= self._longest_gaps(diary)[ticks.skill])
        shifting.prefer(diary, self.timing, draft, self.wishes, order[may_be_added[order]])
        may_move &= draft.start < FOREVER
        for _ in range(PASSES_IN_ORDER_OF_TIME):
            order = np.lexsort((draft.start, -urgency))
            shifting.prefer(diary, self.timing, draft, self.wishes, order[may_move[order]])
        may_wait = may_move & (urgency == 0) & (self.wishes.target == FOREVER) & (draft.start != self.wishes.home_start)
        shifting.level(diary, self.timing, draft, self.wishes, np.flatnonzero(may_wait), self._patience())
        return draft

    def _longest_gaps(self, diary: Diary) -> Array:
        """For each skill, the most working time that a team has between two jobs. A longer job need not look for room."""
        ticks = self.ticks
        longest = np.zeros(ticks.skill_count, np.int64)
        for team, skills in enumerate(ticks.team_skills):
            booked = slice(diary.first[team], diary.first[team] + diary.filled[team])
            jobs = np.column_stack([diary.start[booked], diary.end[booked]])
            gaps = periods.complement(periods.union([jobs]), ticks.earliest.min(), ticks.horizon[team])
            worked = periods.worked_by(ticks.work[ticks.calendar[team]], gaps)
            longest[skills] = np.maximum(longest[skills], np.diff(worked).max(initial=0))
        return longest

    def _patience(self) -> int:
        """How long a job may wait for the sake of an even load: a day in a plan with shifts, and else about one job."""
        has_breaks = any(len(work) > 1 for work in self.ticks.work)
        return int(max(np.median(self.ticks.duration), 24 * self.ticks.scale * has_breaks))

    def best(self) -> Draft:
        diary, draft = self._booked(*self.given)
        is_late = self.placed & ~self.is_at_home & (draft.end > self.ticks.due)
        urgency, drafts = self._urgency(is_late), []
        if is_late.any():
            drafts.append(self._pull_forward(*self._booked(self._put_off(draft), draft.crew), urgency))
        drafts.append(self._pull_forward(diary, draft, urgency))

        def rank(draft: Draft) -> tuple[float, ...]:
            ticks, weight = self.ticks, self.ticks.late_penalty[is_late] + 1e-3
            costs = np.where(draft.start == FOREVER, ticks.penalty, ticks.late_penalty * (draft.end > ticks.due))
            return costs.sum(), -(draft.start == self.wishes.home_start).sum(), weight @ draft.end[is_late]

        return min(drafts, key=rank)


def polished(instance: AnnualPlan, schedule: Schedule, earlier: Schedule | None) -> Schedule:
    """It costs no more. Jobs that do not move keep their starts to the last digit."""
    if not instance.teams:
        return schedule
    ticks = RuleTicks(instance, plans=[schedule, earlier])
    given, home = ticks.placement(schedule), ticks.placement(earlier)
    draft = _Polish(ticks, given, home).best()
    found = Placement(np.where(draft.start == FOREVER, -1, draft.start), draft.crew)
    kept = []
    for plan, placement in ((schedule, given), (earlier, home)):
        is_same = (found.start == placement.start) & (found.start >= 0)
        is_same &= np.logical_and.reduceat(found.crew == placement.crew, ticks.crew_first[:-1])
        names = {instance.jobs[j].id for j in np.flatnonzero(is_same).tolist()}
        kept += [entry for entry in plan.jobs if entry.job in names] if plan else []
    return ticks.schedule(found, kept)
