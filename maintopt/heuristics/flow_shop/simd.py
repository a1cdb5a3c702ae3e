"""One step of a flow shop's timing for many job orders at once, in vector (SIMD) instructions. Each order is a *lane*.

`advance_lanes_in_numpy` says what the step does, and runs where compiling is off. Kernels get the same step in LLVM's
intermediate form. A loop compiled by numba has half the speed, because no vector stays in a register between two machines.
"""

from collections.abc import Callable, Sequence

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic
from numpy.typing import NDArray

NUM_LANES = 64
SingleArray = NDArray[np.float32]  # single precision fits twice as many lanes into a register

_INT32 = ir.IntType(32)
_INTEGER_VECTOR = ir.VectorType(_INT32, NUM_LANES)
_FLOAT_VECTOR = ir.VectorType(ir.FloatType(), NUM_LANES)


def advance_lanes_in_numpy(
    end: SingleArray, durations: SingleArray, num_machines: int, pivot: int, below: int, at: int, above: int
) -> None:
    """Each lane runs one more job through all machines. `end` is [machine, lane], flat: when the machine's last job ends.

    A job's durations, one for each machine, begin at an offset into `durations`. That offset is `at` for lane `pivot`, `below`
    for the lanes below it, and `above` for the others. The pivot may lie outside the lanes.
    """
    lanes = np.arange(NUM_LANES)
    offsets = np.select([lanes < pivot, lanes == pivot], [below, at], above)
    arrival = np.zeros(NUM_LANES, np.float32)
    for machine, machine_end in enumerate(end.reshape(num_machines, NUM_LANES)):
        machine_end[:] = np.maximum(machine_end, arrival) + durations[offsets + machine]
        arrival = machine_end


@intrinsic
def _advance_lanes_in_llvm(  # noqa: PLR0917 (numba adds its context to the step's seven arguments)
    typing_context: Context,
    end: types.Type,
    durations: types.Type,
    num_machines: types.Type,
    pivot: types.Type,
    below: types.Type,
    at: types.Type,
    above: types.Type,
) -> tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, Sequence[ir.Value]], None]]:
    """Numba calls this with the arguments' types, and gets the signature and the function that writes the code."""
    index = types.int64
    return types.void(end, durations, index, index, index, index, index), _emit_code


def _emit_code(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
) -> None:
    end, durations, num_machines, pivot, below, at, above = arguments
    end_type, durations_type, *_ = signature.args
    end_rows = builder.bitcast(_pointer_to(context, builder, end, end_type), _FLOAT_VECTOR.as_pointer())
    durations = _pointer_to(context, builder, durations, durations_type)

    lanes = ir.Constant(_INTEGER_VECTOR, list(range(NUM_LANES)))
    pivots = _broadcast(builder, builder.trunc(pivot, _INT32), _INTEGER_VECTOR)
    is_below = builder.icmp_signed("<", lanes, pivots)
    is_pivot = builder.icmp_signed("==", lanes, pivots)
    arrival_variable = cgutils.alloca_once_value(builder, ir.Constant(_FLOAT_VECTOR, None))  # None is all zeros

    def duration_in_all_lanes(offset: ir.Value, machine: ir.Value) -> ir.Value:
        address = builder.gep(durations, [builder.add(offset, machine)])
        return _broadcast(builder, builder.load(address), _FLOAT_VECTOR)

    with cgutils.for_range(builder, num_machines) as loop:
        machine = loop.index
        duration = duration_in_all_lanes(above, machine)
        duration = builder.select(is_pivot, duration_in_all_lanes(at, machine), duration)
        duration = builder.select(is_below, duration_in_all_lanes(below, machine), duration)
        row = builder.gep(end_rows, [machine])
        machine_free = builder.load(row, align=4)
        arrival = builder.load(arrival_variable)
        start = builder.select(builder.fcmp_ordered(">", machine_free, arrival), machine_free, arrival)
        job_end = builder.fadd(start, duration)
        builder.store(job_end, row, align=4)
        builder.store(job_end, arrival_variable)


def _pointer_to(context: BaseContext, builder: ir.IRBuilder, values: ir.Value, numba_type: types.Type) -> ir.Value:
    """`values` is a pointer already, unless bounds checks have kept it an array."""
    if isinstance(numba_type, types.Array):
        return context.make_array(numba_type)(context, builder, values).data
    return values


def _broadcast(builder: ir.IRBuilder, value: ir.Value, vector_type: ir.VectorType) -> ir.Value:
    """A vector with `value` in every lane."""
    in_first_lane = builder.insert_element(ir.Constant(vector_type, None), value, ir.Constant(_INT32, 0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, ir.Constant(_INTEGER_VECTOR, None))


advance_lanes = advance_lanes_in_numpy if config.DISABLE_JIT else _advance_lanes_in_llvm
