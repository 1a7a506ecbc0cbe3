"""Working on 32 observers at a time, so that the processor's vector instructions can be used.

Each observer has a lane, numbered i from 0 to 31. All their variables are in one flat array of
floats, called `lanes`. Each variable has a slot in it, which is `LANES` numbers in a row. A kernel
names its slots by their offsets, so `lanes[_X + i]` is simply x of observer i. A complex variable
takes two slots, for its real and imaginary parts, and goes through `read` and `write`.

With one array and constant offsets, the compiler can tell that the variables do not overlap, and so
vectorises a loop over the lanes. Such a loop must not branch. That is why a kernel may work out a
value for every lane, and then multiply it by a condition to drop it from some.
"""

from boresight.compiled import inlined
from boresight.constants import Array
from boresight.ground.lookup import cubic_weights
from boresight.ground.vectors import weighted_nodes

LANES = 32


@inlined
def read(lanes: Array, at: int) -> complex:
    """Return the complex number whose real part is at `at` and imaginary part one slot on."""
    return complex(lanes[at], lanes[at + LANES])


@inlined
def write(lanes: Array, at: int, value: complex) -> None:
    """Store a complex number where `read` finds it."""
    lanes[at], lanes[at + LANES] = value.real, value.imag


@inlined
def scaled(z: complex, x: float) -> complex:
    """Return z x in two multiplications. Plain `z * x` would make x complex, and take four."""
    return complex(z.real * x, z.imag * x)


@inlined
def write_stencil(lanes: Array, at: int, place: tuple[float, float]) -> None:
    """Fill five slots from `lookup.locate_on_axis`: the first of four nodes, and their weights."""
    first_node, steps_beyond = place
    weight0, weight1, weight2, weight3 = cubic_weights(steps_beyond)
    lanes[at] = first_node
    lanes[at + LANES], lanes[at + 2 * LANES] = weight0, weight1
    lanes[at + 3 * LANES], lanes[at + 4 * LANES] = weight2, weight3


@inlined
def _stencil_weights(lanes: Array, at: int) -> tuple[float, float, float, float]:
    return lanes[at + LANES], lanes[at + 2 * LANES], lanes[at + 3 * LANES], lanes[at + 4 * LANES]


@inlined
def look_up(lanes: Array, values: Array, by_height: int, by_range: int, into: int) -> None:
    """Interpolate a ground table's first four components for every lane, with both ends in the air.

    `by_height` and `by_range` are the slots of two stencils from `write_stencil`. The results go in
    four complex slots, from `into` on.
    """
    for i in range(LANES):
        corner = (0, int(lanes[by_height + i]), int(lanes[by_range + i]), 0)
        height_weights = _stencil_weights(lanes, by_height + i)
        range_weights = _stencil_weights(lanes, by_range + i)
        first, second, third, fourth = weighted_nodes(values, corner, height_weights, range_weights)
        write(lanes, into + i, first)
        write(lanes, into + 2 * LANES + i, second)
        write(lanes, into + 4 * LANES + i, third)
        write(lanes, into + 6 * LANES + i, fourth)
