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
_ASYMPTOTIC_FROM = 12  # the |z| from which the asymptotic series is used


@subroutine
def cylinder_functions(z: complex, kind: int) -> tuple[complex, complex]:
    """Return the functions of orders 0 and 1 at z, which must have a positive real part.

    `BESSEL` gives J. `HANKEL_1` gives (J + j Y) / 2 and `HANKEL_2` gives (J - j Y) / 2. These are
    half of each Hankel function, so that the two add up to J.
    """
    if z.real * z.real + z.imag * z.imag < _ASYMPTOTIC_FROM * _ASYMPTOTIC_FROM:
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
    minus_quarter_zz = -0.25 * z * z
    # The sums start at their terms for m = 0. `term` is t_m, and `harmonic` is h_m.
    term = j0 = j1 = y1_sum = 1 + 0j
    y0_sum, harmonic = 0j, 0.0
    for m in range(1, 50):
        term *= minus_quarter_zz * (1 / (m * m))
        harmonic += 1 / m
        over_next = 1 / (m + 1)
        j0 += term
        j1 += term * over_next
        y0_sum += term * harmonic
        y1_sum += term * (over_next * (2 * harmonic + over_next))
        if abs(term.real) + abs(term.imag) < 1e-15:
            break
    j1 *= 0.5 * z
    if kind == BESSEL:
        return j0, j1
    log = cmath.log(0.5 * z) + _EULER
    y_factor = 1j * (kind / math.pi)  # the 2 / pi of Y, times the j / 2 or -j / 2 of `kind`
    order_0 = 0.5 * j0 + y_factor * (log * j0 - y0_sum)
    order_1 = 0.5 * j1 + y_factor * (log * j1 - inverse(z) - 0.25 * z * y1_sum)
    return order_0, order_1


@subroutine
def _asymptotic_series(z: complex, kind: int) -> tuple[complex, complex]:
    """Sum Hankel's expansions for large |z|. For the order n,

        H1_n = sqrt(2 / (pi z)) exp(+j (z - n pi / 2 - pi / 4)) sum t_m
        H2_n = sqrt(2 / (pi z)) exp(-j (z - n pi / 2 - pi / 4)) sum (-1)^m t_m
        t_0 = 1,    t_m = t_(m-1) j (4 n^2 - (2 m - 1)^2) / (8 m z)

    With time as exp(+j omega t), H1 is a wave that travels inward and H2 one that travels outward.
    `in0` and `in1` are the sums of H1 for the two orders, and `out0` and `out1` those of H2.
    """
    step = 0.125j * inverse(z)
    term0 = term1 = out0 = out1 = in0 = in1 = 1 + 0j
    sign = 1.0
    for m in range(1, 24):
        odd_squared = (2 * m - 1) ** 2
        term0 *= step * (-odd_squared / m)
        term1 *= step * ((4 - odd_squared) / m)
        sign = -sign
        in0, in1 = in0 + term0, in1 + term1
        out0, out1 = out0 + sign * term0, out1 + sign * term1
        if abs(term1.real) + abs(term1.imag) < 1e-13:
            break
    amplitude = cmath.sqrt(step * (-4j / math.pi))  # half of sqrt(2 / (pi z))
    phase, growth = phasor(z.real - math.pi / 4), math.exp(-z.imag)
    # J is the sum of both waves, and each Hankel function is one of them alone.
    inward = amplitude * phase * (growth if kind != HANKEL_2 else 0.0)
    outward = amplitude * phase.conjugate() * (1 / growth if kind != HANKEL_1 else 0.0)
    return inward * in0 + outward * out0, 1j * (outward * out1 - inward * in1)
