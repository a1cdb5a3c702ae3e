"""The ledger. A schedule is here just a number: its own cost, and invalid if negative."""

import math

import pytest

from maintopt.runtime.ledger import BareVerdict, Ledger
from maintopt.runtime.optimality import ONE_ATTEMPT


@pytest.fixture
def ledger():
    return Ledger(check=lambda schedule: BareVerdict(feasible=schedule >= 0, objective=schedule))


def test_only_the_last_offer_is_built_and_only_when_it_is_asked_for(ledger):
    built = []

    def build(schedule):
        built.append(schedule)
        return schedule

    ledger.offer(9, lambda: build(9))
    ledger.offer(7, lambda: build(7))
    ledger.offer(8, lambda: build(8))
    assert (ledger.target(), built) == (7, [])
    assert ledger.best() == (7, 7)
    assert built == [7]


def test_the_objective_is_the_checkers_and_not_the_one_that_was_claimed(ledger):
    ledger.submit(5)
    ledger.offer(1, lambda: 6)
    assert ledger.best() == (5, 5)
    assert ledger.target() == 5


def test_a_schedule_that_fails_the_checker_is_never_returned(ledger):
    assert not ledger.submit(-1)
    ledger.submit(5)
    ledger.offer(0, lambda: -1)
    assert ledger.best() == (5, 5)
    assert "failed the checker" in ledger.warnings[0]


@pytest.mark.parametrize(("force", "kept"), [(False, 5), (True, 8)])
def test_a_dearer_schedule_is_taken_only_by_force(ledger, force, kept):
    ledger.submit(5)
    ledger.offer(8, lambda: 8, force=force)
    assert ledger.best().schedule == kept


def test_a_bound_only_rises_but_the_same_one_may_add_a_remark(ledger):
    ledger.raise_bound(4, "LP")
    ledger.raise_bound(3, "a weaker one")
    ledger.raise_bound(math.inf, "no solution")
    ledger.raise_bound(4, "another")
    assert ledger.strongest_bound() == (4, "LP")
    ledger.raise_bound(4, "LP, with a remark")
    assert ledger.strongest_bound() == (4, "LP, with a remark")


def test_a_tentative_bound_is_reported_but_ends_the_solve_only_once_it_is_confirmed(ledger):
    ledger.submit(5)
    ledger.raise_bound(5, "MILP", is_confirmed=False)
    assert ledger.strongest_bound() == (5, "MILP" + ONE_ATTEMPT)
    assert ledger.awaits_confirmation()
    assert not ledger.finished()

    ledger.raise_bound(5, "MILP")
    assert not ledger.awaits_confirmation()
    assert ledger.finished()
    assert not ledger.finished(once_proven=False)


def test_a_withdrawn_bound_leaves_the_history_too(ledger):
    ledger.raise_bound(2, "LP")
    ledger.raise_bound(9, "MILP", is_confirmed=False)
    ledger.withdraw_tentative_bound()
    assert ledger.strongest_bound() == (2, "LP")
    assert [past.bound for past in ledger.history] == [2, 2]


def test_a_schedule_that_costs_nothing_needs_no_bound(ledger):
    ledger.submit(0)
    assert ledger.finished()
