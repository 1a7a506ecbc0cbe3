"""The parts into which the Galerkin kernels are split, and the shapes that they are tested with."""

from typing import NamedTuple

from boresight.compiled import inlined

# Which part of the kernels.
DIRECT, PERFECT_IMAGE, HALF_SPACE = range(3)


class Term(NamedTuple):
    """One part of the kernels, between the pieces of one medium and those of one medium."""

    part: int
    soils: tuple[bool, bool]  # whether the observers, and the sources, are in the soil
    k: complex  # rad/m, of the medium; of the soil, between air and soil
    q: float  # rad/m, of the tents
    static: tuple[complex, complex, complex]  # the limits of 4 pi R times U, Q and V, as R -> 0


@inlined
def cos_sin(x: float) -> tuple[float, float]:
    """Return both to 1e-11 for the angles, below 0.25, that half a piece spans."""
    y = x * x
    cosine = 1 + y * (-1 / 2 + y * (1 / 24 + y * (-1 / 720 + y * (1 / 40320))))
    return cosine, x + x * y * (-1 / 6 + y * (1 / 120 + y * (-1 / 5040)))
