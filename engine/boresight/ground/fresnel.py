"""Plane-wave reflection from the ground, as weights on the image in a perfect ground.

In the reflection-coefficient approximation, the field of a source's image is split into parts in
and across the plane of incidence, and each part is multiplied by Fresnel's coefficient at the
point of specular reflection. It is exact in the far field, and poor for wires near the ground.

See G. J. Burke and A. J. Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments", 1981,
which also gives the model of a radial screen as a surface impedance.
"""

import cmath
import math
from typing import NamedTuple

from boresight.compiled import brief_kernel, inlined
from boresight.constants import Array
from boresight.model.ground import Ground, GroundKind
from boresight.numerics import inverse


class Mirror(NamedTuple):
    """The ground as kernels take it. Keep to these types, or the kernels are compiled again."""

    image_weight: complex  # multiplies the image in a perfect ground; 0 means there is no image
    impedance_ratio: complex = 0j  # the soil's over free space's; 0 means a perfect reflector
    screen_radius: float = 0.0  # metres; 0 means there is no radial screen
    k_per_radial: float = 0.0  # k / N, in rad/m, for a screen of N radials
    solid_radius: float = 0.0  # N a, in metres, within which radials of radius a act as a sheet


NO_MIRROR = Mirror(0j)

VERTICAL, HORIZONTAL = 0, 1  # the rows that `tabulate_coefficients` writes


def plain_mirror(weight: complex) -> Mirror:
    """Return a ground whose image has the same weight at every angle."""
    return Mirror(complex(weight))


def fresnel_mirror(ground: Ground, k: float, screened: bool = True) -> Mirror:
    """Return the ground that the currents see, with any soil taken by its reflection coefficients.

    `k` is the wavenumber in free space, in rad/m. Without `screened`, a radial screen is left out.
    """
    if not ground.is_soil:
        return plain_mirror(1 if ground.present else 0)
    ratio, screen = ground.soil.impedance_ratio(k), ground.screen
    if screen is None or not screened:
        return Mirror(1 + 0j, ratio)
    solid_radius = screen.radials * screen.wire_radius
    return Mirror(1 + 0j, ratio, screen.radius, k / screen.radials, solid_radius)


def distant_ratio(ground: Ground, k: float) -> complex:
    """Return the impedance ratio for the far field, which sees the soil of a MININEC ground too."""
    return 0j if ground.kind == GroundKind.PERFECT else ground.soil.impedance_ratio(k)


@inlined
def coefficients(ratio: complex, cosine: float) -> tuple[complex, complex]:
    """Return Fresnel's coefficients for vertical and for horizontal polarisation.

        R_v = (cos t - Z w) / (cos t + Z w)
        R_h = (w - Z cos t) / (w + Z cos t),    w = sqrt(1 - Z^2 sin^2 t)

    Z is `ratio`, the ground's wave impedance over that of free space, and `cosine` is cos t, where
    t is the angle of incidence from the zenith. Both multiply the field of a perfect image, so both
    are 1 for a perfect ground, and R_h has the opposite sign to that in most textbooks.
    """
    if ratio == 0:
        return 1 + 0j, 1 + 0j
    w = cmath.sqrt(1 - ratio * ratio + ratio * ratio * (cosine * cosine))
    if w == 0:  # soil that is air, at the horizon
        return 0j, 0j
    vertical = (cosine - ratio * w) * inverse(cosine + ratio * w)
    horizontal = (w - ratio * cosine) * inverse(w + ratio * cosine)
    return vertical, horizontal


@brief_kernel
def tabulate_coefficients(ratio: complex, cosines: Array, out: Array) -> None:
    """Write R_v and R_h of `coefficients` for n cosines into the two rows of `out`, (2, n)."""
    for i in range(len(cosines)):
        out[VERTICAL, i], out[HORIZONTAL, i] = coefficients(ratio, cosines[i])


@inlined
def screened_ratio(mirror: Mirror, distance: float) -> complex:
    """Return the impedance ratio of the soil in parallel with a radial screen.

    At `distance` r metres from the centre, N radials of radius a have the surface impedance
    j omega mu (r / N) ln(r / (N a)), which over that of free space is j k (r / N) ln(r / (N a)).
    """
    screen_ratio = 1j * mirror.k_per_radial * distance * math.log(distance / mirror.solid_radius)
    return screen_ratio * mirror.impedance_ratio * inverse(screen_ratio + mirror.impedance_ratio)


@inlined
def specular(
    mirror: Mirror, x: float, y: float, z: float, sx: float, sy: float, sz: float
) -> tuple[complex, complex, float, float]:
    """Return R_v and R_h for the ray from a source at (sx, sy, sz) by the ground to (x, y, z).

    Positions are in metres. The last two values are x and y of the unit normal to the plane of
    incidence; they are 0 for a vertical ray, for which the two coefficients are equal.
    """
    dx, dy = x - sx, y - sy
    rise = (z + sz) or 1e-300  # from the source's image to the observer; it is a divisor below
    rho = math.sqrt(dx * dx + dy * dy)
    ratio = mirror.impedance_ratio
    if mirror.screen_radius > 0:
        reflection_x, reflection_y = sx + dx * sz / rise, sy + dy * sz / rise
        # The last term keeps the logarithm in the screen's impedance from going negative.
        distance = math.sqrt(
            reflection_x * reflection_x + reflection_y * reflection_y + mirror.solid_radius**2
        )
        if distance <= mirror.screen_radius:
            ratio = screened_ratio(mirror, distance)
    if rho <= 1e-9 * abs(rise):
        vertical, horizontal = coefficients(ratio, 1.0)
        return vertical, horizontal, 0.0, 0.0
    vertical, horizontal = coefficients(ratio, rise / math.sqrt(rho * rho + rise * rise))
    return vertical, horizontal, -dy / rho, dx / rho
