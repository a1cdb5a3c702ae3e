"""Tells what a user has changed in a Pyomo model since it was built, and what follows from that.

A `Snapshot` is taken when the model is handed over. `Edits` compares the model with it.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from maintopt.instances.base import TOLERANCE

RELATIVE_TOLERANCE = 1e-12  # for rounding in sums of large times


class _Domain(NamedTuple):
    """The values that a variable may take."""

    lower: float | None
    upper: float | None
    is_fixed: bool
    is_integer: bool


def _domain(variable: VarData) -> _Domain:
    return _Domain(lower=variable.lb, upper=variable.ub, is_fixed=variable.fixed, is_integer=variable.is_integer())


def _objectives(model: pyo.ConcreteModel) -> list[tuple[str, int]]:
    """The text and the sense of each active objective."""
    active = model.component_data_objects(pyo.Objective, active=True)
    return [(str(objective.expr), int(objective.sense)) for objective in active]


class Snapshot:
    """A model as it was built. Its continuous variables are times, and `timed_choices` are integer ones that fix a time."""

    def __init__(self, model: pyo.ConcreteModel, timed_choices: Iterable[VarData]) -> None:
        constraints = model.component_data_objects(pyo.Constraint)
        variables = list(model.component_data_objects(pyo.Var))
        self.model = model
        self.objectives = _objectives(model)
        self.expressions = ComponentMap((constraint, constraint.expr) for constraint in constraints)
        self.domains = ComponentMap((variable, _domain(variable)) for variable in variables)
        self.times = ComponentSet(variable for variable in variables if not variable.is_integer())
        self.timed_choices = ComponentSet(timed_choices)


class Edits:
    """How a model differs from its snapshot. Each public method's name completes the sentence "The edits ..."."""

    def __init__(self, snapshot: Snapshot, model: pyo.ConcreteModel) -> None:
        self._snapshot = snapshot
        self._model = model

    def change_objective(self) -> bool:
        return _objectives(self._model) != self._snapshot.objectives

    def may_delay(self) -> bool:
        """False only if a solution that keeps the edits still keeps them when its times are made earlier."""
        snapshot = self._snapshot
        if self._model is not snapshot.model or self.change_objective():
            return True
        if any(self._has_new_domain(choice) for choice in snapshot.timed_choices):
            return True
        for time in snapshot.times:
            as_built = snapshot.domains[time]
            if _domain(time)._replace(upper=as_built.upper) != as_built:  # a new upper bound delays nothing
                return True
        return any(self._constraint_may_delay(constraint) for constraint in self._new_constraints())

    def are_kept(self) -> bool:
        """Whether the variables' present values keep the user's constraints."""
        for constraint in self._new_constraints():
            value = pyo.value(constraint.body, exception=False)
            if value is None or not _is_within(value, constraint.lb, constraint.ub):
                return False
        return True

    def allow(self, choices: Iterable[tuple[VarData, int]]) -> bool:
        """Whether the user would surely take these values of integer variables, in place of those that they have."""
        changes = [(variable, value) for variable, value in choices if round(variable.value) != value]
        if self.change_objective() or self._involve_times():
            return False
        if any(variable.fixed or not _is_within(value, variable.lb, variable.ub) for variable, value in changes):
            return False
        present_values = [(variable, variable.value) for variable, _ in changes]
        try:
            _assign(changes)
            return self.are_kept()
        finally:
            _assign(present_values)

    def _involve_times(self) -> bool:
        times = self._snapshot.times
        for constraint in self._new_constraints():
            if any(variable in times for variable in identify_variables(constraint.expr)):
                return True
        return any(self._has_new_domain(time) for time in times)

    def _new_constraints(self) -> Iterator[ConstraintData]:
        """Those that have been added or rewritten."""
        for constraint in self._model.component_data_objects(pyo.Constraint, active=True):
            if self._snapshot.expressions.get(constraint) is not constraint.expr:
                yield constraint

    def _has_new_domain(self, variable: VarData) -> bool:
        return _domain(variable) != self._snapshot.domains[variable]

    def _constraint_may_delay(self, constraint: ConstraintData) -> bool:
        terms = generate_standard_repn(constraint.body, quadratic=False)
        if not terms.is_linear():
            return True
        for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            if variable in self._snapshot.timed_choices:
                return True
            side_that_holds_it_up = constraint.lb if coefficient > 0 else constraint.ub
            if variable in self._snapshot.times and side_that_holds_it_up is not None:
                return True
        return False


def _is_within(value: float, lower: float | None, upper: float | None) -> bool:
    margin = TOLERANCE + RELATIVE_TOLERANCE * abs(value)
    keeps_lower = lower is None or value >= lower - margin
    keeps_upper = upper is None or value <= upper + margin
    return keeps_lower and keeps_upper


def _assign(values: Iterable[tuple[VarData, float]]) -> None:
    for variable, value in values:
        variable.set_value(value, skip_validation=True)
