"""The field of a constant, a sine and a cosine current on one segment.

The segment runs from s = -half to half, and lengths are in metres. Each function gives the part of
the field that lies along an observer's direction t. The observer is described by

    along       its distance along the segment's axis, from the centre
    rho2        rho^2: the square of its distance from the axis, plus that of its own radius
    axial       the part of t that lies along the axis
    radial      t . p / rho^2, where p is the observer's offset from the axis, as a vector

With u = s - along, R^2 = rho^2 + u^2, G = exp(-jkR) / R and D = (dG/dR) / R, a current I(s) gives

    E_axis = [I u D - I' G] + int (I'' + k^2 I) G ds
    E_rho  = [-I rho D]                                          if I is constant
    E_rho  = [-I rho D - (j k I exp(-jkR) + I' u G) / rho]       if I is a sinusoid

where I' is dI/ds, and [ ] is the value at the second end less that at the first. So a sinusoid
needs only the ends, and a constant needs one integral.

The functions return axial E_axis + radial rho E_rho. For volts a metre from one ampere, multiply
that by -j eta / (4 pi k), which holds the 4 pi that G leaves out here.

Both the thin-wire and the extended kernel follow Burke and Poggio, "Numerical Electromagnetics Code
(NEC): Method of Moments", 1981.
"""

import math

from boresight.compiled import inlined, subroutine
from boresight.numerics import GAUSS_W, GAUSS_X, MAX_ORDER, phasor

Three = tuple[complex, complex, complex]  # the fields of the currents 1, sin ks and cos ks
# What multiplies a constant I, a sinusoidal I, and that sinusoid's I', in [ ] at one end.
_EndFactors = tuple[complex, complex, complex]
Source = tuple[float, float, float, float]  # k, half the length, and the sine and cosine of k half


@inlined
def green(k: float, squared: float) -> tuple[complex, complex, complex]:
    """Return exp(-jkR), G and D, where `squared` is R^2. D is -(1 / R^2 + j k / R) G."""
    distance = math.sqrt(squared)
    over_r = 1 / distance
    phase = phasor(-k * distance)
    g = phase * over_r
    return phase, g, g * complex(-over_r * over_r, -k * over_r)


@inlined
def _fields_from_ends(
    source: Source, first: _EndFactors, second: _EndFactors, integral: complex
) -> Three:
    """Return the three fields: the second end less the first, plus `integral` for the constant.

    At s = +-half, sin ks is +-sin_kh with the slope k cos_kh, and cos ks is cos_kh with the slope
    -+k sin_kh.
    """
    k, _, sin_kh, cos_kh = source
    constant1, sinusoid1, slope1 = first
    constant2, sinusoid2, slope2 = second
    return (
        constant2 - constant1 + integral,
        sin_kh * (sinusoid2 + sinusoid1) + k * cos_kh * (slope2 - slope1),
        cos_kh * (sinusoid2 - sinusoid1) - k * sin_kh * (slope2 + slope1),
    )


@inlined
def _filament_end(
    k: float, u: float, rho2: float, axial: float, radial: float
) -> tuple[_EndFactors, complex, complex]:
    """Return the factors at one end, from the module's equations, and then G and dG/ds there."""
    phase, g, d = green(k, rho2 + u * u)
    constant = d * (axial * u - radial * rho2)
    sinusoid = constant + phase * complex(0, -k * radial)
    slope = g * -(axial + radial * u)
    return (constant, sinusoid, slope), g, d * u


@inlined
def filament(
    source: Source,
    along: float,
    rho2: float,
    axial: float,
    radial: float,
    known: bool,
    integral: complex,
) -> Three:
    """Return the fields of the three currents by the thin-wire kernel.

    `integral` is that of G along the segment, if it is `known`. Otherwise Hermite's rule gives it
    from what the ends (1 and 2) have needed already, and from G at the centre:

        int G ds = half [7 (G1 + G2) + 16 G_centre - half (dG2/ds - dG1/ds)] / 15
    """
    k, half, _, _ = source
    first, g1, slope1 = _filament_end(k, -half - along, rho2, axial, radial)
    second, g2, slope2 = _filament_end(k, half - along, rho2, axial, radial)
    _, g_centre, _ = green(k, rho2 + along * along)
    rule = ((g1 + g2) * (7 / 15) + g_centre * (16 / 15) - (slope2 - slope1) * (half / 15)) * half
    return _fields_from_ends(source, first, second, (integral if known else rule) * (k * k * axial))


@inlined
def current_element(k: float, along: float, rho2: float, axial: float, radial: float) -> complex:
    """Return the field of a moment of one ampere metre at the segment's centre:

        t . E = k^2 G (axial - aim) + D (axial - 3 aim)

    `aim` is the product of the cosines that the segment and t make with the line between them.
    """
    squared = rho2 + along * along
    _, g, d = green(k, squared)
    aim = along * (along * axial + radial * rho2) / squared
    return g * (k * k * (axial - aim)) + d * (axial - 3 * aim)


@subroutine
def green_integral(k: float, half: float, along: float, rho2: float) -> complex:
    """Return the integral of G along the segment, for an observer that may be close to it.

    The first terms of its real part, 1 / R - k^2 R / 2, are not smooth there. They are taken in
    closed form, between the ends 1 and 2, and the rest by Gauss's rule:

        int ds / R = L = ln[(u2 + R2) / (u1 + R1)]        int R ds = (u2 R2 - u1 R1 + rho^2 L) / 2
    """
    u1, u2 = abs(along) - half, abs(along) + half
    r1, r2 = math.sqrt(rho2 + u1 * u1), math.sqrt(rho2 + u2 * u2)
    # The second form avoids cancellation in u1 + r1, where the observer is beside the segment.
    log = math.log((u2 + r2) / (u1 + r1) if u1 >= 0 else (u2 + r2) * (r1 - u1) / rho2)
    total = complex(log - 0.25 * k * k * (u2 * r2 - u1 * r1 + rho2 * log))
    order = min(3 + int(8 * k * half), MAX_ORDER)
    for i in range(order):
        distance = math.sqrt(rho2 + (along - half * GAUSS_X[order, i]) ** 2)
        rest = phasor(-k * distance) - (1 - 0.5 * (k * distance) ** 2)
        total += rest * (half * GAUSS_W[order, i] / distance)
    return total


@subroutine
def _tube_end(
    k: float, u: float, rho2: float, radius2: float, axial: float, radial: float
) -> _EndFactors:
    """Return the factors at one end, for a current that flows on a tube of the squared `radius2`.

    G gives way to its mean round the tube. Let b be the larger of rho and the radius, and c the
    smaller. To second order in c, and with G and its derivatives taken at R^2 = b^2 + u^2,

        mean = G + (c^2 / 4) (2 D + b^2 D2),    D2 = (dD/dR) / R,    D3 = (dD2/dR) / R

    A sinusoid's E_rho is [I (M + u dM/ds) - I' u M] / rho. That is the module's equation if M = G.
    Here M is G + (c^2 / 4) rho^2 D2 outside the tube, and rho^2 D / 2 inside it.
    """
    b2, quarter_c2 = max(rho2, radius2), 0.25 * min(rho2, radius2)
    squared = b2 + u * u
    _, g, d = green(k, squared)
    d2 = -(3 * d + k * k * g) / squared
    d3 = -(5 * d2 + k * k * d) / squared
    mean = g + quarter_c2 * (2 * d + b2 * d2)
    mean_slope = u * (d + quarter_c2 * (2 * d2 + b2 * d3))  # d(mean)/ds
    # `outward` is rho d(mean)/d(rho).
    if rho2 < radius2:
        m, m_slope = 0.5 * rho2 * d, 0.5 * rho2 * u * d2
        outward = rho2 * (d + 0.5 * b2 * d2)
    else:
        m, m_slope = g + quarter_c2 * rho2 * d2, u * (d + quarter_c2 * rho2 * d3)
        outward = rho2 * (d + quarter_c2 * (4 * d2 + rho2 * d3))
    # The constant has the end's share of the integral of the mean, which `tube` gives.
    constant = axial * (mean_slope - k * k * quarter_c2 * u * d) - radial * outward
    sinusoid = axial * mean_slope + radial * (m + u * m_slope)
    slope = -(axial * mean + radial * u * m)
    return constant, sinusoid, slope


@subroutine
def tube(
    source: Source,
    radius: float,
    extended: tuple[bool, bool],
    along: float,
    rho2: float,
    axial: float,
    radial: float,
) -> Three:
    """Return the fields of the three currents by the extended kernel, for a wire of this `radius`.

    An end that is not `extended` takes the thin-wire kernel. In the symbols of `_tube_end`, the
    constant current's integral is

        int mean ds = (1 - k^2 c^2 / 4) int G ds - (c^2 / 4) [u D]
    """
    k, half, _, _ = source
    radius2 = radius * radius
    if extended[0]:
        first = _tube_end(k, -half - along, rho2, radius2, axial, radial)
    else:
        first, _, _ = _filament_end(k, -half - along, rho2, axial, radial)
    if extended[1]:
        second = _tube_end(k, half - along, rho2, radius2, axial, radial)
    else:
        second, _, _ = _filament_end(k, half - along, rho2, axial, radial)
    integral = green_integral(k, half, along, max(rho2, radius2))
    weight = k * k * axial * (1 - 0.25 * k * k * min(rho2, radius2))
    return _fields_from_ends(source, first, second, integral * weight)
