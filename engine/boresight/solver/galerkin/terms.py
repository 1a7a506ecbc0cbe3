"""The parts into which the Galerkin kernels are split, and the shapes that they are tested with."""

from typing import NamedTuple

from boresight.compiled import inlined

# The values of `Term.part`.
DIRECT = 0  # the wave that goes straight from the source to the observer, within one medium
PERFECT_IMAGE = 1  # the wave from the source's image in a perfect ground
HALF_SPACE = 2  # the wave that the soil's surface reflects or lets through, from a table


class Term(NamedTuple):
    """One part of the kernels U, Q, W and V of `fill`, for one pair of media.

    The matrix is the sum of its terms, each over the observers and sources in those media.
    """

    part: int  # DIRECT, PERFECT_IMAGE or HALF_SPACE
    soils: tuple[bool, bool]  # whether the observers, and the sources, are in the soil
    k: complex  # rad/m, of the medium that both are in, or the soil's if they differ
    q: float  # rad/m, of the tents
    static: tuple[complex, complex, complex]  # the limits of 4 pi R times U, Q and V, as R -> 0


@inlined
def cos_sin(x: float) -> tuple[float, float]:
    """Return cos x and sin x by their Taylor series.

    They are good to about 1e-11 for the angles, below 0.25 radian, that half a piece spans.
    """
    y = x * x
    cosine = 1 + y * (-1 / 2 + y * (1 / 24 + y * (-1 / 720 + y * (1 / 40320))))
    return cosine, x + x * y * (-1 / 6 + y * (1 / 120 + y * (-1 / 5040)))
