"""A Pyomo model as a program, its names in a file, and what a user has changed in it."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

from maintopt.errors import InputError
from maintopt.models.edits import Edits, Snapshot
from maintopt.models.export import Labeler
from maintopt.models.from_pyomo import translate


@pytest.fixture
def model():
    """A job ends at 4 or later, or is outsourced for 10."""
    model = pyo.ConcreteModel()
    model.end = pyo.Var(bounds=(0, 100))
    model.outsourced = pyo.Var(domain=pyo.Binary)
    model.cost = pyo.Objective(expr=model.end + 10 * model.outsourced)
    model.duration = pyo.Constraint(expr=model.end >= 4 * (1 - model.outsourced))
    return model


def test_a_fixed_variable_becomes_a_constant(model):
    model.outsourced.fix(1)
    model.early = pyo.Constraint(expr=model.end + 2 * model.outsourced <= 7)
    model.duration.deactivate()
    program = translate(model).program
    assert (program.offset, program.cost.tolist()) == (10, [1])
    assert (program.row_lower.tolist(), program.row_upper.tolist()) == ([-math.inf], [7 - 2])


def test_an_objective_to_maximise_changes_its_sign(model):
    model.cost.sense = pyo.maximize
    assert translate(model).program.cost.tolist() == [-1, -10]


def test_a_solution_is_loaded_with_exact_integers(model):
    translate(model).load(np.array([2.5, 1 - 1e-8]))
    assert (model.end.value, model.outsourced.value) == (2.5, 1)


def test_a_constraint_that_is_not_linear_is_refused_by_name(model):
    model.product = pyo.Constraint(expr=model.end * model.outsourced <= 1)
    with pytest.raises(InputError, match="product is not linear"):
        translate(model)


def test_a_second_objective_is_refused(model):
    model.other = pyo.Objective(expr=model.end)
    with pytest.raises(InputError, match="2 active objectives"):
        translate(model)


def test_names_in_a_file_are_plain_and_distinct(model):
    model.x = pyo.Var(["Förder-1", "Forder+1"])
    labeler = Labeler()
    assert [labeler(variable) for variable in model.x.values()] == ["x(Forder_1)", "x(Forder_1).1"]


@pytest.fixture
def edits(model):
    return Edits(Snapshot(model, timed_choices=()), model)


@pytest.mark.parametrize(
    ("constraint", "may_delay"),
    [
        (lambda model: model.end <= 50, False),
        (lambda model: model.outsourced == 0, False),
        (lambda model: model.end >= 50, True),
        (lambda model: -model.end <= -50, True),
    ],
)
def test_a_constraint_may_delay_only_if_it_holds_a_time_up(model, edits, constraint, may_delay):
    model.own = pyo.Constraint(rule=constraint)
    assert edits.may_delay() == may_delay


def test_a_times_new_lower_bound_may_delay_and_its_new_upper_bound_does_not(model, edits):
    model.end.setub(50)
    assert not edits.may_delay()
    model.end.setlb(20)
    assert edits.may_delay()


def test_another_choice_is_allowed_only_if_it_keeps_the_users_constraints(model, edits):
    model.outsourced.set_value(0)
    assert edits.allow([(model.outsourced, 1)])
    model.own = pyo.Constraint(expr=model.outsourced == 0)
    assert not edits.allow([(model.outsourced, 1)])
    assert model.outsourced.value == 0
