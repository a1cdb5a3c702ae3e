import math
import os
import random

import highspy
import numpy as np
import pytest

import maintopt
from maintopt.models import backend, cbc, highs, other_solvers
from maintopt.models.conditioning import Conditioned
from maintopt.models.program import INFEASIBLE, UNSOLVED, Builder, Outcome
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
    return Conditioned(builder.program())


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
def test_a_false_optimum_is_caught_by_a_second_attempt(solver, monkeypatch):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    module = {"highs": highs, "cbc": cbc, "scip": other_solvers}[solver]
    model, honest, reported = choice(), module.solve, []
    false = [Outcome(3 / model.cost_scale, 3 / model.cost_scale, np.array([0.0, 1, 0]), True)]
    monkeypatch.setattr(module, "solve", lambda *given, **named: false.pop() if false else honest(*given, **named))
    outcome = backend.solve_with(solver, model, 60, on_bound=reported.append)
    assert (outcome.bound, outcome.objective, reported) == (2, 2, [])


@pytest.mark.parametrize(("second", "bound"), [(INFEASIBLE, -math.inf), (UNSOLVED, 2)])
def test_an_optimum_stands_unless_the_second_attempt_contradicts_it(second, bound, monkeypatch):
    model = choice()
    outcomes = iter([highs.solve(model.program, 60), second])
    monkeypatch.setattr(highs, "solve", lambda *_, **__: next(outcomes))
    outcome = backend.solve_with("highs", model, 60)
    assert (outcome.bound, outcome.objective) == (bound, 2)


@pytest.mark.parametrize(("dearest", "reports", "attempts"), [(4, [1, 2], 1), (1e6 + 1, [], 2)])
def test_a_long_solve_reports_its_rising_bounds_unless_its_model_is_delicate(dearest, reports, attempts, monkeypatch):
    model, reported, made = choice(dearest), [], []
    answer = highs.solve(model.program, 60)

    def solve(program, seconds, start, gap, on_bound, on_solution, **options):
        made.append(options)
        for bound in (1, 1, 2, math.inf) if on_bound else ():
            on_bound(bound / model.cost_scale)
        return answer

    monkeypatch.setattr(backend, "SECONDS_OF_SILENCE", 0)
    monkeypatch.setattr(highs, "solve", solve)
    assert backend.solve_with("highs", model, 60, on_bound=reported.append).bound == 2
    assert (reported, len(made)) == (reports, attempts)
