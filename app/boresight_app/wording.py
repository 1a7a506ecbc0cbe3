"""Numbers as people read them, for the terminal and the window alike."""

import cmath
import math

from boresight.constants import NO_FIELD_DB


def ohms(z: complex, decimals: int = 3) -> str:
    """Return an impedance with no unit, as "72.400 + j2.500". Large ones have fewer decimals."""
    size = abs(z)
    if 0.1 <= size < 1000:
        layout = f".{decimals}f"
    elif 1000 <= size < 1e6:
        layout = ".1f"
    else:
        layout = ".4g"
    # A tiny resistance keeps its digits even beside a large reactance.
    real = f"{z.real:.3g}" if abs(z.real) < 0.1 else f"{z.real:{layout}}"
    return f"{real} {'-' if z.imag < 0 else '+'} j{abs(z.imag):{layout}}"


def phasor(value: complex, unit: str, digits: int = 6) -> str:
    """Return a magnitude and its phase, as "1.5 A at 30 deg". A phase of 0 is left out."""
    phase = round(math.degrees(cmath.phase(value)), 1)
    return f"{abs(value):.{digits}g} {unit}" + (f" at {phase:g} deg" if phase else "")


def decibels(value: float | None, unit: str = "dB", digits: int = 2) -> str:
    """Return a level with its unit, or "no field" for a null, or "-" for None or NaN."""
    if value is None or math.isnan(value):
        return "-"
    if value <= NO_FIELD_DB:
        return "no field"
    rounded = round(value, digits) + 0.0  # adding 0.0 turns -0.0 into 0.0
    return f"{rounded:.{digits}f} {unit}"


def ratio(swr: float) -> str:
    """Return an SWR with two decimals, or with none from 100 up."""
    if swr < 100:
        return f"{swr:.2f}"
    if swr < 9998:  # the engine caps an SWR at 9999, give or take round-off
        return f"{swr:.0f}"
    return "over 9999"


def count(number: int, noun: str) -> str:
    """Return a number with its noun, as "1 patch" or "1,200 segments"."""
    if number != 1:
        noun += "es" if noun.endswith("ch") else "s"
    return f"{number:,} {noun}"
