"""The figures that modellers quote for a pattern."""

import math
from dataclasses import dataclass

import numpy as np

from boresight.analysis.cuts import Cut, apart, lobe_step, pattern_over, whole_pattern
from boresight.constants import NO_FIELD_DB, Array
from boresight.fields.pattern import Pattern
from boresight.model.requests import Steps
from boresight.results import RunResult

_TIE = 1e-5  # of the peak's power
_OVERHEAD = 5.0  # degrees from the zenith, where azimuth means little
MOST_DB = 99.0  # of a ratio; past it there is only round-off


@dataclass(frozen=True)
class Beam:
    """The peak of a whole pattern."""

    peak_dbi: float
    theta_deg: float
    phi_deg: float
    front_to_back_db: float  # against the same elevation, 180 degrees round

    @property
    def take_off_deg(self) -> float:
        return 90 - self.theta_deg

    @property
    def azimuth_cut_theta(self) -> float:
        return 45.0 if self.theta_deg < _OVERHEAD else self.theta_deg


@dataclass(frozen=True)
class CutFigures:
    peak_db: float
    peak_angle: float  # phi or theta
    take_off_deg: float
    beamwidth_deg: float | None  # None where the cut does not fall 3 dB on both sides
    front_to_back_db: float | None  # against 180 degrees round in azimuth
    worst_front_to_back_db: float | None  # against the strongest gain over 90 degrees round


def _strongest(pattern: Pattern) -> tuple[float, float]:
    """Among equals, the direction nearest to the horizon, then to +x."""
    power = pattern.field_squared()
    rows, columns = np.nonzero(power >= power.max() * (1 - _TIE))
    best = np.lexsort((apart(pattern.phi_deg[rows], 0), abs(pattern.theta_deg[columns] - 90)))[0]
    return float(pattern.theta_deg[columns[best]]), float(pattern.phi_deg[rows[best]])


def gain_towards(result: RunResult, theta: float, phi: float) -> tuple[float, float]:
    """dBi, and the front-to-back ratio."""
    gains = pattern_over(result, Steps(theta, 0, 1), Steps(phi, 180, 2)).total_dbi.ravel()
    if not len(gains):
        return NO_FIELD_DB, 0.0
    return float(gains[0]), min(round(float(gains[0] - gains[1]), 9) + 0.0, MOST_DB)


def beam(result: RunResult) -> Beam:
    """Found on a coarse grid that suits the model's size, then to a degree or better."""
    step = lobe_step(result)
    whole = whole_pattern(result, step)
    theta, phi = _strongest(whole)
    fine = 1.0 if step > 2 else step / 4
    reach = round(step / fine)
    low, high = max(theta - step, 0), min(theta + step, whole.theta_deg[-1])
    rows = Steps(low, fine, round((high - low) / fine) + 1)
    near = pattern_over(result, rows, Steps(phi - step, fine, 2 * reach + 1))
    if near.field_squared().max() > whole.field_squared().max() * (1 + _TIE):
        theta, phi = _strongest(near)
    if theta == 0:  # face the way in which the lobe is widest
        phi = _strongest(whole.column(len(whole.theta_deg) // 2))[1]
    gain, ratio = gain_towards(result, theta, phi)
    return Beam(gain, theta, phi % 360, ratio)


def beam_if_any(result: RunResult) -> Beam | None:
    """None in a lossy medium, which has no far field."""
    return beam(result) if result.has_far_field else None


def receiving_directivity_db(pattern: Pattern) -> float:
    """RDF: the peak over the average on the whole sphere, with no field under a ground."""
    average = pattern.average_gain * pattern.solid_angle / (4 * math.pi)
    return pattern.peak[0] - 10 * math.log10(max(average, 1e-30))


def cut_figures(cut: Cut, part: str = "total") -> CutFigures:
    order = np.argsort(cut.angles)
    angles, gains = cut.angles[order], cut.gain_db(part)[order]
    tied = np.flatnonzero(gains >= gains.max() - 1e-4)
    towards = 90.0 if cut.plane == "elevation" else 0.0
    peak = int(tied[np.argmin(apart(angles[tied], towards))])
    at, top = float(angles[peak]), float(gains[peak])
    if cut.plane == "azimuth":
        theta, back, rear = cut.fixed, at + 180, apart(angles, at) > 90 + 1e-6
    else:
        theta, back = at, -at
        rear = np.sin(np.radians(angles)) * math.sin(math.radians(at)) < -1e-9
    behind = None
    if rear.any() and apart(angles, back).min() <= np.diff(angles).max() / 2 + 1e-6:
        behind = min(top - float(np.interp(back, angles, gains, period=360)), MOST_DB)
    worst = min(top - float(gains[rear].max()), MOST_DB) if rear.any() else None
    take_off = 90 - float(apart(theta, 0))
    return CutFigures(top, at, take_off, _beamwidth(angles, gains, peak), behind, worst)


def _beamwidth(angles: Array, gains: Array, peak: int) -> float | None:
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
