"""The far field on a grid of directions."""

import math

import numpy as np

from boresight import parallel
from boresight.constants import DEGREE, ETA, Array
from boresight.fields import far_kernels
from boresight.fields.currents import Currents
from boresight.ground import fresnel
from boresight.model.ground import Ground

_STAGE = "Computing the pattern"
_FEW_DIRECTIONS = 400  # summed sooner than interpolated
HORIZON = -2e-4  # cos(theta) below which a direction is under the ground


def far_field(currents: Currents, ground: Ground, theta_deg: Array, phi_deg: Array) -> Array:
    """(2, phi, theta): r E_theta and r E_phi in volts, without exp(-jkr)."""
    theta, phi = DEGREE * theta_deg, DEGREE * phi_deg
    k = currents.medium.wavenumber(currents.k).real
    cos, sin = np.cos(theta), np.sin(theta)
    out = np.zeros((2, len(phi), len(theta)), complex)
    weights = np.empty((3, len(theta)), complex)
    for in_soil, elements in currents.by_medium:
        moments = elements.moments
        if in_soil:
            weights[:], upward = transmission(ground, k, theta)
            vectors = _over_phi(moments, k * sin, upward, phi)
        else:
            weights[0], weights[1], weights[2] = cos, -sin, 1
            vectors = _vectors(moments, k, theta, phi)
        far_kernels.add_projections(vectors, weights, phi, out)
        if ground.present and not in_soil:
            _add_images(moments, ground, k, theta, phi, out)
    if ground.present:
        out[:, :, cos < HORIZON] = 0
    out *= -1j * currents.k * ETA / (4 * math.pi)
    return out


def transmission(ground: Ground, k: float, theta: Array) -> tuple[Array, Array]:
    """For a moment in the soil: weights of its outward, z and phi parts, and the wave's k_z."""
    k2 = ground.soil.wavenumber(k)
    cos, sin = np.maximum(np.cos(theta), 1e-9), np.sin(theta)
    upward = np.sqrt(k2**2 - k**2 + (k * cos) ** 2)
    vertical = 2 * k**3 * cos / (k2**2 * k * cos + k**2 * upward)
    return np.array(
        [vertical * upward / k, -vertical * sin, 2 * k * cos / (k * cos + upward)]
    ), upward


def reflection(ground: Ground, k: float, theta: Array) -> Array:
    """For a moment in the air: weights of its outward, z and phi parts in the reflected wave."""
    cos, both = np.cos(theta), np.empty((2, len(theta)), complex)
    fresnel.tabulate_coefficients(fresnel.distant_ratio(ground, k), cos, both)
    return -np.array([both[0] * cos, both[0] * np.sin(theta), both[1]])


def _add_images(
    moments: Array, ground: Ground, k: float, theta: Array, phi: Array, out: Array
) -> None:
    screened, edge = bool(ground.screen and ground.screen.in_pattern), ground.cliff
    if not (screened or edge):
        vectors = _vectors(moments, k, math.pi - theta, phi)
        far_kernels.add_projections(vectors, reflection(ground, k, theta), phi, out)
        return
    mirror = fresnel.fresnel_mirror(ground, k, screened)._replace(
        image_weight=1 + 0j, impedance_ratio=fresnel.distant_ratio(ground, k)
    )
    cliff = (0j, 1e300, 0.0, False)
    if edge:
        cliff = (
            edge.medium.impedance_ratio(k),
            float(edge.distance),
            float(edge.drop),
            edge.circular,
        )

    def fill(first: int, last: int) -> None:
        part = np.zeros((2, last - first, len(theta)), complex)
        far_kernels.add_patchwork_images(moments, k, mirror, cliff, theta, phi[first:last], part)
        out[:, first:last] += part

    parallel.for_ranges(_STAGE, fill, len(phi), 3e-8 * len(theta) * moments.shape[1])


def _samples(radians: float) -> Array:
    """Angles enough to rebuild, to 1e-9, the pattern of sources within `radians` of the centre."""
    count = 2 * math.ceil(radians + 6 * radians ** (1 / 3) + 3) + 1
    return np.arange(count) * (2 * math.pi / count)


def _interpolator(samples: Array, angles: Array) -> Array:
    """(angles, samples): trigonometric interpolation."""
    half = (angles[:, None] - samples + math.pi) % (2 * math.pi) / 2 - math.pi / 2
    return np.sinc(len(samples) * half / math.pi) / np.sinc(half / math.pi)


def _worth_interpolating(samples: int, angles: int, lines: int, moments: int) -> bool:
    """Whether `lines` of so many angles come sooner from samples than from sums over moments.

    The costs are in units of one moment's term in one direction.
    """
    direct = angles * lines * (moments + 5)
    sampled = samples * lines * (moments + 5) + samples * angles * (20 + 0.2 * lines)
    return samples < 0.7 * angles and sampled < direct


def _vectors(moments: Array, k: float, theta: Array, phi: Array) -> Array:
    """(3, phi, theta) for sources in the air, from few rows if the pattern's bandwidth allows."""
    if len(theta) * len(phi) > _FEW_DIRECTIONS and k * np.ptp(moments[:3]) < 20 * len(theta):
        height = (moments[2].min() + moments[2].max()) / 2
        moved = moments.copy()
        moved[2] -= height
        rows = _samples(k * math.sqrt((moved[:3] ** 2).sum(axis=0).max()))
        if _worth_interpolating(len(rows), len(theta), len(phi), moments.shape[1]):
            weights = _interpolator(rows, theta).T * np.exp(1j * k * height * np.cos(theta))
            return _over_phi(moved, k * np.sin(rows), k * np.cos(rows) + 0j, phi, weights)
    return _over_phi(moments, k * np.sin(theta), k * np.cos(theta) + 0j, phi)


def _over_phi(
    moments: Array, level: Array, upward: Array, phi: Array, then: Array | None = None
) -> Array:
    """(3, phi, rows), from few columns if the bandwidth allows; `then` multiplies the rows."""
    columns = phi
    if len(level) * len(phi) > _FEW_DIRECTIONS:
        radians = abs(level).max() * np.hypot(moments[0], moments[1]).max()
        if radians < len(phi) and _worth_interpolating(
            len(_samples(radians)), len(phi), len(level), moments.shape[1]
        ):
            columns = _samples(radians)
    out = np.empty((3, len(columns), len(level)), complex)

    def fill(first: int, last: int) -> None:
        part = np.empty((3, len(columns), last - first), complex)
        far_kernels.radiation_vectors(moments, level[first:last], upward[first:last], columns, part)
        out[:, :, first:last] = part

    parallel.for_ranges(_STAGE, fill, len(level), 2e-9 * (len(columns) + 5) * moments.shape[1])
    if then is not None:
        out = out @ then
    if columns is not phi:
        out = (_interpolator(columns, phi) @ out.view(float)).view(complex)
    return out
