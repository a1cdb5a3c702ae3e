"""How the common methods share a run between a problem's search and its prover."""

import time
from types import SimpleNamespace

import pytest

import maintopt
from maintopt.api.solve import new_run
from maintopt.errors import SolverError
from maintopt.instances.annual_plan import Schedule
from maintopt.problems import methods

PLAN = maintopt.read("example:four-jobs")


def finds_nothing(instance, run):
    pass


def finds_a_schedule(instance, run):
    run.ledger.submit(Schedule(jobs=[]))


@pytest.mark.parametrize(("search", "takes_schedules"), [(finds_a_schedule, False), (finds_nothing, True)])
def test_with_iterations_the_provers_schedules_count_only_if_the_search_has_none(search, takes_schedules):
    runs_of_prover = []
    problem = SimpleNamespace(search=search, prove=lambda instance, run: runs_of_prover.append(run))
    methods.auto(problem, PLAN, new_run(PLAN, time_limit=None, iterations=10))
    (run,) = runs_of_prover
    assert run.takes_schedules == takes_schedules
    assert run.left() <= methods.SECONDS_TO_BOUND_AFTERWARDS


def test_exact_begins_with_a_short_search_and_gives_the_time_left_to_another():
    calls = []
    problem = SimpleNamespace(
        search=lambda instance, run: calls.append(("search", run.iterations)),
        prove=lambda instance, run: calls.append(("prove", run.iterations)),
    )
    methods.exact(problem, PLAN, new_run(PLAN, time_limit=600))
    assert calls == [("search", 20_000 + 4 * 1000), ("prove", None), ("search", None)]


def test_a_solvers_failure_costs_only_the_bound():
    def fails(instance, run):
        raise SolverError("it crashed")

    run = new_run(PLAN, time_limit=600)
    methods.auto(SimpleNamespace(search=finds_a_schedule, prove=fails), PLAN, run)
    assert run.ledger.best() == (60, Schedule(jobs=[]))
    assert run.ledger.warnings == ["the bound may be weaker than it could be: it crashed"]


@pytest.mark.parametrize("faulty_part", ["search", "prove"])
def test_a_bug_in_the_search_or_the_prover_stops_the_other_and_is_raised(faulty_part):
    def works_until_over(instance, run):
        while not run.over():
            time.sleep(0.01)

    def has_bug(instance, run):
        raise ZeroDivisionError

    parts = {"search": works_until_over, "prove": works_until_over} | {faulty_part: has_bug}
    run = new_run(PLAN, time_limit=600)
    with pytest.raises(ZeroDivisionError):
        methods.auto(SimpleNamespace(**parts), PLAN, run)
    assert run.ledger.stopped
