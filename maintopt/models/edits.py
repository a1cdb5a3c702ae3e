"""Tells what a user has changed in a Pyomo model since it was built."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from maintopt.instances.base import TOLERANCE

RELATIVE_TOLERANCE = 1e-12  # for rounding in sums of large times


class _Limits(NamedTuple):
    lower: float | None
    upper: float | None
    is_fixed: bool
    is_integer: bool


def _limits(variable: Any) -> _Limits:
    return _Limits(variable.lb, variable.ub, variable.fixed, variable.is_integer())


def _objectives(model: Any) -> list[tuple[str, int]]:
    return [(str(each.expr), int(each.sense)) for each in model.component_data_objects(pyo.Objective, active=True)]


def _is_within(value: float | None, lower: float | None, upper: float | None) -> bool:
    if value is None:
        return False
    margin = TOLERANCE + RELATIVE_TOLERANCE * abs(value)
    return (lower is None or value >= lower - margin) and (upper is None or value <= upper + margin)


class Snapshot:
    """A model as it was built. Its continuous variables are times; `timed_choices` are integer ones that fix a time."""

    def __init__(self, model: Any, timed_choices: Iterable[Any]) -> None:
        self.model = model
        self.rows = ComponentMap((row, row.expr) for row in model.component_data_objects(pyo.Constraint))
        self.limits = ComponentMap((each, _limits(each)) for each in model.component_data_objects(pyo.Var))
        self.objectives = _objectives(model)
        self.times = ComponentSet(variable for variable in self.limits if not variable.is_integer())
        self.timed_choices = ComponentSet(timed_choices)


class Edits:
    """How a model differs from its snapshot."""

    def __init__(self, built: Snapshot, model: Any) -> None:
        self._built = built
        self._model = model

    def change_objective(self) -> bool:
        return _objectives(self._model) != self._built.objectives

    def may_delay(self) -> bool:
        """False only if a solution that keeps the edits still keeps them when its times are made earlier."""
        if self._model is not self._built.model or self.change_objective():
            return True
        for variable in self._built.timed_choices:
            if _limits(variable) != self._built.limits[variable]:
                return True
        for time in self._built.times:
            if _limits(time)._replace(upper=None) != self._built.limits[time]._replace(upper=None):
                return True
        return any(self._may_delay(row) for row in self._rows())

    def are_kept(self) -> bool:
        """Whether the variables' values keep the user's constraints."""
        return all(_is_within(pyo.value(row.body, exception=False), row.lb, row.ub) for row in self._rows())

    def allow(self, choices: Iterable[tuple[Any, int]]) -> bool:
        """Whether the user would surely take these values of integer variables, in place of those that they have."""
        changes = [(variable, value) for variable, value in choices if round(variable.value) != value]
        if self.change_objective() or self._involve_times():
            return False
        if any(variable.fixed or not _is_within(value, variable.lb, variable.ub) for variable, value in changes):
            return False
        before = [(variable, variable.value) for variable, _ in changes]
        try:
            _assign(changes)
            return self.are_kept()
        finally:
            _assign(before)

    def _rows(self) -> Iterator[Any]:
        """The constraints that have been added or rewritten."""
        for row in self._model.component_data_objects(pyo.Constraint, active=True):
            if self._built.rows.get(row) is not row.expr:
                yield row

    def _may_delay(self, row: Any) -> bool:
        terms = generate_standard_repn(row.body, quadratic=False)
        for variable, weight in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            limit_from_below = row.lb if weight > 0 else row.ub
            if variable in self._built.timed_choices or (
                variable in self._built.times and limit_from_below is not None
            ):
                return True
        return not terms.is_linear()

    def _involve_times(self) -> bool:
        times = self._built.times
        in_rows = (variable for row in self._rows() for variable in identify_variables(row.expr))
        has_new_limits = (_limits(time) != self._built.limits[time] for time in times)
        return any(variable in times for variable in in_rows) or any(has_new_limits)


def _assign(values: Iterable[tuple[Any, float]]) -> None:
    for variable, value in values:
        variable.set_value(value, skip_validation=True)
