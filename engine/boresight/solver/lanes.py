"""Observers taken 32 at a time, in the slots of one flat array, so that loops over them vectorise.

A slot is `LANES` numbers at a fixed offset. That of a complex number is followed by one for the
imaginary part.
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
    """Multiply without making a complex number of x."""
    return complex(z.real * x, z.imag * x)


@inlined
def write_stencil(lanes: Array, at: int, place: tuple[float, float]) -> None:
    """Fill five slots from `lookup.place_on`: the first node, and the weights of four."""
    lanes[at], weights = place[0], cubic_weights(place[1])
    lanes[at + LANES], lanes[at + 2 * LANES] = weights[0], weights[1]
    lanes[at + 3 * LANES], lanes[at + 4 * LANES] = weights[2], weights[3]


@inlined
def _weights(lanes: Array, at: int) -> tuple[float, float, float, float]:
    return lanes[at + LANES], lanes[at + 2 * LANES], lanes[at + 3 * LANES], lanes[at + 4 * LANES]


@inlined
def look_up(lanes: Array, values: Array, by_height: int, by_range: int, into: int) -> None:
    """Interpolate a table of one layer at every lane's two stencils, into four complex slots."""
    for i in range(LANES):
        corner = (0, int(lanes[by_height + i]), int(lanes[by_range + i]), 0)
        sums = weighted_nodes(
            values, corner, _weights(lanes, by_height + i), _weights(lanes, by_range + i)
        )
        write(lanes, into + i, sums[0])
        write(lanes, into + 2 * LANES + i, sums[1])
        write(lanes, into + 4 * LANES + i, sums[2])
        write(lanes, into + 6 * LANES + i, sums[3])
