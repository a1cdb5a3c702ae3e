"""Makes a named tuple of arrays cheap to hand from kernel to kernel.

numba passes an array as seven words, and tests each index for a negative sign, which stops loops from vectorising. A bare
pointer is one word, and is indexed with no test.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from llvmlite import ir
from numba import config, types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, overload

Arrays = TypeVar("Arrays")


def pointers(arrays: Arrays) -> Arrays:
    """Inside a kernel: the same tuple with each 1-D array as a bare pointer, which has no len() and no index -1.

    In plain Python, and under NUMBA_BOUNDSCHECK=1, the arrays stay arrays, so that every index is checked.
    """
    return arrays


@overload(pointers, strict=False, jit_options={"_nrt": False})
def _compiled_pointers(arrays: types.BaseNamedTuple) -> Callable[[object], object]:
    """numba calls this with the tuple's type, and compiles the function that it returns in place of `pointers`."""

    def unchanged(arrays: object) -> object:
        return arrays

    def with_pointers(arrays: object) -> object:
        return _replace_arrays_by_pointers(arrays)

    return unchanged if config.BOUNDSCHECK else with_pointers


def _can_be_pointer(field_type: types.Type) -> bool:
    if not isinstance(field_type, types.Array) or field_type.ndim != 1 or field_type.layout != "C":
        return False
    return field_type.dtype != types.boolean  # numba cannot load a boolean through a pointer


@intrinsic
def _replace_arrays_by_pointers(
    _typing_context: object, tuple_type: types.BaseNamedTuple
) -> tuple[Signature, Callable[..., ir.Value]]:
    """As numba asks of an intrinsic, it returns its signature and a function that writes its LLVM code."""
    new_field_types = [types.CPointer(field.dtype) if _can_be_pointer(field) else field for field in tuple_type]
    new_tuple_type = types.BaseTuple.from_types(new_field_types, tuple_type.instance_class)

    def write_code(
        context: BaseContext, builder: ir.IRBuilder, _: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        fields = []
        for i, field_type in enumerate(tuple_type):
            field = builder.extract_value(arguments[0], i)
            if _can_be_pointer(field_type):
                field = context.make_array(field_type)(context, builder, field).data
            fields.append(field)
        return context.make_tuple(builder, new_tuple_type, fields)

    return new_tuple_type(tuple_type), write_code
