"""The parameters of methods, generators and simulations, as `--param KEY=VALUE` sets them."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.base import build

Count = Annotated[int, Field(ge=1, le=limits.SAMPLES)]
Share = Annotated[float, Field(ge=0, le=1)]
Size = Annotated[float, Field(gt=0, le=1e6)]
Cost = Annotated[float, Field(ge=0, le=1e6)]


class Parameters(BaseModel):
    """No parameters; and the base of each problem's own."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def default(value: Any, meaning: str) -> Any:
    """A parameter's default, and its line in `maintopt list`."""
    return Field(default=value, description=meaning)


P = TypeVar("P", bound=Parameters)


def parse(kind: type[P], values: Mapping[str, Any] | None, owner: str) -> P:
    values = {key.replace("-", "_"): value for key, value in (values or {}).items()}
    for key in values:
        if key not in kind.model_fields:
            raise InputError(f"{owner} has no parameter {key!r}; it takes {', '.join(kind.model_fields) or 'none'}")
    return build(kind, values, f"parameter of {owner}")
