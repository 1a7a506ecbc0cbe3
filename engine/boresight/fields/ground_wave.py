"""The field that RP 1 asks for: the space wave plus the surface wave, on a vertical cylinder."""

from dataclasses import dataclass, replace

import numpy as np

from boresight.constants import Array
from boresight.fields.currents import Currents
from boresight.fields.far_field import far_field
from boresight.fields.near_field import field_at
from boresight.ground import norton
from boresight.model.ground import Ground, GroundKind
from boresight.model.requests import GroundWaveRequest, require_room


@dataclass(frozen=True, eq=False)
class GroundWave:
    """The field on a cylinder round the z axis, in spherical components.

    Each is complex, in peak V/m, with the shape (phi, height) of the request's steps.
    """

    request: GroundWaveRequest  # the distance, heights and azimuths that were asked for
    e_theta: Array  # the component towards greater theta, which near the ground is downwards
    e_phi: Array  # the horizontal component, across the path
    e_radial: Array  # the component away from the origin

    def scaled(self, factor: float) -> "GroundWave":
        """Return the field with every source `factor` times stronger."""
        parts = (self.e_theta, self.e_phi, self.e_radial)
        return GroundWave(self.request, *(part * factor for part in parts))


def ground_wave(currents: Currents, request: GroundWaveRequest) -> GroundWave:
    """Compute the field that a request asks for, or raise `Refusal` if memory cannot hold it."""
    require_room(request)
    heights = request.height.values
    distances = np.full(len(heights), request.distance)
    return GroundWave(request, *wave_at(currents, distances, heights, request.phi.values))


def wave_at(currents: Currents, distances: Array, heights: Array, phi_deg: Array) -> Array:
    """Return E_theta, E_phi and E_radial in peak V/m, as (3, phi, n).

    `distances` from the z axis and `heights` are (n,) in metres, and are taken in pairs. Over soil
    the field is by Sommerfeld's integrals, unless the currents are from NEC-2's method and every
    point is far enough for Norton's formulas. A screen or a cliff is left out.
    """
    ground, k = currents.ground, currents.k
    theta = np.arctan2(distances, heights)
    if ground.kind in (GroundKind.FREE, GroundKind.PERFECT):
        # There is no surface wave, and NEC-2 gives the far-field formula at that range.
        r = np.hypot(distances, heights)
        medium_k = currents.medium.wavenumber(k)
        space_wave = far_field(currents, Ground(ground.kind), np.degrees(theta), phi_deg)
        no_radial_field = np.zeros_like(space_wave[:1])
        return np.concatenate([space_wave * np.exp(-1j * medium_k * r) / r, no_radial_field])
    phi = np.radians(phi_deg)[:, None]
    cos, sin = np.cos(phi), np.sin(phi)
    points = np.stack(np.broadcast_arrays(distances * cos, distances * sin, heights), axis=-1)
    over_soil = replace(currents, ground=Ground(GroundKind.SOMMERFELD, ground.soil))
    all_far = bool(k * distances.min() >= 2 * np.pi * norton.BEYOND)
    asymptotic = not currents.exact and norton.holds(k, ground.soil.wavenumber(k)) and all_far
    field = field_at(over_soil, points.reshape(-1, 3), asymptotic=asymptotic)
    e_x, e_y, e_z = np.moveaxis(field.reshape(points.shape), -1, 0)
    e_outward = e_x * cos + e_y * sin
    e_theta = e_outward * np.cos(theta) - e_z * np.sin(theta)
    e_phi = e_y * cos - e_x * sin
    e_radial = e_outward * np.sin(theta) + e_z * np.cos(theta)
    return np.array([e_theta, e_phi, e_radial])
