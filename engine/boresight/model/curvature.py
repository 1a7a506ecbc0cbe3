"""Where the earth's curve, which every ground here leaves out, changes a ground wave.

This only decides whether to warn. On an earth of radius a, V. A. Fock's scale is m = (k a /
2)^(1/3), and his distance is x = m d / a for a path of d metres; the shadow begins near x = 1. See
his "Electromagnetic Diffraction and Propagation Problems", 1965, and H. Bremmer, "Applications of
operational calculus to ground-wave propagation, particularly for long waves", 1958.
"""

import cmath
import math

from boresight.model.ground import Ground, GroundKind

EARTH_RADIUS = 4 / 3 * 6_371_000  # metres, enlarged for the bending of a standard atmosphere
_ONE_DB = 1 - 10 ** (-1 / 20)  # as a share of the field


def curvature_matters(
    ground: Ground, k: float, distance: float, heights: tuple[float, float], vertical: bool
) -> bool:
    """Return whether the field on a smooth sphere is over 1 dB from that on a plane.

    `distance`, and the `heights` of the antenna and the observer, are in metres. `vertical` says
    whether the wave is vertically polarised.
    """
    scale = (k * EARTH_RADIUS / 2) ** (1 / 3)
    reach = scale * distance / EARTH_RADIUS  # Fock's unit is the width of the penumbra
    if k * sum(heights) > scale and _change_between_heights(k, distance, *heights) > _ONE_DB:
        return True
    if not 0.3 < reach < 0.7:  # whatever the soil, the loss passes 1 dB between these
        return reach >= 0.7
    return surface_wave_share(ground, k, distance, vertical) < 1 - _ONE_DB


def _change_between_heights(k: float, distance: float, first: float, second: float) -> float:
    """Return the relative change that the curve makes in the sum of the direct and reflected rays.

    Each end stands lower, by d^2 / 2a, above the plane that touches the earth at the reflection.
    """
    bulge = (distance / (first + second)) ** 2 / (2 * EARTH_RADIUS)
    left = max(1 - bulge * first, 0) * max(1 - bulge * second, 0)
    half_phase = k * first * second / distance
    return (1 - left) * max(1, half_phase / 2)


def surface_wave_share(ground: Ground, k: float, distance: float, vertical: bool = True) -> float:
    """Return the field at the surface of a sphere over that on a plane, well short of the shadow.

    It is |W / F| by the first two terms of Bremmer's series in the curvature,

        W = F + (1 - s - (1 + 2p) F) / 4q^3 + (1 - s (1 - p) - 2p + 5p^2/6 + (p^2/2 - 1) F) / 4q^6,

    where F is Sommerfeld's attenuation function of the numerical distance p = j x q^2, s is
    j sqrt(pi p), x is Fock's distance, and q is the scaled surface impedance.
    """
    from scipy.special import wofz

    scale = (k * EARTH_RADIUS / 2) ** (1 / 3)
    reach, eighth_turn = scale * distance / EARTH_RADIUS, cmath.exp(0.25j * math.pi)
    ratio = 0j if ground.kind == GroundKind.PERFECT else ground.soil.impedance_ratio(k)
    q = -1j * scale * ratio * cmath.sqrt(1 - ratio**2)
    first_order = math.sqrt(math.pi) * eighth_turn * reach**1.5
    if not vertical or abs(q) > 30:  # the series' limits, where its terms would cancel
        return abs(1 - first_order / 2 + 5j / 12 * reach**3)
    if abs(q) < 0.05:
        return abs(1 - first_order / 4 + 7j / 60 * reach**3)
    root = eighth_turn * math.sqrt(reach) * q
    p, s = root**2, 1j * math.sqrt(math.pi) * root
    flat = 1 - s * complex(wofz(-root))
    first = (1 - s - (1 + 2 * p) * flat) / (4 * q**3)
    second = (1 - s * (1 - p) - 2 * p + 5 * p**2 / 6 + (p**2 / 2 - 1) * flat) / (4 * q**6)
    return abs(1 + (first + second) / flat)
