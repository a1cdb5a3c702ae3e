import subprocess
import sys

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import maintopt
from tests.support import SMALL


def special_ordered_set(m):
    m.mine = pyo.SOSConstraint(var=m.z, sos=1)


def logical(m):
    m.flag = pyo.BooleanVar()
    m.mine = pyo.LogicalConstraint(expr=~m.flag)


def disjunctive(m):
    m.mine = Disjunction(expr=[[m.z["T1"] == 0], [m.z["T2"] == 0]])


@pytest.mark.parametrize("add", [special_ordered_set, logical, disjunctive])
def test_a_constraint_that_cannot_be_honoured_is_refused(add):
    formulation = maintopt.formulate(SMALL["annual-plan"]())
    add(formulation.model)
    with pytest.raises(maintopt.InputError, match="mine.* cannot honour"):
        formulation.solve()


def test_a_disjunction_counts_once_it_is_made_linear():
    plan = SMALL["annual-plan"]()
    formulation = maintopt.formulate(plan)
    disjunctive(formulation.model)
    pyo.TransformationFactory("gdp.bigm").apply_to(formulation.model)
    assert maintopt.check(plan, formulation.solve()).objective == 31


def test_a_user_may_forbid_all_maintenance():
    shop = maintopt.generate("deterioration", 5, params={"machines": 1, "max_factor": 3})
    formulation = maintopt.formulate(shop)
    formulation.model.none = pyo.Constraint(expr=sum(formulation.model.s.values()) == 0)
    assert maintopt.check(shop, formulation.solve()).objective > maintopt.solve(shop).objective


def test_a_program_that_has_run_highs_with_other_threads_can_still_solve():
    program = (
        "import highspy, maintopt\n"
        "own = highspy.Highs(); own.silent(); own.setOptionValue('threads', 4); own.addBinary(); own.run()\n"
        "plan = maintopt.read('example:four-jobs')\n"
        "print(maintopt.check(plan, maintopt.formulate(plan).solve()).objective)\n"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout == "2.0\n"


def test_a_formulation_with_added_constraints_gives_a_full_result():
    plan = maintopt.read("example:four-jobs")
    formulation = maintopt.formulate(plan)
    formulation.model.no_electricians = pyo.Constraint(expr=formulation.model.z["T2"] == 0)
    result = maintopt.solve(formulation, time_limit=60)
    assert (result.status, result.objective, result.bound) == ("optimal", 31, 31)
    assert "your constraints" in result.bound_method and maintopt.solve(plan).objective < 31


def test_a_formulation_with_another_objective_claims_no_bound():
    formulation = maintopt.formulate(maintopt.read("example:four-jobs"))
    (objective,) = formulation.model.component_data_objects(pyo.Objective)
    objective.expr = objective.expr + 1000 * formulation.model.z["T2"]
    result = maintopt.solve(formulation)
    assert (result.status, result.objective, result.bound) == ("feasible", 31, None)
    assert "objective has been changed" in result.warnings[0]


def test_a_formulation_that_cannot_be_kept_says_so():
    formulation = maintopt.formulate(maintopt.read("example:four-jobs"))
    formulation.model.too_many = pyo.Constraint(expr=formulation.model.z["T2"] >= 2)
    result = maintopt.solve(formulation)
    assert (result.status, result.schedule) == ("unknown", None) and "no schedule keeps" in result.warnings[0]


@pytest.mark.parametrize("options", [{"method": "search"}, {"iterations": 10}, {"params": {}}])
def test_a_formulation_takes_no_option_that_it_would_ignore(options):
    formulation = maintopt.formulate("example:four-jobs")
    with pytest.raises(maintopt.InputError, match="is solved as a MILP"):
        maintopt.solve(formulation, **options)
