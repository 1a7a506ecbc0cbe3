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
    up, around = math.radians(source.elevation), math.radians(source.azimuth)
    direction = [math.cos(up) * math.cos(around), math.cos(up) * math.sin(around), math.sin(up)]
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

    By reciprocity, each has the weights that the far field gives to an element at that point.
    """
    theta, phi, eta = np.radians([[wave.theta], [wave.phi], [wave.eta]])
    minor = 1j * wave.axial_ratio
    e_theta, e_phi = np.cos(eta) - minor * np.sin(eta), np.sin(eta) + minor * np.cos(eta)
    outward = np.array([math.cos(phi[0]), math.sin(phi[0]), 0])
    up, around = np.array([0.0, 0.0, 1.0]), np.array([-math.sin(phi[0]), math.cos(phi[0]), 0])
    axes = np.array([outward, up, around])
    amplitudes = np.concatenate([e_theta, e_theta, e_phi])
    cos, sin = math.cos(theta[0]), math.sin(theta[0])
    buried = (points[:, 2] < 0) & ground.present
    # Each wave has its weights, its k_z, and the points that it reaches.
    waves: list[tuple[Array, complex, Array]] = [(np.array([cos, -sin, 1]), k * cos, ~buried)]
    if ground.present:
        waves.append((reflection(ground, k, theta)[:, 0], -k * cos, ~buried))
    if buried.any():
        transmitted, refracted = transmission(ground, k, theta)
        waves.append((transmitted[:, 0], refracted[0], buried))
    field = np.zeros((len(points), 3), complex)
    for weights, k_z, where in waves:
        towards = k * sin * outward + k_z * up
        vector = (weights * amplitudes) @ axes
        if magnetic:
            vector = np.cross(vector, towards) / (k * ETA)
        field[where] += np.exp(1j * points[where] @ towards)[:, None] * vector
    return field
