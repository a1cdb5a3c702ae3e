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

    Named tuples within it are treated alike. In plain Python, and under NUMBA_BOUNDSCHECK=1, the arrays stay arrays,
    so that every index is checked.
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


def _new_type(old_type: types.Type) -> types.Type:
    if isinstance(old_type, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_new_type(field) for field in old_type], old_type.instance_class)
    return types.CPointer(old_type.dtype) if _can_be_pointer(old_type) else old_type


def _new_value(context: BaseContext, builder: ir.IRBuilder, old_type: types.Type, value: ir.Value) -> ir.Value:
    if isinstance(old_type, types.BaseNamedTuple):
        old_fields = [builder.extract_value(value, i) for i in range(len(old_type))]
        fields = [_new_value(context, builder, *field) for field in zip(old_type, old_fields, strict=True)]
        return context.make_tuple(builder, _new_type(old_type), fields)
    return context.make_array(old_type)(context, builder, value).data if _can_be_pointer(old_type) else value


@intrinsic
def _replace_arrays_by_pointers(
    _typing_context: object, tuple_type: types.BaseNamedTuple
) -> tuple[Signature, Callable[..., ir.Value]]:
    """As numba asks of an intrinsic, it returns its signature and a function that writes its LLVM code."""

    def write_code(
        context: BaseContext, builder: ir.IRBuilder, _: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        return _new_value(context, builder, tuple_type, arguments[0])

    return _new_type(tuple_type)(tuple_type), write_code
