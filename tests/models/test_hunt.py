"""A slice of the hunt for false claims. `python -m benchmarks.hunt` runs all of it."""

import itertools
from collections import Counter

import pytest

from benchmarks.hunt.draws import Draws, shrunk
from benchmarks.hunt.trial import PROBLEMS, trial
from maintopt.models.annual_plan.interval_cuts import Separator
from maintopt.runtime.ledger import Ledger
from maintopt.runtime.solvers import SOLVERS


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_claim_is_false(name):
    tally = Counter()
    assert [fault for seed in range(120) if (fault := trial(name, Draws(seed), tally)[1])] == []
    assert tally["prover within 0.01 %"] > tally["instances"] / 2  # a bound of 0 would be true too


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_claim_is_false_under_a_users_constraint(name):
    tally = Counter()
    assert [fault for seed in range(25) if (fault := trial(name, Draws(seed), tally, constrains=True)[1])] == []
    assert tally["constrained within 0.01 %"] > tally["constrained"] / 2 > 0


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_claim_is_false_beyond_brute_force(name):
    tally = Counter()
    assert [fault for seed in range(4) if (fault := trial(name, Draws(seed, growth=3), tally)[1])] == []
    assert tally["instances"] > tally["infeasible"]


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("solver", ["scip", "gurobi", "cplex"])
def test_no_claim_of_an_optional_solver_is_false(solver, name):
    pytest.importorskip(SOLVERS[solver].package)
    tally, seeds = Counter(), range(60, 80)  # at Gurobi's usual tolerance, flow shop 73 gets a false bound
    assert [fault for seed in seeds if (fault := trial(name, Draws(seed), tally, solver)[1])] == []
    assert tally["milp within 0.01 %"] > tally["instances"] / 3


def test_the_hunt_finds_a_false_bound_and_shrinks_its_instance(monkeypatch):
    honest = Ledger.raise_bound
    monkeypatch.setattr(Ledger, "raise_bound", lambda ledger, bound, *rest: honest(ledger, bound + 1e-3, *rest))
    instance, fault = trial("annual-plan", draws := Draws(5))
    assert "gave a bound" in fault
    choices = shrunk(draws.made, lambda choices: trial("annual-plan", Draws(0, choices))[1] is not None)
    assert len(trial("annual-plan", Draws(0, choices))[0].jobs) == 1 < len(instance.jobs)


FINDS = {
    "annual-plan": [819, 1224, 16605, 108353],
    "deterioration": [1259, 2353, 8353, 9025, 13896, 16162, 16299, 16506, 17315, 17365, 17804, 19663, 107593],
    "flow-shop": [1490, 4387, 6551, 9326, 10560, 11817, 12441, 15568, 17471, 19555, 201480],
    "plant": [2336, 17877],
    "technicians": [277, 2300, 2805, 16807],
    "weibull": [1458, 3145, 4593, 6124, 9116, 16203, 100822],
}


@pytest.mark.parametrize(("name", "seed"), [(name, seed) for name, seeds in FINDS.items() for seed in seeds])
def test_instances_that_mislead_a_solver_get_true_bounds(name, seed):
    instance, fault = trial(name, Draws(seed))
    assert instance is not None and fault is None


@pytest.mark.parametrize("seed", [77, 153])
def test_a_cut_that_is_broken_within_the_tolerance_is_not_added_for_ever(seed, monkeypatch):
    honest, calls = Separator.violated, itertools.count()

    def counted(*given):
        assert next(calls) < 100
        return honest(*given)

    monkeypatch.setattr(Separator, "violated", counted)
    assert trial("annual-plan", Draws(seed))[1] is None and next(calls) > 0
