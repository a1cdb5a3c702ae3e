import math
import os
import random

import highspy
import numpy as np
import pytest

import maintopt
from maintopt.models import cbc, highs
from maintopt.models.program import Builder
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
