"""The paper's job positioning algorithm."""

import numpy as np
import pytest

from maintopt.heuristics.annual_plan.paper import jpa
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import schedule_of
from tests.tiny_annual_plans import job, pin, places, plan, team


def decoded(instance, *, inverted):
    """The cost and the places, for the jobs in the order of the instance."""
    data = problem_data(instance)
    jpa_data = jpa.make_jpa_data(data)
    found = jpa.make_jpa_plan(data, jpa_data)
    cost = jpa.decode(jpa_data, found, np.arange(data.num_jobs), inverted, np.inf)
    return cost, places(schedule_of(data, found.placement()))


@pytest.mark.parametrize(("inverted", "starts"), [(False, [0, 3]), (True, [5, 3])])
def test_direct_packs_from_the_front_and_inverted_from_the_back(inverted, starts):
    _, found = decoded(plan(job("a", 3), job("b", 2)), inverted=inverted)
    assert [start for _, start in found.values()] == starts


@pytest.mark.parametrize(("inverted", "start"), [(False, 3), (True, 4)])
def test_a_job_needs_a_gap_that_its_team_and_its_machine_share(inverted, start):
    # The team is off from 1 to 2 and from 7 to 8, and the machine from 2 to 3 and from 6 to 7. That leaves 3 to 6.
    instance = plan(
        job("a", 2, machine="M"),
        teams=[team("A", unavailable=[(1, 2), (7, 8)])],
        machines=[{"id": "M", "unavailable": [(2, 3), (6, 7)]}],
    )
    assert decoded(instance, inverted=inverted) == (0, {"a": ("A", start)})


def test_the_team_that_stays_longest_is_tried_first_and_each_is_paid_once():
    # B takes a and c. Then b goes to A, and d fits neither.
    teams = [team("A", available_until=6, cost=1), team("B", available_until=8, cost=2)]
    instance = plan(job("a", 5), job("b", 5), job("c", 3), job("d", 2, penalty=30), teams=teams)
    assert decoded(instance, inverted=False) == (1 + 2 + 30, {"a": ("B", 0), "b": ("A", 0), "c": ("B", 5)})


def test_the_decoder_starts_afresh_and_counts_what_every_plan_pays():
    # The pin pays 5 for the team and leaves seven hours, for either a or b. The long job never fits, and costs 1.
    jobs = [job("a", 4), job("b", 4, penalty=30), job("long", 9, penalty=1), job("pinned", 1, pinned=pin("A", 7))]
    decoder = jpa.Decoder(problem_data(plan(*jobs, teams=[team("A", cost=5)])), 1, inverted=False)
    assert decoder.cost(np.array([0, 1, 2])) == 5 + 1 + 30
    assert decoder.cost(np.array([1, 0, 2])) == 5 + 1 + 100


def test_decoding_stops_once_it_is_no_better_than_the_cost_to_beat():
    decoder = jpa.Decoder(problem_data(plan(job("a", 8), job("b", 8), job("c", 8))), 1, inverted=False)
    assert decoder.cost(np.arange(3), give_up=50) == 100  # of the 200 that the whole order costs
