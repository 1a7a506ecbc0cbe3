"""The radial scales of patterns, and round numbers for ticks."""

import math

import numpy as np

from boresight.constants import Array
from boresight.deck.units import METRE, LengthUnit

FLOOR_DB = 40.0  # how far below its peak a pattern is plotted, on a scale that is linear in dB

# The rings that each scale labels, in dB below the outer ring.
SCALES = {
    "ARRL scale": (3, 6, 10, 20, 30),
    "Linear dB": (10, 20, 30),
    "Linear field": (3, 6, 10, 20),
}


def radius(scale: str, below_db: Array | float) -> Array:
    """Turn decibels below the outer ring, d, into a radius from 0 to 1.

    The radius is 0.89^(d/2) on the ARRL scale, and 10^(-d/20) for linear field. For linear dB it
    falls evenly to 0 at `FLOOR_DB`.
    """
    down = np.maximum(below_db, 0.0)
    if scale == "Linear dB":
        return 1 - np.minimum(down, FLOOR_DB) / FLOOR_DB
    return 0.89 ** (down / 2) if scale == "ARRL scale" else 10 ** (-down / 20)


def round_step(most: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is no more than `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= most * (1 + 1e-9))


def round_ticks(low: float, high: float, at_least: int = 3) -> list[float]:
    """Return evenly spaced round numbers from `low` to `high`."""
    step = round_step((high - low) / at_least)
    return [
        n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def round_log_ticks(low: float, high: float) -> list[float]:
    """Return round numbers from `low` to `high`, both above 0, for a logarithmic scale."""
    if high < 10 * low:
        return round_ticks(low, high)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = (factor * 10.0**power for power in powers for factor in (1, 2, 5))
    return [value for value in values if low <= value <= high]


def length_text(metres: float, chosen: LengthUnit = METRE) -> str:
    """Write a length in the chosen unit. If that is metres, km or mm is used where it suits."""
    if chosen.name != "m":
        return chosen.text(metres)
    if abs(metres) >= 1e3:
        return f"{metres * 1e-3:.4g} km"
    if abs(metres) >= 0.1:
        return f"{metres:.4g} m"
    return f"{metres * 1e3:.4g} mm"
