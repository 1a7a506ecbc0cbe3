"""The wires as the Galerkin solver takes them: insulated, and lying on the soil, not in its plane.

A coat of permittivity e and outer radius b on a wire of radius a is a coaxial shell. It is
replaced by a bare wire of radius r, with an inductance and an elastance (the inverse of a
capacitance) for each metre that make up the difference:

    L = mu0 / (2 pi) ln(r / a)          S = [ln(b / a) / e - ln(b / r) / e_outside] / (2 pi eps0)

In air r = a (b / a)^(1 - 1 / e), for which S is 0 unless the coat is lossy. In the soil, or in any
other medium, r = b.

L is in H/m and S in m/F, and e_outside is the permittivity round the coat. Several coats add their
terms in S. See B. D. Popović and A. Nešić, "Generalisation of the concept of equivalent radius of
thin cylindrical antennas" (1984).
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from boresight.constants import EPS0, LIGHT_SPEED, MU0, Array
from boresight.geometry.structure import Segments
from boresight.model.ground import AIR, Medium
from boresight.model.loads import Load, LoadKind, segment_impedances
from boresight.model.run import Setup

Z = 2  # the column of a point or a direction that is its height

_COAT_KINDS = (LoadKind.INSULATION, LoadKind.SHEATH)


class _Coat(NamedTuple):
    """One layer of insulation."""

    segments: Array  # the indices of those that it covers
    material: Medium
    outer_radius: float  # m


@dataclass(frozen=True, eq=False)
class Conductors:
    """The wires as parts, each of which lies in one medium. Arrays have a row for each part.

    A segment is one part, or two where it crosses the surface of the ground.
    """

    parts: Segments  # with the radius r of the bare wire that stands for each
    segment: Array  # which segment of the structure it belongs to
    bounds: Array  # (parts, 2): where it starts and ends, as fractions of that segment
    buried: Array  # whether it is under the surface
    coated: Array  # whether it is insulated
    metal_radius: Array  # m, the radius a

    @classmethod
    def of(cls, setup: Setup) -> "Conductors":
        """Return the parts of a setup's segments, which do not depend on the frequency."""
        segments = setup.structure.segments
        outer_radius, radius_in_air = _coated_radii(segments.radius, setup.loads)
        ends = _ends_settled_on_ground(setup, outer_radius)

        # A segment that crosses the surface appears twice, and its two parts meet at the crossing.
        heights = ends[..., Z]
        crosses = (heights.prod(axis=1) < 0) & setup.ground.present
        segment = np.repeat(np.arange(len(segments)), np.where(crosses, 2, 1))
        after_crossing = np.flatnonzero(np.diff(segment) == 0) + 1
        before_crossing = after_crossing - 1
        start_height, end_height = heights[crosses].T
        crossing = start_height / (start_height - end_height)  # as a fraction of the segment
        bounds = np.tile([0.0, 1.0], (len(segment), 1))
        bounds[before_crossing, 1] = bounds[after_crossing, 0] = crossing
        start, end = (between(ends[segment, 0], ends[segment, 1], share) for share in bounds.T)
        end[before_crossing, Z] = start[after_crossing, Z] = 0.0  # with no round-off

        buried = (start[:, Z] + end[:, Z] < 0) & setup.ground.present
        outside_air = buried | (setup.medium != AIR)
        radii = np.where(outside_air, outer_radius[segment], radius_in_air[segment])
        parts = replace(segments[segment], start=start, end=end, radius=radii)
        coated = (outer_radius > segments.radius)[segment]
        return cls(parts, segment, bounds, buried, coated, segments.radius[segment])

    @property
    def at_segment_end(self) -> Array:
        """Whether each end of each part (parts, 2) is an end of its segment, and no crossing."""
        return self.bounds == [0, 1]

    def permittivities(self, setup: Setup) -> Array:
        """Return the complex relative permittivity of the medium round each part."""
        in_soil = setup.ground.soil.complex_permittivity(setup.k)
        above_soil = setup.medium.complex_permittivity(setup.k)
        return np.where(self.buried, in_soil, above_soil)

    def series_impedances(self, setup: Setup) -> Array:
        """Return the ohms a metre along each part: its metal, distributed loads and j omega L."""
        segments = setup.structure.segments
        distributed = [
            load for load in setup.loads if not load.lumped and load.kind not in _COAT_KINDS
        ]
        ohms_a_metre = segment_impedances(distributed, segments, setup.k) / segments.length
        inductance = MU0 / (2 * math.pi) * np.log(self.parts.radius / self.metal_radius)
        return ohms_a_metre[self.segment] + 1j * setup.k * LIGHT_SPEED * inductance

    def coat_impedances(self, setup: Setup) -> Array:
        """Return S / (j omega) in ohm metres: the volts across each coat for 1 A/m through it."""
        elastance = np.zeros(len(self.segment), complex)  # S, times 2 pi eps0
        if not self.coated.any():
            return elastance
        radius = self.metal_radius.copy()  # over the coats that have been added so far
        for coat in _coats(setup.loads):
            covered = np.isin(self.segment, coat.segments)
            log_ratio = np.log(_radius_ratio(coat, radius[covered]))
            elastance[covered] += log_ratio / coat.material.complex_permittivity(setup.k)
            radius[covered] = np.maximum(radius[covered], coat.outer_radius)
        elastance -= np.log(radius / self.parts.radius) / self.permittivities(setup)
        elastance[abs(elastance) < 1e-12] = 0  # round-off, where r alone stands for the coat
        return elastance / (2j * math.pi * EPS0 * setup.k * LIGHT_SPEED)


def between(start: Array, end: Array, share: Array) -> Array:
    """Return the points (n, 3) that lie those shares of the way from `start` to `end`."""
    return start * (1 - share[:, None]) + end * share[:, None]


def _coats(loads: tuple[Load, ...]) -> list[_Coat]:
    """Return the coats among the loads, the innermost first."""
    coats = []
    for load in loads:
        if load.kind == LoadKind.INSULATION:
            permittivity, radius = load.values[:2]
            coats.append(_Coat(load.segments, Medium(permittivity), radius))
        elif load.kind == LoadKind.SHEATH:
            permittivity, conductivity, radius = load.values[:3]
            coats.append(_Coat(load.segments, Medium(permittivity, conductivity), radius))
    return sorted(coats, key=lambda coat: coat.outer_radius)


def _radius_ratio(coat: _Coat, inner_radius: Array) -> Array:
    """Return b / a for a coat, or 1 where it is no wider than what it is meant to cover."""
    return np.maximum(coat.outer_radius / inner_radius, 1.0)


def _coated_radii(metal_radius: Array, loads: tuple[Load, ...]) -> tuple[Array, Array]:
    """Return each segment's radius b over all its coats, and its equivalent radius r in air."""
    outer_radius, radius_in_air = metal_radius.copy(), metal_radius.copy()
    for coat in _coats(loads):
        covered = coat.segments
        ratio = _radius_ratio(coat, outer_radius[covered])
        radius_in_air[covered] *= ratio ** (1 - 1 / coat.material.permittivity)
        outer_radius[covered] = np.maximum(outer_radius[covered], coat.outer_radius)
    return outer_radius, radius_in_air


def _ends_settled_on_ground(setup: Setup, outer_radius: Array) -> Array:
    """Return the segments' ends (n, 2, 3), with those that touch the ground exactly on it.

    A wire drawn in the surface of the soil is raised to rest on it, with the ends that join it.
    """
    segments, nodes = setup.structure.segments, setup.structure.nodes
    ends = segments.ends.copy()
    if not setup.ground.present:
        return ends
    touches_ground = np.isin(nodes, nodes[segments.on_ground])
    ends[touches_ground, Z] *= 0
    lying = setup.lying_on_soil
    if lying.any():
        # A long segment counts as in the surface while still a few radii above or below it. An end
        # that is clear of the surface keeps the height at which it was drawn.
        drawn_height = segments.ends[lying, :, Z]
        radius = outer_radius[lying, None]
        resting_height = np.where(abs(drawn_height) > radius, drawn_height, radius)
        node_height = np.full(nodes.max() + 1, -np.inf)
        np.maximum.at(node_height, nodes[lying], resting_height)
        is_moved = np.isfinite(node_height[nodes])
        ends[..., Z] = np.where(is_moved, node_height[nodes], ends[..., Z])
    return ends
