"""Numbers as people read them, for the terminal and the window alike."""

import cmath
import math

from boresight.constants import NO_FIELD_DB


def ohms(z: complex, decimals: int = 3) -> str:
    size = abs(z)
    layout = f".{decimals}f" if 0.1 <= size < 1000 else ".1f" if 1000 <= size < 1e6 else ".4g"
    real = f"{z.real:.3g}" if abs(z.real) < 0.1 else f"{z.real:{layout}}"
    return f"{real} {'-' if z.imag < 0 else '+'} j{abs(z.imag):{layout}}"


def phasor(value: complex, unit: str, digits: int = 6) -> str:
    phase = round(math.degrees(cmath.phase(value)), 1)
    return f"{abs(value):.{digits}g} {unit}" + (f" at {phase:g} deg" if phase else "")


def decibels(value: float | None, unit: str = "dB", digits: int = 2) -> str:
    if value is None or math.isnan(value):
        return "-"
    return "no field" if value <= NO_FIELD_DB else f"{round(value, digits) + 0.0:.{digits}f} {unit}"


def ratio(swr: float) -> str:
    return f"{swr:.2f}" if swr < 100 else f"{swr:.0f}" if swr < 9998 else "over 9999"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "es" if noun.endswith("ch") else "s")
