"""How well an impedance matches a line."""

import numpy as np

from boresight.constants import Array

MOST_SWR = 9999.0


def reflection(impedance: Array | complex, reference: float) -> Array:
    with np.errstate(all="ignore"):  # a point that could not be solved is NaN
        return (np.asarray(impedance) - reference) / (np.asarray(impedance) + reference)


def swr(impedance: Array | complex, reference: float) -> Array:
    """`MOST_SWR` where the resistance is 0 or negative."""
    size = np.minimum(abs(reflection(impedance, reference)), (MOST_SWR - 1) / (MOST_SWR + 1))
    return (1 + size) / (1 - size)
