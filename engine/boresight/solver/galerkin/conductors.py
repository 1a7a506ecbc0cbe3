"""The wires as the Galerkin solver takes them: insulated, and lying on the soil, not in its plane.

A coat of permittivity e and outer radius b on a wire of radius a is a coaxial shell. It is
replaced by a bare wire of radius r, with an inductance and an elastance (the inverse of a
capacitance) for each metre that make up the difference:

    L = mu0 / (2 pi) ln(r / a)          S = [ln(b / a) / e - ln(b / r) / e_outside] / (2 pi eps0)

In air r = a (b / a)^(1 - 1 / e), for which S is 0 unless the coat is lossy. In the soil, or in any
other medium, r = b.

L is in H/m and S in m/F. See B. D. Popović and A. Nešić, "Generalisation of the concept of
equivalent radius of thin cylindrical antennas" (1984).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from boresight.constants import EPS0, LIGHT_SPEED, MU0, Array
from boresight.geometry.structure import Segments
from boresight.model.ground import AIR, Medium
from boresight.model.loads import Load, LoadKind, segment_impedances
from boresight.model.run import Setup

_COATS = (LoadKind.INSULATION, LoadKind.SHEATH)


@dataclass(frozen=True, eq=False)
class Conductors:
    """Each segment is one part, or two where it crosses the surface. Arrays are by part."""

    parts: Segments  # with the radius r of the bare wire that stands for each
    segment: Array  # which segment of the structure it belongs to
    bounds: Array  # (parts, 2): where it starts and ends, as fractions of that segment
    buried: Array
    coated: Array
    metal_radius: Array  # m, the radius a

    @classmethod
    def of(cls, setup: Setup) -> "Conductors":
        """These do not depend on the frequency."""
        segments = setup.structure.segments
        outer, in_air = segments.radius.copy(), segments.radius.copy()
        for chosen, coat, radius in _coats(setup.loads):
            in_air[chosen] *= _ratio(radius, outer[chosen]) ** (1 - 1 / coat.permittivity)
            outer[chosen] = np.maximum(outer[chosen], radius)
        ends = _placed_ends(setup, outer)
        heights = ends[..., 2]
        crosses = (heights.prod(axis=1) < 0) & setup.ground.present
        segment = np.repeat(np.arange(len(segments)), 1 + crosses)
        bounds = np.tile([0.0, 1.0], (len(segment), 1))
        second = np.flatnonzero(np.diff(segment) == 0) + 1
        crossing = heights[crosses, 0] / (heights[crosses, 0] - heights[crosses, 1])
        bounds[second, 0] = bounds[second - 1, 1] = crossing
        start, end = (between(ends[segment, 0], ends[segment, 1], share) for share in bounds.T)
        start[second, 2] = end[second - 1, 2] = 0.0
        buried = (start[:, 2] + end[:, 2] < 0) & setup.ground.present
        radii = np.where(buried | (setup.medium != AIR), outer[segment], in_air[segment])
        parts = replace(segments[segment], start=start, end=end, radius=radii)
        coated = (outer > segments.radius)[segment]
        return cls(parts, segment, bounds, buried, coated, segments.radius[segment])

    def permittivities(self, setup: Setup) -> Array:
        """Return the complex relative permittivity of the medium round each part."""
        soil, medium = (m.complex_permittivity(setup.k) for m in (setup.ground.soil, setup.medium))
        return np.where(self.buried, soil, medium)

    def series_impedances(self, setup: Setup) -> Array:
        """Return ohms a metre along each part, from its metal, spread loads and coat."""
        segments = setup.structure.segments
        spread = [load for load in setup.loads if not load.lumped and load.kind not in _COATS]
        ohms = (segment_impedances(spread, segments, setup.k) / segments.length)[self.segment]
        inductance = MU0 / (2 * math.pi) * np.log(self.parts.radius / self.metal_radius)
        return ohms + 1j * setup.k * LIGHT_SPEED * inductance

    def coat_impedances(self, setup: Setup) -> Array:
        """Return S / (j omega) in ohm metres: the volts across each coat for 1 A/m through it."""
        total = np.zeros(len(self.segment), complex)
        if not self.coated.any():
            return total
        outer = self.metal_radius.copy()
        for chosen, coat, radius in _coats(setup.loads):
            own = np.isin(self.segment, chosen)
            total[own] += np.log(_ratio(radius, outer[own])) / coat.complex_permittivity(setup.k)
            outer[own] = np.maximum(outer[own], radius)
        total -= np.log(outer / self.parts.radius) / self.permittivities(setup)
        total[abs(total) < 1e-12] = 0  # round-off, where the radius alone stands for the coat
        return total / (2j * math.pi * EPS0 * setup.k * LIGHT_SPEED)


def between(start: Array, end: Array, share: Array) -> Array:
    """Return the points (n, 3) that lie those shares of the way from `start` to `end`."""
    return start * (1 - share[:, None]) + end * share[:, None]


def _ratio(outer: float, inner: Array) -> Array:
    return np.maximum(outer / inner, 1.0)


def _coats(loads: tuple[Load, ...]) -> list[tuple[Array, Medium, float]]:
    """Return the segments, material and outer radius of each coat, the innermost first."""
    coats = []
    for load in loads:
        if load.kind == LoadKind.INSULATION:
            permittivity, radius = load.values[:2]
            coats.append((load.segments, Medium(permittivity), radius))
        elif load.kind == LoadKind.SHEATH:
            permittivity, conductivity, radius = load.values[:3]
            coats.append((load.segments, Medium(permittivity, conductivity), radius))
    return sorted(coats, key=lambda coat: coat[-1])


def _placed_ends(setup: Setup, outer_radius: Array) -> Array:
    """Return the segments' ends (n, 2, 3), with those that touch the ground exactly on it.

    A wire drawn in the surface of the soil is raised to rest on it, with all that it joins.
    """
    segments, nodes = setup.structure.segments, setup.structure.nodes
    ends = segments.ends.copy()
    if not setup.ground.present:
        return ends
    drawn = segments.ends[..., 2]
    ends[..., 2] *= ~np.isin(nodes, nodes[segments.on_ground])
    lying = setup.lying_on_soil
    if lying.any():
        # A long segment counts as in the surface while still a few radii above or below it.
        radius = outer_radius[lying, None]
        rests = np.where(abs(drawn[lying]) > radius, drawn[lying], radius)
        height = np.full(nodes.max() + 1, -np.inf)
        np.maximum.at(height, nodes[lying], rests)
        ends[..., 2] = np.where(np.isfinite(height[nodes]), height[nodes], ends[..., 2])
    return ends
