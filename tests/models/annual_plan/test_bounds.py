"""Each relaxation alone, with no schedule beside it: what it sees, what it misses, and that it never passes the optimum."""

import math
from typing import NamedTuple

import numpy as np
import pytest

from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.slots import Slots
from maintopt.models import highs
from maintopt.models.annual_plan.energetic import Separator
from maintopt.models.annual_plan.intervals import intervals_of
from maintopt.models.annual_plan.master import Master
from maintopt.models.annual_plan.parts import MOST_TICKS_IN_A_WINDOW, Part
from maintopt.models.annual_plan.preemptive import HoursFlow
from maintopt.models.annual_plan.prover import empty_plant_bound
from maintopt.models.annual_plan.shift_bins import ShiftBins
from maintopt.models.annual_plan.single_machine import SingleMachine
from maintopt.models.annual_plan.time_indexed import TimeIndexedModel
from tests.models.annual_plan.test_plant_rules import brute_force, random_plant
from tests.support import SEEDS
from tests.tiny_annual_plans import choices_of, job, least_cost, pin, plan, team


def placeable(choices):
    return np.flatnonzero(choices.earliest.is_placeable)


def detailed_master(choices, cuts=()):
    return Master(choices, list(cuts), placeable(choices))


def master_bound(choices):
    return least_cost(detailed_master(choices).builder.program())


def preemptive_bound(choices, most_slices=100):
    master = detailed_master(choices)
    HoursFlow(master, placeable(choices), most_slices)
    return least_cost(master.builder.program())


def energetic_cuts(choices):
    """Those that it takes until the master's solution breaks none."""
    if not choices.groups:  # no job fits, and HiGHS takes no empty program
        return []
    separator = Separator(intervals_of(choices))
    cuts = {}
    while True:
        master = detailed_master(choices, cuts.values())
        selection = master.selection(highs.solve(master.builder.program(), 60))
        broken = {cut.key(): cut for cut in separator.violated(selection)}
        if broken.keys() <= cuts.keys():
            return list(cuts.values())
        cuts |= broken


def energetic_bound(choices):
    return least_cost(detailed_master(choices, energetic_cuts(choices)).builder.program())


def shift_bins_bound(choices):
    master = detailed_master(choices)
    bins = ShiftBins(intervals_of(choices))
    bins.add_to(master, bins.options())
    return least_cost(master.builder.program())


def single_machine_bound(choices):
    master = detailed_master(choices)
    intervals = intervals_of(choices).coarsened(MOST_TICKS_IN_A_WINDOW)
    for machine in set(intervals.machine[intervals.duration > 0]) - {NO_MACHINE}:
        modes = np.flatnonzero((intervals.machine == machine) & (intervals.duration > 0))
        SingleMachine(master, intervals, modes.tolist())
    return least_cost(master.builder.program())


def one_part_bound(choices):
    intervals = intervals_of(choices).coarsened(MOST_TICKS_IN_A_WINDOW)
    part = Part(choices, intervals, placeable(choices).tolist(), paid=np.zeros(len(choices.data.pools)))
    return choices.fixed_cost + least_cost(part.builder.program())


def time_indexed_bound(choices, slot_hours=1):
    slots = Slots(choices.data, math.ceil(slot_hours * choices.data.axis.scale), relaxed=True)
    return least_cost(TimeIndexedModel(choices, slots).program)


BOUNDS = {
    "empty plant": empty_plant_bound,
    "master": master_bound,
    "preemptive": preemptive_bound,
    "energetic": energetic_bound,
    "shift bins": shift_bins_bound,
    "single machine": single_machine_bound,
    "one part": one_part_bound,
    "time-indexed": time_indexed_bound,
}


class Case(NamedTuple):
    """Every bound gives the optimum, but for those in `weaker`."""

    instance: AnnualPlan
    optimum: float
    weaker: dict[str, float]


BLIND_TO_TIME = ("empty plant", "master")
BLIND_TO_TEAM_TIME = (*BLIND_TO_TIME, "single machine")
BLIND_WITHOUT_SHIFTS = (*BLIND_TO_TEAM_TIME, "shift bins")  # a team that is never off has one bin, with no end
TWO_TEAMS = [team("A"), team("B")]
TWO_PAID_TEAMS = [team("A", cost=5), team("B", cost=5)]
TWO_SHIFTS = [team("A", unavailable=[(0, 1), (5, 6), (10, 11)])]  # from 1 to 5, and from 6 to 10

CASES = {
    # Ten hours of work in eight: the cheaper job goes. Jobs on no machine share none.
    "a team has too few hours": Case(
        plan(job("a", 5), job("b", 5, penalty=30)), optimum=30, weaker=dict.fromkeys(BLIND_WITHOUT_SHIFTS, 0)
    ),
    "jobs on no machine run side by side": Case(
        plan(job("a", 5), job("b", 5, penalty=30), teams=TWO_TEAMS), optimum=0, weaker={}
    ),
    # The machine has the hours for one job. To the bins, its shift has no end.
    "a machine has too few hours": Case(
        plan(job("a", 5, machine="M"), job("b", 5, machine="M", penalty=30), teams=TWO_TEAMS),
        optimum=30,
        weaker=dict.fromkeys((*BLIND_TO_TIME, "shift bins"), 0),
    ),
    # Ten hours need both teams. A bound that does not count hours pays for one.
    "hours need a second team": Case(
        plan(job("a", 5), job("b", 5), teams=TWO_PAID_TEAMS), optimum=10, weaker=dict.fromkeys(BLIND_WITHOUT_SHIFTS, 5)
    ),
    # The first bound charges a group of jobs for one team only.
    "a short job needs its whole crew": Case(
        plan(job("a", 1, crew=2), teams=TWO_PAID_TEAMS), optimum=10, weaker={"empty plant": 5}
    ),
    # 2 × 5 + 7 hours are more than two teams' 16.
    "a crew takes the hours of each of its teams": Case(
        plan(job("a", 5, crew=2), job("b", 7, penalty=30), teams=TWO_TEAMS),
        optimum=30,
        weaker=dict.fromkeys(BLIND_WITHOUT_SHIFTS, 0),
    ),
    # Both crews use the machine for 4 of its 8 hours, and not for 4 hours a team.
    "a crew takes its machine once": Case(
        plan(job("a", 4, crew=2, machine="M"), job("b", 4, crew=2, machine="M"), teams=TWO_TEAMS), optimum=0, weaker={}
    ),
    # Only one of the two ends by hour 4. The other pays 7, which is less than 9. The bins have no times within a shift.
    "one of two jobs is late": Case(
        plan(job("a", 4, machine="M", due=4, late_penalty=9), job("b", 4, machine="M", due=4, late_penalty=7)),
        optimum=7,
        weaker=dict.fromkeys((*BLIND_TO_TIME, "shift bins"), 0),
    ),
    # b starts at 3 at best, and ends at 5.
    "a predecessor makes a job late": Case(
        plan(job("a", 3), job("b", 2, after=["a"], due=4, late_penalty=7)), optimum=7, weaker={}
    ),
    # The team costs 50. Leaving out a alone would save that for 1, but b, which another team does, would go with it.
    # The first bound takes the two apart.
    "a successor needs its predecessor": Case(
        plan(
            job("a", 1, penalty=1),
            job("b", 1, skill="welder", after=["a"]),
            teams=[team("A", cost=50), team("B", skills=["welder"])],
        ),
        optimum=50,
        weaker={"empty plant": 1},
    ),
    # Two shifts of four hours have the hours for 3 + 3 + 2, but no shift holds two of those jobs.
    "jobs that cannot pause need a shift each": Case(
        plan(
            job("a", 3, latest=11),
            job("b", 3, latest=11),
            job("c", 2, latest=11, penalty=30),
            teams=TWO_SHIFTS,
        ),
        optimum=30,
        weaker=dict.fromkeys((*BLIND_TO_TEAM_TIME, "preemptive"), 0),
    ),
    # Now b runs from 4 to 5 and from 6 to 8.
    "jobs that pause fill both shifts": Case(
        plan(
            job("a", 3, latest=11),
            job("b", 3, latest=11),
            job("c", 2, latest=11, penalty=30),
            teams=TWO_SHIFTS,
            pausable=True,
        ),
        optimum=0,
        weaker={},
    ),
    # The jobs need nine of the window's eleven hours, but the team works only eight. In working time, no shift ends.
    "a pause is no working time": Case(
        plan(
            job("a", 5, latest=11, machine="M"),
            job("b", 4, latest=11, machine="M", penalty=30),
            teams=TWO_SHIFTS,
            pausable=True,
        ),
        optimum=30,
        weaker=dict.fromkeys((*BLIND_TO_TIME, "shift bins"), 0),
    ),
    # The pin has paid 5 for the team, and 2 for being late. It leaves gaps of 3 and 4 hours, so b never fits.
    "a pinned job is paid for and in the way": Case(
        plan(
            job("pinned", 1, pinned=pin("A", 3), due=3, late_penalty=2),
            job("a", 4),
            job("b", 5, penalty=30),
            teams=[team("A", cost=5)],
        ),
        optimum=37,
        weaker={},
    ),
}


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("name", CASES)
def test_each_bound_sees_what_its_reasoning_can(name, bound):
    case = CASES[name]
    assert BOUNDS[bound](choices_of(case.instance)) == case.weaker.get(bound, case.optimum)


@pytest.mark.parametrize("name", CASES)
def test_brute_force_agrees_with_the_optimum_of_each_case(name):
    assert brute_force(CASES[name].instance) == CASES[name].optimum


def test_fewer_slices_give_a_weaker_preemptive_bound():
    # a and b compete for the first four hours. In a single slice, all three jobs share eight.
    choices = choices_of(plan(job("a", 3, latest=4), job("b", 3, latest=4, penalty=30), job("c", 2)))
    assert preemptive_bound(choices) == 30
    assert preemptive_bound(choices, most_slices=1) == 0


def test_longer_slots_give_a_weaker_time_indexed_bound():
    # In slots of two hours, each job is rounded down to two of the window's four.
    choices = choices_of(plan(job("a", 5), job("b", 5, penalty=30)))
    assert time_indexed_bound(choices, slot_hours=2) == 0


def test_the_first_bound_splits_a_team_among_the_groups_that_could_use_it():
    # A can do both jobs for 12, and B only the second for 20. The two groups get 6 of A's cost each.
    teams = [team("A", skills=["fitter", "welder"], cost=12), team("B", skills=["welder"], cost=20)]
    assert empty_plant_bound(choices_of(plan(job("a", 1), job("b", 1, skill="welder"), teams=teams))) == 12


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_passes_the_optimum_of_a_random_plant(seed):
    instance = random_plant(seed)
    optimum = brute_force(instance)
    choices = choices_of(instance)
    too_high = [name for name, bound in BOUNDS.items() if bound(choices) > optimum + 1e-4]
    assert not too_high
