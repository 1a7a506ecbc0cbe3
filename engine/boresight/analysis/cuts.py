"""Patterns that the deck need not ask for, and the cuts that plots show."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.fields.ground_wave import wave_at
from boresight.fields.pattern import Pattern
from boresight.model.requests import GroundWaveRequest, PatternRequest, Steps
from boresight.problems import Refusal, fault
from boresight.results import RunResult

Plane = Literal["elevation", "azimuth"]


def pattern_over(result: RunResult, theta: Steps, phi: Steps) -> Pattern:
    """Over the ground, and at the range, of the deck's own RP cards."""
    asked = (r.range_m for r in result.run.requests if isinstance(r, PatternRequest))
    request = PatternRequest(theta, phi, result.run.pattern_ground, range_m=next(asked, 0.0))
    try:
        limits.require_count(request.size, limits.FIELD_POINTS, "directions")
        return result.pattern(request)
    except Refusal as refusal:
        raise fault(result.run.line, str(refusal)) from None


def _span(first: float, last: float, step: float) -> Steps:
    """Both ends are met; a step that does not fit is made a little smaller."""
    if not 1e-3 <= step <= 90:
        raise fault(0, "the step must be from 0.001 to 90 degrees")
    count = math.ceil((last - first) / step - 1e-9)
    return Steps(first, (last - first) / count, count + 1)


def whole_pattern(result: RunResult, step: float) -> Pattern:
    """The sphere in free space, and the hemisphere over ground."""
    lowest = 90 if result.run.setup.ground.present else 180
    return pattern_over(result, _span(0, lowest, step), _span(0, 360, step))


def lobe_step(result: RunResult) -> float:
    """Degrees that put several samples on the narrowest lobe that the model's size allows."""
    setup = result.run.setup
    points = setup.structure.points
    size = np.ptp(points, axis=0)
    if setup.ground.present:
        size[2] = 2 * points[:, 2].max()
    wanted = 20 * setup.wavelength / max(float(np.linalg.norm(size)), 1e-300)
    return next((step for step in (5.0, 3.0, 2.0, 1.0) if step <= wanted), 0.5)


@dataclass(frozen=True, eq=False)
class Cut:
    """A pattern with one theta (an azimuth cut) or one phi (an elevation cut)."""

    pattern: Pattern
    plane: Plane

    @property
    def angles(self) -> Array:
        """Phi, or theta."""
        return self.pattern.phi_deg if self.plane == "azimuth" else self.pattern.theta_deg

    @property
    def fixed(self) -> float:
        return float(
            (self.pattern.theta_deg if self.plane == "azimuth" else self.pattern.phi_deg)[0]
        )

    def gain_db(self, part: str = "total") -> Array:
        return self.pattern.gain_db(part).ravel()

    def field(self, part: str = "total") -> Array:
        return np.sqrt(self.pattern.field_squared(part)).ravel()

    @cached_property
    def title(self) -> str:
        if self.plane == "azimuth":
            return f"Azimuth cut at {90 - self.fixed:g}° elevation"
        return f"Elevation cut at φ = {self.fixed:g}°"


def cut(result: RunResult, plane: Plane, fixed: float) -> Cut:
    """All round, at a fixed theta (azimuth) or phi (elevation)."""
    step, one = min(lobe_step(result) / 2, 1.0), Steps(fixed, 0, 1)
    if plane == "azimuth":
        return Cut(pattern_over(result, one, _span(0, 360, step)), plane)
    lowest = 90 if result.run.setup.ground.present else 180
    return Cut(pattern_over(result, _span(-lowest, lowest, step), one), plane)


def planes_of(pattern: Pattern) -> dict[Plane, Array]:
    """The fixed angles of the cuts that a pattern holds."""
    found: dict[Plane, Array] = {}
    if len(pattern.theta_deg) > 1:
        found["elevation"] = pattern.phi_deg
    if len(pattern.theta_deg) == 1 or (len(pattern.theta_deg) and len(pattern.phi_deg) > 1):
        found["azimuth"] = pattern.theta_deg
    return found


def cut_of(pattern: Pattern, plane: Plane, index: int) -> Cut:
    return Cut(pattern.column(index) if plane == "azimuth" else pattern.row(index), plane)


def wave_against_distance(
    result: RunResult, request: GroundWaveRequest, height: float, phi: float
) -> tuple[Array, Array]:
    """Metres from a wavelength to ten times the request's range, and (3, n) fields there."""
    nearest = min(result.run.setup.wavelength, request.distance)
    distances = np.geomspace(nearest, 10 * request.distance, 121)
    try:
        fields = wave_at(
            result.distribution.currents, distances, np.full(121, height), np.array([phi])
        )
    except Refusal as refusal:
        raise fault(request.line, str(refusal)) from None
    return distances, fields[:, 0]
