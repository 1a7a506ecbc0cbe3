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
    ground, theta = currents.ground, np.arctan2(distances, heights)
    if ground.kind in (GroundKind.FREE, GroundKind.PERFECT):
        # No surface wave; NEC gives the far-field formula at that range.
        r, local = np.hypot(distances, heights), currents.medium.wavenumber(currents.k)
        space = far_field(currents, Ground(ground.kind), np.degrees(theta), phi_deg)
        return np.concatenate([space * np.exp(-1j * local * r) / r, np.zeros_like(space[:1])])
    phi = np.radians(phi_deg)[:, None]
    cos, sin = np.cos(phi), np.sin(phi)
    points = np.stack(np.broadcast_arrays(distances * cos, distances * sin, heights), axis=-1)
    over_soil = replace(currents, ground=Ground(GroundKind.SOMMERFELD, ground.soil))
    k = currents.k
    asymptotic = not currents.exact and norton.holds(k, ground.soil.wavenumber(k))
    asymptotic &= bool(k * distances.min() >= 2 * np.pi * norton.BEYOND)
    field = field_at(over_soil, points.reshape(-1, 3), asymptotic=asymptotic)
    x, y, z = np.moveaxis(field.reshape(points.shape), -1, 0)
    outward = x * cos + y * sin
    down, radial = (
        outward * np.cos(theta) - z * np.sin(theta),
        outward * np.sin(theta) + z * np.cos(theta),
    )
    return np.array([down, y * cos - x * sin, radial])
