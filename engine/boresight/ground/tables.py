"""Tables of Sommerfeld integrals, sized from the model."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from boresight import limits, parallel
from boresight.constants import Array
from boresight.ground import norton, sommerfeld
from boresight.ground.lookup import AIR_WAVENUMBER, CONSTANTS, SOIL_RADIAN
from boresight.model.ground import Medium
from boresight.problems import Refusal

Span = tuple[float, float]

STEP = 0.25  # gives about 1e-4
LONGEST_PATH = 50_000  # wavelengths
_MOST_RADIANS = 2e8  # of contour in one table: some minutes' work
_BAND = 1.25  # the widest ratio of frequencies that shares tables
_BAND_NODES = 5
_BAND_ERROR = 1e-4


@dataclass(frozen=True)
class Coverage:
    """Which integrals, and over what ranges in metres."""

    kind: int
    soils: tuple[bool, bool]  # whether the observer, and the source, is in the soil
    rho: Span
    z_air: Span
    z_soil: Span
    step: float
    asymptotic: bool = False  # by Norton's formulas, for the electric field in air

    @classmethod
    def between(
        cls,
        kind: int,
        soils: tuple[bool, bool],
        observers: Array,
        sources: Array,
        radii: Span = (0.0, 0.0),
        step: float | None = None,
    ) -> "Coverage":
        """For all pairs of two sets of points, with `radii` added to rho in quadrature."""
        heights = np.zeros((2, 2))
        for in_soil, points in zip(soils, (observers, sources), strict=True):
            z = -points[:, 2] if in_soil else points[:, 2]
            heights[int(in_soil)] += z.min(), z.max()
        heights = np.maximum(heights, 0)
        middle = (sources[:, :2].min(axis=0) + sources[:, :2].max(axis=0)) / 2
        near, spread = (np.hypot(*(points[:, :2] - middle).T) for points in (observers, sources))
        least = max(near.min() - spread.max(), radii[0], 1e-6 * heights[:, 0].sum(), 1e-12)
        most = max(math.hypot(near.max() + spread.max(), radii[1]), least)
        air, soil = ((float(low), float(high)) for low, high in heights)
        return cls(kind, soils, (float(least), most), air, soil, step or STEP)

    def within(self, distance: float) -> "Coverage":
        """Only for paths up to that length, between points in the air."""
        rho, z_air = ((low, max(low, min(high, distance))) for low, high in (self.rho, self.z_air))
        return replace(self, rho=rho, z_air=z_air)

    @property
    def extra_power(self) -> int:
        """How much faster than 1/R the integrals grow as R goes to 0."""
        if self.kind == sommerfeld.ELECTRIC:
            return 2 * (self.soils[0] != self.soils[1])
        return int(self.kind == sommerfeld.MAGNETIC)


class Table(NamedTuple):
    """What `lookup.interpolate` reads."""

    values: Array  # (z_soil, z_air, rho, component), with growth and phase taken out
    # A row for rho, z_air and z_soil: low, shift, rate, reach, first u, 1 / step.
    # Then k1, 1 / |k2| and the extra power.
    axes: Array


NO_TABLE = Table(np.zeros((1, 1, 1, 4), complex), np.zeros((4, 6)))


def _axis(span: Span, shift: float, rate: float, reach: float, step: float) -> tuple[Array, Array]:
    """Nodes at even steps in u = ln(x + shift) + rate y reach / (reach + y), with y = x - low."""
    low, high = span

    def stretched(x: Array) -> Array:
        return np.log(x + shift) + rate * (x - low) * reach / (reach + x - low)

    first, last = stretched(np.array(span))
    if last - first < 1e-9:
        return np.array([low]), np.array([low, shift, 0, 1, 0, 0])
    count = max(math.ceil((last - first) / step) + 1, 5)
    if count > 1e6:
        raise Refusal("the model is too many wavelengths across for Sommerfeld ground")
    wanted = np.linspace(first, last, count)
    nodes = np.exp(np.linspace(math.log(low + shift), math.log(high + shift), count)) - shift
    nodes = np.interp(wanted, stretched(nodes), nodes)
    for _ in range(5 if rate else 0):
        slope = 1 / (nodes + shift) + rate * (reach / (reach + nodes - low)) ** 2
        nodes = np.clip(nodes - (stretched(nodes) - wanted) / slope, low, high)
    parameters = [low, shift, rate, reach, first, (count - 1) / (last - first)]
    return np.maximum(nodes, low), np.array(parameters)


def _grid(coverage: Coverage, k1: float, k2: complex) -> tuple[list[Array], Array]:
    rho, z_air, z_soil = coverage.rho, coverage.z_air, coverage.z_soil
    if not coverage.asymptotic and k1 * max(rho[1], z_air[1]) > 2 * math.pi * LONGEST_PATH:
        raise Refusal(f"a path over Sommerfeld ground is limited to {LONGEST_PATH:,} wavelengths")
    nearest = math.hypot(rho[0], z_air[0] + z_soil[0])
    reach = min(8 / max(-k2.imag, 1e-300), 1e15)  # by then the soil's own wave has died
    if not all(coverage.soils):
        reach = min(reach, max(200 / abs(k2), 4 * z_soil[1]))
    # That wave also fades with height, and with the least range.
    felt = ((k2**2 - k1**2) ** 0.5).real * z_air[0] - k2.imag * rho[0] < 10
    rate = abs(k2) if any(coverage.soils) else abs(k2 - k1)
    shift = 0.5 * min(nearest, 1 / abs(k2))
    if coverage.asymptotic:
        nearest, shift, felt = max(nearest, math.pi / k1), 0.5 / k1, False
    axes = [
        # The lookup always takes four nodes in rho.
        _axis(
            (rho[0], max(rho[1], rho[0] + 1e-6 * nearest)),
            0.5 * nearest,
            rate * felt,
            reach,
            coverage.step,
        ),
        _axis(z_air, shift, 0.0, 1.0, coverage.step),
        _axis(z_soil, shift, abs(k2), reach, coverage.step),
    ]
    last = [k1, 1 / abs(k2), coverage.extra_power, 0, 0, 0]
    return [nodes for nodes, _ in axes], np.array([*(row for _, row in axes), last])


def _integrals(coverage: Coverage, nodes: list[Array], k1: float, k2: complex) -> Array:
    """(z_soil, z_air, rho, component)"""
    rho, z_air, z_soil = nodes
    if coverage.asymptotic:
        return norton.remainder(k1, k2, rho, z_air[:, None])[None]
    parts = 5 if coverage.extra_power == 2 else 4
    limits.require_memory(64.0 * parts * math.prod(map(len, nodes)), "the ground table")
    radians = float((rho * np.where(-k2.imag * rho > 40, 2 * k1, abs(k2) + k1)).sum())
    if radians > _MOST_RADIANS:
        raise Refusal("the paths over Sommerfeld ground are too long; shorten the range")
    raw = np.zeros((len(rho), len(z_soil), parts, 2, len(z_air)))

    def fill(first: int, last: int) -> None:
        for i in range(first, last):
            sommerfeld.integrate(
                coverage.kind, coverage.soils, k1, k2, rho[i], z_air, z_soil, raw[i]
            )

    seconds = (300 + radians / len(rho)) * (5e-7 + 4e-9 * len(z_air) * len(z_soil))
    parallel.for_ranges("Tabulating the ground", fill, len(rho), seconds)
    return (raw[:, :, :, 0] + 1j * raw[:, :, :, 1]).transpose(1, 3, 0, 2)


def _values(coverage: Coverage, nodes: list[Array], axes: Array, k1: float, k2: complex) -> Array:
    rho, z_air, z_soil = nodes
    distance = np.hypot(rho, z_air[:, None] + z_soil[:, None, None])
    weight = (
        distance * (distance / (distance + axes[CONSTANTS, SOIL_RADIAN])) ** coverage.extra_power
    )
    weight = weight * np.exp(1j * k1 * np.hypot(rho, z_air[:, None]))
    return np.ascontiguousarray(_integrals(coverage, nodes, k1, k2) * weight[..., None])


def tabulate(coverage: Coverage, soil: Medium, k: float) -> Table:
    """Compute the integrals that `coverage` asks for, at the free-space wavenumber `k` (rad/m)."""
    k2 = soil.wavenumber(k)
    nodes, axes = _grid(coverage, k, k2)
    return Table(_values(coverage, nodes, axes, k, k2), axes)


class SweptTables:
    """Tables for the wavenumbers of a sweep, interpolated where many lie in a narrow band."""

    def __init__(self, wavenumbers: Sequence[float] = ()) -> None:
        self._bands: dict[float, Span] = {}
        left = sorted(set(wavenumbers))
        first = 0
        while first < len(left):
            band = left[first : np.searchsorted(left, left[first] * _BAND, "right")]
            if len(band) >= 2 * _BAND_NODES:
                self._bands |= dict.fromkeys(band, (band[0], band[-1]))
            first += len(band)
        self._series: dict[tuple[Coverage, Medium, Span], Table | None] = {}
        self._lock = threading.Lock()

    def table(self, coverage: Coverage, soil: Medium, k: float) -> Table:
        if band := self._bands.get(k):
            with self._lock:
                if (coverage, soil, band) not in self._series:
                    self._series[coverage, soil, band] = _chebyshev_series(coverage, soil, band)
            if series := self._series[coverage, soil, band]:
                angle = math.acos(max(-1, min(1, (2 * k - sum(band)) / (band[1] - band[0]))))
                axes = series.axes.copy()
                axes[CONSTANTS, AIR_WAVENUMBER] = k
                return Table(
                    np.dot(
                        series.values.reshape(-1, _BAND_NODES),
                        np.cos(angle * np.arange(_BAND_NODES)),
                    ).reshape(series.values.shape[:-1]),
                    axes,
                )
        return tabulate(coverage, soil, k)


def _chebyshev_series(coverage: Coverage, soil: Medium, band: Span) -> Table | None:
    """With the terms on a last axis; None if the last is too large to trust the sum."""
    nodes, axes = _grid(coverage, band[1], soil.wavenumber(band[1]))
    points = chebyshev.chebpts1(_BAND_NODES)
    wavenumbers = (sum(band) + points * (band[1] - band[0])) / 2
    samples = [_values(coverage, nodes, axes, k, soil.wavenumber(k)) for k in wavenumbers.tolist()]
    terms = np.stack(samples, -1) @ np.linalg.inv(chebyshev.chebvander(points, _BAND_NODES - 1)).T
    first, last = (abs(terms[..., n]).max(axis=(0, 1, 2)) for n in (0, -1))
    return Table(terms, axes) if (last <= _BAND_ERROR * first).all() else None
