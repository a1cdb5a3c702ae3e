"""A problem's Pyomo model, for constraints of one's own."""

from typing import TYPE_CHECKING, Any

from maintopt.api.read import as_instance
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.problems import registry

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation


def formulate(instance: Instance | Source) -> "Formulation[Any, Any]":
    """The problem's Pyomo model: `.model` to add to, `.solve()`, and `.schedule()` after a solver of your own."""
    instance = as_instance(instance)
    return registry.of(instance).formulation(instance)(instance)
