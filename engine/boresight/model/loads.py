"""Impedances in series with segments."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from boresight.constants import LIGHT_SPEED, MU0, Array
from boresight.geometry.structure import Segments
from boresight.model.ground import Medium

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
    SERIES = "series RLC"
    PARALLEL = "parallel RLC"
    SERIES_PER_METRE = "series RLC per metre"
    PARALLEL_PER_METRE = "parallel RLC per metre"
    IMPEDANCE = "fixed impedance"  # R, X
    CONDUCTIVITY = "wire conductivity"  # S/m, relative permeability
    INSULATION = "insulation"  # permittivity, outer radius; 4nec2's rule
    SHEATH = "sheath"  # permittivity, S/m, outer radius; NEC-4's card
    TRAP = "trap"  # the coil's Q, L, C


@dataclass(frozen=True, eq=False)
class Load:
    kind: LoadKind
    segments: Array
    values: tuple[float, float, float]  # R, L and C unless the kind says otherwise; 0 is absent
    line: int = 0

    @property
    def lumped(self) -> bool:
        return self.kind in (LoadKind.SERIES, LoadKind.PARALLEL, LoadKind.IMPEDANCE, LoadKind.TRAP)

    def lossless(self) -> "Load | None":
        first, second, third = self.values
        if self.kind == LoadKind.INSULATION:
            return self
        if self.kind == LoadKind.TRAP:
            return replace(self, kind=LoadKind.PARALLEL, values=(0.0, second, third))
        if self.kind == LoadKind.SHEATH:
            return replace(self, values=(first, 0.0, third))
        if self.kind == LoadKind.CONDUCTIVITY or not (second or third):
            return None
        return replace(self, values=(0.0, second, third))

    def impedance(self, segments: Segments, k: float) -> Array | complex:
        """Ohms on each of its segments."""
        jw = 1j * k * LIGHT_SPEED
        first, second, third = self.values
        if self.kind == LoadKind.IMPEDANCE:
            return complex(first, second)
        if self.kind == LoadKind.TRAP:
            return 1 / (jw * third + 1 / (jw * second * (1 - 1j / first)))
        length, radius = segments.length[self.segments], segments.radius[self.segments]
        if self.kind == LoadKind.CONDUCTIVITY:
            return length * _internal_impedance(radius, first, second or 1.0, jw)
        if self.kind == LoadKind.INSULATION:
            return length * jw * insulation_inductance(first, second, radius)
        if self.kind == LoadKind.SHEATH:
            contrast = 1 - 1 / Medium(first, second).complex_permittivity(k)
            return length * jw * MU0 / (2 * math.pi) * contrast * np.log(third / radius)
        scale = 1.0 if self.lumped else length
        r, inductance, c = first * scale, second * scale, third * scale
        if self.kind in (LoadKind.SERIES, LoadKind.SERIES_PER_METRE):
            return r + jw * inductance + (1 / (jw * c) if third else 0)
        admittance = jw * c + (1 / r if first else 0) + (1 / (jw * inductance) if second else 0)
        return 1 / np.where(np.abs(admittance) < _OPEN_CIRCUIT, 1j * _OPEN_CIRCUIT, admittance)


def insulation_inductance(permittivity: float, outer: float, radius: Array) -> Array:
    """H/m, by 4nec2's rule."""
    ratio = outer / radius
    return 2e-7 * (permittivity * ratio) ** (1 / 12) * (1 - 1 / permittivity) * np.log(ratio)


def _internal_impedance(radius: Array, conductivity: float, mu: float, jw: complex) -> Array:
    """Ohms a metre of round wire: gamma I0(gamma a) / (2 pi a sigma I1(gamma a))."""
    gamma = (jw * MU0 * mu * conductivity) ** 0.5
    x = gamma * radius
    ratio = 1 + (0.5 + (0.375 + 0.375 / x) / x) / x
    if (thin := abs(x) < 40).any():
        from scipy.special import ive

        distinct, back = np.unique(x[thin], return_inverse=True)
        ratio[thin] = (ive(0, distinct) / ive(1, distinct))[back]
    return gamma * ratio / (2 * math.pi * conductivity * radius)


def segment_impedances(loads: Iterable[Load], segments: Segments, k: float) -> Array:
    total = np.zeros(len(segments), complex)
    for load in loads:
        total[load.segments] += load.impedance(segments, k)
    return total


def load_labels(loads: Iterable[Load], count: int) -> Array:
    """A number for each segment that is equal where the loading is, at any frequency."""
    labels = np.zeros(count)
    seen: dict[object, float] = {}
    for load in loads:
        key = (load.kind, load.values)
        labels[load.segments] += seen.setdefault(key, math.log(len(seen) + math.pi))
    return labels
