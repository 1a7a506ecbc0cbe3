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

# The least admittance in siemens. It keeps a lossless trap at exact resonance finite.
_OPEN_CIRCUIT = 1e-12


class LoadKind(StrEnum):
    """The circuits that a load can be. The comments list what `Load.values` holds for each.

    R and X are in ohms, L in henries, C in farads, conductivities in S/m and radii in metres. A
    part whose value is 0 is absent.
    """

    # These four have R, L and C. The last two multiply each of them by the segment's length.
    SERIES = "series RLC"
    PARALLEL = "parallel RLC"
    SERIES_PER_METRE = "series RLC per metre"
    PARALLEL_PER_METRE = "parallel RLC per metre"
    IMPEDANCE = "fixed impedance"  # R, X and a value that is unused
    CONDUCTIVITY = "wire conductivity"  # conductivity, relative permeability (0 for 1), unused
    INSULATION = "insulation"  # relative permittivity, outer radius, unused; by 4nec2's rule
    SHEATH = "sheath"  # relative permittivity, conductivity, outer radius; NEC-4's IS card
    TRAP = "trap"  # the coil's Q, L and C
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
    segments: Array  # their indices in the structure
    values: tuple[float, ...]  # `LoadKind` lists them for each kind
    line: int = 0  # of its card
    end: int | None = None  # for a lumped load at the start (0) or the end (1) of each segment

    @property
    def lumped(self) -> bool:
        """Whether its impedance is the same however long its segment is."""
        return self.kind in _LUMPED

    @property
    def well_formed(self) -> bool:
        """Whether it has the number of values, and the end, that its kind can have."""
        count = len(self.values)
        allowed_ends = (None, 0, 1) if self.lumped else (None,)
        if self.end not in allowed_ends:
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
        if self.kind == LoadKind.INSULATION:
            return self
        if self.kind == LoadKind.CONDUCTIVITY:
            return None
        if self.kind == LoadKind.SHEATH:
            permittivity, _conductivity, outer_radius = self.values
            return replace(self, values=(permittivity, 0.0, outer_radius))
        _ohms, henries, farads = self.values
        return replace(self, values=(0.0, henries, farads)) if henries or farads else None

    def impedance(self, segments: Segments, k: float) -> Array | complex:
        """Return the ohms on each of its segments, at a free-space wavenumber in rad/m.

        A sheath of outer radius b and complex relative permittivity e, on a wire of radius a, adds
        j omega (mu0 / 2 pi) (1 - 1 / e) ln(b / a) ohms to each metre.
        """
        if self.lumped:
            return lumped_impedance(self.kind, self.values, k)
        jw = 1j * k * LIGHT_SPEED
        length, radius = segments.length[self.segments], segments.radius[self.segments]
        if self.kind == LoadKind.CONDUCTIVITY:
            conductivity, permeability, _ = self.values
            return length * _internal_impedance(radius, conductivity, permeability or 1.0, jw)
        if self.kind == LoadKind.INSULATION:
            permittivity, outer_radius, _ = self.values
            return length * jw * insulation_inductance(permittivity, outer_radius, radius)
        if self.kind == LoadKind.SHEATH:
            permittivity, conductivity, outer_radius = self.values
            contrast = 1 - 1 / Medium(permittivity, conductivity).complex_permittivity(k)
            return length * jw * MU0 / (2 * math.pi) * contrast * np.log(outer_radius / radius)
        ohms_per_m, henries_per_m, farads_per_m = self.values
        ohms, henries, farads = ohms_per_m * length, henries_per_m * length, farads_per_m * length
        if self.kind == LoadKind.SERIES_PER_METRE:
            return ohms + jw * henries + (1 / (jw * farads) if farads_per_m else 0)
        resistor_siemens = 1 / ohms if ohms_per_m else 0
        coil_siemens = 1 / (jw * henries) if henries_per_m else 0
        admittance = jw * farads + resistor_siemens + coil_siemens
        return 1 / np.where(np.abs(admittance) < _OPEN_CIRCUIT, 1j * _OPEN_CIRCUIT, admittance)


def _finite_impedance(siemens: complex) -> complex:
    """Return the ohms of an admittance. An open circuit gets a very large reactance."""
    return 1 / (siemens if abs(siemens) >= _OPEN_CIRCUIT else 1j * _OPEN_CIRCUIT)


def lumped_impedance(kind: LoadKind, values: tuple[float, ...], k: float) -> complex:
    """Return the ohms of a lumped load at a free-space wavenumber in radians a metre."""
    omega = k * LIGHT_SPEED
    if kind == LoadKind.IMPEDANCE:
        resistance, reactance, *_ = values
        return complex(resistance, reactance)
    if kind in _LAPLACE:
        return _laplace_impedance(values, omega, lossless=kind == LoadKind.LOSSLESS_LAPLACE)
    if kind == LoadKind.TRAP:
        coil_q, henries, farads = values
        return _rlc_impedance(LoadKind.TRAP_WITH_Q, omega, 0.0, henries, farads, coil_q)
    return _rlc_impedance(kind, omega, *values)


def _rlc_impedance(
    kind: LoadKind,
    omega: float,
    resistance: float,
    henries: float,
    farads: float,
    coil_q: float = 0.0,
    capacitor_q: float = 0.0,
    resistance_mhz: float = 0.0,
) -> complex:
    """Return the ohms of a resistor, a coil and a capacitor that are connected as `kind` says.

    A coil or a capacitor with a Q has the resistance |X| / Q in series with it. If `resistance_mhz`
    is given, the resistor has its value at that frequency, and rises as the root of the frequency
    by the skin effect.
    """
    if resistance_mhz:
        resistance *= math.sqrt(omega / (2e6 * math.pi * resistance_mhz))
    coil_loss = 1 / coil_q if coil_q else 0
    capacitor_loss = 1 / capacitor_q if capacitor_q else 0
    coil = omega * henries * complex(coil_loss, 1)
    capacitor = complex(capacitor_loss, -1) / (omega * farads) if farads else 0
    if kind in (LoadKind.SERIES, LoadKind.SERIES_WITH_Q):
        return resistance + coil + capacitor
    if kind == LoadKind.TRAP_WITH_Q:
        branches = [resistance + coil, capacitor]
    else:
        branches = [resistance, coil, capacitor]
    return _finite_impedance(sum(1 / branch for branch in branches if branch))


def _laplace_impedance(values: tuple[float, ...], omega: float, lossless: bool) -> complex:
    """Return the impedance in ohms that is the ratio of two polynomials in j omega.

    A circuit with no loss has only odd powers over even ones, or even over odd. Taking the
    pair with the larger terms shorts the series resistors and opens the parallel ones.
    """
    terms = np.reshape(values, (-1, 2)) * (1j * omega) ** np.arange(len(values) // 2)[:, None]
    numerator, denominator = terms.T
    if lossless:
        odd_over_even = numerator[1::2], denominator[::2]
        even_over_odd = numerator[::2], denominator[1::2]
        numerator, denominator = max(
            odd_over_even, even_over_odd, key=lambda pair: abs(pair[0]).sum() * abs(pair[1]).sum()
        )
        if not (numerator.any() and denominator.any()):
            return 0j
    return (
        _finite_impedance(complex(denominator.sum() / numerator.sum())) if numerator.sum() else 0j
    )


def lumped_without_loss(
    kind: LoadKind, values: tuple[float, ...]
) -> tuple[LoadKind, tuple[float, ...]] | None:
    """Return the kind and values of a lumped load's reactances alone, or None if it has none."""
    if kind in _LAPLACE:
        return LoadKind.LOSSLESS_LAPLACE, values
    if kind == LoadKind.IMPEDANCE:
        _resistance, reactance, unused = values[:3]
        return (kind, (0.0, reactance, unused)) if reactance or unused else None
    _resistance_or_q, henries, farads = values[:3]
    if not (henries or farads):
        return None
    in_series = kind in (LoadKind.SERIES, LoadKind.SERIES_WITH_Q)
    return LoadKind.SERIES if in_series else LoadKind.PARALLEL, (0.0, henries, farads)


def insulation_inductance(permittivity: float, outer: float, radius: Array) -> Array:
    """Return the inductance in H/m that stands for insulation, by 4nec2's empirical rule.

    For a wire of radius a in a coat of radius b and relative permittivity e, it is

        L = 2e-7 (e b / a)^(1/12) (1 - 1/e) ln(b / a)
    """
    ratio = outer / radius
    return 2e-7 * (permittivity * ratio) ** (1 / 12) * (1 - 1 / permittivity) * np.log(ratio)


def _internal_impedance(radius: Array, conductivity: float, mu_r: float, jw: complex) -> Array:
    """Return the internal impedance of round wire in ohms a metre, with its skin effect.

        Z = gamma I0(gamma a) / (2 pi a sigma I1(gamma a)),    gamma^2 = j omega mu0 mu_r sigma

    Here a is the radius in metres, sigma the conductivity in S/m, and I0 and I1 are modified Bessel
    functions (S. A. Schelkunoff, Electromagnetic Waves, 1943). For thick wire their ratio is taken
    from its asymptotic series.
    """
    gamma = (jw * MU0 * mu_r * conductivity) ** 0.5
    x = gamma * radius
    ratio = 1 + (0.5 + (0.375 + 0.375 / x) / x) / x
    if (thin := abs(x) < 40).any():
        from scipy.special import ive

        distinct, which = np.unique(x[thin], return_inverse=True)
        ratio[thin] = (ive(0, distinct) / ive(1, distinct))[which]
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
        if load.end is None:
            continue
        for gap in load.places:
            total[gap] = total.get(gap, 0j) + lumped_impedance(load.kind, load.values, k)
    return total


def load_labels(loads: Iterable[Load], count: int) -> Array:
    """Return a number for each of `count` segments that is equal wherever the loading is the same.

    A segment's number is the sum of those of its loads, and 0 if it has none. Each different load
    has an irrational number, so that different sets of loads do not add up alike.
    """
    labels = np.zeros(count)
    label_of: dict[object, float] = {}
    for load in loads:
        if load.end is None:
            unused_label = math.log(len(label_of) + math.pi)
            labels[load.segments] += label_of.setdefault((load.kind, load.values), unused_label)
    return labels
