"""The field of a constant, a sine and a cosine current on one segment, over -j eta / 4 pi k.

G = exp(-jkR) / R. The observer is `along` the axis and rho from it, with its own radius added to
rho in quadrature. Its direction has the part `axial` along the segment, and `radial` times rho
across it. u is the distance along the axis from the observer to an end. Lengths are in metres.

For a current I(s) on the segment, the part of the field along the axis is

    E = [I dG/ds - I' G] between the ends + int (I'' + k^2 I) G ds

so a sinusoid needs only the ends, and a constant needs one integral. Both the thin-wire and the
extended kernel follow Burke and Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments",
1981.
"""

import math

from boresight.compiled import inlined, subroutine
from boresight.numerics import GAUSS_W, GAUSS_X, MAX_ORDER, phasor

Three = tuple[complex, complex, complex]
Source = tuple[float, float, float, float]  # k, half the length, and the sine and cosine of k half


@inlined
def green(k: float, squared: float) -> tuple[complex, complex, complex]:
    """Return exp(-jkR), G and G'/R, for the square of R."""
    distance = math.sqrt(squared)
    over = 1 / distance
    turn = phasor(-k * distance)
    g = turn * over
    return turn, g, g * complex(-over * over, -k * over)


@inlined
def _combine(source: Source, first: Three, second: Three, integral: complex) -> Three:
    """Each end gives its factors of a constant current, of a sinusoid, and of its slope."""
    k, _, sin, cos = source
    (constant1, sinusoid1, slope1), (constant2, sinusoid2, slope2) = first, second
    return (
        constant2 - constant1 + integral,
        sin * (sinusoid2 + sinusoid1) + k * cos * (slope2 - slope1),
        cos * (sinusoid2 - sinusoid1) - k * sin * (slope2 + slope1),
    )


@inlined
def _filament_end(
    k: float, u: float, rho2: float, axial: float, radial: float
) -> tuple[Three, complex, complex]:
    turn, g, d = green(k, rho2 + u * u)
    charge = d * (axial * u - radial * rho2)
    return (charge, charge + turn * complex(0, -k * radial), g * -(axial + radial * u)), g, d * u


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

    `integral` is that of G along the segment if it is `known`; otherwise Hermite's five-term rule
    gives it.
    """
    k, half, _, _ = source
    first, g1, slope1 = _filament_end(k, -half - along, rho2, axial, radial)
    second, g2, slope2 = _filament_end(k, half - along, rho2, axial, radial)
    middle = green(k, rho2 + along * along)[1]
    rule = ((g1 + g2) * (7 / 15) + middle * (16 / 15) - (slope2 - slope1) * (half / 15)) * half
    return _combine(source, first, second, (integral if known else rule) * (k * k * axial))


@inlined
def current_element(k: float, along: float, rho2: float, axial: float, radial: float) -> complex:
    """Return the field of a unit moment at the segment's centre."""
    squared = rho2 + along * along
    _, g, d = green(k, squared)
    aim = along * (along * axial + radial * rho2) / squared
    return g * (k * k * (axial - aim)) + d * (axial - 3 * aim)


@subroutine
def green_integral(k: float, half: float, along: float, rho2: float) -> complex:
    """Return the integral of G along the segment, with 1/R - k^2 R / 2 taken in closed form."""
    u1, u2 = abs(along) - half, abs(along) + half
    r1, r2 = math.sqrt(rho2 + u1 * u1), math.sqrt(rho2 + u2 * u2)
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
) -> Three:
    """As `_filament_end`, to second order in the smaller of rho and the tube's radius."""
    large, q = max(rho2, radius2), 0.25 * min(rho2, radius2)
    squared = large + u * u
    _, g, d = green(k, squared)
    d2 = -(3 * d + k * k * g) / squared
    d3 = -(5 * d2 + k * k * d) / squared
    mean, slope = g + q * (2 * d + large * d2), u * (d + q * (2 * d2 + large * d3))
    if rho2 < radius2:
        m, m_slope, outward = 0.5 * rho2 * d, 0.5 * rho2 * u * d2, rho2 * (d + 0.5 * large * d2)
    else:
        m, m_slope = g + q * rho2 * d2, u * (d + q * rho2 * d3)
        outward = rho2 * (d + q * (4 * d2 + rho2 * d3))
    return (
        axial * (slope - k * k * q * u * d) - radial * outward,
        axial * slope + radial * (m + u * m_slope),
        -(axial * mean + radial * u * m),
    )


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
    """Return the fields of the three currents, by the extended kernel at the `extended` ends."""
    (k, half, _, _), radius2 = source, radius * radius
    if extended[0]:
        first = _tube_end(k, -half - along, rho2, radius2, axial, radial)
    else:
        first = _filament_end(k, -half - along, rho2, axial, radial)[0]
    if extended[1]:
        second = _tube_end(k, half - along, rho2, radius2, axial, radial)
    else:
        second = _filament_end(k, half - along, rho2, axial, radial)[0]
    integral = green_integral(k, half, along, max(rho2, radius2))
    weight = k * k * axial * (1 - 0.25 * k * k * min(rho2, radius2))
    return _combine(source, first, second, integral * weight)
