"""One job through all machines of a flow shop, in many orders at once, as vector instructions.

A loop would do the same, at half the speed: numba keeps no vector in a register from one machine to the next.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 64


@intrinsic
def run_lanes(_: Any, end: Any, time: Any, machines: Any, turn: Any, left: Any, own: Any, right: Any) -> Any:
    """Update `end`, which is [machine, lane] in single precision.

    Lane `turn` takes its hours from `time[own]` on, the lanes before it from `time[left]`, and the others from `time[right]`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        end, time = (
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args[:2], arguments, strict=False)
        )
        machines, turn, left, own, right = arguments[2:]
        reals, wholes = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)

        def spread(value: Any, kind: Any) -> Any:
            first = builder.insert_element(ir.Constant(kind, None), value, ir.Constant(ir.IntType(32), 0))
            return builder.shuffle_vector(first, first, ir.Constant(wholes, None))

        lane, turn = ir.Constant(wholes, list(range(LANES))), spread(builder.trunc(turn, ir.IntType(32)), wholes)
        is_left, is_own = builder.icmp_signed("<", lane, turn), builder.icmp_signed("==", lane, turn)
        rows = builder.bitcast(end, reals.as_pointer())
        arrival = cgutils.alloca_once_value(builder, ir.Constant(reals, None))
        with cgutils.for_range(builder, machines) as loop:
            hours = [
                spread(builder.load(builder.gep(time, [builder.add(at, loop.index)])), reals)
                for at in (left, own, right)
            ]
            taken = builder.select(is_left, hours[0], builder.select(is_own, hours[1], hours[2]))
            row = builder.gep(rows, [loop.index])
            free, came = builder.load(row, align=4), builder.load(arrival)
            done = builder.fadd(builder.select(builder.fcmp_ordered(">", free, came), free, came), taken)
            builder.store(done, row, align=4)
            builder.store(done, arrival)

    return types.void(end, time, *[types.int64] * 5), generate
