"""Turns a linear Pyomo model into a program of plain arrays, so that every solver sees the same one.

What a program cannot hold is refused by name, never left out.
"""

import math
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.repn import StandardRepn, generate_standard_repn

from maintopt.errors import InputError
from maintopt.instances.array_types import FloatArray
from maintopt.models.program import Builder, Program

_TRANSLATED_COMPONENTS = (pyo.Var, pyo.Constraint, pyo.Objective)
# These have no bearing of their own on the solutions.
_HARMLESS_COMPONENTS = (
    pyo.Block,
    pyo.Set,
    pyo.SetOf,
    pyo.RangeSet,
    pyo.Param,
    pyo.Expression,
    pyo.Suffix,
    pyo.BooleanVar,
    pyo.BuildAction,
    pyo.BuildCheck,
)


class Translation(NamedTuple):
    """A model as a program. A fixed variable is a constant there, and has no column."""

    program: Program
    variables: list[VarData]  # [column]

    def load(self, solution: FloatArray) -> None:
        """Give the model's variables the values of one of the program's solutions."""
        for variable, value in zip(self.variables, solution.tolist(), strict=True):
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)


def translate(model: pyo.ConcreteModel) -> Translation:
    """The model's active parts as a program that minimises. Raises InputError if it is no MILP."""
    _require_known_components(model)
    objective = _objective_to_minimise(model)
    # A Pyomo variable cannot be a key, since its == builds a constraint. So its id() is.
    cost_of = {id(variable): cost for variable, cost in zip(objective.linear_vars, objective.linear_coefs, strict=True)}
    column_of: dict[int, int] = {}
    variables: list[VarData] = []
    builder = Builder()
    builder.offset = float(objective.constant)

    def column(variable: VarData) -> int:
        """The variable's column, which is added when it is first asked for."""
        if id(variable) not in column_of:
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"{variable.name} is neither integer nor continuous")
            lower, upper = _sides(variable)
            cost = cost_of.get(id(variable), 0)
            column_of[id(variable)] = builder.variable(cost, lower, upper, integer=variable.is_integer())
            variables.append(variable)
        return column_of[id(variable)]

    for variable in [*model.component_data_objects(pyo.Var, active=True), *objective.linear_vars]:
        if not variable.fixed:
            column(variable)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        body = _linear_terms(constraint.body, constraint)
        lower, upper = _sides(constraint)
        terms = zip(map(column, body.linear_vars), body.linear_coefs, strict=True)
        builder.row(terms, lower - body.constant, upper - body.constant)
    return Translation(builder.program(), variables)


def _require_known_components(model: pyo.ConcreteModel) -> None:
    known = _TRANSLATED_COMPONENTS + _HARMLESS_COMPONENTS
    for component in model.component_data_objects(active=True):
        if component.ctype not in known:
            raise InputError(
                f"{component.name} is a {component.ctype.__name__}, which solve() cannot honour; turn it into linear "
                "constraints, as Pyomo's transformations gdp.bigm and core.logical_to_linear do, or use a solver of "
                "your own and then schedule()"
            )


def _objective_to_minimise(model: pyo.ConcreteModel) -> StandardRepn:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model has {len(objectives)} active objectives, and needs one")
    objective = objectives[0]
    sign = 1 if objective.is_minimizing() else -1
    return _linear_terms(objective.expr * sign, objective)


def _linear_terms(expression: object, owner: "pyo.Objective | ConstraintData") -> StandardRepn:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"{owner.name} is not linear")
    return terms


def _sides(component: "VarData | ConstraintData") -> tuple[float, float]:
    """Its lower and its upper bound. Pyomo has None for an infinite one."""
    lower = -math.inf if component.lb is None else component.lb
    upper = math.inf if component.ub is None else component.ub
    return lower, upper
