"""Sampling a whole pattern as finely as its lobes need, and no more finely."""

import math

import numpy as np

from boresight import parallel, progress
from boresight.array_layouts import CENTRE, HALF_LENGTH
from boresight.constants import ETA, Array
from boresight.fields.elements import Elements
from boresight.fields.far_field import far_field
from boresight.model.electrical_size import ElectricalSize, electrical_size, without_outliers
from boresight.model.ground import Ground, GroundKind
from boresight.model.requests import PatternRequest, Steps
from boresight.problems import fault
from boresight.results import RunResult

_SMALL_WAVELENGTHS = 4.0  # up to this size the coarsest sampling does, so no wire is worth dropping
_NEGLIGIBLE_FIELD = 1e-3  # as a share of the pattern's r.m.s. field
# Theta is divided into panels, each with a Gauss-Legendre rule whose nodes run from -1 to 1.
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
    if whole.overall <= _SMALL_WAVELENGTHS:
        return whole
    # Each wire is measured against the field in a scatter of directions, and not against the other
    # wires, since the moments of a loop or a line mostly cancel.
    fields = far_field(currents, ground, np.arange(7.0, 90, 13), np.arange(11.0, 360, 53))
    typical_field = math.sqrt(2 * np.mean(abs(fields) ** 2))  # the 2 sums both polarisations
    # A moment I dl gives r E = k eta I dl / (4 pi) broadside.
    typical_moment = typical_field * 4 * math.pi / (currents.k * ETA)
    negligible = _NEGLIGIBLE_FIELD * typical_moment
    kept = without_outliers(elements.lines[:, CENTRE], _moment_bounds(elements), negligible)
    return electrical_size(elements[kept].ends, ground, wavelength)


def _moment_bounds(elements: Elements) -> Array:
    """Return each element's greatest current times its length, roughly, in ampere metres.

    The current is I(s) = (A + C) + B sin(q s) - C (1 - cos(q s)), and the sizes of the three terms
    are added at the element's end, or at a quarter wave if that is nearer. An element of no length
    holds its moment in A.
    """
    constant, sine, cosine = elements.coefficients.T
    half_lengths = elements.lines[:, HALF_LENGTH]
    qs = np.minimum(elements.q * half_lengths, math.pi / 2)
    amperes = abs(constant + cosine) + abs(sine) * np.sin(qs) + abs(cosine) * (1 - np.cos(qs))
    return amperes * np.where(half_lengths > 0, 2 * half_lengths, 1.0)


def lowest_theta(result: RunResult) -> float:
    """Return the greatest theta that has a field: 90 degrees over a ground, 180 in free space."""
    return 90.0 if result.run.setup.ground.present else 180.0


def true_average_gain(result: RunResult) -> float:
    """Return the power gain, as a ratio, averaged over the sphere or over the sky above a ground.

        average = integral of G(theta, phi) sin(theta) d theta d phi / solid angle

    It is good to 0.1%, from few directions: Gauss-Legendre panels in theta, and as many equal steps
    in phi as the pattern has harmonics. A lossless model gives 1, or 2 over perfect ground.
    """
    size = radiating_size(result)
    ground = result.run.pattern_ground
    lowest = lowest_theta(result)
    # The most that the phase between two parts of the antenna turns over the range of theta.
    phase = (2 * math.pi * size.overall + 4) * math.radians(lowest)
    panels = math.ceil(phase / _PANEL_RADIANS)
    if _pattern_jumps(ground):
        panels = 2 * panels + 8
    edges = np.linspace(0, lowest, min(panels, _MOST_PANELS) + 1)
    if ground.present and ground.kind != GroundKind.PERFECT:
        edges = np.union1d(edges, [lowest - _GRAZING_DEG])
    half_widths = np.diff(edges)[:, None] / 2
    theta = (edges[:-1, None] + half_widths * (1 + _PANEL_NODES)).ravel()
    weights = (half_widths * _PANEL_WEIGHTS).ravel() * np.sin(np.radians(theta))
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


def _pattern_jumps(ground: Ground) -> bool:
    """Return whether the pattern jumps where a reflection crosses a cliff or a screen's rim."""
    return bool(ground.cliff or (ground.screen and ground.screen.in_pattern))


def _azimuth_count(size: ElectricalSize, ground: Ground) -> int:
    """Return how many equal steps in phi average the power pattern of a model of this size.

    For a width D, the pattern's harmonics in phi die away beyond the order k D, over a range that
    grows as the cube root of k D. Equal steps average exactly every harmonic below their number.
    """
    kd = 2 * math.pi * size.across
    harmonics = math.ceil(kd + 4 * kd ** (1 / 3)) + 5
    return min(max(harmonics, 360 if _pattern_jumps(ground) else 0), _MOST_AZIMUTHS)


def _weighted_gain(result: RunResult, theta: Array, weights: Array, azimuths: int) -> float:
    """Average the power gain over phi, and then over `theta`, in degrees, with these weights."""
    if not result.has_far_field:
        raise fault(result.run.line, "a lossy medium (UM) has no far field")
    currents, ground = result.distribution.currents, result.run.pattern_ground
    # The factor from |E|^2 to gain is the same for every pattern, so one direction gives it.
    gain_factor = result.pattern(PatternRequest(Steps(0, 0, 1), Steps(0, 0, 1))).gain_factor
    phi = np.arange(azimuths) * (360 / azimuths)
    thetas_at_once = _DIRECTIONS_AT_ONCE // azimuths
    total = 0.0
    with parallel.blas.single():
        for first in range(0, len(theta), thetas_at_once):
            progress.checkpoint()
            batch = slice(first, first + thetas_at_once)
            fields = far_field(currents, ground, theta[batch], phi)
            total += (fields.real**2 + fields.imag**2).sum(axis=(0, 1)) @ weights[batch]
    return float(gain_factor * total / (azimuths * weights.sum()))
