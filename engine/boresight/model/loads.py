"""Impedances in series with the wires."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from boresight.constants import LIGHT_SPEED, MU0, Array
from boresight.geometry.structure import Segments
from boresight.model.ground import Medium
from boresight.model.places import Gap, SegmentEnd

METALS = {  # S/m
    "Copper": 5.8e7,
    "Silver": 6.3e7,
    "Aluminium": 3.77e7,
    "Aluminium 6061-T6": 2.5e7,
    "Brass": 1.56e7,
    "Phosphor bronze": 9.1e6,
    "Zinc": 1.67e7,
    "Stainless steel": 1.39e6,
}

_OPEN_CIRCUIT = 1e-12  # siemens: a lossless trap at exact resonance


class LoadKind(StrEnum):
    """The circuits that a load can be, which decide what its values mean."""

    SERIES = "series RLC"
    PARALLEL = "parallel RLC"
    SERIES_PER_METRE = "series RLC per metre"
    PARALLEL_PER_METRE = "parallel RLC per metre"
    IMPEDANCE = "fixed impedance"  # R, X
    CONDUCTIVITY = "wire conductivity"  # S/m, relative permeability
    INSULATION = "insulation"  # permittivity, outer radius; 4nec2's rule
    SHEATH = "sheath"  # permittivity, S/m, outer radius; NEC-4's card
    TRAP = "trap"  # the coil's Q, L, C
    # These three have R, L, C, the coil's Q, the capacitor's Q, and the MHz at which R holds.
    SERIES_WITH_Q = "series RLC with Q"
    PARALLEL_WITH_Q = "parallel RLC with Q"
    TRAP_WITH_Q = "R and L across C"
    # These two have a0, b0, a1, b1 and so on, of Z = sum(a_n s^n) / sum(b_n s^n) with s = j omega.
    LAPLACE = "Laplace"
    LOSSLESS_LAPLACE = "Laplace without loss"


_WITH_Q = (LoadKind.SERIES_WITH_Q, LoadKind.PARALLEL_WITH_Q, LoadKind.TRAP_WITH_Q)
_LAPLACE = (LoadKind.LAPLACE, LoadKind.LOSSLESS_LAPLACE)
_LUMPED = (
    LoadKind.SERIES,
    LoadKind.PARALLEL,
    LoadKind.IMPEDANCE,
    LoadKind.TRAP,
    *_WITH_Q,
    *_LAPLACE,
)


@dataclass(frozen=True, eq=False)
class Load:
    """An impedance in series with some segments, or spread along them."""

    kind: LoadKind
    segments: Array
    values: tuple[float, ...]  # R, L and C unless the kind says otherwise; 0 is absent
    line: int = 0
    end: int | None = None  # for a lumped load at the start (0) or the end (1) of each segment

    @property
    def lumped(self) -> bool:
        """Whether its impedance is the same however long its segment is."""
        return self.kind in _LUMPED

    @property
    def well_formed(self) -> bool:
        """Whether it has the number of values, and the end, that its kind can have."""
        count = len(self.values)
        if self.end not in ((None, 0, 1) if self.lumped else (None,)):
            return False
        if self.kind in _LAPLACE:
            return count > 0 and count % 2 == 0
        return count == (6 if self.kind in _WITH_Q else 3)

    @property
    def places(self) -> list[Gap]:
        """The gaps at which a lumped load sits."""
        chosen = self.segments.tolist()
        return chosen if self.end is None else [SegmentEnd(i, self.end) for i in chosen]

    def lossless(self) -> "Load | None":
        """Return the load without its losses, or None if nothing is left of it."""
        if self.lumped:
            kept = lumped_without_loss(self.kind, self.values)
            if not kept:
                return None
            kind, values = kept
            return replace(self, kind=kind, values=values)
        first, second, third = self.values
        if self.kind == LoadKind.INSULATION:
            return self
        if self.kind == LoadKind.SHEATH:
            return replace(self, values=(first, 0.0, third))
        if self.kind == LoadKind.CONDUCTIVITY or not (second or third):
            return None
        return replace(self, values=(0.0, second, third))

    def impedance(self, segments: Segments, k: float) -> Array | complex:
        """Return the ohms on each of its segments, at a free-space wavenumber in rad/m."""
        if self.lumped:
            return lumped_impedance(self.kind, self.values, k)
        jw = 1j * k * LIGHT_SPEED
        first, second, third = self.values
        length, radius = segments.length[self.segments], segments.radius[self.segments]
        if self.kind == LoadKind.CONDUCTIVITY:
            return length * _internal_impedance(radius, first, second or 1.0, jw)
        if self.kind == LoadKind.INSULATION:
            return length * jw * insulation_inductance(first, second, radius)
        if self.kind == LoadKind.SHEATH:
            contrast = 1 - 1 / Medium(first, second).complex_permittivity(k)
            return length * jw * MU0 / (2 * math.pi) * contrast * np.log(third / radius)
        r, inductance, c = first * length, second * length, third * length
        if self.kind == LoadKind.SERIES_PER_METRE:
            return r + jw * inductance + (1 / (jw * c) if third else 0)
        admittance = jw * c + (1 / r if first else 0) + (1 / (jw * inductance) if second else 0)
        return 1 / np.where(np.abs(admittance) < _OPEN_CIRCUIT, 1j * _OPEN_CIRCUIT, admittance)


def _ohms(siemens: complex) -> complex:
    return 1 / (siemens if abs(siemens) >= _OPEN_CIRCUIT else 1j * _OPEN_CIRCUIT)


def lumped_impedance(kind: LoadKind, values: tuple[float, ...], k: float) -> complex:
    """Return the ohms of a lumped load at a free-space wavenumber in radians a metre.

    A coil or a capacitor with a Q has the resistance |X| / Q in series with it.
    """
    omega = k * LIGHT_SPEED
    if kind == LoadKind.IMPEDANCE:
        return complex(*values[:2])
    if kind in _LAPLACE:
        return _laplace_impedance(values, omega, kind == LoadKind.LOSSLESS_LAPLACE)
    if kind == LoadKind.TRAP:
        q, henries, farads = values
        kind, values = LoadKind.TRAP_WITH_Q, (0.0, henries, farads, q)
    resistor, henries, farads, coil_q, capacitor_q, mhz = (*values, 0.0, 0.0, 0.0)[:6]
    if mhz:  # the skin effect
        resistor *= math.sqrt(omega / (2e6 * math.pi * mhz))
    coil = omega * henries * complex(1 / coil_q if coil_q else 0, 1)
    capacitor = (
        complex(1 / capacitor_q if capacitor_q else 0, -1) / (omega * farads) if farads else 0
    )
    if kind in (LoadKind.SERIES, LoadKind.SERIES_WITH_Q):
        return resistor + coil + capacitor
    branches = (resistor + coil,) if kind == LoadKind.TRAP_WITH_Q else (resistor, coil)
    return _ohms(sum(1 / branch for branch in (*branches, capacitor) if branch))


def _laplace_impedance(values: tuple[float, ...], omega: float, lossless: bool) -> complex:
    """Return the impedance in ohms that is the ratio of two polynomials in j omega.

    A circuit with no loss has only odd powers over even ones, or even over odd. Taking the
    pair with the larger terms shorts the series resistors and opens the parallel ones.
    """
    terms = np.reshape(values, (-1, 2)) * (1j * omega) ** np.arange(len(values) // 2)[:, None]
    above, below = terms.T
    if lossless:
        pairs = [(above[1::2], below[::2]), (above[::2], below[1::2])]
        above, below = max(pairs, key=lambda pair: abs(pair[0]).sum() * abs(pair[1]).sum())
        if not (above.any() and below.any()):
            return 0j
    return _ohms(complex(below.sum() / above.sum())) if above.sum() else 0j


def lumped_without_loss(
    kind: LoadKind, values: tuple[float, ...]
) -> tuple[LoadKind, tuple[float, ...]] | None:
    """Return the kind and values of a lumped load's reactances alone, or None if it has none."""
    if kind in _LAPLACE:
        return LoadKind.LOSSLESS_LAPLACE, values
    second, third = values[1:3]
    if not (second or third):
        return None
    if kind in (LoadKind.SERIES, LoadKind.SERIES_WITH_Q):
        return LoadKind.SERIES, (0.0, second, third)
    return kind if kind == LoadKind.IMPEDANCE else LoadKind.PARALLEL, (0.0, second, third)


def insulation_inductance(permittivity: float, outer: float, radius: Array) -> Array:
    """Return the inductance in H/m that stands for insulation, by 4nec2's empirical rule.

    For a wire of radius a in a coat of radius b and relative permittivity e, it is

        L = 2e-7 (e b / a)^(1/12) (1 - 1/e) ln(b / a)
    """
    ratio = outer / radius
    return 2e-7 * (permittivity * ratio) ** (1 / 12) * (1 - 1 / permittivity) * np.log(ratio)


def _internal_impedance(radius: Array, conductivity: float, mu: float, jw: complex) -> Array:
    """Return the internal impedance of round wire in ohms a metre, with its skin effect.

        Z = gamma I0(gamma a) / (2 pi a sigma I1(gamma a)),    gamma^2 = j omega mu sigma

    Here a is the radius in metres, sigma the conductivity in S/m, and I0 and I1 are modified Bessel
    functions (S. A. Schelkunoff, Electromagnetic Waves, 1943). For thick wire their ratio is taken
    from its asymptotic series.
    """
    gamma = (jw * MU0 * mu * conductivity) ** 0.5
    x = gamma * radius
    ratio = 1 + (0.5 + (0.375 + 0.375 / x) / x) / x
    if (thin := abs(x) < 40).any():
        from scipy.special import ive

        distinct, back = np.unique(x[thin], return_inverse=True)
        ratio[thin] = (ive(0, distinct) / ive(1, distinct))[back]
    return gamma * ratio / (2 * math.pi * conductivity * radius)


def segment_impedances(loads: Iterable[Load], segments: Segments, k: float) -> Array:
    """Return the ohms on each segment (n,). Loads at nodes are solved with the networks instead."""
    total = np.zeros(len(segments), complex)
    for load in loads:
        if load.end is None:
            total[load.segments] += load.impedance(segments, k)
    return total


def node_impedances(loads: Iterable[Load], k: float) -> dict[Gap, complex]:
    """Return the ohms at each node that has a load."""
    total: dict[Gap, complex] = {}
    for load in loads:
        for gap in () if load.end is None else load.places:
            total[gap] = total.get(gap, 0j) + lumped_impedance(load.kind, load.values, k)
    return total


def load_labels(loads: Iterable[Load], count: int) -> Array:
    """Return a number for each segment (n,) that is equal wherever the loading is the same."""
    labels = np.zeros(count)
    seen: dict[object, float] = {}
    for load in (load for load in loads if load.end is None):
        key = (load.kind, load.values)
        labels[load.segments] += seen.setdefault(key, math.log(len(seen) + math.pi))
    return labels
