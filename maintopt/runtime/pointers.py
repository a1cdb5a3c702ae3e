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


@intrinsic
def _strip(_: Any, arrays: Any) -> Any:
    def is_flat(member: Any) -> bool:
        is_vector = isinstance(member, types.Array) and member.ndim == 1 and member.layout == "C"
        return is_vector and member.dtype != types.boolean  # numba cannot load a boolean through a pointer

    members = [types.CPointer(member.dtype) if is_flat(member) else member for member in arrays]
    result = types.BaseTuple.from_types(members, arrays.instance_class)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = [builder.extract_value(arguments[0], i) for i in range(len(members))]
        for i, member in enumerate(arrays):
            if is_flat(member):
                values[i] = context.make_array(member)(context, builder, values[i]).data
        return context.make_tuple(builder, result, values)

    return result(arrays), generate
