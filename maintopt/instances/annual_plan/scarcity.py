"""Tells whether a plan is *capacity-bound*: decided by the hours that teams have, more than by how whole jobs fit.

Where teams are short of hours, or jobs can pause or be late, a job can go almost anywhere at some cost. Prices for an hour
then say much, and the whole plan has to move together. Elsewhere the trouble lies in a few tight places.
"""

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.array_types import BoolArray

SCARCE = 0.8  # a skill is, if its work would take this share of its teams' hours
SHARE_THAT_MATTERS = 0.1  # of all work


def is_capacity_bound(data: ProblemData, is_placeable: BoolArray) -> bool:
    work = np.where(is_placeable, data.jobs.duration, 0.0) * data.crew_size
    supply = np.zeros(data.num_skills)
    first_opening = data.jobs.earliest.min()
    for pool in data.pools:
        before, by_horizon = periods.worked_by(data.calendars[pool.calendar], (first_opening, pool.horizon))
        supply[list(pool.skills)] += pool.size * float(by_horizon - before)
    is_scarce = np.bincount(data.jobs.skill, work) > SCARCE * supply
    is_concerned = is_scarce[data.jobs.skill] | data.jobs.is_pausable | (data.end_costs.highest() > 0)
    return bool(work[is_concerned].sum() > SHARE_THAT_MATTERS * work.sum())
