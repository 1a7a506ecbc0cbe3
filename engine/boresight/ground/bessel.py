"""Bessel and Hankel functions of complex argument, since kernels cannot call scipy's."""

import cmath
import math

from boresight.compiled import subroutine
from boresight.numerics import inverse, phasor

_EULER = 0.5772156649015329


@subroutine
def cylinder_functions(z: complex, kind: int) -> tuple[complex, complex]:
    """Orders 0 and 1 of J (kind 0), of H1/2 (kind 1) or of H2/2 (kind -1), for Re z > 0."""
    if z.real * z.real + z.imag * z.imag < 144:
        return _power_series(z, kind)
    return _asymptotic_series(z, kind)


@subroutine
def _power_series(z: complex, kind: int) -> tuple[complex, complex]:
    q = -0.25 * z * z
    term = j0 = j1 = y1 = 1 + 0j
    y0, harmonic = 0j, 0.0
    for m in range(1, 50):
        term *= q * (1 / (m * m))
        harmonic += 1 / m
        share = 1 / (m + 1)
        j0 += term
        j1 += term * share
        y0 += term * harmonic
        y1 += term * (share * (2 * harmonic + share))
        if abs(term.real) + abs(term.imag) < 1e-15:
            break
    j1 *= 0.5 * z
    if kind == 0:
        return j0, j1
    log, turn = cmath.log(0.5 * z) + _EULER, 1j * (kind / math.pi)
    return 0.5 * j0 + turn * (log * j0 - y0), 0.5 * j1 + turn * (
        log * j1 - inverse(z) - 0.25 * z * y1
    )


@subroutine
def _asymptotic_series(z: complex, kind: int) -> tuple[complex, complex]:
    step = 0.125j * inverse(z)
    term0 = term1 = out0 = out1 = in0 = in1 = 1 + 0j
    sign = 1.0
    for m in range(1, 24):
        odd = (2 * m - 1) ** 2
        term0 *= step * (-odd / m)
        term1 *= step * ((4 - odd) / m)
        sign = -sign
        in0, in1 = in0 + term0, in1 + term1
        out0, out1 = out0 + sign * term0, out1 + sign * term1
        if abs(term1.real) + abs(term1.imag) < 1e-13:
            break
    size = cmath.sqrt(step * (-4j / math.pi))
    turned, grown = phasor(z.real - math.pi / 4), math.exp(-z.imag)
    inward = size * turned * (grown if kind >= 0 else 0.0)
    outward = size * turned.conjugate() * (1 / grown if kind <= 0 else 0.0)
    return inward * in0 + outward * out0, 1j * (outward * out1 - inward * in1)
