"""Typical figures for feed lines. Makers differ, so these are only where a user starts."""

import math
from dataclasses import dataclass, replace
from typing import Self

from boresight.model.networks import TransmissionLine
from boresight.problems import fault

_HUNDRED_FEET = 30.48  # metres


@dataclass(frozen=True)
class Cable:
    """A kind of line, whose matched loss is k1 sqrt(f) + k2 f with f in MHz."""

    name: str
    impedance: float  # ohms
    velocity_factor: float
    conductor_loss: float = 0.0  # k1, in dB/m at 1 MHz
    dielectric_loss: float = 0.0  # k2, likewise

    @classmethod
    def from_losses(
        cls, name: str, ohms: float, velocity_factor: float, at_30_mhz: float, at_450_mhz: float
    ) -> Self:
        """Fit k1 and k2 to two matched losses in dB per 100 feet. Neither can be negative."""
        low, high = at_30_mhz / _HUNDRED_FEET, at_450_mhz / _HUNDRED_FEET
        root_low, root_high = math.sqrt(30), math.sqrt(450)
        k2 = max((high / root_high - low / root_low) / (root_high - root_low), 0.0)
        k1 = low / root_low - k2 * root_low
        return cls(name, ohms, velocity_factor, float(f"{k1:.4g}"), float(f"{k2:.4g}"))

    @classmethod
    def of(cls, line: TransmissionLine) -> "Cable":
        """Return the listed cable that has a line's figures, or else one named by its impedance."""
        figures = line.impedance, line.velocity_factor, line.conductor_loss, line.dielectric_loss
        listed = (cable for cable in CABLES.values() if cable == cls(cable.name, *figures))
        return next(listed, cls(f"{line.impedance:g} ohm line", *figures))

    def loss_db_per_m(self, mhz: float) -> float:
        """Return the matched loss at a frequency."""
        return self.conductor_loss * math.sqrt(mhz) + self.dielectric_loss * mhz

    def with_loss(self, db_per_m: float, mhz: float) -> Self:
        """Return the cable with this matched loss at one frequency, and the same curve of loss."""
        if not 0 <= db_per_m < math.inf:
            raise fault(0, "a line's loss cannot be below 0")
        if not (old_db_per_m := self.loss_db_per_m(mhz)):
            return replace(self, conductor_loss=db_per_m / math.sqrt(mhz))
        k1, k2 = (k * db_per_m / old_db_per_m for k in (self.conductor_loss, self.dielectric_loss))
        return replace(self, conductor_loss=k1, dielectric_loss=k2)


CABLES = {
    cable.name: cable
    for cable in (
        Cable.from_losses("RG-174", 50, 0.66, 5.5, 25),
        Cable.from_losses("RG-58", 50, 0.66, 2.5, 10.6),
        Cable.from_losses("RG-8X", 50, 0.82, 2.0, 8.6),
        Cable.from_losses("RG-213", 50, 0.66, 1.2, 5.1),
        Cable.from_losses("LMR-240", 50, 0.84, 1.3, 5.3),
        Cable.from_losses("LMR-400", 50, 0.85, 0.7, 2.7),
        Cable.from_losses("75 ohm coax", 75, 0.66, 1.2, 5.1),
        Cable.from_losses("300 ohm twin lead", 300, 0.82, 0.6, 2.8),
        Cable.from_losses("450 ohm window line", 450, 0.91, 0.17, 0.8),
        Cable.from_losses("600 ohm open line", 600, 0.97, 0.11, 0.45),
    )
}
USUAL_CABLE = CABLES["RG-213"]


def cable_named(name: str) -> Cable:
    """Return the listed cable whose name starts so, whatever the case, hyphens and spaces."""

    def simplified(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    wanted = simplified(name)
    found = [cable for cable in CABLES.values() if simplified(cable.name).startswith(wanted)]
    # RG-8 is another cable than RG-8X, so only the generic lines, which are named by their
    # impedance, can be shortened.
    if len(found) != 1 or not (wanted == simplified(found[0].name) or name[0].isdigit()):
        raise fault(0, f"{name!r} is not a listed cable; they are {', '.join(CABLES)}")
    return found[0]
