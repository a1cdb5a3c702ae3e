"""Places the jobs that pinned jobs wait for, in exact ticks.

The search works on slots, and rounds each job up to whole ones. A job that ends just as its pinned successor starts may
then not fit, and without it no plan is valid. Such a job is placed here, and pinned for the search.
"""

import numpy as np

from maintopt.heuristics.annual_plan import shifting
from maintopt.instances.annual_plan import AnnualPlan, Pin
from maintopt.instances.annual_plan.arrays import Arc, ProblemData
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.placement import Placement, nothing_placed, schedule_of
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.kernels.annual_plan.first_fit import Times, make_calendars, make_tasks
from maintopt.kernels.annual_plan.retiming import as_placement
from maintopt.kernels.annual_plan.timelines import blocked_periods, make_timelines, room_for_jobs

MOST_TRIES = 30


def place_required_jobs(data: ProblemData, rng: np.random.Generator) -> Placement | None:
    """All of them, the most pressing first. One that finds no room comes sooner in the next try."""
    arcs = [arc for arc in data.precedences.arcs_backwards() if data.is_required[arc.successor]]
    latest_start = data.jobs.latest - data.jobs.duration
    for arc in arcs:
        job = arc.predecessor
        latest_start[job] = min(latest_start[job], latest_start[arc.successor] - data.jobs.duration[job])
    window = latest_start + data.jobs.duration - data.jobs.earliest

    priority = latest_start.astype(float)
    for _ in range(MOST_TRIES):
        placement = _place_in_order(data, _in_order(data, arcs, priority))
        is_missing = data.is_required & ~placement.is_placed
        if not is_missing.any():
            return placement
        priority -= np.where(is_missing, window * rng.random(data.num_jobs), 0)
    return None


def pinned_at(data: ProblemData, placement: Placement, chosen: BoolArray) -> AnnualPlan:
    """The instance with the chosen jobs pinned where they are placed."""
    entries = {entry.job: entry for entry in schedule_of(data, placement).jobs}
    jobs = list(data.instance.jobs)
    for job in np.flatnonzero(chosen).tolist():
        entry = entries[jobs[job].id]
        pin = Pin.model_construct(team=entry.team, start=entry.start, partners=entry.partners)
        jobs[job] = jobs[job].model_copy(update={"pinned": pin})
    return data.instance.model_copy(update={"jobs": tuple(jobs)})


def _in_order(data: ProblemData, arcs_backwards: list[Arc], priority: FloatArray) -> IntArray:
    """The required jobs, lowest priority first, and each after its predecessors."""
    priority = priority.copy()
    for arc in arcs_backwards:
        priority[arc.predecessor] = min(priority[arc.predecessor], priority[arc.successor])
    order = np.lexsort((data.precedences.rank, priority))
    return order[data.is_required[order]]


def _place_in_order(data: ProblemData, order: IntArray) -> Placement:
    nothing = nothing_placed(data)
    has_skill = np.zeros((data.num_skills, data.num_teams), bool)
    for team, skills in enumerate(data.teams.skills):
        has_skill[list(skills), team] = True
    preferences = shifting.make_preferences(data, has_skill, np.full(data.num_jobs, shifting.NO_TARGET), nothing)
    never = np.full(data.num_jobs, FOREVER)
    draft = shifting.Draft(
        times=Times(start=never, end=never.copy(), crew=nothing.crew.copy()),
        # Of teams that are equally quick the least loaded is taken, so a team's cost counts as a load.
        load=data.teams.cost * (data.jobs.duration.sum(dtype=float) + 1),
        timelines=make_timelines(blocked_periods(data), room_for_jobs(data, np.full(data.num_teams, len(order) + 1))),
        calendars=make_calendars(data),
        tasks=make_tasks(data),
    )
    shifting.prefer(draft, preferences, order)
    return as_placement(draft.times)
