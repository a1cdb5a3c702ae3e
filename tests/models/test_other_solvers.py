"""SCIP, Gurobi and CPLEX. Each is tested where it is installed."""

import importlib.util

import pytest

import maintopt
from maintopt.runtime.solvers import SOLVERS

NUM_JOBS = {"annual-plan": 8, "deterioration": 4, "weibull": 5, "flow-shop": 3, "technicians": 5}
SHAPES = {"deterioration": {"machines": 2}, "weibull": {"machines": 2}, "flow-shop": {"scenarios": 2, "mif": 30}}


@pytest.mark.parametrize("problem", NUM_JOBS)
@pytest.mark.parametrize("solver", ["scip", "gurobi", "cplex"])
def test_an_optional_solver_proves_the_optimum_that_our_exact_method_does(solver, problem, in_process):
    pytest.importorskip(SOLVERS[solver].package)
    instance = maintopt.generate(problem, NUM_JOBS[problem], seed=1, params=SHAPES.get(problem))
    result = maintopt.solve(instance, "milp", solver=solver, params={"warm_start": False})
    assert (result.status, result.warnings) == ("optimal", ())
    assert result.objective == pytest.approx(maintopt.solve(instance, "exact").objective)
    assert result.objective > 0  # an optimum of 0 would need no solver
    assert SOLVERS[solver].title in result.bound_method


def test_a_solver_that_is_not_installed_is_named_with_its_extra(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(maintopt.InputError, match=r"Gurobi is not installed; pip install 'maintopt\[gurobi\]'"):
        maintopt.solve(maintopt.read("example:four-jobs"), solver="gurobi")
