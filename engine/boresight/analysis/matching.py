"""How well an impedance matches a line."""

import numpy as np

from boresight.constants import Array

MOST_SWR = 9999.0


def reflection(impedance: Array | complex, reference: float) -> Array:
    """Return (Z - Z0) / (Z + Z0) for impedances Z and a reference Z0, all in ohms."""
    with np.errstate(all="ignore"):  # a point that could not be solved is NaN
        return (np.asarray(impedance) - reference) / (np.asarray(impedance) + reference)


def swr(impedance: Array | complex, reference: float) -> Array:
    """Return the standing wave ratio on a line of `reference` ohms.

    It is at most `MOST_SWR`, which also stands for a resistance of 0 or less.
    """
    magnitude = np.minimum(abs(reflection(impedance, reference)), (MOST_SWR - 1) / (MOST_SWR + 1))
    return (1 + magnitude) / (1 - magnitude)
