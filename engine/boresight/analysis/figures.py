"""The figures that modellers quote for a pattern."""

import math
from dataclasses import dataclass

import numpy as np

from boresight.analysis.cuts import Cut, apart, nearest, pattern_over
from boresight.analysis.peak import peak_direction
from boresight.analysis.sampling import true_average_gain
from boresight.constants import NO_FIELD_DB, Array
from boresight.fields.pattern import Pattern
from boresight.model.requests import Steps
from boresight.results import RunResult

_OVERHEAD = 5.0  # degrees from the z axis, where azimuth means little
MOST_DB = 99.0  # of a ratio; past it there is only round-off


@dataclass(frozen=True)
class Beam:
    """The peak of a whole pattern: its gain, its direction and its front-to-back ratio."""

    peak_dbi: float  # the greatest total gain
    theta_deg: float  # of the peak, down from the zenith
    phi_deg: float  # of the peak, from +x towards +y
    front_to_back_db: float  # see `gain_towards`

    @property
    def take_off_deg(self) -> float:
        """The elevation of the peak above the horizon, in degrees."""
        return 90 - self.theta_deg

    @property
    def azimuth_cut_theta(self) -> float:
        """The theta for an azimuth plot: the peak's, or 45 degrees off the z axis if on it."""
        if self.theta_deg > 180 - _OVERHEAD:
            return 135.0
        return 45.0 if self.theta_deg < _OVERHEAD else self.theta_deg


@dataclass(frozen=True)
class CutFigures:
    """The figures of the strongest lobe in one cut. Angles are in degrees."""

    peak_db: float
    peak_angle: float  # phi or theta
    take_off_deg: float
    beamwidth_deg: float | None  # None where the cut does not fall 3 dB on both sides
    front_to_back_db: float | None  # as `gain_towards` has it; None if the cut has no back
    worst_front_to_back_db: float | None  # against the strongest gain over 90 degrees round


def gain_towards(result: RunResult, theta: float, phi: float) -> tuple[float, float]:
    """Return the gain in dBi and the front-to-back ratio in dB, for a direction in degrees.

    The back is the opposite direction in free space. Over a ground it is at the same elevation, 180
    degrees round.
    """
    over_ground = result.run.setup.ground.present
    rows = Steps(theta, 0, 1) if over_ground else Steps(theta, 180 - 2 * theta, 2)
    gains = pattern_over(result, rows, Steps(phi, 180, 2)).total_dbi.ravel()
    if not len(gains):
        return NO_FIELD_DB, 0.0
    front, back = float(gains[0]), float(gains[-1])
    return front, min(round(front - back, 9) + 0.0, MOST_DB)


def beam(result: RunResult) -> Beam:
    """Find the peak of the whole pattern, to a degree or better and to about 0.05 dB."""
    theta, phi = peak_direction(result)
    gain, ratio = gain_towards(result, theta, phi)
    return Beam(gain, theta, phi % 360, ratio)


def beam_if_any(result: RunResult) -> Beam | None:
    """Return `beam`, or None in a lossy medium, which has no far field."""
    return beam(result) if result.has_far_field else None


def receiving_directivity_db(pattern: Pattern) -> float:
    """Return the receiving directivity factor (RDF), in dB, of a pattern that covers the sky.

    It is the peak gain over the average on the whole sphere, with no field under a ground.
    """
    average = pattern.average_gain * pattern.solid_angle / (4 * math.pi)
    return pattern.peak[0] - 10 * math.log10(max(average, 1e-30))


def rdf_db(result: RunResult, peak: Beam) -> float:
    """Return `receiving_directivity_db` for the whole pattern, however narrow its lobes are."""
    average = true_average_gain(result) * result.run.setup.ground.solid_angle / (4 * math.pi)
    return peak.peak_dbi - 10 * math.log10(max(average, 1e-30))


def cut_figures(cut: Cut, part: str = "total", towards: float | None = None) -> CutFigures:
    """Measure a cut's strongest lobe, in the polarisation `part` (see `pattern.PARTS`).

    Of lobes that are equal within 0.1 dB, the one at the angle `towards` is taken, if any is there.
    """
    order = np.argsort(cut.angles)
    angles, gains = cut.angles[order], cut.gain_db(part)[order]
    tied = np.flatnonzero(gains >= gains.max() - 1e-4)
    favoured = 90.0 if cut.plane == "elevation" else 0.0
    peak = int(tied[np.argmin(apart(angles[tied], favoured))])
    if towards is not None and gains[hinted := nearest(angles, towards)] >= gains.max() - 0.1:
        # A broad lobe's own top is still the peak, unless a dip lies between the two.
        between = gains[min(peak, hinted) : max(peak, hinted) + 1]
        peak = hinted if between.min() < gains[hinted] - 0.1 else peak
    at, top = float(angles[peak]), float(gains[peak])
    behind, strongest_behind = _gains_behind(cut, part, at)
    return CutFigures(
        top,
        at,
        90 - float(apart(cut.fixed if cut.plane == "azimuth" else at, 0)),
        _beamwidth(angles, gains, peak),
        None if behind is None else min(top - behind, MOST_DB),
        None if strongest_behind is None else min(top - strongest_behind, MOST_DB),
    )


def _gains_behind(cut: Cut, part: str, front: float) -> tuple[float | None, float | None]:
    """Return the gain opposite the angle `front`, and the greatest gain in the rear half.

    Either is None if the cut does not reach that far.
    """
    angles, gains = cut.angles, cut.gain_db(part)
    back, rear = front + 180, apart(angles, front) > 90 + 1e-6
    if cut.plane == "elevation" and cut.pattern.over_ground:
        back, rear = -front, np.sin(np.radians(angles)) * math.sin(math.radians(front)) < -1e-9
    elif (
        cut.plane == "azimuth" and not cut.pattern.over_ground and apart(2 * cut.fixed, 180) > 1e-6
    ):
        # The cut is a cone, and what lies behind it is on the opposite cone.
        if cut.opposite is None:
            return None, None
        gains = cut.opposite.gain_db(part).ravel()
        sin_squared = math.sin(math.radians(cut.fixed)) ** 2
        rear = sin_squared * np.cos(np.radians(angles - front)) - (1 - sin_squared) < -1e-9
    if not rear.any():
        return None, None
    spacing = np.diff(np.sort(angles)).max(initial=0)
    reaches_back = apart(angles, back).min() <= spacing / 2 + 1e-6
    behind = float(np.interp(back, angles, gains, period=360)) if reaches_back else None
    return behind, float(gains[rear].max())


def _beamwidth(angles: Array, gains: Array, peak: int) -> float | None:
    """Return the degrees between the -3 dB points round the index `peak`, or None."""
    if len(angles) < 3:
        return None
    if angles[-1] - angles[0] + np.diff(angles).max() >= 360 - 1e-6:  # go across 0 and 360
        once = angles < angles[0] + 360 - 1e-6
        here, count = angles[peak], int(once.sum())
        angles = np.concatenate([angles[once] + turn for turn in (-360, 0, 360)])
        gains = np.tile(gains[once], 3)
        peak = count + int(np.argmin(apart(angles[:count], here)))
    level, width = gains[peak] - 3, 0.0
    for side in (slice(peak, None), slice(peak, None, -1)):
        a, g = angles[side], gains[side]
        if not (g < level).any():
            return None
        i = int(np.argmax(g < level))
        crossing = np.interp(10 ** (level / 20), 10 ** (g[[i, i - 1]] / 20), a[[i, i - 1]])
        width += abs(float(crossing) - a[0])
    return float(width)
