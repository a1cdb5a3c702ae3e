"""From a program to a solver and back: HiGHS and CBC alone, the two attempts, and the cross-check."""

import math
import os
import random
from dataclasses import replace

import highspy
import numpy as np
import pytest

import maintopt
from maintopt.api.solve import new_run
from maintopt.models import backend, cbc, highs, other_solvers
from maintopt.models.attempts import Attempts
from maintopt.models.conditioning import ConditionedProgram
from maintopt.models.program import INFEASIBLE, UNSOLVED, Builder, Outcome
from maintopt.problems import registry
from maintopt.runtime.optimality import ONE_ATTEMPT
from tests.support import SMALL, cli_json, solved


def one_of_three(first_cost=4):
    """At least one of three items must be taken. The second costs 3. The last costs 2, and is the optimum."""
    builder = Builder()
    items = [builder.variable(cost, integer=True) for cost in (first_cost, 3, 2)]
    builder.row([(item, 1) for item in items], lower=1)
    return builder.program()


def empty_run(solver="highs"):
    return new_run(SMALL["annual-plan"](), 60, solver=solver)


def solve_in_run(program, solver="highs"):
    """The outcome, and the ledger that has heard of its bounds."""
    run = empty_run(solver)
    return backend.solve(program, run, on_bound=run.bound_listener("MILP")), run.ledger


# The problems' models


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("name", SMALL)
def test_an_exported_model_has_the_same_optimum(tmp_path, name, suffix):
    file = tmp_path / f"model{suffix}"
    maintopt.write(SMALL[name](), file)
    solver = highspy.Highs()
    for option, value in highs.OPTIONS.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(file))
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(solved(name).objective, rel=1e-6)


@pytest.mark.parametrize("name", SMALL)
def test_cbc_proves_the_same_optimum(name, in_process):
    result = maintopt.solve(SMALL[name](), "milp", solver="cbc", iterations=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(solved(name).objective, rel=1e-6))


# One attempt


@pytest.mark.parametrize("solver", [highs, cbc])
def test_a_solver_adds_the_offset_and_tells_when_there_is_no_solution(solver):
    builder = Builder()
    builder.offset = 100
    x = builder.variable(cost=2, upper=9, integer=True)
    builder.row([(x, 2)], lower=3)  # x >= 1.5, so x = 2
    outcome = solver.solve(builder.program(), 60)
    assert outcome.finished
    assert (outcome.bound, outcome.objective) == pytest.approx((104, 104))

    builder.row([(x, 2)], upper=3.5)  # x <= 1.75
    assert solver.solve(builder.program(), 60).bound == math.inf


@pytest.mark.parametrize("solver", [highs, cbc])
def test_a_solver_keeps_every_kind_of_row(solver):
    builder = Builder()
    x = builder.variable(cost=-1, upper=math.inf)
    y = builder.variable(cost=1, lower=-math.inf, upper=math.inf)
    z = builder.variable(cost=1, upper=10)
    builder.row([(x, 1)], lower=1, upper=10 / 3)  # x is as large as it may be
    builder.row([(x, -1), (y, -1)], upper=-1)  # y >= 1 - x = -7/3
    builder.row([(z, 7)], lower=1, upper=1)
    builder.row([(z, 1)])  # a row with no side
    assert solver.solve(builder.program(), 60).solution == pytest.approx([10 / 3, -7 / 3, 1 / 7], rel=1e-14)


@pytest.mark.parametrize("solver", [highs, cbc])
def test_a_solver_that_is_stopped_claims_no_more_than_it_has_shown(solver):
    # A market split problem, which is hard for branch and bound. Taking every other item costs 0.
    rng = random.Random(0)
    builder = Builder()
    items = [builder.variable(integer=True) for _ in range(50)]
    for _ in range(6):
        weights = np.array([rng.randrange(100) for _ in items], float)
        slacks = [(builder.variable(cost=1, upper=1e4), sign) for sign in (1, -1)]
        target = weights[::2].sum()
        builder.row([*zip(items, weights, strict=True), *slacks], lower=target, upper=target)
    outcome = solver.solve(builder.program(), 1)
    assert outcome.bound <= 1e-6
    assert not outcome.finished or outcome.objective < 1e-6


def test_a_stopped_cbc_gives_no_bound_whatever_it_prints(monkeypatch):
    honest = cbc._run
    stopped = "Result - Stopped on time limit\nLower bound: 26.5\n"
    monkeypatch.setattr(cbc, "_run", lambda *arguments: honest(*arguments) + stopped)
    outcome = cbc.solve(one_of_three(), 60)
    assert (outcome.bound, outcome.objective, outcome.finished) == (-math.inf, 2, False)


def test_cbc_works_in_a_folder_whose_name_has_a_space(tmp_path):
    scratch = tmp_path / "my temp"
    scratch.mkdir()
    maintopt.write(SMALL["technicians"](), tmp_path / "shop.json")
    command = ["solve", "shop.json", "--method", "milp", "--solver", "cbc", "--iterations", 1]
    solution = cli_json(*command, cwd=tmp_path, env=os.environ | {"TMPDIR": str(scratch)})
    assert (solution["status"], solution["warnings"]) == ("optimal", [])


def test_a_master_lp_takes_new_columns_and_new_limits():
    builder = Builder()
    builder.row([(builder.variable(cost=5, upper=math.inf), 1)], lower=2)
    master = highs.load(builder.program())
    objective, duals = highs.solve_again(master, 60)
    assert (objective, duals.tolist()) == (10, [5])  # two units at 5 each

    highs.add_columns(master, [(3, [0], [2])])  # one of this column covers both units, for 3
    objective, duals = highs.solve_again(master, 60)
    assert (objective, duals.tolist()) == (3, [1.5])
    assert highs.as_program(master).values.tolist() == [1, 2]

    highs.limit_columns(master, [1], upper=np.array([0.5]))
    objective, _ = highs.solve_again(master, 60)
    assert objective == 0.5 * 3 + 5


# The back end


def test_a_program_with_no_variable_costs_its_offset():
    builder = Builder()
    builder.offset = 7
    outcome, ledger = solve_in_run(builder.program())
    assert (outcome.objective, outcome.confirmed, ledger.bound) == (7, 7, 7)
    assert backend.solve_relaxed(builder.program(), empty_run()).bound == 7


def test_the_relaxations_bound_is_confirmed_by_its_duals():
    builder = Builder()
    builder.row([(builder.variable(cost=2, upper=9, integer=True), 2)], lower=3)  # x = 1.5 in the LP
    outcome = backend.solve_relaxed(builder.program(), empty_run())
    assert outcome.confirmed == outcome.bound
    assert 3 - 1e-12 < outcome.bound <= 3


def test_polishing_makes_the_continuous_values_exact():
    builder = Builder()
    is_late = builder.variable(integer=True)
    end = builder.variable(cost=1, upper=100)
    builder.row([(end, 1), (is_late, -10)], lower=5)
    assert backend.polished(builder.program(), np.array([1, 14.9999999]), 60).tolist() == [1, 15]


def test_a_cross_check_counts_where_both_solvers_agree():
    run = replace(empty_run(), cross_check=True)
    assert backend.solve(one_of_three(), run).confirmed == 2
    assert run.ledger.cross_checks == 1


def test_no_bound_is_reported_that_the_cross_check_contradicts(monkeypatch):
    false_optimum = Outcome(bound=3, objective=3, solution=np.array([0.0, 1, 0]), finished=True)
    monkeypatch.setattr(highs, "solve", lambda *_, **__: false_optimum)
    run = replace(empty_run(), cross_check=True)
    with pytest.raises(maintopt.CrossCheckError, match="HiGHS bounds a model by 3, but CBC solves it with 2"):
        backend.solve(one_of_three(), run, on_bound=run.bound_listener("MILP"))
    assert run.ledger.history == []


# Two attempts. The costs of one_of_three() are moderate, so a solver gets them as they are.


def test_a_bound_that_two_attempts_show_is_confirmed():
    outcome, ledger = solve_in_run(one_of_three())
    assert outcome.confirmed == 2
    assert ledger.strongest_bound() == (2, "MILP")


@pytest.mark.parametrize(("solver", "module"), [("highs", highs), ("cbc", cbc), ("scip", other_solvers)])
def test_a_false_optimum_is_caught_by_a_second_attempt(solver, module, monkeypatch):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    honest = module.solve

    def wrong_the_first_time(*_, **__):
        monkeypatch.setattr(module, "solve", honest)
        return Outcome(bound=3, objective=3, solution=np.array([0.0, 1, 0]), finished=True)

    monkeypatch.setattr(module, "solve", wrong_the_first_time)
    outcome, ledger = solve_in_run(one_of_three(), solver)
    assert (outcome.bound, outcome.objective) == (2, 2)
    assert ledger.strongest_bound() == (2, "MILP" + ONE_ATTEMPT)
    assert max(past.bound for past in ledger.history if past.bound is not None) == 2


@pytest.mark.parametrize(("second", "bound"), [(INFEASIBLE, -math.inf), (UNSOLVED, 2)])
def test_an_optimum_stands_unconfirmed_unless_the_second_attempt_contradicts_it(second, bound, monkeypatch):
    outcomes = iter([highs.solve(one_of_three(), 60), second])
    monkeypatch.setattr(highs, "solve", lambda *_, **__: next(outcomes))
    outcome, ledger = solve_in_run(one_of_three())
    assert (outcome.bound, outcome.confirmed, outcome.objective) == (bound, -math.inf, 2)
    assert (ledger.tentative_bound, ledger.bound) == (bound, -math.inf)


@pytest.mark.parametrize(("first_cost", "reported"), [(4, [1, 2]), (1e6 + 1, [2])])
def test_a_solve_reports_its_rising_bounds_unless_its_program_is_delicate(first_cost, reported, monkeypatch):
    conditioned = ConditionedProgram(one_of_three(first_cost))
    outcome = highs.solve(conditioned.program, 60)

    def solve(*_, on_bound, **__):
        if on_bound is not None:
            for bound in (1, 1, 2, math.inf):
                on_bound(bound / conditioned.cost_scale)
        return outcome

    monkeypatch.setattr(highs, "solve", solve)
    _, ledger = solve_in_run(conditioned.given)
    assert [past.bound for past in ledger.history] == reported


@pytest.fixture
def one_attempt_only(monkeypatch, in_process):
    monkeypatch.setattr(Attempts, "_second", lambda *_: UNSOLVED)


def test_one_attempt_never_makes_a_result_optimal(one_attempt_only):
    result = maintopt.solve(SMALL["annual-plan"](), "milp", iterations=1)
    assert (result.status, result.bound) == ("feasible", result.objective)
    assert result.bound_method.endswith("rests on one attempt of the solver")


def test_one_attempt_never_makes_a_formulation_optimal(one_attempt_only):
    result = maintopt.solve(maintopt.formulate(SMALL["annual-plan"]()))
    assert (result.status, result.bound) == ("feasible", result.objective)
    assert "one attempt" in result.bound_method


def test_one_attempt_never_certifies_a_schedule(monkeypatch):
    plan = SMALL["annual-plan"]()
    best = solved("annual-plan")

    def prove(_, instance, run):
        run.ledger.raise_bound(best.objective, "MILP", is_confirmed=False)

    monkeypatch.setattr(type(registry.of(plan)), "prove", prove)
    certificate = maintopt.certify(plan, best, time_limit=1)
    assert (certificate.verdict, certificate.bound) == ("within", best.objective)
    assert "one attempt" in certificate.bound_method
