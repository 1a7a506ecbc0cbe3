"""The far field on a grid of directions.

At a great distance r in the direction of the unit vector d,

    E = -j k eta exp(-j k r) / (4 pi r) times the part of N that is across d,
    N = the sum over the current elements of p exp(j k d . x),

where p is the moment of the element at x, k is the wavenumber and eta is the impedance of free
space. N is the radiation vector; see C. A. Balanis, "Antenna Theory: Analysis and Design", 1982. A
ground adds the same sum over the images, weighted by Fresnel's coefficients.

Sources within a radius a give an N with hardly more than k a harmonics in each angle. So a fine
grid is interpolated from a coarse one, where that is quicker. See O. M. Bucci and G. Franceschetti,
"On the spatial bandwidth of scattered fields", 1987.
"""

import math

import numpy as np

from boresight import parallel
from boresight.array_layouts import POSITION, POSITION_X, POSITION_Y, POSITION_Z
from boresight.constants import DEGREE, ETA, Array
from boresight.fields import far_kernels
from boresight.fields.currents import Currents
from boresight.fields.far_kernels import AROUND, OUTWARD, UP
from boresight.ground import fresnel
from boresight.model.ground import Ground
from boresight.nec2_numbers import HORIZON_COSINE

_STAGE = "Computing the pattern"
_FEW_DIRECTIONS = 400  # up to this many, summing each is quicker than interpolating
HORIZON = HORIZON_COSINE  # cos(theta) below which a direction is under the ground


def far_field(currents: Currents, ground: Ground, theta_deg: Array, phi_deg: Array) -> Array:
    """Return r E_theta and r E_phi in peak volts, as (2, phi, theta), without the exp(-j k r).

    The directions are every pair of the two lists of angles. `ground` is the one that the pattern
    sees, which may have a cliff or a soil that the currents did not. The field under it is 0.
    """
    theta, phi = DEGREE * theta_deg, DEGREE * phi_deg
    k = currents.medium.wavenumber(currents.k).real
    cos, sin = np.cos(theta), np.sin(theta)
    out = np.zeros((2, len(phi), len(theta)), complex)
    weights = np.empty((3, len(theta)), complex)
    for in_soil, elements in currents.by_medium:
        moments = elements.moments
        if in_soil:
            weights[:], k_z = transmission(ground, k, theta)
            vectors = _radiation_vectors(moments, k * sin, k_z, phi)
        else:
            weights[OUTWARD], weights[UP], weights[AROUND] = cos, -sin, 1
            vectors = _vectors_in_air(moments, k, theta, phi)
        far_kernels.add_projections(vectors, weights, phi, out)
        if ground.present and not in_soil:
            _add_images(moments, ground, k, theta, phi, out)
    if ground.present:
        out[:, :, cos < HORIZON] = 0
    out *= -1j * currents.k * ETA / (4 * math.pi)
    return out


def transmission(ground: Ground, k: float, theta: Array) -> tuple[Array, Array]:
    """Return the weights (3, theta) for elements in the soil, and the ray's k_z there in rad/m.

    By reciprocity, the weights are the field in the soil of a unit plane wave that arrives from
    `theta`, in radians. With k2 the soil's wavenumber,

        k_z = sqrt(k2^2 - k^2 sin^2 theta),    T = 2 k^3 cos theta / (k2^2 k cos theta + k^2 k_z)
        outward: T k_z / k    up: -T sin theta    around: 2 k cos theta / (k cos theta + k_z)

    `far_kernels.add_projections` says how they are used.
    """
    k2 = ground.soil.wavenumber(k)
    cos, sin = np.maximum(np.cos(theta), 1e-9), np.sin(theta)
    k_z = np.sqrt(k2**2 - k**2 + (k * cos) ** 2)
    t = 2 * k**3 * cos / (k2**2 * k * cos + k**2 * k_z)
    outward, up, around = t * k_z / k, -t * sin, 2 * k * cos / (k * cos + k_z)
    return np.array([outward, up, around]), k_z


def reflection(ground: Ground, k: float, theta: Array) -> Array:
    """Return the weights (3, theta) for the reflected wave of elements in the air.

    They are -R_v cos(theta), -R_v sin(theta) and -R_h, with the R of `fresnel.coefficients` and
    `theta` in radians. `far_kernels.add_projections` says how they are used.
    """
    cos = np.cos(theta)
    coefficients = np.empty((2, len(theta)), complex)
    fresnel.tabulate_coefficients(fresnel.distant_ratio(ground, k), cos, coefficients)
    vertical, horizontal = coefficients
    return -np.array([vertical * cos, vertical * np.sin(theta), horizontal])


def _add_images(
    moments: Array, ground: Ground, k: float, theta: Array, phi: Array, out: Array
) -> None:
    """Add the wave that the ground reflects to `out` (2, phi, theta). Angles are in radians."""
    screened = bool(ground.screen and ground.screen.in_pattern)
    if not (screened or ground.cliff):
        # The images radiate towards theta as the elements themselves do towards pi - theta.
        vectors = _vectors_in_air(moments, k, math.pi - theta, phi)
        far_kernels.add_projections(vectors, reflection(ground, k, theta), phi, out)
        return
    mirror = fresnel.fresnel_mirror(ground, k, screened)._replace(
        image_weight=1 + 0j, impedance_ratio=fresnel.distant_ratio(ground, k)
    )
    second_ground = far_kernels.NO_SECOND_GROUND
    if cliff := ground.cliff:
        second_ground = far_kernels.SecondGround(
            cliff.medium.impedance_ratio(k),
            float(cliff.distance),
            float(cliff.drop),
            cliff.circular,
        )

    def fill(first: int, last: int) -> None:
        part = np.zeros((2, last - first, len(theta)), complex)
        far_kernels.add_patchwork_images(
            moments, k, mirror, second_ground, theta, phi[first:last], part
        )
        out[:, first:last] += part

    parallel.for_ranges(_STAGE, fill, len(phi), seconds_each=3e-8 * len(theta) * moments.shape[1])


def _sample_angles(ka: float) -> Array:
    """Return an odd number of equal steps round a circle, enough to rebuild a pattern to 1e-9.

    `ka` is the wavenumber times a radius round the origin that holds all the sources.
    """
    count = 2 * math.ceil(ka + 6 * ka ** (1 / 3) + 3) + 1
    return np.arange(count) * (2 * math.pi / count)


def _interpolator(samples: Array, angles: Array) -> Array:
    """Return the matrix (angles, samples) that interpolates a periodic function from its samples.

    Its entries are Dirichlet's kernel, sin(n x / 2) / (n sin(x / 2)), where n is the number of
    samples and x is the angle from the sample.
    """
    half_x = (angles[:, None] - samples + math.pi) % (2 * math.pi) / 2 - math.pi / 2
    return np.sinc(len(samples) * half_x / math.pi) / np.sinc(half_x / math.pi)


def _worth_interpolating(samples: int, angles: int, other_angles: int, elements: int) -> bool:
    """Return whether interpolating from `samples` is quicker than summing at all the `angles`.

    Each argument is a count. `other_angles` is that of phi if theta is interpolated, and the
    reverse. The costs are in units of one element's term in one direction.
    """
    direct_cost = angles * other_angles * (elements + 5)
    sampling_cost = samples * other_angles * (elements + 5)
    interpolating_cost = samples * angles * (20 + 0.2 * other_angles)
    return samples < 0.7 * angles and sampling_cost + interpolating_cost < direct_cost


def _vectors_in_air(moments: Array, k: float, theta: Array, phi: Array) -> Array:
    """Return N (3, phi, theta) for elements in the air, interpolating in theta where that pays."""
    many_directions = len(theta) * len(phi) > _FEW_DIRECTIONS
    # The second test is a quick way to rule out a model that would need far too many samples.
    if many_directions and k * np.ptp(moments[POSITION]) < 20 * len(theta):
        # Centred on z = 0 the sources need fewer samples; the weights put the phase back.
        height = (moments[POSITION_Z].min() + moments[POSITION_Z].max()) / 2
        centred = moments.copy()
        centred[POSITION_Z] -= height
        samples = _sample_angles(k * math.sqrt((centred[POSITION] ** 2).sum(axis=0).max()))
        if _worth_interpolating(len(samples), len(theta), len(phi), moments.shape[1]):
            weights = _interpolator(samples, theta).T * np.exp(1j * k * height * np.cos(theta))
            k_rho, k_z = k * np.sin(samples), k * np.cos(samples) + 0j
            return _radiation_vectors(centred, k_rho, k_z, phi, weights)
    return _radiation_vectors(moments, k * np.sin(theta), k * np.cos(theta) + 0j, phi)


def _radiation_vectors(
    moments: Array, k_rho: Array, k_z: Array, phi: Array, theta_weights: Array | None = None
) -> Array:
    """Return N (3, phi, rays) for rays of these wavenumbers, interpolating in phi where that pays.

    `k_rho` and `k_z` are the horizontal and vertical wavenumbers of each ray, in rad/m. If
    `theta_weights` (rays, theta) is given, it interpolates the result to (3, phi, theta).
    """
    element_count = moments.shape[1]
    summed_phi = phi  # the azimuths at which the elements are summed
    if len(k_rho) * len(phi) > _FEW_DIRECTIONS:
        ka = abs(k_rho).max() * np.hypot(moments[POSITION_X], moments[POSITION_Y]).max()
        if ka < len(phi):
            samples = _sample_angles(ka)
            if _worth_interpolating(len(samples), len(phi), len(k_rho), element_count):
                summed_phi = samples
    out = np.empty((3, len(summed_phi), len(k_rho)), complex)

    def fill(first: int, last: int) -> None:
        part = np.empty((3, len(summed_phi), last - first), complex)
        far_kernels.radiation_vectors(moments, k_rho[first:last], k_z[first:last], summed_phi, part)
        out[:, :, first:last] = part

    seconds_per_ray = 2e-9 * (len(summed_phi) + 5) * element_count
    parallel.for_ranges(_STAGE, fill, len(k_rho), seconds_per_ray)
    if theta_weights is not None:
        out = out @ theta_weights
    if summed_phi is not phi:
        # The matrix is real, so it is quicker to apply to the real and imaginary parts as reals.
        out = (_interpolator(summed_phi, phi) @ out.view(float)).view(complex)
    return out
