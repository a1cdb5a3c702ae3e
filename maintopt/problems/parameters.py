"""The parameters of methods, generators and simulations, as `--param KEY=VALUE` sets them."""

from collections.abc import Mapping
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.faults import build

# The ranges that most parameters have.
Count = Annotated[int, Field(ge=1, le=limits.SAMPLES)]
Share = Annotated[float, Field(ge=0, le=1)]
Size = Annotated[float, Field(gt=0, le=1e6)]
Cost = Annotated[float, Field(ge=0, le=1e6)]


class Parameters(BaseModel):
    """The base of every class of parameters. Whatever takes no parameters uses this class itself."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


AnyParameters = TypeVar("AnyParameters", bound=Parameters)
Value = TypeVar("Value")


def default(value: Value, meaning: str) -> Value:
    """Declare a parameter's default, and its line in `maintopt list`."""
    return Field(default=value, description=meaning)


def field_of(key: str) -> str:
    """The field that a user's key names. Users may write `warm-start` for `warm_start`."""
    return key.replace("-", "_")


def parse(parameter_class: type[AnyParameters], given: Mapping[str, object] | None, owner: str) -> AnyParameters:
    """Validate a user's parameters. `owner` is what takes them, as a message names it: "method ils"."""
    values = {field_of(key): value for key, value in (given or {}).items()}
    known = parameter_class.model_fields
    for name in values:
        if name not in known:
            raise InputError(f"{owner} has no parameter {name!r}; it takes {', '.join(known) or 'none'}")
    return build(parameter_class, values, f"parameter of {owner}")
