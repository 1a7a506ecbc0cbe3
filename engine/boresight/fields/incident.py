"""The fields that a plane wave or a current element brings to a structure."""

import math

import numpy as np

from boresight.constants import ETA, Array
from boresight.fields.elements import Elements
from boresight.fields.far_field import reflection, transmission
from boresight.fields.near_field import radiated
from boresight.ground.fresnel import NO_MIRROR
from boresight.model.ground import Ground
from boresight.model.sources import CurrentElement, PlaneWave


def incident_field(
    source: PlaneWave | CurrentElement, ground: Ground, k: float, points: Array, magnetic: bool
) -> Array:
    """Return the field (n, 3) that a source makes at `points` (n, 3), with the structure absent.

    It is E in V/m, or H in A/m if `magnetic`. `k` is the wavenumber in rad/m. A plane wave is
    reflected and refracted by the ground, but a current element radiates as in free space.
    """
    if isinstance(source, PlaneWave):
        return _plane_wave(source, ground, k, points, magnetic)
    elevation, azimuth = math.radians(source.elevation), math.radians(source.azimuth)
    horizontal = math.cos(elevation)
    direction = [
        horizontal * math.cos(azimuth),
        horizontal * math.sin(azimuth),
        math.sin(elevation),
    ]
    element = Elements.points(
        np.array([source.position]), np.array([direction]), np.array([source.moment]), k
    )
    probes = np.column_stack([points, np.zeros(len(points))])
    return radiated(element, probes, k, magnetic, NO_MIRROR)[:, 0]


def reference_power(source: PlaneWave | CurrentElement, k: float) -> float:
    """Return the power in watts that gains are relative to, where there is no input power.

    For a plane wave it is the power that crosses one square wavelength, so the "gain" is the
    scattering cross-section in square wavelengths. For a current element it is NEC-2's figure: the
    power that the element radiates alone, times (wavelength / 1 m)^4.
    """
    wavelength = 2 * math.pi / k
    if isinstance(source, PlaneWave):
        return (1 + source.axial_ratio**2) * wavelength**2 / (2 * ETA)
    return ETA * math.pi / 3 * (source.moment * wavelength) ** 2


def _plane_wave(wave: PlaneWave, ground: Ground, k: float, points: Array, magnetic: bool) -> Array:
    """Return the direct plus the reflected wave in the air, and the refracted wave in the soil.

    By reciprocity, each has the weights that the far field gives to an element at that point; see
    `far_kernels.add_projections`. At the point x, each wave is

        E = (E_theta (w_outward outward + w_up up) + E_phi w_around around) exp(j K . x)
        H = E x K / (k eta0)

    where K is the wave vector, which points back to where the wave comes from, and eta0 is the
    impedance of free space.
    """
    # Each angle is an array of one, which is how `reflection` and `transmission` take theta.
    theta, phi, eta = np.radians([[wave.theta], [wave.phi], [wave.eta]])
    minor = 1j * wave.axial_ratio  # the field along the minor axis; that along the major is 1
    e_theta, e_phi = np.cos(eta) - minor * np.sin(eta), np.sin(eta) + minor * np.cos(eta)
    cos_phi, sin_phi = math.cos(phi[0]), math.sin(phi[0])
    outward = np.array([cos_phi, sin_phi, 0])
    up = np.array([0.0, 0.0, 1.0])
    around = np.array([-sin_phi, cos_phi, 0])
    axes = np.array([outward, up, around])
    amplitudes = np.concatenate([e_theta, e_theta, e_phi])  # for each of those axes
    cos, sin = math.cos(theta[0]), math.sin(theta[0])
    buried = (points[:, 2] < 0) & ground.present
    # Each wave has its weights, its k_z, and the points that it reaches.
    waves: list[tuple[Array, complex, Array]] = [(np.array([cos, -sin, 1]), k * cos, ~buried)]
    if ground.present:
        waves.append((reflection(ground, k, theta)[:, 0], -k * cos, ~buried))
    if buried.any():
        transmitted, soil_k_z = transmission(ground, k, theta)
        waves.append((transmitted[:, 0], soil_k_z[0], buried))
    field = np.zeros((len(points), 3), complex)
    for weights, k_z, reached in waves:
        wave_vector = k * sin * outward + k_z * up
        at_origin = (weights * amplitudes) @ axes
        if magnetic:
            at_origin = np.cross(at_origin, wave_vector) / (k * ETA)
        field[reached] += np.exp(1j * points[reached] @ wave_vector)[:, None] * at_origin
    return field
