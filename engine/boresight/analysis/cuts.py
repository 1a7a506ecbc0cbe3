"""Patterns that the deck need not ask for, and the cuts that plots show. Angles are in degrees."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from boresight import limits
from boresight.analysis.sampling import lowest_theta, radiating_size
from boresight.constants import Array
from boresight.fields.ground_wave import wave_at
from boresight.fields.pattern import Pattern
from boresight.model.requests import GroundWaveRequest, PatternRequest, Steps
from boresight.problems import Refusal, fault
from boresight.results import RunResult

Plane = Literal["elevation", "azimuth"]

_FINEST_CUT = 0.01  # degrees
_DISTANCES_A_DECADE = 30  # along a ground wave's path


def pattern_over(result: RunResult, theta: Steps, phi: Steps) -> Pattern:
    """Compute a pattern on this grid, with the ground and the range of the deck's own RP cards."""
    ranges = (asked.range_m for asked in result.run.requests if isinstance(asked, PatternRequest))
    request = PatternRequest(theta, phi, result.run.pattern_ground, range_m=next(ranges, 0.0))
    try:
        limits.require_count(request.size, limits.FIELD_POINTS, "directions")
        return result.pattern(request)
    except Refusal as refusal:
        raise fault(result.run.line, str(refusal)) from None


def steps_between(first: float, last: float, step: float) -> Steps:
    """Return steps from `first` to exactly `last`, making `step` a little smaller if need be."""
    if not 1e-3 <= step <= 90:
        raise fault(0, "the step must be from 0.001 to 90 degrees")
    count = math.ceil((last - first) / step - 1e-9)
    return Steps(first, (last - first) / count, count + 1)


def whole_pattern(result: RunResult, step: float) -> Pattern:
    """Compute the pattern on the sphere in free space, or on the hemisphere over a ground."""
    return pattern_over(
        result, steps_between(0, lowest_theta(result), step), steps_between(0, 360, step)
    )


def lobe_step(result: RunResult) -> float:
    """Return the step, from 0.5 to 5 degrees, at which a picture of the pattern shows its lobes."""
    return max(step_within(radiating_size(result).theta_fringe_deg), 0.5)


def step_within(fringe_deg: float) -> float:
    """Return a round step, of 5 degrees at most, that gives about three samples to a lobe.

    `fringe_deg` is the least angle from one lobe to the next.
    """
    steps = (5.0, 3.0, 2.0, 1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02)
    return next((step for step in steps if step <= 0.35 * fringe_deg), 0.01)


@dataclass(frozen=True, eq=False)
class Cut:
    """A pattern with one theta (an azimuth cut) or one phi (an elevation cut)."""

    pattern: Pattern  # the field along the cut
    plane: Plane  # "azimuth" or "elevation"
    # For an azimuth cut in free space: the cut at 180 - theta, which holds the opposite directions.
    opposite: Pattern | None = None

    @property
    def angles(self) -> Array:
        """The angles along the cut: phi for an azimuth cut, and theta for an elevation cut."""
        return self.pattern.phi_deg if self.plane == "azimuth" else self.pattern.theta_deg

    @property
    def fixed(self) -> float:
        """The angle that does not vary: theta for an azimuth cut, and phi for an elevation cut."""
        angles = self.pattern.theta_deg if self.plane == "azimuth" else self.pattern.phi_deg
        return float(angles[0])

    def gain_db(self, part: str = "total") -> Array:
        """Return the gain in dBi at each of `angles`, for one of `pattern.PARTS`."""
        return self.pattern.gain_db(part).ravel()

    def field(self, part: str, distance: float) -> Array:
        """Return the space wave in peak V/m at each of `angles`, `distance` metres away."""
        scale = (self.pattern.request.range_m or 1.0) / distance
        return np.sqrt(self.pattern.field_squared(part)).ravel() * scale


def cut(result: RunResult, plane: Plane, fixed: float) -> Cut:
    """Compute a whole azimuth cut at the theta `fixed`, or elevation cut at the phi `fixed`.

    The steps are as fine as the lobes need. In an elevation cut, negative theta is the far side.
    """
    size = radiating_size(result)
    fixed_angle = Steps(fixed, 0, 1)
    fringe = size.phi_fringe_deg if plane == "azimuth" else size.theta_fringe_deg
    step = min(max(step_within(fringe) / 2, _FINEST_CUT), 1.0)
    if plane == "elevation":
        lowest = lowest_theta(result)
        return Cut(pattern_over(result, steps_between(-lowest, lowest, step), fixed_angle), plane)
    around = steps_between(0, 360, step)
    pattern = pattern_over(result, fixed_angle, around)
    if pattern.over_ground:
        return Cut(pattern, plane)
    return Cut(pattern, plane, pattern_over(result, Steps(180 - fixed, 0, 1), around))


def planes_of(pattern: Pattern) -> dict[Plane, Array]:
    """Return the kinds of cut that a pattern holds, each with the fixed angles on offer."""
    thetas, phis = len(pattern.theta_deg), len(pattern.phi_deg)
    planes: dict[Plane, Array] = {}
    if thetas > 1:
        planes["elevation"] = pattern.phi_deg
    if thetas == 1 or (thetas > 1 and phis > 1):  # a single direction counts as an azimuth cut
        planes["azimuth"] = pattern.theta_deg
    return planes


def cut_of(pattern: Pattern, plane: Plane, index: int) -> Cut:
    """Take a cut from a pattern. `index` counts in the fixed angles that `planes_of` gives."""
    if plane == "elevation":
        return Cut(pattern.row(index), plane)
    mirrored = np.flatnonzero(apart(pattern.theta_deg, 180 - pattern.theta_deg[index]) < 1e-6)
    opposite = pattern.column(mirrored[0]) if len(mirrored) and not pattern.over_ground else None
    return Cut(pattern.column(index), plane, opposite)


def nearest_cut(pattern: Pattern, plane: Plane, fixed: float) -> Cut:
    """Take from a pattern the cut whose fixed angle is nearest to `fixed`."""
    angles = planes_of(pattern)[plane]
    return cut_of(pattern, plane, nearest(angles, fixed))


def apart(angles: Array | float, other: float) -> Array:
    """Return the degrees from each angle to `other`, the shorter way round."""
    return abs((np.asarray(angles) - other + 180) % 360 - 180)


def nearest(angles: Array, wanted: float) -> int:
    """Return the index of the angle nearest to `wanted` round the circle.

    If the angles hold both 0 and 360, the one that was asked for wins.
    """
    return int(np.argmin(apart(angles, wanted) + 1e-9 * abs(angles - wanted)))


@dataclass(frozen=True)
class WavePath:
    """A line of points for the ground wave: one of the three coordinates varies."""

    along: Literal["azimuth", "height", "distance"]
    distance: float  # metres from the z axis
    height: float  # metres
    phi: float


def wave_along(
    result: RunResult, path: WavePath, asked: GroundWaveRequest | None = None
) -> tuple[Array, Array]:
    """Compute the ground wave along a path, in the steps of `asked` where it has any.

    Return the n values of the coordinate that varies, in metres or degrees, and the magnitudes (3,
    n) of E_theta, E_phi and E_radial in peak V/m.
    """
    coordinates = {
        "azimuth": np.array([path.phi]),
        "height": np.array([path.height]),
        "distance": np.array([path.distance]),
    }
    varied = _values_along(path, asked, result.run.setup.wavelength)
    coordinates[path.along] = varied
    if not result.has_far_field:
        raise fault(result.run.line, "a lossy medium (UM) has no ground wave")
    try:
        distances, heights = np.broadcast_arrays(coordinates["distance"], coordinates["height"])
        fields = wave_at(result.distribution.currents, distances, heights, coordinates["azimuth"])
    except Refusal as refusal:
        raise fault(result.run.line, str(refusal)) from None
    return varied, abs(fields).reshape(3, -1)


def _values_along(path: WavePath, asked: GroundWaveRequest | None, wavelength: float) -> Array:
    """Return the values of the coordinate that varies along a path, in metres or degrees."""
    if path.along == "azimuth":
        if asked and asked.phi.count > 1:
            return asked.phi.values
        return np.arange(0, 361, 5.0)
    if path.along == "height":
        if asked and asked.height.count > 1:
            return asked.height.values
        return np.linspace(0, path.distance / 5, 81)
    # Distances go in equal ratios, from about a wavelength to ten times the path's own.
    nearer = math.floor(_DISTANCES_A_DECADE * math.log10(max(path.distance / wavelength, 1)))
    decades = np.arange(-nearer, _DISTANCES_A_DECADE + 1) / _DISTANCES_A_DECADE
    return path.distance * 10**decades
