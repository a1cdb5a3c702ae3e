"""Makes a named tuple of arrays cheap to hand from kernel to kernel."""

from typing import Any, TypeVar

from numba import config, types
from numba.extending import intrinsic, overload

T = TypeVar("T")


def pointers(arrays: T) -> T:
    """Inside a kernel: the same tuple with each 1-D array as a bare pointer, which has no len() and no index -1.

    Numba passes an array as seven words and tests each index for a sign, which stops loops from vectorising. Under
    NUMBA_BOUNDSCHECK=1 the arrays stay arrays, and every index is checked.
    """
    return arrays


@overload(pointers, strict=False, jit_options={"_nrt": False})
def _implement(arrays: Any) -> Any:
    return (lambda arrays: arrays) if config.BOUNDSCHECK else (lambda arrays: _strip(arrays))


def _stripped_type(member):
    if isinstance(member, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_stripped_type(each) for each in member], member.instance_class)
    is_vector = isinstance(member, types.Array) and member.ndim == 1 and member.layout == "C"
    if is_vector and member.dtype != types.boolean:
        return types.CPointer(member.dtype)
    return member


def _stripped_value(context, builder, member, value):
    stripped = _stripped_type(member)
    if isinstance(member, types.BaseNamedTuple):
        values = [_stripped_value(context, builder, each, builder.extract_value(value, i)) for i, each in enumerate(member)]
        return context.make_tuple(builder, stripped, values)
    if stripped is member:
        return value
    return context.make_array(member)(context, builder, value).data


@intrinsic
def _strip(_: Any, arrays: Any) -> Any:
    return _stripped_type(arrays)(arrays), lambda context, builder, _, arguments: _stripped_value(context, builder, arrays, arguments[0])
