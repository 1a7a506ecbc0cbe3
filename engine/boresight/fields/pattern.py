"""A far-field pattern, with its gains and polarisation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from boresight.constants import NO_FIELD_DB, Array
from boresight.lazy import cached_property
from boresight.model.requests import PatternRequest

PARTS = ("total", "vertical", "horizontal", "right", "left", "major", "minor")


def decibels(power_ratio: Array) -> Array:
    """With NEC's -999.99 for no field."""
    return np.where(power_ratio < 1e-20, NO_FIELD_DB, 10 * np.log10(np.maximum(power_ratio, 1e-20)))


def _power(field: Array) -> Array:
    return field.real**2 + field.imag**2


@dataclass(frozen=True, eq=False)
class Pattern:
    """Arrays over directions are (phi, theta), so `ravel()` gives the report's order."""

    theta_deg: Array
    phi_deg: Array
    e_theta: Array  # peak V/m at the request's range, or volts (r E) with no range
    e_phi: Array
    gain_factor: float  # power gain over |E|^2
    frequency_mhz: float
    over_ground: bool
    request: PatternRequest
    directivity_factor: float = 1.0  # what the request's gains are over power gains

    def scaled(self, factor: float) -> "Pattern":
        """With every source `factor` times stronger."""
        e_theta, e_phi = self.e_theta * factor, self.e_phi * factor
        return replace(self, e_theta=e_theta, e_phi=e_phi, gain_factor=self.gain_factor / factor**2)

    def row(self, index: int) -> "Pattern":
        """The cut at one phi."""
        at = slice(index, index + 1)
        return replace(
            self, phi_deg=self.phi_deg[at], e_theta=self.e_theta[at], e_phi=self.e_phi[at]
        )

    def column(self, index: int) -> "Pattern":
        """The cut at one theta."""
        at = slice(index, index + 1)
        e_theta, e_phi = self.e_theta[:, at], self.e_phi[:, at]
        return replace(self, theta_deg=self.theta_deg[at], e_theta=e_theta, e_phi=e_phi)

    def field_squared(self, part: str = "total") -> Array:
        """|E|^2 of one of `PARTS`."""
        match part:
            case "total":
                return _power(self.e_theta) + _power(self.e_phi)
            case "vertical":
                return _power(self.e_theta)
            case "horizontal":
                return _power(self.e_phi)
            case "right" | "left":
                return _power(self.e_theta + (1j if part == "right" else -1j) * self.e_phi) / 2
            case "major" | "minor":
                right, left = self._circular
                return (right + left if part == "major" else right - left) ** 2 / 2
        raise ValueError(f"the parts of a pattern are {', '.join(PARTS)}, not {part!r}")

    def gain_db(self, part: str = "total") -> Array:
        """dBi, or dBic for a circular part; directive gain if the request asks for it."""
        return decibels(self.gain_factor * self.directivity_factor * self.field_squared(part))

    @cached_property
    def total_dbi(self) -> Array:
        return self.gain_db()

    @property
    def rhcp_dbic(self) -> Array:
        return self.gain_db("right")

    @property
    def lhcp_dbic(self) -> Array:
        return self.gain_db("left")

    @cached_property
    def _circular(self) -> tuple[Array, Array]:
        return np.sqrt(self.field_squared("right")), np.sqrt(self.field_squared("left"))

    @property
    def axial_ratio(self) -> Array:
        """Minor over major axis, as NEC lists it: 0 is linear and 1 circular."""
        right, left = self._circular
        return np.where(
            self.total_dbi > NO_FIELD_DB, abs(right - left) / (right + left + 1e-300), 0
        )

    @property
    def tilt_deg(self) -> Array:
        """From the theta direction to the major axis."""
        mixed = 2 * (self.e_theta * self.e_phi.conj()).real
        tilt = np.degrees(np.arctan2(mixed, _power(self.e_theta) - _power(self.e_phi))) / 2
        return np.where(self.total_dbi > NO_FIELD_DB, tilt, 0)

    @property
    def sense(self) -> Array:
        right, left = self._circular
        named = np.where(
            self.axial_ratio <= 1e-5, "LINEAR", np.where(right > left, "RIGHT", "LEFT")
        )
        return np.where(self.total_dbi > NO_FIELD_DB, named, "")

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        """NEC's rule: each sample stands for its cell, and cells at the edges are halved."""
        asked = (self.request.theta.values, self.request.phi.values)
        theta, phi = (_edges(np.radians(angles)) for angles in asked)
        turns, rest = np.divmod(theta, math.pi)  # the integral of |sin|, across the poles too
        return abs(np.diff(2 * turns - np.cos(rest))), abs(np.diff(phi))

    @property
    def solid_angle(self) -> float:
        """Of the request, with any part that is under the ground."""
        return float(self._cells[0].sum() * self._cells[1].sum())

    @cached_property
    def average_gain(self) -> float:
        """Of the power gain, over the solid angle that the request covers."""
        bands, sectors = self._cells
        listed = np.isin(self.request.theta.values, self.theta_deg)
        total = float(sectors @ self.field_squared() @ bands[listed])
        return self.gain_factor * total / self.solid_angle if self.solid_angle else 0.0

    @property
    def peak(self) -> tuple[float, float, float]:
        """The greatest total gain in dBi, and its theta and phi."""
        power = self.field_squared()
        row, column = np.unravel_index(np.argmax(power >= power.max() * (1 - 1e-9)), power.shape)
        gain = decibels(self.gain_factor * self.directivity_factor * power[row, column])
        return float(gain), float(self.theta_deg[column]), float(self.phi_deg[row])


def _edges(angles: Array) -> Array:
    return np.concatenate([angles[:1], (angles[1:] + angles[:-1]) / 2, angles[-1:]])
