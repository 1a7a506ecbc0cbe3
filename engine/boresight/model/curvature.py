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
# Whatever the soil, the surface wave's loss to the curve passes 1 dB between these values of x.
_NEAR_X, _FAR_X = 0.3, 0.7


def curvature_matters(
    ground: Ground, k: float, distance: float, heights: tuple[float, float], vertical: bool
) -> bool:
    """Return whether the field on a smooth sphere is over 1 dB from that on a plane.

    `distance`, and the `heights` of the antenna and the observer, are in metres. `vertical` says
    whether the wave is vertically polarised.
    """
    m, x = _fock_scale_and_distance(k, distance)
    # Ends that are high enough are linked by rays, rather than by the surface wave alone.
    if k * sum(heights) > m and _change_between_heights(k, distance, *heights) > _ONE_DB:
        return True
    if not _NEAR_X < x < _FAR_X:
        return x >= _FAR_X
    return sphere_over_plane_field(ground, k, distance, vertical) < 1 - _ONE_DB


def _fock_scale_and_distance(k: float, distance: float) -> tuple[float, float]:
    """Return the module's m and x, for a wavenumber in rad/m and a path in metres."""
    m = (k * EARTH_RADIUS / 2) ** (1 / 3)
    return m, m * distance / EARTH_RADIUS


def _change_between_heights(k: float, distance: float, h1: float, h2: float) -> float:
    """Return the relative change that the curve makes in the sum of the direct and reflected rays.

    The ends are at the heights h1 and h2, and the reflection divides the path in that ratio. An end
    that is d metres from the reflection stands lower, by d^2 / 2a, above the plane that touches the
    earth there. The phase between the rays goes as the product of the heights.
    """
    bulge = (distance / (h1 + h2)) ** 2 / (2 * EARTH_RADIUS)  # each height h loses bulge h^2
    share_of_product = max(1 - bulge * h1, 0) * max(1 - bulge * h2, 0)
    half_phase = k * h1 * h2 / distance
    return (1 - share_of_product) * max(1, half_phase / 2)


def sphere_over_plane_field(
    ground: Ground, k: float, distance: float, vertical: bool = True
) -> float:
    """Return the field at the surface of a sphere over that on a plane, well short of the shadow.

    It is |W / F| by the first two terms of Bremmer's series in the curvature,

        W = F + (1 - s - (1 + 2p) F) / 4q^3 + (1 - s (1 - p) - 2p + 5p^2/6 + (p^2/2 - 1) F) / 4q^6,

    where F is Sommerfeld's attenuation function of the numerical distance p = j x q^2, s is
    j sqrt(pi p), x is Fock's distance, and q = -j m Z sqrt(1 - Z^2) for a soil whose
    impedance ratio is Z.
    """
    from scipy.special import wofz

    m, x = _fock_scale_and_distance(k, distance)
    eighth_turn = cmath.exp(0.25j * math.pi)
    ratio = 0j if ground.kind == GroundKind.PERFECT else ground.soil.impedance_ratio(k)
    q = -1j * m * ratio * cmath.sqrt(1 - ratio**2)
    first_order = math.sqrt(math.pi) * eighth_turn * x**1.5
    # For a large or a small q the terms would cancel, so the series' limits are used.
    if not vertical or abs(q) > 30:
        return abs(1 - first_order / 2 + 5j / 12 * x**3)
    if abs(q) < 0.05:
        return abs(1 - first_order / 4 + 7j / 60 * x**3)
    root_p = eighth_turn * math.sqrt(x) * q
    p, s = root_p**2, 1j * math.sqrt(math.pi) * root_p
    f = 1 - s * complex(wofz(-root_p))
    first_term = (1 - s - (1 + 2 * p) * f) / (4 * q**3)
    second_term = (1 - s * (1 - p) - 2 * p + 5 * p**2 / 6 + (p**2 / 2 - 1) * f) / (4 * q**6)
    return abs(1 + (first_term + second_term) / f)
