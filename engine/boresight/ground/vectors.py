"""The two steps of a table lookup that the compiler will not vectorise unaided."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from boresight.compiled import inlined

_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_MANTISSA_BITS = 52


@inlined
def logarithm(x: float) -> float:
    """Return ln x to 1e-13 for a positive x, without the call that stops a loop vectorising."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)  # 0.71 to 1.41
    s = (mantissa - 1) / (mantissa + 1)
    y = s * s
    series = 1 / 9 + y * (1 / 11 + y * (1 / 13 + y * (1 / 15)))
    series = 1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * series)))
    return np.int32(exponent) * math.log(2) + 2 * s * series  # type: ignore[return-value]


def _weighted_nodes(_context: Any, values: Any, corner: Any, up: Any, along: Any) -> Any:
    """Sum four complex components over four rows of four nodes, as one vector of eight reals.

    `values` is (layer, row, node, component) with its components side by side, and `corner` is
    the first index on each axis. `up` weights the rows and `along` the nodes. A table of one row
    gives that row four times.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = context.make_array(values)(context, builder, arguments[0])
        indices, ups, alongs = (cgutils.unpack_tuple(builder, one) for one in arguments[1:])
        shape, strides = (cgutils.unpack_tuple(builder, t) for t in (table.shape, table.strides))
        start = cgutils.get_item_pointer2(
            context, builder, table.data, shape, strides, "A", indices
        )
        whole, vector, lane = strides[0].type, ir.VectorType(ir.DoubleType(), 8), ir.IntType(32)
        row_stride = builder.select(
            builder.icmp_signed(">", shape[1], whole(1)), strides[1], whole(0)
        )

        def weighted_sum(terms: list[Any], weights: list[Any]) -> Any:
            total = None
            for term, weight in zip(terms, weights, strict=True):
                first = builder.insert_element(vector(ir.Undefined), weight, lane(0))
                every = builder.shuffle_vector(first, first, ir.VectorType(lane, 8)([0] * 8))
                term = builder.fmul(term, every, flags=["contract"])
                total = term if total is None else builder.fadd(total, term, flags=["contract"])
            return total

        def node(row: int, column: int) -> Any:
            offset = builder.add(
                builder.mul(row_stride, whole(row)), builder.mul(strides[2], whole(column))
            )
            at = cgutils.pointer_add(builder, start, offset, vector.as_pointer())
            return builder.load(at, typ=vector, align=8)

        rows = [weighted_sum([node(row, n) for n in range(4)], alongs) for row in range(4)]
        total, components = weighted_sum(rows, ups), []
        for component in range(4):
            number = context.make_complex(builder, types.complex128)
            number.real = builder.extract_element(total, lane(2 * component))
            number.imag = builder.extract_element(total, lane(2 * component + 1))
            components.append(number._getvalue())
        return context.make_tuple(builder, signature.return_type, components)

    indices = types.UniTuple(types.intp, 4)
    return types.UniTuple(types.complex128, 4)(values, indices, up, along), generate


weighted_nodes: Any = intrinsic(_weighted_nodes)
