"""The figures that modellers quote for a pattern."""

import math
from dataclasses import dataclass

import numpy as np

from boresight.analysis.cuts import Cut, Plane, apart, nearest, pattern_over
from boresight.analysis.peak import peak_direction
from boresight.analysis.sampling import true_average_gain
from boresight.constants import NO_FIELD_DB, Array
from boresight.fields.pattern import Pattern
from boresight.model.requests import Steps
from boresight.results import RunResult

_OVERHEAD_DEG = 5.0  # this near to the z axis, azimuth means little
_TIE_DB = 1e-4  # samples of a cut that differ by less are equal
_EQUAL_LOBES_DB = 0.1  # the same for lobes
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
        if self.theta_deg > 180 - _OVERHEAD_DEG:
            return 135.0
        return 45.0 if self.theta_deg < _OVERHEAD_DEG else self.theta_deg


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
    thetas = Steps(theta, 0, 1) if over_ground else Steps(theta, 180 - 2 * theta, 2)
    gains = pattern_over(result, thetas, Steps(phi, 180, 2)).total_dbi.ravel()
    if not len(gains):  # the direction is under the ground
        return NO_FIELD_DB, 0.0
    front, back = float(gains[0]), float(gains[-1])
    # Rounding, and adding 0.0, give a symmetric pattern exactly 0 with no minus sign.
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
    peak_dbi, _, _ = pattern.peak
    return peak_dbi - 10 * math.log10(max(average, 1e-30))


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
    peak = _peak_index(cut.plane, angles, gains, towards)
    peak_angle, peak_db = float(angles[peak]), float(gains[peak])
    peak_theta = cut.fixed if cut.plane == "azimuth" else peak_angle
    behind, strongest_behind = _gains_behind(cut, part, peak_angle)

    def ratio_to(rear_db: float | None) -> float | None:
        return None if rear_db is None else min(peak_db - rear_db, MOST_DB)

    return CutFigures(
        peak_db,
        peak_angle,
        take_off_deg=90 - float(apart(peak_theta, 0)),
        beamwidth_deg=_beamwidth(angles, gains, peak),
        front_to_back_db=ratio_to(behind),
        worst_front_to_back_db=ratio_to(strongest_behind),
    )


def _peak_index(plane: Plane, angles: Array, gains: Array, towards: float | None) -> int:
    """Return the index of a cut's peak, given its rising angles and its gains in dB.

    Of equal samples it takes the nearest to the horizon in front, or to +x. See `cut_figures` for
    `towards`.
    """
    tied = np.flatnonzero(gains >= gains.max() - _TIE_DB)
    favoured = 90.0 if plane == "elevation" else 0.0
    peak = int(tied[np.argmin(apart(angles[tied], favoured))])
    if towards is None:
        return peak
    wanted = nearest(angles, towards)
    is_as_strong = gains[wanted] >= gains.max() - _EQUAL_LOBES_DB
    # With no dip between the two they are on one broad lobe, whose own top is still the peak.
    between = gains[min(peak, wanted) : max(peak, wanted) + 1]
    is_another_lobe = between.min() < gains[wanted] - _EQUAL_LOBES_DB
    return wanted if is_as_strong and is_another_lobe else peak


def _gains_behind(cut: Cut, part: str, front: float) -> tuple[float | None, float | None]:
    """Return the gain opposite the angle `front`, and the greatest gain in the rear half.

    Either is None if the cut does not reach that far.
    """
    angles, gains = cut.angles, cut.gain_db(part)
    back = front + 180
    rear = apart(angles, front) > 90 + 1e-6
    over_ground = cut.pattern.over_ground
    is_off_horizon = cut.plane == "azimuth" and apart(2 * cut.fixed, 180) > 1e-6
    if cut.plane == "elevation" and over_ground:
        # The back is at the same elevation, and the rear is all that lies beyond the zenith.
        back = -front
        rear = np.sin(np.radians(angles)) * math.sin(math.radians(front)) < -1e-9
    elif is_off_horizon and not over_ground:
        # The cut is a cone, and what lies behind it is on the opposite cone.
        if cut.opposite is None:
            return None, None
        gains = cut.opposite.gain_db(part).ravel()
        sin_squared = math.sin(math.radians(cut.fixed)) ** 2
        cosine_from_front = sin_squared * np.cos(np.radians(angles - front)) - (1 - sin_squared)
        rear = cosine_from_front < -1e-9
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
    is_full_circle = angles[-1] - angles[0] + np.diff(angles).max() >= 360 - 1e-6
    if is_full_circle:
        # Lay three turns end to end, with the peak in the middle one, so that a lobe can cross 0.
        one_turn = angles < angles[0] + 360 - 1e-6
        peak_angle = angles[peak]
        count = int(one_turn.sum())
        angles = np.concatenate([angles[one_turn] + turn for turn in (-360, 0, 360)])
        gains = np.tile(gains[one_turn], 3)
        peak = count + int(np.argmin(apart(angles[:count], peak_angle)))
    half_power_db = gains[peak] - 3
    width = 0.0
    for outwards in (slice(peak, None), slice(peak, None, -1)):
        side_angles, side_gains = angles[outwards], gains[outwards]
        is_below = side_gains < half_power_db
        if not is_below.any():
            return None
        first_below = int(np.argmax(is_below))
        either_side = [first_below, first_below - 1]
        # The field is interpolated, since decibels are far from linear beside a null.
        fields = 10 ** (side_gains[either_side] / 20)
        crossing = np.interp(10 ** (half_power_db / 20), fields, side_angles[either_side])
        width += abs(float(crossing) - side_angles[0])
    return float(width)
