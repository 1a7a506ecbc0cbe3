"""Norton's asymptotic ground wave, which NEC-2's method uses at range.

It is a few per cent off the integrals, and modellers' published figures include that.
"""

import cmath
import math

import numpy as np

from boresight.constants import Array
from boresight.ground.sommerfeld import image_weight
from boresight.nec2_numbers import NORTON_BEYOND

BEYOND = NORTON_BEYOND  # wavelengths from the image


def holds(k1: float, k2: complex) -> bool:
    """It assumes a soil much denser than air."""
    return abs(k2) >= 2 * k1


def _attenuation(root: Array) -> Array:
    """Sommerfeld's attenuation function, of the square root of the numerical distance."""
    from scipy.special import wofz

    return 1 - 1j * math.sqrt(math.pi) * root * wofz(-root)


def remainder(k1: float, k2: complex, rho: Array, height: Array) -> Array:
    """The first four components of `sommerfeld.ELECTRIC`, on a last axis, with both ends in air."""
    distance, u = np.hypot(rho, height), k1 / k2
    cos, sin = height / distance, rho / distance
    refracted = np.sqrt(1 - (u * sin) ** 2)
    vertical = (cos - u * refracted) / (cos + u * refracted)
    horizontal = (refracted - u * cos) / (refracted + u * cos)
    scale = cmath.exp(-0.25j * math.pi) * np.sqrt(k1 * distance / 2) / sin
    surface = _attenuation(scale * (cos + u * refracted))
    sideways = _attenuation(scale * (cos + refracted / u))
    near = 1 / (1j * k1 * distance)
    induction, passed, tilt = near + near**2, 1 - vertical, u * refracted
    level = induction * (1 - u**2 * (1 + vertical + passed * surface))
    spreading = u**2 * passed * (surface * (tilt**2 - cos**2 + near) - near)
    total = (
        -vertical * cos**2
        - tilt**2 * passed * surface
        - level * (1 - 3 * sin**2)
        + sin**2 * (1 + near) * spreading,
        (1 + horizontal) * sideways - horizontal - level - near * spreading / 2,
        sin**2 * (vertical + passed * surface)
        + 2 * tilt * cos * near
        + induction * (1 - 3 * cos**2),
        sin
        * (passed * (tilt * surface + (cos + tilt / 2) * near) - cos * (vertical + 3 * induction)),
    )
    image = (
        -(cos**2) - induction * (1 - 3 * sin**2),
        -1 - induction,
        sin**2 + induction * (1 - 3 * cos**2),
        -sin * cos * (1 + 3 * induction),
    )
    rest = np.stack(total, axis=-1) - image_weight(k1, k2, False) * np.stack(image, axis=-1)
    return rest * (np.exp(-1j * k1 * distance) / (4 * math.pi * distance))[..., None]
