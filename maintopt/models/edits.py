"""Tells what a user has changed in a Pyomo model since it was built."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr import identify_variables

from maintopt.instances.base import TOLERANCE

RELATIVE_TOLERANCE = 1e-12  # for rounding in sums of large times


def _limits(variable: Any) -> tuple[Any, ...]:
    return variable.lb, variable.ub, variable.fixed, variable.is_integer()


def _objectives(model: Any) -> list[Any]:
    return list(model.component_data_objects(pyo.Objective, active=True))


def _in_words(objectives: Iterable[Any]) -> list[tuple[str, int]]:
    return [(str(objective.expr), int(objective.sense)) for objective in objectives]


def _is_within(value: float, lower: float | None, upper: float | None) -> bool:
    margin = TOLERANCE + RELATIVE_TOLERANCE * abs(value)
    return (lower is None or value >= lower - margin) and (upper is None or value <= upper + margin)


class Blueprint:
    """A model as it was built."""

    def __init__(self, model: Any) -> None:
        self.rows = ComponentMap((row, row.expr) for row in model.component_data_objects(pyo.Constraint))
        self.limits = ComponentMap((own, _limits(own)) for own in model.component_data_objects(pyo.Var))
        self.objectives = _in_words(_objectives(model))


class Edits:
    """How a model differs from its blueprint."""

    def __init__(self, blueprint: Blueprint, model: Any) -> None:
        self._built = blueprint
        self._model = model

    def change_objective(self) -> bool:
        return _in_words(_objectives(self._model)) != self._built.objectives

    def bear_on(self, variables: Iterable[Any]) -> bool:
        touched = ComponentSet(self._touched())
        return any(variable in touched for variable in variables)

    def bear_on_times(self) -> bool:
        """A model's choices are integer variables, and its times are continuous."""
        return any(not variable.is_integer() for variable in self._touched())

    def are_kept(self) -> bool:
        """Whether the variables' values keep the user's constraints."""
        return all(_is_within(pyo.value(row.body), row.lb, row.ub) for row in self._rows())

    def _rows(self) -> Iterator[Any]:
        """The constraints that have been added or rewritten."""
        for row in self._model.component_data_objects(pyo.Constraint, active=True):
            if self._built.rows.get(row) is not row.expr:
                yield row

    def _touched(self) -> Iterator[Any]:
        for row in self._rows():
            yield from identify_variables(row.expr)
        for variable, limits in self._built.limits.items():
            if _limits(variable) != limits:
                yield variable
        if self.change_objective():
            for objective in _objectives(self._model):
                yield from identify_variables(objective.expr)
