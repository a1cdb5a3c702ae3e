"""Places the jobs that pinned jobs wait for, in exact ticks.

The search works on slots, and rounds each job up to whole ones. A job that ends just as its pinned follower starts may
then not fit, and without it no plan is valid. Such a job is placed here, and pinned for the search.
"""

import numpy as np

from maintopt.heuristics.annual_plan import shifting
from maintopt.instances.annual_plan import AnnualPlan, Pin, periods
from maintopt.instances.annual_plan.periods import FOREVER, Array
from maintopt.instances.annual_plan.rule_ticks import Placement, RuleTicks
from maintopt.kernels.diaries import make_diary, make_timing

MOST_TRIES = 30


def place_awaited(ticks: RuleTicks, rng: np.random.Generator) -> Placement | None:
    """All required jobs, the most pressing first. One that finds no room comes sooner in the next try."""
    head_start = np.zeros(len(ticks.crew))
    latest_start = _latest_starts(ticks)
    for _ in range(MOST_TRIES):
        placement = _place_in_order(ticks, _in_order(ticks, latest_start - head_start))
        is_missing = ticks.required & (placement.start < 0)
        if not is_missing.any():
            return placement
        head_start += is_missing * (latest_start - ticks.earliest + ticks.duration) * rng.random(len(head_start))
    return None


def pinned_at(ticks: RuleTicks, placement: Placement, chosen: Array) -> AnnualPlan:
    """The instance with the chosen jobs pinned where they are placed."""
    entries = {entry.job: entry for entry in ticks.schedule(placement).jobs}
    jobs = list(ticks.instance.jobs)
    for j in np.flatnonzero(chosen).tolist():
        entry = entries[jobs[j].id]
        pin = Pin.model_construct(team=entry.team, start=entry.start, partners=entry.partners)
        jobs[j] = jobs[j].model_copy(update={"pinned": pin})
    return ticks.instance.model_copy(update={"jobs": tuple(jobs)})


def _required_arcs(ticks: RuleTicks) -> list[list[int]]:
    arcs = ticks.arcs_from_the_last()
    return arcs[ticks.required[arcs[:, 1]]].tolist()


def _latest_starts(ticks: RuleTicks) -> Array:
    latest_start = ticks.latest - ticks.duration
    for job, follower in _required_arcs(ticks):
        latest_start[job] = min(latest_start[job], latest_start[follower] - ticks.duration[job])
    return latest_start


def _in_order(ticks: RuleTicks, priority: Array) -> Array:
    """The required jobs, lowest priority first, and each after those that it waits for."""
    for job, follower in _required_arcs(ticks):
        priority[job] = min(priority[job], priority[follower])
    order = np.lexsort((np.argsort(ticks.order), priority))
    return order[ticks.required[order]]


def _place_in_order(ticks: RuleTicks, order: Array) -> Placement:
    nothing = ticks.nothing_placed()
    never = np.full(len(ticks.crew), FOREVER)
    able = [[k for k, own in enumerate(ticks.team_skills) if skill in own] for skill in range(ticks.skill_count)]
    wishes = shifting.Wishes(
        ticks.skill,
        *periods.ragged(np.array(teams, np.int64) for teams in able),
        due=ticks.due,
        target=never,
        home_start=nothing.start,
        home_crew=nothing.crew,
        room=np.zeros((3, len(ticks.cost) + ticks.crew.max() + 1), np.int64),  # the kernel's scratch space
    )
    # Of teams that are equally quick the least loaded is taken, so a team's cost counts as a load.
    load = ticks.cost * float(ticks.duration.sum(dtype=float) + 1)
    draft = shifting.Draft(never.copy(), never.copy(), nothing.crew.copy(), load)
    shifting.prefer(make_diary(ticks, len(order) + 1), make_timing(ticks), draft, wishes, order)
    return Placement(np.where(draft.start == FOREVER, -1, draft.start), draft.crew)
