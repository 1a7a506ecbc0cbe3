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
    """(n, 3) in V/m or A/m."""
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
    """Watts that gains are relative to. For a plane wave, gain is then cross-section / lambda^2.

    For an element it is NEC-2's figure: the element's own power, times (lambda / 1 m)^4.
    """
    wavelength = 2 * math.pi / k
    if isinstance(source, PlaneWave):
        return (1 + source.axial_ratio**2) * wavelength**2 / (2 * ETA)
    return ETA * math.pi / 3 * (source.moment * wavelength) ** 2


def _plane_wave(wave: PlaneWave, ground: Ground, k: float, points: Array, magnetic: bool) -> Array:
    """By reciprocity, with the weights that the far field gives to a moment at each point."""
    theta, phi, eta = np.radians([[wave.theta], [wave.phi], [wave.eta]])
    minor = 1j * wave.axial_ratio
    e_theta, e_phi = np.cos(eta) - minor * np.sin(eta), np.sin(eta) + minor * np.cos(eta)
    outward = np.array([math.cos(phi[0]), math.sin(phi[0]), 0])
    axes = np.array([outward, [0, 0, 1], [-outward[1], outward[0], 0]])
    amplitudes = np.concatenate([e_theta, e_theta, e_phi])
    cos, sin = math.cos(theta[0]), math.sin(theta[0])
    buried = (points[:, 2] < 0) & ground.present
    waves: list[tuple[Array, complex, Array]] = [(np.array([cos, -sin, 1]), k * cos, ~buried)]
    if ground.present:
        waves.append((reflection(ground, k, theta)[:, 0], -k * cos, ~buried))
    if buried.any():
        passed, refracted = transmission(ground, k, theta)
        waves.append((passed[:, 0], refracted[0], buried))
    field = np.zeros((len(points), 3), complex)
    for weights, upward, where in waves:
        towards = k * sin * outward + upward * axes[1]
        vector = (weights * amplitudes) @ axes
        if magnetic:
            vector = np.cross(vector, towards) / (k * ETA)
        field[where] += np.exp(1j * points[where] @ towards)[:, None] * vector
    return field
