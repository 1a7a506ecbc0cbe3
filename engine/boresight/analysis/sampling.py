"""Sampling a whole pattern as finely as its lobes need, and no more finely."""

import math

import numpy as np

from boresight import parallel, progress
from boresight.array_layouts import CENTRE, HALF_LENGTH
from boresight.constants import ETA, Array
from boresight.fields.far_field import far_field
from boresight.model.electrical_size import ElectricalSize, electrical_size, without_outliers
from boresight.model.ground import Ground, GroundKind
from boresight.model.requests import PatternRequest, Steps
from boresight.problems import fault
from boresight.results import RunResult

_SMALL = 4.0  # wavelengths; up to here the coarsest sampling does, so no wire is worth dropping
_NEGLIGIBLE = 1e-3  # of the pattern's r.m.s. field
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(16)
_PANEL_RADIANS = 40.0  # of phase, which one panel integrates to about 1e-4
_MOST_PANELS = 2500
_GRAZING_DEG = 3.0  # over a good conductor, the field falls to nothing within this of the horizon
# Fringes that alias in phi cancel along theta, and leave an error of under 1 / this count.
_MOST_AZIMUTHS = 719
_DIRECTIONS_AT_ONCE = 200_000


def radiating_size(result: RunResult) -> ElectricalSize:
    """Return the electrical size of the wires that carry enough current to shape the pattern.

    Some programs end their lines on tiny wires a hundred wavelengths away, which do not count.
    """
    currents, ground = result.distribution.currents, result.run.pattern_ground
    elements = currents.elements
    wavelength = 2 * math.pi / currents.medium.wavenumber(currents.k).real
    whole = electrical_size(elements.ends, ground, wavelength)
    if whole.overall <= _SMALL:
        return whole
    # The field is the yardstick, since the moments of a loop or a line mostly cancel.
    fields = far_field(currents, ground, np.arange(7.0, 90, 13), np.arange(11.0, 360, 53))
    typical_field = math.sqrt(2 * np.mean(abs(fields) ** 2))
    typical_moment = typical_field * 4 * math.pi / (currents.k * ETA)
    constant, sine, cosine = elements.coefficients.T
    half_lengths = elements.lines[:, HALF_LENGTH]
    turn = np.minimum(elements.q * half_lengths, math.pi / 2)
    amperes = abs(constant + cosine) + abs(sine) * np.sin(turn) + abs(cosine) * (1 - np.cos(turn))
    moments = amperes * np.where(half_lengths > 0, 2 * half_lengths, 1.0)
    kept = without_outliers(elements.lines[:, CENTRE], moments, _NEGLIGIBLE * typical_moment)
    return electrical_size(elements[kept].ends, ground, wavelength)


def lowest_theta(result: RunResult) -> float:
    """Return the greatest theta that has a field: 90 degrees over a ground, 180 in free space."""
    return 90.0 if result.run.setup.ground.present else 180.0


def true_average_gain(result: RunResult) -> float:
    """Return the power gain, as a ratio, averaged over the sphere or over the sky above a ground.

        average = integral of G(theta, phi) sin(theta) d theta d phi / solid angle

    It is good to 0.1%, from few directions: Gauss-Legendre panels in theta, and as many equal steps
    in phi as the pattern has harmonics. A lossless model gives 1, or 2 over perfect ground.
    """
    size, ground, lowest = radiating_size(result), result.run.pattern_ground, lowest_theta(result)
    phase = (2 * math.pi * size.overall + 4) * math.radians(lowest)
    panels = math.ceil(phase / _PANEL_RADIANS)
    if _has_edges(ground):
        panels = 2 * panels + 8
    edges = np.linspace(0, lowest, min(panels, _MOST_PANELS) + 1)
    if ground.present and ground.kind != GroundKind.PERFECT:
        edges = np.union1d(edges, [lowest - _GRAZING_DEG])
    halves = np.diff(edges)[:, None] / 2
    theta = (edges[:-1, None] + halves * (1 + _PANEL_NODES)).ravel()
    weights = (halves * _PANEL_WEIGHTS).ravel() * np.sin(np.radians(theta))
    return _weighted_gain(result, theta, weights, _azimuth_count(size, ground))


def stepped_average_gain(result: RunResult, step: float) -> float:
    """Return the average gain by NEC-2's rule, in steps of theta that divide 90 degrees.

    Each theta stands for its band of the sphere. Phi is sampled only as finely as it needs to be.
    """
    lowest = lowest_theta(result)
    theta = np.linspace(0, lowest, round(lowest / step) + 1)
    edges = np.concatenate([[0], theta[1:] - step / 2, [lowest]])
    bands = -np.diff(np.cos(np.radians(edges)))
    azimuths = _azimuth_count(radiating_size(result), result.run.pattern_ground)
    return _weighted_gain(result, theta, bands, azimuths)


def _has_edges(ground: Ground) -> bool:
    """Return whether the pattern jumps where a reflection crosses a cliff or a screen's rim."""
    return bool(ground.cliff or (ground.screen and ground.screen.in_pattern))


def _azimuth_count(size: ElectricalSize, ground: Ground) -> int:
    """Return how many equal steps in phi average the power pattern of a model of this size."""
    radians = 2 * math.pi * size.across
    harmonics = math.ceil(radians + 4 * radians ** (1 / 3)) + 5
    return min(max(harmonics, 360 if _has_edges(ground) else 0), _MOST_AZIMUTHS)


def _weighted_gain(result: RunResult, theta: Array, weights: Array, azimuths: int) -> float:
    """Average the power gain over phi, and then over `theta`, in degrees, with these weights."""
    if not result.has_far_field:
        raise fault(result.run.line, "a lossy medium (UM) has no far field")
    currents, ground = result.distribution.currents, result.run.pattern_ground
    gain_factor = result.pattern(PatternRequest(Steps(0, 0, 1), Steps(0, 0, 1))).gain_factor
    phi, rows = np.arange(azimuths) * (360 / azimuths), _DIRECTIONS_AT_ONCE // azimuths
    total = 0.0
    with parallel.blas.single():
        for first in range(0, len(theta), rows):
            progress.checkpoint()
            band = slice(first, first + rows)
            fields = far_field(currents, ground, theta[band], phi)
            total += (fields.real**2 + fields.imag**2).sum(axis=(0, 1)) @ weights[band]
    return float(gain_factor * total / (azimuths * weights.sum()))
