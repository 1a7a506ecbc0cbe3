"""Two-ports that join the gaps of wires and circuit nodes to each other."""

import cmath
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

from boresight.constants import LIGHT_SPEED
from boresight.model.loads import LoadKind, lumped_impedance, lumped_without_loss
from boresight.model.places import SHORT, OffCentre, Place

Admittances = tuple[complex, complex, complex]  # Y11, Y12, Y22 in siemens

_DB_PER_NEPER = 20 / math.log(10)
_SHORT_OHMS = 1e-6  # a perfect short has no admittance matrix, so it gets this reactance
# Nor has a perfect transformer, which gets a reactance of this share of its first impedance.
_LEAKAGE = 1e-7
_OPEN_OHMS = 1e15  # the reactance that stands for an open circuit
_SHORTED_SIEMENS = 100  # from this conductance up, a shunt on a line is meant as a short


@dataclass(frozen=True)
class TwoPort(ABC):
    """A linear, reciprocal part with two sides, each connected to a place in the model.

    A side is at the centre of its segment, unless `at` names another place for it. For a circuit
    node, the segment is the first on a wire that its circuit leads to.
    """

    segments: tuple[int, int]  # the index in the structure of each side's segment
    at: tuple[OffCentre, OffCentre] = field(default=(None, None), kw_only=True)

    @property
    def places(self) -> tuple[Place, Place]:
        """Where its first and second sides are connected."""
        return self.at[0] or self.segments[0], self.at[1] or self.segments[1]

    @property
    @abstractmethod
    def title(self) -> str:
        """What kind of part it is, in a word or two."""

    @abstractmethod
    def admittances(self, k: float) -> Admittances:
        """Return Y11, Y12 and Y22 in siemens, at a free-space wavenumber in radians a metre."""

    @abstractmethod
    def lossless(self) -> Self:
        """Return the same part without its losses, for the average gain test."""


@dataclass(frozen=True)
class Network(TwoPort):
    """A two-port whose admittances are the same at every frequency, as an NT card gives."""

    siemens: Admittances
    line: int = 0  # of its card

    @property
    def title(self) -> str:
        return "network"

    def admittances(self, k: float) -> Admittances:
        """Return the card's Y11, Y12 and Y22 in siemens, whatever the wavenumber."""
        return self.siemens

    def lossless(self) -> Self:
        """Return it with its susceptances alone, for the average gain test."""
        g11, g12, g22 = (y.real for y in self.siemens)
        y11, y12, y22 = (1j * y.imag for y in self.siemens)
        # A series resistor, or a transformer's winding, has a singular matrix of conductances.
        is_series_resistor = abs(g12) > abs(y12) and abs(g11 * g22 - g12**2) < 1e-3 * g12**2
        if is_series_resistor:
            # It must become a short and not a break, so it gets a reactance 10,000 times smaller.
            mutual = math.copysign(math.sqrt(g11 * g22), g12)
            y11, y12, y22 = y11 - 1e4j * g11, y12 - 1e4j * mutual, y22 - 1e4j * g22
        return replace(self, siemens=(y11, y12, y22))


@dataclass(frozen=True)
class TransmissionLine(TwoPort):
    """A uniform line, as a TL or CL card gives. A crossed one reverses the voltage."""

    impedance: float  # ohms
    length: float  # metres
    crossed: bool
    shunts: tuple[complex, complex]  # siemens across each end
    line: int = 0  # of its card
    velocity_factor: float = 1.0
    conductor_loss: float = 0.0  # dB/m at 1 MHz, rising as the root of the frequency
    dielectric_loss: float = 0.0  # dB/m at 1 MHz, rising as the frequency

    @property
    def title(self) -> str:
        return "line"

    @property
    def lossy(self) -> bool:
        """Whether its conductors or its dielectric lose any power."""
        return bool(self.conductor_loss or self.dielectric_loss)

    def constants(self, k: float) -> tuple[complex, complex]:
        """Return the characteristic impedance Zc in ohms, and the propagation constant a metre.

        With the attenuations ac of the conductors and ad of the dielectric,
        gamma = ac + ad + j beta and Zc = Z0 (1 - j (ac - ad) / beta).
        """
        mhz, beta = k * LIGHT_SPEED / (2e6 * math.pi), k / self.velocity_factor
        conductor = self.conductor_loss * math.sqrt(mhz) / _DB_PER_NEPER
        dielectric = self.dielectric_loss * mhz / _DB_PER_NEPER
        ohms = self.impedance * complex(1, (dielectric - conductor) / beta)
        return ohms, complex(conductor + dielectric, beta)

    def admittances(self, k: float) -> Admittances:
        """Return Y11 = Y22 = coth(gamma l) / Zc and Y12 = -1 / (Zc sinh(gamma l)), with the shunts.

        These solve the telegrapher's equations (D. M. Pozar, Microwave Engineering).
        """
        ohms, gamma = self.constants(k)
        # After 100 nepers nothing comes back, and many more would overflow.
        gamma_l = complex(min(gamma.real * self.length, 100), gamma.imag * self.length)
        sinh = cmath.sinh(gamma_l)
        if abs(sinh) < 1e-8:  # whole half waves have no admittance matrix; this is a hair longer
            sinh = complex(0, math.copysign(1e-8, sinh.imag))
        y11 = cmath.cosh(gamma_l) / (ohms * sinh)
        y12 = -1 / (ohms * sinh)
        first_shunt, second_shunt = self.shunts
        return y11 + first_shunt, -y12 if self.crossed else y12, y11 + second_shunt

    def lossless(self) -> Self:
        """Return it with no attenuation, and with no conductance across its ends."""
        first, second = (_lossless_shunt(y) for y in self.shunts)
        return replace(self, shunts=(first, second), conductor_loss=0.0, dielectric_loss=0.0)


def _lossless_shunt(shunt: complex) -> complex:
    # A shorted stub is written as a huge conductance, and must stay shorted.
    return 1j * abs(shunt) if shunt.real >= _SHORTED_SIEMENS else 1j * shunt.imag


@dataclass(frozen=True)
class Transformer(TwoPort):
    """An ideal transformer with a resistance in series with its first winding."""

    impedances: tuple[float, float]  # ohms: it makes the second look like the first
    reversed: bool = False  # whether it reverses the voltage
    resistance: float = 0.0  # ohms in series with the first winding
    line: int = 0  # of its card

    @property
    def title(self) -> str:
        return "transformer"

    def admittances(self, k: float) -> Admittances:
        """Return y, -n y and n^2 y, for a turns ratio n and the winding's admittance y."""
        first_ohms, second_ohms = self.impedances
        turns = math.sqrt(first_ohms / second_ohms) * (-1 if self.reversed else 1)
        leakage_ohms = _LEAKAGE * first_ohms
        y = 1 / (complex(self.resistance) if self.resistance > leakage_ohms else 1j * leakage_ohms)
        return y, -turns * y, turns**2 * y

    def lossless(self) -> Self:
        """Return it with no resistance in its winding."""
        return replace(self, resistance=0.0)


@dataclass(frozen=True)
class Branch(TwoPort):
    """A lumped impedance in series between two places. One that goes to `SHORT` is a shunt."""

    kind: LoadKind
    values: tuple[float, ...]  # as for a load of that kind
    line: int = 0  # of its card

    @property
    def is_shunt(self) -> bool:
        """Whether one side is shorted, so that it lies across the other side's terminals."""
        return SHORT in self.places

    @property
    def title(self) -> str:
        return "shunt part" if self.is_shunt else "series part"

    def admittances(self, k: float) -> Admittances:
        """Return y, -y and y in siemens, where y is the admittance of its lumped impedance."""
        ohms = lumped_impedance(self.kind, self.values, k)
        siemens = 1 / (ohms if abs(ohms) > _SHORT_OHMS else 1j * _SHORT_OHMS)
        return siemens, -siemens, siemens

    def lossless(self) -> Self:
        """Return it without loss. A lone resistor is shorted in series, and open as a shunt."""
        if reactive := lumped_without_loss(self.kind, self.values):
            kind, values = reactive
        else:
            resistance, *_ = self.values
            reactance = -_OPEN_OHMS if self.is_shunt and resistance else 0.0
            kind, values = LoadKind.IMPEDANCE, (0.0, reactance, 0.0)
        return replace(self, kind=kind, values=values)


AnyNetwork = Network | TransmissionLine | Transformer | Branch
