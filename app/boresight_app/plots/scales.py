"""From decibels below the outer ring to a radius from 0 to 1."""

import numpy as np

from boresight.constants import Array

FLOOR_DB = 40.0

# The rings that each scale labels, in dB.
SCALES = {
    "ARRL scale": (3, 6, 10, 20, 30),
    "Linear dB": (10, 20, 30),
    "Linear field": (3, 6, 10, 20),
}


def radius(scale: str, below_db: Array | float) -> Array:
    down = np.maximum(below_db, 0.0)
    if scale == "Linear dB":
        return 1 - np.minimum(down, FLOOR_DB) / FLOOR_DB
    return 0.89 ** (down / 2) if scale == "ARRL scale" else 10 ** (-down / 20)
