"""Two-ports between the gaps of segments."""

import math
from dataclasses import dataclass, replace

Admittances = tuple[complex, complex, complex]  # Y11, Y12, Y22 in siemens


@dataclass(frozen=True)
class Network:
    segments: tuple[int, int]
    siemens: Admittances
    line: int = 0

    def admittances(self, k: float) -> Admittances:
        return self.siemens

    def lossless(self) -> "Network":
        y11, y12, y22 = (1j * y.imag for y in self.siemens)
        return replace(self, siemens=(y11, y12, y22))


@dataclass(frozen=True)
class TransmissionLine:
    segments: tuple[int, int]
    impedance: float  # ohms
    length: float  # metres, at the speed of light
    crossed: bool
    shunts: tuple[complex, complex]  # siemens across each end
    line: int = 0

    def admittances(self, k: float) -> Admittances:
        sine = math.sin(k * self.length)
        # Whole half waves have no admittance matrix; this is a hair longer.
        sine = math.copysign(max(abs(sine), 1e-8), sine)
        own = -1j * math.cos(k * self.length) / (self.impedance * sine)
        mutual = 1j / (self.impedance * sine)
        return own + self.shunts[0], -mutual if self.crossed else mutual, own + self.shunts[1]

    def lossless(self) -> "TransmissionLine":
        first, second = (_without_loss(y) for y in self.shunts)
        return replace(self, shunts=(first, second))


def _without_loss(shunt: complex) -> complex:
    # A shorted stub is written as a huge conductance, and must stay shorted.
    return 1j * abs(shunt) if shunt.real >= 100 else 1j * shunt.imag
