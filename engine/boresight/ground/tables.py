"""Tables of Sommerfeld integrals, sized from the model.

One integral takes hundreds of Bessel functions, and a matrix needs one for every pair of points on
the wires. But over flat soil it depends only on rho, z_air and z_soil (see `ground.sommerfeld`). So
it is computed on a grid of those three, and interpolated.

A `Coverage` says which paths a model has, and `tabulate` makes their `Table`. `ground.lookup` reads
tables, and gives the equations of their values and of the spacing of their nodes.
"""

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

Span = tuple[float, float]  # the least and the greatest of something

STEP = 0.25  # between nodes, in the stretched coordinate u; interpolation then errs by about 1e-4
LONGEST_PATH = 50_000  # wavelengths
_MOST_RADIANS = 2e8  # of phase along all the contours of one table, which is some minutes' work
_FEWEST_NODES, _MOST_NODES = 5, 1e6  # on an axis that has any extent
_NEWTON_STEPS = 5  # by which the nodes are placed

# Within a band of a sweep, a table is a Chebyshev series in the wavenumber.
_BAND_RATIO = 1.25  # the greatest ratio of a band's highest frequency to its lowest
_SERIES_TERMS = 5  # and so the number of tables that are computed for a band
_SERIES_TOLERANCE = 1e-4  # the greatest size of the last term, as a share of the first


@dataclass(frozen=True)
class Coverage:
    """Which integrals a table is to hold, and for what paths. The spans are in metres."""

    kind: int  # POTENTIALS, ELECTRIC or MAGNETIC, of `ground.sommerfeld`
    soils: tuple[bool, bool]  # whether the observer, and the source, is in the soil
    rho: Span  # the horizontal range
    z_air: Span  # the vertical path through the air
    z_soil: Span  # the vertical path through the soil
    step: float  # between nodes, as for `STEP`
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
        """Return the coverage of every path from one of `sources` to one of `observers`.

        Each row of those starts with x, y and z in metres. `radii` is the span of a wire radius
        that the caller will add to rho in quadrature.
        """
        air_span, soil_span = np.zeros(2), np.zeros(2)
        for in_soil, points in zip(soils, (observers, sources), strict=True):
            z = points[:, 2]
            if in_soil:
                soil_span += -z.max(), -z.min()
            else:
                air_span += z.min(), z.max()
        least_air, most_air = np.maximum(air_span, 0).tolist()
        least_soil, most_soil = np.maximum(soil_span, 0).tolist()

        # The range is bounded from the points' distances from the middle of the sources.
        middle = (sources[:, :2].min(axis=0) + sources[:, :2].max(axis=0)) / 2
        to_observers = np.hypot(*(observers[:, :2] - middle).T)
        to_farthest_source = np.hypot(*(sources[:, :2] - middle).T).max()
        least_radius, most_radius = radii
        least_rho = max(
            to_observers.min() - to_farthest_source,
            least_radius,
            # The integration divides by rho, so it is kept above 0.
            1e-6 * (least_air + least_soil),
            1e-12,
        )
        most_rho = max(math.hypot(to_observers.max() + to_farthest_source, most_radius), least_rho)
        rho = (float(least_rho), most_rho)
        return cls(kind, soils, rho, (least_air, most_air), (least_soil, most_soil), step or STEP)

    def within(self, distance: float) -> "Coverage":
        """Return the coverage of only the paths up to `distance` long, for points in the air."""
        rho, z_air = ((low, max(low, min(high, distance))) for low, high in (self.rho, self.z_air))
        return replace(self, rho=rho, z_air=z_air)

    @property
    def extra_power(self) -> int:
        """The power p for which the integrals grow as 1 / R^(1 + p), as the path R goes to 0."""
        if self.kind == sommerfeld.MAGNETIC:
            return 1
        return 2 if self._electric_across_surface else 0

    @property
    def component_count(self) -> int:
        """How many integrals there are for each path. Within one medium, z-rho is minus rho-z."""
        return 5 if self._electric_across_surface else 4

    @property
    def _electric_across_surface(self) -> bool:
        observer_in_soil, source_in_soil = self.soils
        return self.kind == sommerfeld.ELECTRIC and observer_in_soil != source_in_soil


class Table(NamedTuple):
    """Integrals on a grid of paths, in the plain arrays that `lookup.interpolate` reads."""

    values: Array  # (z_soil, z_air, rho, component), with spreading and phase taken out
    axes: Array  # (4, 6): where the nodes are; `ground.lookup` names its rows and columns


# For a kernel that takes a table as an argument, when it will not read one.
NO_TABLE = Table(np.zeros((1, 1, 1, 4), complex), np.zeros((4, 6)))


class _Stretch(NamedTuple):
    """One axis's row of `Table.axes`. The first four fields are those of the equation for u."""

    low: float
    shift: float
    rate: float
    reach: float
    first_u: float  # at the first node
    steps_per_u: float  # 0 for an axis of one node


class _Nodes(NamedTuple):
    """The rising values, in metres, at which the integrals are computed."""

    rho: Array
    z_air: Array
    z_soil: Array


def _axis(
    span: Span, shift: float, rate: float, reach: float, step: float
) -> tuple[Array, _Stretch]:
    """Return nodes x that cover a span at equal steps in u, and the figures that locate them.

    The steps are no longer than `step`, and as in `ground.lookup`,

        u = ln(x + shift) + rate y reach / (reach + y),    y = x - low
    """
    low, high = span

    def u_at(x: Array) -> Array:
        return np.log(x + shift) + rate * (x - low) * reach / (reach + x - low)

    first_u, last_u = u_at(np.array(span))
    if last_u - first_u < 1e-9:
        return np.array([low]), _Stretch(low, shift, rate=0, reach=1, first_u=0, steps_per_u=0)
    count = max(math.ceil((last_u - first_u) / step) + 1, _FEWEST_NODES)
    if count > _MOST_NODES:
        raise Refusal("the model is too many wavelengths across for Sommerfeld ground")
    wanted_u = np.linspace(first_u, last_u, count)
    # The logarithm alone can be inverted. That gives a first guess, which interpolation improves,
    # and Newton's method then allows for the second term.
    nodes = np.exp(np.linspace(math.log(low + shift), math.log(high + shift), count)) - shift
    nodes = np.interp(wanted_u, u_at(nodes), nodes)
    if rate:
        for _ in range(_NEWTON_STEPS):
            du_dx = 1 / (nodes + shift) + rate * (reach / (reach + nodes - low)) ** 2
            nodes = np.clip(nodes - (u_at(nodes) - wanted_u) / du_dx, low, high)
    steps_per_u = (count - 1) / (last_u - first_u)
    return np.maximum(nodes, low), _Stretch(low, shift, rate, reach, first_u, steps_per_u)


def _soil_wave_reach(coverage: Coverage, k2: complex) -> float:
    """Return the distance in metres over which the nodes must follow the wave in the soil."""
    reach = min(8 / max(-k2.imag, 1e-300), 1e15)  # it has decayed by 8 nepers there
    if all(coverage.soils):
        return reach
    # With either end in the air, the wave through the air takes over even if the soil has no loss.
    _, deepest = coverage.z_soil
    return min(reach, max(200 / abs(k2), 4 * deepest))


def _grid(coverage: Coverage, k1: float, k2: complex) -> tuple[_Nodes, Array]:
    """Return the nodes of a table and its `axes`, for the wavenumbers of the air and the soil.

    Raise `Refusal` if the paths are too long to integrate.
    """
    least_rho, most_rho = coverage.rho
    least_air, most_air = coverage.z_air
    least_soil, _ = coverage.z_soil
    if not coverage.asymptotic and k1 * max(most_rho, most_air) > 2 * math.pi * LONGEST_PATH:
        raise Refusal(f"a path over Sommerfeld ground is limited to {LONGEST_PATH:,} wavelengths")

    shortest_path = math.hypot(least_rho, least_air + least_soil)
    reach = _soil_wave_reach(coverage, k2)
    if coverage.asymptotic:  # Norton's formulas are for long paths, and have no wave in the soil
        shortest_path = max(shortest_path, math.pi / k1)
        height_shift = 0.5 / k1
        rho_rate = 0.0
    else:
        height_shift = 0.5 * min(shortest_path, 1 / abs(k2))
        # The soil's wave ripples the table along rho, unless height or range has already damped it.
        least_nepers = ((k2**2 - k1**2) ** 0.5).real * least_air - k2.imag * least_rho
        ripple_rate = abs(k2) if any(coverage.soils) else abs(k2 - k1)
        rho_rate = ripple_rate if least_nepers < 10 else 0.0

    # The lookup always takes four nodes in rho, so that axis must have some extent.
    rho_span = (least_rho, max(most_rho, least_rho + 1e-6 * shortest_path))
    step = coverage.step
    rho, rho_row = _axis(rho_span, 0.5 * shortest_path, rho_rate, reach, step)
    z_air, air_row = _axis(coverage.z_air, height_shift, rate=0.0, reach=1.0, step=step)
    z_soil, soil_row = _axis(coverage.z_soil, height_shift, abs(k2), reach, step)
    constants_row = (k1, 1 / abs(k2), coverage.extra_power, 0, 0, 0)
    return _Nodes(rho, z_air, z_soil), np.array([rho_row, air_row, soil_row, constants_row])


def _integrals(coverage: Coverage, nodes: _Nodes, k1: float, k2: complex) -> Array:
    """Return the integrals at the nodes, as (z_soil, z_air, rho, component).

    Raise `Refusal` if they would take too much memory or time.
    """
    rho, z_air, z_soil = nodes
    if coverage.asymptotic:
        return norton.remainder(k1, k2, rho, z_air[:, None])[None]
    components = coverage.component_count
    limits.require_memory(64.0 * components * math.prod(map(len, nodes)), "the ground table")
    # The work goes as the phase of the Bessel functions, which is rho times the contour's length.
    soil_wave_has_died = -k2.imag * rho > sommerfeld.SOIL_WAVE_NEPERS
    radians = float((rho * np.where(soil_wave_has_died, 2 * k1, abs(k2) + k1)).sum())
    if radians > _MOST_RADIANS:
        raise Refusal("the paths over Sommerfeld ground are too long; shorten the range")
    sums = np.zeros((len(rho), len(z_soil), components, 2, len(z_air)))

    def fill(first: int, last: int) -> None:
        for i in range(first, last):
            sommerfeld.integrate(
                coverage.kind, coverage.soils, k1, k2, rho[i], z_air, z_soil, sums[i]
            )

    seconds_per_range = (300 + radians / len(rho)) * (5e-7 + 4e-9 * len(z_air) * len(z_soil))
    parallel.for_ranges("Tabulating the ground", fill, len(rho), seconds_per_range)
    real, imaginary = sums[:, :, :, 0], sums[:, :, :, 1]  # each (rho, z_soil, component, z_air)
    return (real + 1j * imaginary).transpose(1, 3, 0, 2)


def _table_values(coverage: Coverage, nodes: _Nodes, axes: Array, k1: float, k2: complex) -> Array:
    """Return `Table.values`: the integrals, divided by the factor that the lookup puts back."""
    rho, z_air, z_soil = nodes
    distance = np.hypot(rho, z_air[:, None] + z_soil[:, None, None])
    soil_radian = axes[CONSTANTS, SOIL_RADIAN]
    undo_spreading = distance * (distance / (distance + soil_radian)) ** coverage.extra_power
    weight = undo_spreading * np.exp(1j * k1 * np.hypot(rho, z_air[:, None]))
    return np.ascontiguousarray(_integrals(coverage, nodes, k1, k2) * weight[..., None])


def tabulate(coverage: Coverage, soil: Medium, k: float) -> Table:
    """Compute the integrals that `coverage` asks for, at the free-space wavenumber `k` (rad/m)."""
    k2 = soil.wavenumber(k)
    nodes, axes = _grid(coverage, k, k2)
    return Table(_table_values(coverage, nodes, axes, k, k2), axes)


class SweptTables:
    """Tables for the wavenumbers of a sweep, interpolated where many lie in a narrow band.

    With the phase taken out, a table changes slowly with frequency. So a few tables across a band
    give a Chebyshev series for all the rest; see L. N. Trefethen, "Approximation Theory and
    Approximation Practice", 2013. Threads may share one instance.
    """

    def __init__(self, wavenumbers: Sequence[float] = ()) -> None:
        """Group a sweep's wavenumbers, in rad/m, into bands. Nothing is computed until needed."""
        self._band_of: dict[float, Span] = {}
        rising = sorted(set(wavenumbers))
        first = 0
        while first < len(rising):
            members = rising[first : np.searchsorted(rising, rising[first] * _BAND_RATIO, "right")]
            if len(members) >= 2 * _SERIES_TERMS:  # with fewer, a series would save too little
                self._band_of |= dict.fromkeys(members, (members[0], members[-1]))
            first += len(members)
        self._series: dict[tuple[Coverage, Medium, Span], Table | None] = {}
        self._lock = threading.Lock()

    def table(self, coverage: Coverage, soil: Medium, k: float) -> Table:
        """Return the table at the wavenumber `k`, from its band's series if that is accurate."""
        if band := self._band_of.get(k):
            key = (coverage, soil, band)
            with self._lock:
                if key not in self._series:
                    self._series[key] = _chebyshev_series(coverage, soil, band)
            if series := self._series[key]:
                return _sum_series(series, band, k)
        return tabulate(coverage, soil, k)


def _chebyshev_series(coverage: Coverage, soil: Medium, band: Span) -> Table | None:
    """Return a table whose values have one more axis, of Chebyshev coefficients over the band.

    Return None if the last coefficient is too large for the sum to be trusted.
    """
    low, high = band
    nodes, axes = _grid(coverage, high, soil.wavenumber(high))
    points = chebyshev.chebpts1(_SERIES_TERMS)
    wavenumbers = ((low + high + points * (high - low)) / 2).tolist()
    samples = [_table_values(coverage, nodes, axes, k, soil.wavenumber(k)) for k in wavenumbers]
    to_coefficients = np.linalg.inv(chebyshev.chebvander(points, _SERIES_TERMS - 1)).T
    coefficients = np.stack(samples, -1) @ to_coefficients
    # Each component is judged by its largest coefficients anywhere on the grid.
    first, last = (abs(coefficients[..., n]).max(axis=(0, 1, 2)) for n in (0, -1))
    return Table(coefficients, axes) if (last <= _SERIES_TOLERANCE * first).all() else None


def _sum_series(series: Table, band: Span, k: float) -> Table:
    """Return the table at the wavenumber `k`, from what `_chebyshev_series` gave for its band.

    It is the sum of c_n T_n(x), where T_n(x) = cos(n arccos x) and x is -1 to 1 across the band.
    """
    low, high = band
    x = max(-1, min(1, (2 * k - (low + high)) / (high - low)))
    polynomials = np.cos(math.acos(x) * np.arange(_SERIES_TERMS))
    values = np.dot(series.values.reshape(-1, _SERIES_TERMS), polynomials)
    axes = series.axes.copy()
    axes[CONSTANTS, AIR_WAVENUMBER] = k
    return Table(values.reshape(series.values.shape[:-1]), axes)
