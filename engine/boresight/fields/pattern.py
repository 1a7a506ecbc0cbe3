"""A far-field pattern, with its gains and polarisation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from boresight.constants import NO_FIELD_DB, Array
from boresight.lazy import cached_property
from boresight.model.requests import PatternRequest
from boresight.nec2_numbers import LEAST_GAIN, LINEAR_AXIAL_RATIO

PARTS = ("total", "vertical", "horizontal", "right", "left", "major", "minor")


def decibels(power_ratio: Array) -> Array:
    """Return power ratios in dB, with NEC-2's -999.99 where there is no field."""
    level_db = 10 * np.log10(np.maximum(power_ratio, LEAST_GAIN))
    return np.where(power_ratio < LEAST_GAIN, NO_FIELD_DB, level_db)


def _abs_squared(field: Array) -> Array:
    return field.real**2 + field.imag**2


@dataclass(frozen=True, eq=False)
class Pattern:
    """The far field on a grid of directions, with its gains and its polarisation.

    Every array over directions has the shape (phi, theta), so `ravel()` gives the report's order.
    Over a ground, the directions below the horizon are left out.
    """

    theta_deg: Array  # down from the zenith
    phi_deg: Array  # from +x towards +y
    e_theta: Array  # peak V/m at the request's range, or volts (r E) with no range
    e_phi: Array  # the horizontal component, in the same unit
    gain_factor: float  # multiplies |E|^2 to give the power gain
    frequency_mhz: float  # at which it was computed
    over_ground: bool  # whether there is a ground, and so no field below the horizon
    request: PatternRequest  # the directions and options that were asked for
    directivity_factor: float = 1.0  # 1 / efficiency if directive gains are asked for

    def scaled(self, factor: float) -> "Pattern":
        """Return the pattern with every source `factor` times stronger. The gains do not change."""
        e_theta, e_phi = self.e_theta * factor, self.e_phi * factor
        return replace(self, e_theta=e_theta, e_phi=e_phi, gain_factor=self.gain_factor / factor**2)

    def row(self, index: int) -> "Pattern":
        """Return the elevation cut at `phi_deg[index]`."""
        cut = slice(index, index + 1)
        return replace(
            self, phi_deg=self.phi_deg[cut], e_theta=self.e_theta[cut], e_phi=self.e_phi[cut]
        )

    def column(self, index: int) -> "Pattern":
        """Return the azimuth cut at `theta_deg[index]`."""
        cut = slice(index, index + 1)
        e_theta, e_phi = self.e_theta[:, cut], self.e_phi[:, cut]
        return replace(self, theta_deg=self.theta_deg[cut], e_theta=e_theta, e_phi=e_phi)

    def field_squared(self, part: str = "total") -> Array:
        """Return |E|^2 of one polarisation, which is one of `PARTS`, or raise `ValueError`.

        "vertical" is E_theta and "horizontal" is E_phi. "right" and "left" are the circular
        components, (E_theta + j E_phi) / sqrt(2) and (E_theta - j E_phi) / sqrt(2). "major" and
        "minor" are the axes of the polarisation ellipse.
        """
        match part:
            case "total":
                return _abs_squared(self.e_theta) + _abs_squared(self.e_phi)
            case "vertical":
                return _abs_squared(self.e_theta)
            case "horizontal":
                return _abs_squared(self.e_phi)
            case "right":
                return _abs_squared(self.e_theta + 1j * self.e_phi) / 2
            case "left":
                return _abs_squared(self.e_theta - 1j * self.e_phi) / 2
            case "major" | "minor":
                right, left = self._circular
                return (right + left if part == "major" else right - left) ** 2 / 2
        raise ValueError(f"the parts of a pattern are {', '.join(PARTS)}, not {part!r}")

    def gain_db(self, part: str = "total") -> Array:
        """Return the gain of one of `PARTS` in dBi, or in dBic for a circular one.

        It is the power gain, which includes losses, unless the request asks for directive gain.
        """
        return decibels(self.gain_factor * self.directivity_factor * self.field_squared(part))

    @cached_property
    def total_dbi(self) -> Array:
        """The gain of both polarisations together, in dBi."""
        return self.gain_db()

    @property
    def rhcp_dbic(self) -> Array:
        """The gain in right-hand circular polarisation, in dBic."""
        return self.gain_db("right")

    @property
    def lhcp_dbic(self) -> Array:
        """The gain in left-hand circular polarisation, in dBic."""
        return self.gain_db("left")

    @cached_property
    def _circular(self) -> tuple[Array, Array]:
        """The magnitudes of the right-hand and the left-hand circular field."""
        return np.sqrt(self.field_squared("right")), np.sqrt(self.field_squared("left"))

    @property
    def axial_ratio(self) -> Array:
        """The ellipse's minor axis over its major, as in NEC-2: 0 is linear and 1 circular."""
        right, left = self._circular
        return np.where(
            self.total_dbi > NO_FIELD_DB, abs(right - left) / (right + left + 1e-300), 0
        )

    @property
    def tilt_deg(self) -> Array:
        """The angle from the theta direction to the ellipse's major axis, in degrees."""
        # With Stokes's parameters, tan(2 tilt) = U / Q.
        stokes_u = 2 * (self.e_theta * self.e_phi.conj()).real
        stokes_q = _abs_squared(self.e_theta) - _abs_squared(self.e_phi)
        tilt = np.degrees(np.arctan2(stokes_u, stokes_q)) / 2
        return np.where(self.total_dbi > NO_FIELD_DB, tilt, 0)

    @property
    def sense(self) -> Array:
        """The sense of rotation: "LINEAR", "RIGHT", "LEFT", or "" where there is no field."""
        right, left = self._circular
        handedness = np.where(right > left, "RIGHT", "LEFT")
        sense = np.where(self.axial_ratio <= LINEAR_AXIAL_RATIO, "LINEAR", handedness)
        return np.where(self.total_dbi > NO_FIELD_DB, sense, "")

    @cached_property
    def _solid_angle_weights(self) -> tuple[Array, Array]:
        """The weights in theta and in phi, whose product is each direction's solid angle.

        As in NEC-2, each cell reaches half way to the next direction, so cells at the edges are
        halved.
        """
        asked = (self.request.theta.values, self.request.phi.values)
        theta, phi = (_cell_edges(np.radians(angles)) for angles in asked)
        # The integral of |sin theta| gains 2 in each half turn, so this holds across the poles too.
        half_turns, rest = np.divmod(theta, math.pi)
        return abs(np.diff(2 * half_turns - np.cos(rest))), abs(np.diff(phi))

    @property
    def solid_angle(self) -> float:
        """The steradians that the request covers, including any that are under the ground."""
        bands, sectors = self._solid_angle_weights
        return float(bands.sum() * sectors.sum())

    @cached_property
    def average_gain(self) -> float:
        """The power gain, as a ratio, averaged over the solid angle that the request covers."""
        bands, sectors = self._solid_angle_weights
        listed = np.isin(self.request.theta.values, self.theta_deg)
        total = float(sectors @ self.field_squared() @ bands[listed])
        return self.gain_factor * total / self.solid_angle if self.solid_angle else 0.0

    @property
    def peak(self) -> tuple[float, float, float]:
        """The greatest total gain on this grid in dBi, then its theta and its phi in degrees."""
        power = self.field_squared()
        # Of the directions that tie to within round-off, the first is taken.
        is_peak = power >= power.max() * (1 - 1e-9)
        row, column = np.unravel_index(np.argmax(is_peak), power.shape)
        gain = decibels(self.gain_factor * self.directivity_factor * power[row, column])
        return float(gain), float(self.theta_deg[column]), float(self.phi_deg[row])


def _cell_edges(angles: Array) -> Array:
    """Return the n + 1 edges of the cells round n angles."""
    return np.concatenate([angles[:1], (angles[1:] + angles[:-1]) / 2, angles[-1:]])
