import math
import os
import random

import highspy
import numpy as np
import pytest

import maintopt
from maintopt.api.solve import new_run
from maintopt.models import backend, cbc, highs, other_solvers
from maintopt.models.attempts import Attempts
from maintopt.models.conditioning import Conditioned
from maintopt.models.program import INFEASIBLE, UNSOLVED, Builder, Outcome
from maintopt.problems import registry
from maintopt.runtime.ledger import ONE_ATTEMPT
from tests.support import SMALL, cli_json, solved


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("name", SMALL)
def test_an_exported_model_has_the_same_optimum(tmp_path, name, suffix):
    maintopt.write(SMALL[name](), path := tmp_path / f"model{suffix}")
    solver = highspy.Highs()
    for option, value in highs.OPTIONS.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(path))
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(solved(name).objective, rel=1e-6)


@pytest.mark.parametrize("name", SMALL)
def test_cbc_proves_the_same_optimum(name, in_process):
    result = maintopt.solve(SMALL[name](), "milp", solver="cbc", iterations=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(solved(name).objective, rel=1e-6))


@pytest.mark.parametrize("solver", [highs, cbc])
def test_offsets_and_infeasibility(solver):
    builder = Builder()
    builder.offset = 100
    builder.row([(x := builder.variable(2, 0, 9, integer=True), 2)], lower=3)
    outcome = solver.solve(builder.program(), 60)
    assert outcome.finished and (outcome.bound, outcome.objective) == pytest.approx((104, 104))
    builder.row([(x, 2)], upper=3.5)
    assert solver.solve(builder.program(), 60).bound == math.inf


@pytest.mark.parametrize("solver", [highs, cbc])
def test_a_solver_that_is_stopped_claims_no_more_than_it_has_shown(solver):
    rng, builder = random.Random(0), Builder()  # a market split with a hidden solution of cost 0
    items = [builder.variable(integer=True) for _ in range(50)]
    for _ in range(6):
        weights = np.array([rng.randrange(100) for _ in items], float)
        slack = [(builder.variable(1, 0, 1e4), sign) for sign in (1, -1)]
        builder.row([*zip(items, weights, strict=True), *slack], weights[::2].sum(), weights[::2].sum())
    outcome = solver.solve(builder.program(), 1)
    assert outcome.bound <= 1e-6 and (not outcome.finished or outcome.objective < 1e-6)


def test_cbc_works_in_a_folder_whose_name_has_a_space(tmp_path):
    (scratch := tmp_path / "my temp").mkdir()
    maintopt.write(SMALL["technicians"](), tmp_path / "shop.json")
    line = "solve shop.json --method milp --solver cbc --iterations 1".split()
    found = cli_json(*line, cwd=tmp_path, env=os.environ | {"TMPDIR": str(scratch)})
    assert (found["status"], found["warnings"]) == ("optimal", [])


def test_the_bound_from_duals_is_true_whatever_the_duals():
    rng, builder = np.random.default_rng(0), Builder()
    columns = [builder.variable(cost, 0, 5) for cost in rng.uniform(1, 9, 6)]
    for _ in range(4):
        builder.row(zip(columns, rng.uniform(0, 3, 6), strict=True), lower=7)
    solved_lp = highs.solve(program := builder.program(), 60)
    assert program.bound_from(solved_lp.duals) == pytest.approx(solved_lp.objective)
    assert all(program.bound_from(solved_lp.duals + rng.normal(0, 0.1, 4)) < solved_lp.objective for _ in range(100))


def choice(dearest=4):
    """One of three items must be taken. The last costs 2, and is the optimum."""
    builder = Builder()
    items = [builder.variable(cost, integer=True) for cost in (dearest, 3, 2)]
    builder.row([(item, 1) for item in items], lower=1)
    return builder.program()


def attempt(program, solver="highs"):
    """The outcome, and the ledger that has heard of its bounds."""
    run = new_run(SMALL["annual-plan"](), 60, solver=solver)
    return backend.solve(program, run, on_bound=run.bound_listener("MILP")), run.ledger


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
def test_a_false_optimum_is_caught_by_a_second_attempt(solver, monkeypatch):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    module = {"highs": highs, "cbc": cbc, "scip": other_solvers}[solver]
    honest, scale = module.solve, Conditioned(choice()).cost_scale
    false = [Outcome(3 / scale, 3 / scale, np.array([0.0, 1, 0]), True)]
    monkeypatch.setattr(module, "solve", lambda *given, **named: false.pop() if false else honest(*given, **named))
    outcome, ledger = attempt(choice(), solver)
    assert (outcome.bound, outcome.objective) == (2, 2)
    assert ledger.strongest_bound() == (2, "MILP" + ONE_ATTEMPT)
    assert max(past.bound for past in ledger.history if past.bound is not None) == 2


@pytest.mark.parametrize(("second", "bound"), [(INFEASIBLE, -math.inf), (UNSOLVED, 2)])
def test_an_optimum_stands_unconfirmed_unless_the_second_attempt_contradicts_it(second, bound, monkeypatch):
    outcomes = iter([highs.solve(Conditioned(choice()).program, 60), second])
    monkeypatch.setattr(highs, "solve", lambda *_, **__: next(outcomes))
    outcome, ledger = attempt(choice())
    assert (outcome.bound, outcome.confirmed, outcome.objective) == (bound, -math.inf, 2)
    assert (ledger.tentative_bound, ledger.bound) == (bound, -math.inf)


def test_a_bound_that_two_attempts_show_is_confirmed():
    outcome, ledger = attempt(choice())
    assert (outcome.confirmed, ledger.strongest_bound()) == (2, (2, "MILP"))


@pytest.mark.parametrize(("dearest", "reports"), [(4, [1, 2]), (1e6 + 1, [2])])
def test_a_solve_reports_its_rising_bounds_unless_its_model_is_delicate(dearest, reports, monkeypatch):
    model = Conditioned(choice(dearest))
    answer = highs.solve(model.program, 60)

    def solve(program, seconds, start, gap, on_bound, *_, **__):
        for bound in (1, 1, 2, math.inf) if on_bound else ():
            on_bound(bound / model.cost_scale)
        return answer

    monkeypatch.setattr(highs, "solve", solve)
    assert [past.bound for past in attempt(model.given)[1].history] == reports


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
        run.ledger.raise_bound(best.objective, "MILP", False)

    monkeypatch.setattr(type(registry.of(plan)), "prove", prove)
    certificate = maintopt.certify(plan, best, time_limit=1)
    assert (certificate.verdict, certificate.bound) == ("within", best.objective)
    assert "one attempt" in certificate.bound_method


def test_a_stopped_cbc_gives_no_bound_whatever_it_prints(monkeypatch):
    honest = cbc._run
    stopped = "Result - Stopped on time limit\nLower bound: 26.5\n"
    monkeypatch.setattr(cbc, "_run", lambda *given: honest(*given) + stopped)
    outcome = cbc.solve(choice(), 60)
    assert (outcome.bound, outcome.objective, outcome.finished) == (-math.inf, 2, False)
