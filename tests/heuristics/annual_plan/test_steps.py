"""Each step of the search alone, from a plan that only it can mend."""

import numpy as np

from maintopt.api.solve import new_run
from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.cycles import Cycles
from maintopt.heuristics.annual_plan.guidance import Guidance
from maintopt.heuristics.annual_plan.local_runs import LocalRuns
from maintopt.heuristics.annual_plan.moves import justification
from maintopt.heuristics.annual_plan.staffing import Staffing
from maintopt.heuristics.annual_plan.state import SearchState
from maintopt.heuristics.annual_plan.workers import Workers
from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.advice import Advice
from maintopt.instances.annual_plan.conversion import problem_data
from tests.plain import as_python
from tests.tiny_annual_plans import job, places, plan, schedule, team


def search_from(instance, **first_places):
    state = SearchState(problem_data(instance), previous=None, seed=0)
    first = state.take_over(Schedule.model_validate(schedule(**first_places)))
    run = new_run(instance, None, iterations=5000, workers=1)
    return SearchContext(state, first, run, halt=np.zeros(1, np.int64), reports=True)


def test_staffing_closes_a_team_whose_job_fits_another():
    # Both jobs start at 0, on two teams of cost 5. One team has the 8 hours for both.
    instance = plan(job("a", 4), job("b", 4), teams=[team("A", cost=5), team("B", cost=5)])
    search = search_from(instance, a=("A", 0), b=("B", 0))
    assert search.best.cost == 10
    Staffing(search, LocalRuns(search)).improve_best(500)
    assert search.best.cost == 5


def test_staffing_opens_a_whole_crew_for_a_job_that_costs_more():
    # Two teams cost 10 together, and the job 100. One team alone would be of no use.
    search = search_from(plan(job("a", 4, crew=2), teams=[team("A", cost=5), team("B", cost=5)]))
    assert search.best.cost == 100
    Staffing(search, LocalRuns(search)).improve_best(500)
    assert search.best.cost == 10


def in_the_middle():
    """The short job leaves gaps of 2 and 3 hours, so the job of 5 is out. With the short one at either end, both fit."""
    return search_from(plan(job("short", 3), job("long", 5)), short=("A", 2))


def test_local_runs_make_room_for_a_job_that_is_out():
    search = in_the_middle()
    assert search.best.cost == 100
    LocalRuns(search).improve_best(500)
    assert search.best.cost == 0


def test_a_cycle_makes_room_too_and_the_next_is_longer():
    search = in_the_middle()
    cycles = Cycles(search)
    cycles.cool()
    assert search.best.cost == 0
    assert search.num_moves == 200 < cycles.length


def test_justification_pushes_a_job_away_from_the_pivot():
    search = in_the_middle()
    state = search.state
    move = search.workers.alone().move
    # From slot 0 up to a pivot at 6: the short job starts as early as it can, which joins the two gaps.
    assert as_python(justification)._shift_jobs(state.slot_data, state.solution, move, 0, 0, 6)
    assert places(state.schedule(state.snapshot())) == {"short": ("A", 0)}


def test_guidance_exchanges_jobs_as_the_bound_advises():
    # The plan has the job of 8 hours, and loses 2 × 60. The advice is the two of 4 hours, which loses 100.
    instance = plan(job("whole", 8), job("first", 4, penalty=60), job("second", 4, penalty=60))
    search = search_from(instance, whole=("A", 0))
    advice = Advice(
        is_done=np.array([False, True, True]),
        job_cost=np.array([100.0, 0, 0]),
        is_team_used=np.array([True]),
        windows={1: (4.0, 8.0)},
        prices=None,
        is_whole=True,
    )
    search.run.ledger.advise(advice)
    Guidance(search).follow(500)
    assert places(search.state.schedule(search.best)) == {"first": ("A", 4), "second": ("A", 0)}


def test_two_workers_get_parts_that_meet_at_a_word_and_share_no_job():
    # 1,000 jobs fill an hour each, one after the other, so each lies wholly in one part.
    instance = plan(*(job(f"J{n}", 1, earliest=n, latest=n + 1) for n in range(1000)))
    state = SearchState(problem_data(instance), previous=None, seed=0)
    state.construct()
    spaces = []
    Workers(state, count=2, seed=0).together(2, lambda worker: spaces.append(worker.move.space))
    first, second = sorted(spaces, key=lambda space: space.span[0])
    cut = first.span[1]
    assert (first.span[0], second.span[0], second.span[1], cut % 64) == (0, cut, state.slots.count, 0)
    assert first.owns.tolist() == [1] * cut + [0] * (1000 - cut)
    assert (first.owns + second.owns == 1).all()
