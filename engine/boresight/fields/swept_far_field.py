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
from boresight.fields.far_kernels import add_projections, radiation_vectors
from boresight.ground.fresnel import distant_ratio, tabulate_coefficients
from boresight.model.ground import AIR, Ground

_MOST_DIRECTIONS = 800  # a larger pattern comes sooner by `far_field`'s interpolation


def swept_far_fields(
    currents: Sequence[Currents], ground: Ground, theta_deg: Array, phi_deg: Array
) -> Array | None:
    """Return `far_field` of each, as (frequencies, 2, phi, theta), for currents on the same wires.

    Return None where only `far_field` will do: for buried wires, another medium, a ground that is
    not uniform, or many directions.
    """
    first, directions = currents[0], len(theta_deg) * len(phi_deg)
    uniform = not (ground.cliff or (ground.screen and ground.screen.in_pattern))
    in_air = first.medium == AIR and not any(in_soil for in_soil, _ in first.by_medium)
    if not (uniform and in_air and 0 < directions <= _MOST_DIRECTIONS):
        return None
    theta, phi, lines = DEGREE * theta_deg, DEGREE * phi_deg, first.elements.lines
    coefficients = np.array([one.elements.coefficients for one in currents])
    waves = np.array([(one.k, one.elements.q, one.elements.k) for one in currents])
    ratios = np.array([distant_ratio(ground, one.k) for one in currents if ground.present], complex)
    out = np.zeros((len(currents), 2, len(phi), len(theta)), complex)

    def fill(low: int, high: int) -> None:
        some = slice(low, high)
        _add_fields(lines, coefficients[some], waves[some], ratios[some], theta, phi, out[some])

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
    """r E = -j k eta / 4 pi times the moments' phased sum across the ray, direct and reflected.

    `ratios` has the ground's impedance ratio at each frequency, and is empty in free space.
    """
    rows = len(theta)
    level, upward = np.empty(rows), np.empty(rows, np.complex128)
    cosines, fresnel = np.empty(rows), np.empty((2, rows), np.complex128)
    weights = np.empty((3, rows), np.complex128)
    vectors = np.empty((3, len(phi), rows), np.complex128)
    for row in range(rows):
        cosines[row] = math.cos(theta[row])
    for f in range(len(out)):
        k, q, finest = waves[f, 0], waves[f, 1], waves[f, 2]
        moments, scale = (
            moments_of(lines, coefficients[f], q, finest),
            -1j * k * ETA / (4 * math.pi),
        )
        for image in range(2 if len(ratios) else 1):
            if image:
                tabulate_coefficients(ratios[f], cosines, fresnel)
            for row in range(rows):
                cos, sin = cosines[row], math.sin(theta[row])
                level[row], upward[row] = k * sin, -k * cos if image else k * cos
                vertical = -scale * fresnel[0, row] if image else scale
                weights[0, row], weights[1, row] = (
                    vertical * cos,
                    vertical * (sin if image else -sin),
                )
                weights[2, row] = -scale * fresnel[1, row] if image else scale
            radiation_vectors(moments, level, upward, phi, vectors)
            add_projections(vectors, weights, phi, out[f])
