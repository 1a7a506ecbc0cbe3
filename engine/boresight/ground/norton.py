"""Norton's asymptotic formulas for the field over soil, which NEC-2's method uses at long range.

They are a few per cent off Sommerfeld's integrals, and modellers' published figures include that
error. The Galerkin solver does not use them.

See K. A. Norton, "The propagation of radio waves over the surface of the earth and in the upper
atmosphere", 1936 and 1937.
"""

import cmath
import math

import numpy as np

from boresight.constants import Array
from boresight.ground.sommerfeld import image_weight
from boresight.nec2_numbers import NORTON_BEYOND

BEYOND = NORTON_BEYOND  # wavelengths from the image, where these formulas take over


def holds(k1: float, k2: complex) -> bool:
    """Return whether the soil's wavenumber k2 is enough above the air's k1 for these formulas."""
    return abs(k2) >= 2 * k1


def _attenuation(root: Array) -> Array:
    """Return Sommerfeld's attenuation function, given the square root of the numerical distance p.

        F(p) = 1 - j sqrt(pi p) exp(-p) erfc(j sqrt(p))

    The last two factors are Faddeeva's function of -sqrt(p), which does not overflow as they would.
    """
    from scipy.special import wofz

    return 1 - 1j * math.sqrt(math.pi) * root * wofz(-root)


def remainder(k1: float, k2: complex, rho: Array, height: Array) -> Array:
    """Return Norton's value for the first four components of `sommerfeld.ELECTRIC`, on a last axis.

    The source and the observer are both in the air, `rho` metres apart horizontally, and `height`
    is the sum of their heights. k1 and k2 are the wavenumbers of the air and the soil. To leading
    order, what the ground adds to the field of a vertical element is a reflected wave and a surface
    wave:

        E_z / (-j omega mu) = sin^2 t (R_v + (1 - R_v) F(p)) exp(-j k1 R) / (4 pi R)
        p = -j k1 R (cos t + u sqrt(1 - u^2 sin^2 t))^2 / (2 sin^2 t),    u = k1 / k2

    R is the distance from the source's image, t is the angle of that line from the zenith, R_v is
    Fresnel's coefficient and F is `_attenuation`. The code has the terms in 1 / R^2 and 1 / R^3
    too. As in the integrals, the electrostatic image is then subtracted, which leaves the
    remainder.
    """
    distance = np.hypot(rho, height)
    u = k1 / k2
    cos, sin = height / distance, rho / distance
    cos_refracted = np.sqrt(1 - (u * sin) ** 2)  # the cosine of the angle of refraction
    # Fresnel's coefficients, signed as in `fresnel.coefficients`.
    vertical = (cos - u * cos_refracted) / (cos + u * cos_refracted)
    horizontal = (cos_refracted - u * cos) / (cos_refracted + u * cos)
    # F(p) for each polarisation. For the horizontal one, p has 1 / u for the u outside its root.
    scale = cmath.exp(-0.25j * math.pi) * np.sqrt(k1 * distance / 2) / sin
    f_vertical = _attenuation(scale * (cos + u * cos_refracted))
    f_horizontal = _attenuation(scale * (cos + cos_refracted / u))
    # Powers of this give the induction and electrostatic fields.
    over_jkr = 1 / (1j * k1 * distance)
    induction = over_jkr + over_jkr**2
    surface_weight = 1 - vertical
    wave_tilt = u * cos_refracted  # the surface wave's radial field over its vertical field
    horizontal_induction = induction * (1 - u**2 * (1 + vertical + surface_weight * f_vertical))
    surface_correction = (
        u**2 * surface_weight * (f_vertical * (wave_tilt**2 - cos**2 + over_jkr) - over_jkr)
    )
    # The whole field that the ground adds. Each is named for the field's direction, and then the
    # source's, and lacks the factor exp(-j k1 R) / (4 pi R) until the last line.
    rho_rho = (
        -vertical * cos**2
        - wave_tilt**2 * surface_weight * f_vertical
        - horizontal_induction * (1 - 3 * sin**2)
        + sin**2 * (1 + over_jkr) * surface_correction
    )
    phi_phi = (
        (1 + horizontal) * f_horizontal
        - horizontal
        - horizontal_induction
        - over_jkr * surface_correction / 2
    )
    z_z = (
        sin**2 * (vertical + surface_weight * f_vertical)
        + 2 * wave_tilt * cos * over_jkr
        + induction * (1 - 3 * cos**2)
    )
    rho_z = sin * (
        surface_weight * (wave_tilt * f_vertical + (cos + wave_tilt / 2) * over_jkr)
        - cos * (vertical + 3 * induction)
    )
    total = (rho_rho, phi_phi, z_z, rho_z)
    # The same four for an image in a perfect ground.
    image = (
        -(cos**2) - induction * (1 - 3 * sin**2),
        -1 - induction,
        sin**2 + induction * (1 - 3 * cos**2),
        -sin * cos * (1 + 3 * induction),
    )
    rest = np.stack(total, axis=-1) - image_weight(k1, k2, False) * np.stack(image, axis=-1)
    return rest * (np.exp(-1j * k1 * distance) / (4 * math.pi * distance))[..., None]
