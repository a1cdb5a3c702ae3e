"""A Pyomo model as a program of plain arrays, so that every solver sees the same one; and its names in a file."""

import math
import re
import unicodedata
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from maintopt.errors import InputError
from maintopt.models.program import Array, Builder, Program

# What is either compiled or has no bearing of its own on the solutions.
_UNDERSTOOD = (
    *(pyo.Var, pyo.Constraint, pyo.Objective, pyo.Block, pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Param, pyo.Expression),
    *(pyo.Suffix, pyo.BooleanVar, pyo.BuildAction, pyo.BuildCheck),
)


def _linear(expression: Any, owner: Any) -> Any:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"{owner.name} is not linear")
    return terms


def _sides(component: Any) -> tuple[float, float]:
    lower = -math.inf if component.lb is None else component.lb
    return lower, math.inf if component.ub is None else component.ub


def _require_understood(model: Any) -> None:
    for component in model.component_data_objects(active=True):
        if component.ctype not in _UNDERSTOOD:
            raise InputError(
                f"{component.name} is a {component.ctype.__name__}, which solve() cannot honour; turn it into linear "
                "constraints, as Pyomo's transformations gdp.bigm and core.logical_to_linear do, or use a solver of "
                "your own and then schedule()"
            )


def compile_model(model: Any) -> tuple[Program, list[Any]]:
    """The program, and the variable of each of its columns."""
    _require_understood(model)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model has {len(objectives)} active objectives, and needs one")
    goal = _linear(objectives[0].expr * int(objectives[0].sense), objectives[0])
    costs = {id(variable): cost for variable, cost in zip(goal.linear_vars, goal.linear_coefs, strict=True)}
    builder = Builder()
    builder.offset = float(goal.constant)
    variables: list[Any] = []
    columns: dict[int, int] = {}

    def column(variable: Any) -> int:
        if id(variable) not in columns:
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"{variable.name} is neither integer nor continuous")
            cost = costs.get(id(variable), 0)
            columns[id(variable)] = builder.variable(cost, *_sides(variable), integer=variable.is_integer())
            variables.append(variable)
        return columns[id(variable)]

    for variable in [*model.component_data_objects(pyo.Var, active=True), *goal.linear_vars]:
        if not variable.fixed:
            column(variable)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        body = _linear(constraint.body, constraint)
        lower, upper = _sides(constraint)
        terms = zip(map(column, body.linear_vars), body.linear_coefs, strict=True)
        builder.row(terms, lower - body.constant, upper - body.constant)
    return builder.program(), variables


def set_values(variables: list[Any], values: Array) -> None:
    for variable, value in zip(variables, values.tolist(), strict=True):
        variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)


class Labeler:
    """Names that .lp and .mps files can hold, whatever the ids. Two that come out alike are numbered."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        name = unicodedata.normalize("NFKD", component.name).encode("ascii", "ignore").decode()
        label = stem = re.sub(r"[^\w()]", "_", name.replace("[", "(").replace("]", ")"))[:120]
        if label in self._taken:
            label = f"{stem}.{len(self._taken)}"
        self._taken.add(label)
        return label
