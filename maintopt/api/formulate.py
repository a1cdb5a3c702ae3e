"""A problem's Pyomo model, for constraints of one's own."""

from typing import TYPE_CHECKING, Any

from maintopt.instances.base import AnyInstance
from maintopt.problems import registry

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation


def formulate(instance: AnyInstance) -> "Formulation[AnyInstance, Any]":
    """The problem's Pyomo model: `.model` to add to, `.solve()`, and `.schedule()` after a solver of your own."""
    return registry.of(instance).formulation(instance)(instance)
