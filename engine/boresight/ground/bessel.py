"""Bessel and Hankel functions of complex argument, since kernels cannot call scipy's.

The series are those of M. Abramowitz and I. A. Stegun, "Handbook of Mathematical Functions", 1964.
"""

import cmath
import math

from boresight.compiled import subroutine
from boresight.numerics import inverse, phasor

# The kinds of function. Each value is also the sign of j Y in J + j Y.
BESSEL, HANKEL_1, HANKEL_2 = 0, 1, -1

_EULER = 0.5772156649015329  # Euler's constant
_LARGE = 12  # the |z| from which the asymptotic series is used


@subroutine
def cylinder_functions(z: complex, kind: int) -> tuple[complex, complex]:
    """Return the functions of orders 0 and 1 at z, which must have a positive real part.

    `BESSEL` gives J. `HANKEL_1` gives (J + j Y) / 2 and `HANKEL_2` gives (J - j Y) / 2. These are
    half of each Hankel function, so that the two add up to J.
    """
    if z.real * z.real + z.imag * z.imag < _LARGE * _LARGE:
        return _power_series(z, kind)
    return _asymptotic_series(z, kind)


@subroutine
def _power_series(z: complex, kind: int) -> tuple[complex, complex]:
    """Sum the ascending series. With t_m = (-z^2 / 4)^m / (m!)^2, and sums from m = 0,

        J0 = sum t_m
        J1 = (z / 2) sum t_m / (m + 1)
        Y0 = (2 / pi) (L J0 - sum h_m t_m)
        Y1 = (2 / pi) (L J1 - 1 / z - (z / 4) sum (h_m + h_(m+1)) t_m / (m + 1))

    where h_m = 1 + 1/2 + ... + 1/m, and L is ln(z / 2) plus Euler's constant.
    """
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
    if kind == BESSEL:
        return j0, j1
    log, turn = cmath.log(0.5 * z) + _EULER, 1j * (kind / math.pi)
    return 0.5 * j0 + turn * (log * j0 - y0), 0.5 * j1 + turn * (
        log * j1 - inverse(z) - 0.25 * z * y1
    )


@subroutine
def _asymptotic_series(z: complex, kind: int) -> tuple[complex, complex]:
    """Sum Hankel's expansions for large |z|. For the order n,

        H1_n = sqrt(2 / (pi z)) exp(+j (z - n pi / 2 - pi / 4)) sum t_m
        H2_n = sqrt(2 / (pi z)) exp(-j (z - n pi / 2 - pi / 4)) sum (-1)^m t_m
        t_0 = 1,    t_m = t_(m-1) j (4 n^2 - (2 m - 1)^2) / (8 m z)

    With time as exp(+j omega t), H1 is a wave that travels inward and H2 one that travels outward.
    """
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
