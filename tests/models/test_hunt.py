"""A slice of the hunt for false claims, and all that it has ever found. `python -m benchmarks.hunt` runs the whole."""

from collections import Counter
from pathlib import Path

import pytest

from benchmarks.hunt.__main__ import main
from benchmarks.hunt.case import read_case, write_case
from benchmarks.hunt.draws import Draws, shrunk
from benchmarks.hunt.trial import PROBLEMS, draw_case, repeat, trial
from maintopt.models.annual_plan.energetic import Separator
from maintopt.runtime.ledger import Ledger
from maintopt.runtime.solvers import SOLVERS

FINDS = Path(__file__).parent / "finds"


def faults(family, seeds, tally, growth=1, **options):
    trials = (trial(family, Draws(seed, growth=growth), tally, **options) for seed in seeds)
    return [tried.fault for tried in trials if tried.fault is not None]


def skip_unless_installed(solver):
    if SOLVERS[solver].package is not None:
        pytest.importorskip(SOLVERS[solver].package)


@pytest.mark.parametrize("family", PROBLEMS)
def test_no_claim_is_false(family):
    tally = Counter()
    assert faults(family, range(120), tally) == []
    assert tally["prover within 0.01 %"] > tally["instances"] / 2  # a bound of 0 would be true too


@pytest.mark.parametrize("family", PROBLEMS)
def test_no_claim_is_false_under_a_users_constraint(family):
    tally = Counter()
    assert faults(family, range(25), tally, constrains=True) == []
    assert tally["constrained within 0.01 %"] > tally["constrained"] / 2 > 0


@pytest.mark.parametrize("family", PROBLEMS)
def test_no_claim_is_false_beyond_brute_force(family):
    tally = Counter()
    assert faults(family, range(4), tally, growth=3) == []
    assert tally["instances"] > tally["infeasible"]


@pytest.mark.parametrize("family", PROBLEMS)
@pytest.mark.parametrize("solver", ["scip", "gurobi", "cplex"])
def test_no_claim_of_an_optional_solver_is_false(solver, family):
    skip_unless_installed(solver)
    tally = Counter()
    assert faults(family, range(60, 80), tally, solver=solver) == []
    assert tally["milp within 0.01 %"] > tally["instances"] / 3


@pytest.mark.parametrize("file", sorted(FINDS.glob("*.json")), ids=lambda file: file.stem)
def test_no_claim_is_false_where_one_once_was(file):
    case = read_case(file)
    skip_unless_installed(case.settings.prover_solver)
    skip_unless_installed(case.settings.milp_solver)
    tally = Counter()
    assert repeat(case, tally) is None
    assert tally["infeasible"] == 0  # or no solver would have seen it


@pytest.mark.parametrize("name", ["annual-plan-cut-added-for-ever-1", "annual-plan-cut-added-for-ever-2"])
def test_a_cut_that_is_broken_within_the_tolerance_is_not_added_for_ever(name, monkeypatch):
    honest = Separator.violated
    rounds = 0

    def counted(*arguments):
        nonlocal rounds
        rounds += 1
        assert rounds <= 100
        return honest(*arguments)

    monkeypatch.setattr(Separator, "violated", counted)
    assert repeat(read_case(FINDS / f"{name}.json"), Counter()) is None
    assert rounds > 0


def test_the_hunt_finds_a_false_bound_and_writes_a_shrunken_case_that_repeats_it(tmp_path, monkeypatch):
    honest = Ledger.raise_bound

    def overstated(ledger, bound, *arguments, **keywords):
        honest(ledger, bound + 1e-3, *arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(Ledger, "raise_bound", overstated)
        assert main(["annual-plan", "--first", "5", "--instances", "1", "--out", str(tmp_path)]) == 1
        case = read_case(tmp_path / "annual-plan-5.json")
        assert "gave a bound" in repeat(case, Counter())
    assert repeat(case, Counter()) is None
    assert len(case.instance.jobs) == 1 < len(draw_case("annual-plan", Draws(5)).instance.jobs)


def test_a_case_with_a_users_constraint_is_repeated_from_its_file(tmp_path):
    drawn_tally = Counter()
    case = trial("technicians", Draws(1), drawn_tally, constrains=True).case
    write_case(case, "none", tmp_path / "case.json")
    assert read_case(tmp_path / "case.json") == case

    repeated_tally = Counter()
    assert repeat(case, repeated_tally) is None
    assert repeated_tally == drawn_tally
    assert repeated_tally["constrained"] == 1


def test_shrinking_makes_each_choice_as_plain_as_keeps_the_fault():
    # The fault needs a second choice of at least 2. The others go to 0 at once, and it goes from 4 to 3 and then to 2.
    assert shrunk([5, 4, 1], still_fails=lambda choices: choices[1] >= 2) == [0, 2, 0]
