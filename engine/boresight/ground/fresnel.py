"""Plane-wave reflection from the ground, as a weight on the image in a perfect one."""

import cmath
import math
from typing import TypeAlias

from boresight.compiled import brief_kernel, inlined
from boresight.constants import Array
from boresight.model.ground import Ground, GroundKind
from boresight.numerics import inverse

# The weight of the image (0 for none), the soil's impedance ratio (0 where the weight says all),
# and a screen's radius, k / radials, and radials times wire radius.
Mirror: TypeAlias = tuple[complex, complex, float, float, float]

NO_MIRROR: Mirror = (0j, 0j, 0.0, 0.0, 0.0)


def plain_mirror(weight: complex) -> Mirror:
    return complex(weight), 0j, 0.0, 0.0, 0.0


def fresnel_mirror(ground: Ground, k: float, screened: bool = True) -> Mirror:
    """What the currents see, if every soil is taken by its reflection coefficients."""
    if not ground.is_soil:
        return plain_mirror(ground.present)
    ratio, screen = ground.soil.impedance_ratio(k), ground.screen
    if screen is None or not screened:
        return 1 + 0j, ratio, 0.0, 0.0, 0.0
    return 1 + 0j, ratio, screen.radius, k / screen.radials, screen.radials * screen.wire_radius


def distant_ratio(ground: Ground, k: float) -> complex:
    """The impedance ratio that the far field sees."""
    return 0j if ground.kind == GroundKind.PERFECT else ground.soil.impedance_ratio(k)


@inlined
def coefficients(ratio: complex, cosine: float) -> tuple[complex, complex]:
    """Vertical and horizontal, both 1 for a perfect ground. `cosine` is from the zenith."""
    if ratio == 0:
        return 1 + 0j, 1 + 0j
    root = cmath.sqrt(1 - ratio * ratio + ratio * ratio * (cosine * cosine))
    if root == 0:  # soil that is air, at the horizon
        return 0j, 0j
    vertical = (cosine - ratio * root) * inverse(cosine + ratio * root)
    return vertical, (root - ratio * cosine) * inverse(root + ratio * cosine)


@brief_kernel
def tabulate_coefficients(ratio: complex, cosines: Array, out: Array) -> None:
    for i in range(len(cosines)):
        out[0, i], out[1, i] = coefficients(ratio, cosines[i])


@inlined
def screened_ratio(mirror: Mirror, distance: float) -> complex:
    """The soil in parallel with the screen's j omega mu (r / N) ln(r / N a)."""
    wires = 1j * mirror[3] * distance * math.log(distance / mirror[4])
    return wires * mirror[1] * inverse(wires + mirror[1])


@inlined
def specular(
    mirror: Mirror, x: float, y: float, z: float, sx: float, sy: float, sz: float
) -> tuple[complex, complex, float, float]:
    """Both coefficients between a point and a source, and the normal to the plane of incidence."""
    dx, dy, rise = x - sx, y - sy, z + sz or 1e-300
    level = math.sqrt(dx * dx + dy * dy)
    ratio = mirror[1]
    if mirror[2] > 0:
        bx, by = sx + dx * sz / rise, sy + dy * sz / rise
        distance = math.sqrt(bx * bx + by * by + mirror[4] ** 2)
        if distance <= mirror[2]:
            ratio = screened_ratio(mirror, distance)
    if level <= 1e-9 * abs(rise):
        vertical, horizontal = coefficients(ratio, 1.0)
        return vertical, horizontal, 0.0, 0.0
    vertical, horizontal = coefficients(ratio, rise / math.sqrt(level * level + rise * rise))
    return vertical, horizontal, -dy / level, dx / level
