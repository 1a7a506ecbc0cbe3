"""Lengths as people read and type them. Everything else in the engine is in metres."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from boresight import limits
from boresight.constants import LIGHT_SPEED
from boresight.deck.expressions import (
    NAME,
    NUMBER,
    PLAIN_NUMBER,
    UNITS,
    evaluate,
    gauge_radius,
    plain_value,
)
from boresight.deck.settings import Units
from boresight.problems import Refusal

METRES = {"m": 1.0, "km": 1e3} | {name: UNITS[name] for name in ("cm", "mm", "ft", "in")}

_SPELLINGS = {"'": "ft", "\u2032": "ft", '"': "in", "\u2033": "in", "feet": "ft", "foot": "ft"}
_SPELLINGS |= {"inch": "in", "inches": "in", "λ": "wl", "wavelength": "wl", "wavelengths": "wl"}
_UNIT_NAMES = "|".join(sorted([*METRES, *_SPELLINGS, "wl"], key=len, reverse=True))
_WITH_UNIT = re.compile(rf"(?i)(?<![\w.#])({NUMBER}(?:/{NUMBER})?)\s*({_UNIT_NAMES})(?![^\W\d])")
_FEET_AND_INCHES = re.compile(rf"(?i)({NUMBER})\s*(?:ft|')\s*({NUMBER})\s*(?:in|\")")
_GAUGE = re.compile(r"(?i)\s*(?:#\s*(\d+)|(\d+)\s*awg|awg\s*(\d+))\s*")
_THICKEST_GAUGE, _THINNEST_GAUGE = -3, 40  # the first is written 0000


@dataclass(frozen=True)
class LengthUnit:
    """A unit in which lengths are shown, and in which a bare number is read.

    >>> feet = LengthUnit.named("ft")
    >>> feet.text(10.0584), round(feet.read("33ft 6in"), 4)
    ('33 ft', 10.2108)
    """

    name: Units = "m"
    wavelength: float = 1.0  # metres, which also gives "0.25 wl" its meaning in any unit

    @classmethod
    def named(cls, name: Units, frequency_mhz: float = LIGHT_SPEED / 1e6) -> "LengthUnit":
        """Return the unit of that name, with wavelengths taken at the given frequency."""
        return cls(name, LIGHT_SPEED / (frequency_mhz * 1e6))

    @property
    def metres(self) -> float:
        """The length of one unit, in metres."""
        return self.wavelength if self.name == "wavelengths" else METRES[self.name]

    @property
    def symbol(self) -> str:
        """The unit's abbreviation, for labels."""
        return "λ" if self.name == "wavelengths" else self.name

    @property
    def fine(self) -> "LengthUnit":
        """The unit for wire diameters that goes with this one."""
        finer: dict[Units, Units] = {"m": "mm", "cm": "mm", "ft": "in"}
        return LengthUnit(finer.get(self.name, self.name), self.wavelength)

    def number(self, metres: float, digits: int = 6) -> str:
        """Return a length in metres as a bare number in this unit."""
        rounded = float(f"{metres / self.metres:.{digits}g}")
        return f"{rounded + 0.0:.10g}"  # adding 0 turns -0 into 0

    def text(self, metres: float, digits: int = 4) -> str:
        """Return a length in this unit, followed by the unit's symbol."""
        return f"{self.number(metres, digits)} {self.symbol}"

    def read(self, typed: str) -> float:
        """Return the metres in a number or a sum, such as `33`, `10 m`, `33' 6"` or `0.25 wl`.

        A number with no unit is in this one. Raises `Refusal` if there is no such length.
        """
        if PLAIN_NUMBER.fullmatch(typed) and abs(plain_value(typed)) <= limits.MAGNITUDE:
            return plain_value(typed) * self.metres
        return evaluate(self.without_units(typed, self.metres), {}) * self.metres

    def without_units(self, typed: str, metres: float, keep: tuple[str, ...] = ()) -> str:
        """Return an expression with each length turned into a bare number of units of that size.

        Lengths in the units that `keep` names stay as they are.
        """

        def converted(found: re.Match[str]) -> str:
            number, spelled = found.groups()
            name = _unit_name(spelled)
            if name in keep:
                return number + name
            size = self.wavelength if name == "wl" else METRES[name]
            return f"{evaluate(number, {}) * size / metres:.12g}"

        summed = _FEET_AND_INCHES.sub(r"(\1ft+\2in)", with_decimal_points(typed))
        return _WITH_UNIT.sub(converted, summed)

    def read_radius(self, typed: str) -> float:
        """Return the radius in metres of a wire that is given by its gauge or its diameter."""
        gauge = gauge_in(typed)
        radius = gauge_radius(gauge) if gauge else self.fine.read(typed) / 2
        if radius <= 0:
            raise Refusal("a wire's diameter must be above 0; a gauge is written as #14")
        return radius

    def size_text(self, radius: float) -> str:
        """Return a wire's gauge if it has one, or else its diameter as a bare number in `fine`."""
        gauge = gauge_of(radius)
        return f"#{gauge}" if gauge else self.fine.number(2 * radius, 5)


METRE = LengthUnit()


def _unit_name(spelled: str) -> str:
    return _SPELLINGS.get(spelled.lower(), spelled.lower())


def with_decimal_points(typed: str) -> str:
    """Return one typed value with its decimal commas made points, unless it uses `mod`."""
    return (typed if "mod" in typed.lower() else typed.replace(",", ".")).replace("\u2212", "-")


def gauge_in(typed: str) -> str:
    """Return the digits of an American wire gauge such as `#14` or `14 AWG`, or else ""."""
    found = _GAUGE.fullmatch(typed)
    return next(filter(None, found.groups())) if found else ""


def gauge_of(radius: float) -> str:
    """Return the digits of the American wire gauge that has this radius in metres, or else ""."""
    if radius <= 0:
        return ""
    size = round(36 - 39 * math.log(radius / gauge_radius("36"), 92))
    gauge = str(size) if size > 0 else "0" * (1 - size)
    exists = _THICKEST_GAUGE <= size <= _THINNEST_GAUGE
    return gauge if exists and math.isclose(gauge_radius(gauge), radius, rel_tol=2e-5) else ""


def unit_of_size(metres: float) -> str:
    """Return the name of the unit that is this long, such as "ft" for 0.3048, or else ""."""
    return next((name for name, size in METRES.items() if math.isclose(size, metres)), "")


def names_symbol(text: str, symbols: Mapping[str, float]) -> bool:
    """Say whether an expression uses any of these lower-case names."""
    return any(name.lower() in symbols for name in re.findall(rf"(?<![\w.]){NAME}", text))


def unit_typed(typed: str) -> str:
    """Return the name of the first unit of length in some text, or else ""."""
    found = _WITH_UNIT.search(typed)
    return _unit_name(found[2]) if found else ""
