"""One small pattern at many frequencies, in one call, to pay Python's overhead only once."""

import math
from collections.abc import Sequence

import numpy as np

from boresight import parallel
from boresight.compiled import kernel
from boresight.constants import DEGREE, ETA, Array
from boresight.fields.currents import Currents
from boresight.fields.elements import moments_of
from boresight.fields.far_field import HORIZON
from boresight.fields.far_kernels import AROUND, OUTWARD, UP, add_projections, radiation_vectors
from boresight.ground.fresnel import HORIZONTAL, VERTICAL, distant_ratio, tabulate_coefficients
from boresight.model.ground import AIR, Ground

_MOST_DIRECTIONS = 800  # a larger pattern comes sooner by `far_field`'s interpolation
_K, _Q, _LARGEST_K = 0, 1, 2  # the columns of `waves`


def swept_far_fields(
    currents: Sequence[Currents], ground: Ground, theta_deg: Array, phi_deg: Array
) -> Array | None:
    """Return `far_field` for each of several currents on the same wires, all at once.

    The result is (frequencies, 2, phi, theta), in peak volts. It is None where only `far_field`
    will do: for buried wires, another medium, a ground that is not uniform, or many directions.
    """
    first = currents[0]
    directions = len(theta_deg) * len(phi_deg)
    uniform = not (ground.cliff or (ground.screen and ground.screen.in_pattern))
    in_air = first.medium == AIR and not any(in_soil for in_soil, _ in first.by_medium)
    if not (uniform and in_air and 0 < directions <= _MOST_DIRECTIONS):
        return None
    theta, phi = DEGREE * theta_deg, DEGREE * phi_deg
    lines = first.elements.lines
    coefficients = np.array([one.elements.coefficients for one in currents])
    waves = np.array([(one.k, one.elements.q, one.elements.k) for one in currents])
    ratios = np.array([distant_ratio(ground, one.k) for one in currents if ground.present], complex)
    out = np.zeros((len(currents), 2, len(phi), len(theta)), complex)

    def fill(low: int, high: int) -> None:
        block = slice(low, high)
        _add_fields(lines, coefficients[block], waves[block], ratios[block], theta, phi, out[block])

    parallel.for_ranges("Computing the pattern", fill, len(out), 4e-9 * directions * len(lines))
    if ground.present:
        out[..., np.cos(theta) < HORIZON] = 0
    return out


@kernel
def _add_fields(
    lines: Array,
    coefficients: Array,
    waves: Array,
    ratios: Array,
    theta: Array,
    phi: Array,
    out: Array,
) -> None:
    """Add the direct and reflected far fields to `out` (frequencies, 2, phi, theta).

    It is r E = -j k eta / (4 pi) times the part of the radiation vector across the ray, as in
    `fields.far_field`. `coefficients` is (frequencies, wires, 3). `waves` (frequencies, 3) has the
    wavenumber in free space, and the q and k of `Elements`. `ratios` has the ground's impedance
    ratio at each frequency, and is empty in free space. Angles are in radians.
    """
    rows = len(theta)
    k_rho, k_z = np.empty(rows), np.empty(rows, np.complex128)
    cosines, fresnel = np.empty(rows), np.empty((2, rows), np.complex128)
    weights = np.empty((3, rows), np.complex128)
    vectors = np.empty((3, len(phi), rows), np.complex128)
    for row in range(rows):
        cosines[row] = math.cos(theta[row])
    for f in range(len(out)):
        k, q, largest_k = waves[f, _K], waves[f, _Q], waves[f, _LARGEST_K]
        moments = moments_of(lines, coefficients[f], q, largest_k)
        scale = -1j * k * ETA / (4 * math.pi)
        # The direct wave comes first, and then over a ground that of the images, whose weights are
        # those of `far_field.reflection`.
        for is_image in range(2 if len(ratios) else 1):
            if is_image:
                tabulate_coefficients(ratios[f], cosines, fresnel)
            for row in range(rows):
                cos, sin = cosines[row], math.sin(theta[row])
                k_rho[row] = k * sin
                k_z[row] = -k * cos if is_image else k * cos
                vertical = -scale * fresnel[VERTICAL, row] if is_image else scale
                weights[OUTWARD, row] = vertical * cos
                weights[UP, row] = vertical * (sin if is_image else -sin)
                weights[AROUND, row] = -scale * fresnel[HORIZONTAL, row] if is_image else scale
            radiation_vectors(moments, k_rho, k_z, phi, vectors)
            add_projections(vectors, weights, phi, out[f])
