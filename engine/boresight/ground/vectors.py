"""The two steps of a table lookup that the compiler will not vectorise unaided."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

from boresight.compiled import inlined
from boresight.constants import Array

_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD  # the bits of the double sqrt(1/2)
_MANTISSA_BITS = 52  # of a double, which lie below its exponent

_COMPONENTS = 4  # that are summed at once
_LANES = 2 * _COMPONENTS  # of a vector, which holds their real and imaginary parts
_STENCIL = 4  # nodes along each axis, for a cubic


@inlined
def logarithm(x: float) -> float:
    """Return ln x to 1e-13 for a positive x, without the call that stops a loop vectorising.

    The bits of x give x = 2^e m, with a mantissa m between sqrt(1/2) and sqrt(2). Then

        ln x = e ln 2 + 2 (s + s^3 / 3 + s^5 / 5 + ...),    s = (m - 1) / (m + 1)
    """
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    y = s * s
    series = 1 / 9 + y * (1 / 11 + y * (1 / 13 + y * (1 / 15)))
    series = 1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * series)))
    return np.int32(exponent) * math.log(2) + 2 * s * series  # type: ignore[return-value]


def _weighted_nodes_plainly(
    values: Array, corner: tuple[int, ...], up: tuple[float, ...], along: tuple[float, ...]
) -> tuple[complex, ...]:
    """Sum four complex components of a table over four rows of four nodes.

    `values` is (layer, row, node, component) with its components side by side, and `corner` is the
    first index on each axis. `up` weights the rows and `along` the nodes. The result has, for c
    from 0 to 3,

        the sum over i and j from 0 to 3 of
            up[i] along[j] values[layer, row + i, node + j, component + c]

    A table of one row gives that row four times.
    """
    layer, row, node, component = corner
    rows = values[layer, row : row + _STENCIL]
    block = rows[:, node : node + _STENCIL, component : component + _COMPONENTS]
    return tuple(np.einsum("i,j,ijc->c", up, along, block).tolist())


def _weighted_nodes(_context: Any, values: Any, corner: Any, up: Any, along: Any) -> Any:
    """Do as `_weighted_nodes_plainly` in a kernel, with the four sums in one vector of eight reals.

    This is a numba intrinsic. It runs while a kernel is compiled, with the types of the arguments,
    and returns the call's signature and a function that writes its LLVM instructions.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Write the instructions with `builder`, and return the tuple of the four sums."""
        table_argument, *tuples = arguments
        table = context.make_array(values)(context, builder, table_argument)
        indices, row_weights, node_weights = (cgutils.unpack_tuple(builder, t) for t in tuples)
        shape, strides = (cgutils.unpack_tuple(builder, t) for t in (table.shape, table.strides))
        start = cgutils.get_item_pointer2(
            context, builder, table.data, shape, strides, "A", indices
        )
        _, row_count, _, _ = shape
        _, row_stride, node_stride, _ = strides
        # These are LLVM types, and calling one makes a constant of it.
        integer, lane = row_stride.type, ir.IntType(32)
        vector = ir.VectorType(ir.DoubleType(), _LANES)
        has_rows = builder.icmp_signed(">", row_count, integer(1))
        row_stride = builder.select(has_rows, row_stride, integer(0))

        def weighted_sum(terms: list[Any], weights: list[Any]) -> Any:
            total = None
            for term, weight in zip(terms, weights, strict=True):
                # The weight is put in the first lane, and copied from there to all of them.
                in_first = builder.insert_element(vector(ir.Undefined), weight, lane(0))
                from_first = ir.VectorType(lane, _LANES)([0] * _LANES)
                in_all = builder.shuffle_vector(in_first, in_first, from_first)
                term = builder.fmul(term, in_all, flags=["contract"])
                total = term if total is None else builder.fadd(total, term, flags=["contract"])
            return total

        def load_node(row: int, node: int) -> Any:
            offset = builder.add(
                builder.mul(row_stride, integer(row)), builder.mul(node_stride, integer(node))
            )
            address = cgutils.pointer_add(builder, start, offset, vector.as_pointer())
            return builder.load(address, typ=vector, align=8)

        row_sums = [
            weighted_sum([load_node(row, node) for node in range(_STENCIL)], node_weights)
            for row in range(_STENCIL)
        ]
        total = weighted_sum(row_sums, row_weights)
        components = []
        for component in range(_COMPONENTS):
            number = context.make_complex(builder, types.complex128)
            number.real = builder.extract_element(total, lane(2 * component))
            number.imag = builder.extract_element(total, lane(2 * component + 1))
            components.append(number._getvalue())
        return context.make_tuple(builder, signature.return_type, components)

    corner_type = types.UniTuple(types.intp, 4)
    result_type = types.UniTuple(types.complex128, _COMPONENTS)
    return result_type(values, corner_type, up, along), generate


# With NUMBA_DISABLE_JIT the kernels run as Python, which cannot call an intrinsic.
_COMPILING = not getattr(config, "DISABLE_JIT", False)
weighted_nodes: Any = intrinsic(_weighted_nodes) if _COMPILING else _weighted_nodes_plainly
