"""Tiny annual plans in the forms that the solver reads, for tests whose answers are worked out in their comments.

Unless a test says otherwise, there is one team, A, which costs nothing. A job may be done from hour 0 to hour 8, on no
machine, and costs 100 if it is left out.
"""

from dataclasses import replace

import numpy as np

from maintopt.heuristics.annual_plan.moves import insertion
from maintopt.heuristics.annual_plan.moves.costs import make_costs
from maintopt.heuristics.annual_plan.moves.removed_jobs import make_move
from maintopt.heuristics.annual_plan.moves.slot_data import make_slot_data
from maintopt.heuristics.annual_plan.moves.solution import empty_solution
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.placement import placement_of
from maintopt.instances.annual_plan.slots import Slots
from maintopt.kernels.annual_plan.earliest_times import earliest_times
from maintopt.models import highs
from maintopt.models.annual_plan.master import Choices
from maintopt.runtime.jit import random_state
from tests.plain import as_python
from tests.validation import annual_plans
from tests.validation.annual_plans import pin, schedule, team

__all__ = ["OnSlots", "choices_of", "hours", "job", "least_cost", "pin", "places", "plan", "schedule", "team"]


def job(name, duration, **fields):
    return annual_plans.job(name, duration, **({"latest": 8} | fields))


def plan(*jobs, teams=None, **fields):
    return annual_plans.plan(*jobs, teams=teams or [team("A")], **fields)


def places(found):
    """The reverse of `schedule`: {"weld": ("AB", 7)} if the teams A and B start the job `weld` at 7."""
    return {entry.job: ("".join(sorted(entry.teams)), entry.start) for entry in found.jobs}


def hours(data, ticks):
    """An array of ticks as lists of hours, with None for FOREVER."""
    return np.where(np.asarray(ticks) == FOREVER, None, data.axis.hours(ticks)).tolist()


def choices_of(instance):
    """What every relaxation starts from."""
    return Choices(earliest_times(problem_data(instance, bounding=True)))


def least_cost(program):
    if program.num_columns == 0:
        return program.offset
    return round(highs.solve(program, 60).objective, 5)


class OnSlots:
    """A search's solution for a plan in whole hours, in which slot i is hour i. Jobs and pools go by their numbers.

    For that, the windows must leave no hour out, and no two hours in a row may find every team off work.
    """

    def __init__(self, instance, previous=None, seed=0):
        data = replace(problem_data(instance), last_needed_hour=instance.end())
        self.instance = instance
        self.slots = Slots(data, 1)
        every_slot = np.arange(self.slots.count)
        assert hours(data, self.slots.to_ticks(every_slot)) == every_slot.tolist()
        earlier = self.slots.pooled(placement_of(data, previous))
        self.costs = make_costs(self.slots, earliest_times(data).cost_lower_bound, earlier)
        self.data = make_slot_data(self.slots, self.costs)
        self.solution = empty_solution(self.slots, self.data.resources)
        self.positions = self.solution.positions
        self.move = make_move(self.data, random_state(seed))

    def fits(self, number, start, pools=(0,)):
        """Insert a job there if it can be."""
        crew = self.positions.crew.copy()
        crew[self.slots.data.seats_of(number)] = pools
        latest = self.data.jobs.latest[number]
        return as_python(insertion.insert_at)(self.data, self.solution, self.move.space, number, start, crew, latest)

    def put(self, number, start, pools=(0,)):
        assert self.fits(number, start, pools)

    def spans(self):
        """By job: its start and its end, or None if it is left out."""
        pairs = zip(self.positions.start.tolist(), self.positions.end.tolist(), strict=True)
        return [(start, end) if start >= 0 else None for start, end in pairs]
