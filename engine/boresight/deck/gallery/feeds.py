"""The ways of joining an antenna of known impedance to its feed line.

Each function that returns a `Feed` is a `Matcher`. It takes the tag and segment of the antenna's
terminals, the impedance there in ohms, and the frequency in MHz.
"""

import math

from boresight.constants import LIGHT_SPEED
from boresight.deck.gallery.draft import Feed, Variable, number

_COAX_OHMS = 50.0
_LINE_OHMS = (_COAX_OHMS, 75.0, 300.0, 450.0)
_CLOSE_ENOUGH = 1.3  # as a ratio of resistances, and so as an SWR
_RADIO = "-1 9"  # a circuit node that no design uses
_COIL_Q = 200
_NEGLIGIBLE_REFLECTION = 0.1  # an SWR of 1.22, which is not worth an L network


def _source_cards(place: str, ohms: float) -> str:
    """Return the cards for a source of 1 V at a place, and for the reference of its SWR."""
    return f"EX 0 {place} 0 1 0\nZ0 {ohms:g}"


def direct(terminals: str, impedance: complex, mhz: float) -> Feed:
    """Put the source on the terminals themselves.

    Z0 is that of a common line that suits their resistance, or else that resistance to two digits.
    """
    ohms = impedance.real
    for line in _LINE_OHMS:
        if 1 / _CLOSE_ENOUGH <= ohms / line <= _CLOSE_ENOUGH:
            return Feed(f"' Fed with {line:g} ohm line\n{_source_cards(terminals, line)}")
    remark = "' No common line suits this feed, so the\n' SWR is against its own resistance"
    rounded_ohms = float(f"{ohms:.2g}")
    return Feed(f"{remark}\n{_source_cards(terminals, rounded_ohms)}")


def transformer(terminals: str, impedance: complex, mhz: float) -> Feed:
    """Match to 50 ohms by a transformer, whose impedance ratio is its turns ratio squared.

    A turns ratio above 2 is rounded to the nearest half, which is close enough and can be wound.
    """
    turns = math.sqrt(abs(impedance) / _COAX_OHMS)
    ratio = (round(2 * turns) / 2) ** 2 if turns > 2 else float(f"{turns**2:.3g}")
    cards = f"' Transformer to 50 ohm coax\nXF {_RADIO} {terminals} 50 50*ratio"
    return Feed(
        f"{cards}\n{_source_cards(_RADIO, _COAX_OHMS)}",
        (number("ratio", ratio, "transformer's impedance ratio"),),
    )


def coupling_loop(terminals: str, impedance: complex, mhz: float) -> Feed:
    """Match a tiny resistance to 50 ohms by the transformer that a coupling loop amounts to."""
    turns = float(f"{math.sqrt(_COAX_OHMS / impedance.real):.3g}")
    cards = f"' The coupling loop, as a transformer\nXF {_RADIO} {terminals} 50 50/turns^2"
    return Feed(
        f"{cards}\n{_source_cards(_RADIO, _COAX_OHMS)}",
        (number("turns", turns, "its turns ratio"),),
    )


def quarter_wave(terminals: str, impedance: complex, mhz: float) -> Feed:
    """Match to 50 ohms through a quarter wave of 75 or 93 ohm coax, if either will do it.

    A quarter wave of line of impedance Z turns a resistance R into Z^2 / R.
    """
    velocity = 0.66  # the velocity factor of coax with solid polyethylene

    def mismatch(line_ohms: float) -> float:
        return line_ohms**2 / impedance.real / _COAX_OHMS

    line = min((75, 93), key=lambda ohms: abs(math.log(mismatch(ohms))))
    if not 1 / _CLOSE_ENOUGH <= mismatch(line) <= _CLOSE_ENOUGH:
        return direct(terminals, impedance, mhz)
    cards = (
        f"' Quarter wave of {line} ohm coax, then 50\n"
        f"CL {_RADIO} {terminals} {line} section {velocity}"
    )
    section = Variable("section", velocity * wavelength_m(mhz) / 4, "matching section", digits=4)
    return Feed(f"{cards}\n{_source_cards(_RADIO, _COAX_OHMS)}", (section,))


def l_network(terminals: str, impedance: complex, mhz: float) -> Feed:
    """Match to 50 ohms by a part in series and a part across, unless no match is needed.

    A load of conductance G under 1 / 50 has the part across it, which brings its susceptance to
    sqrt(G / 50 - G^2); the series part cancels the reactance that is left. Any other load has the
    series part first, which brings its reactance to sqrt(50 R - R^2). The coil's loss, which these
    sizes ignore, leaves the match slightly short of perfect.
    """
    if abs((impedance - _COAX_OHMS) / (impedance + _COAX_OHMS)) < _NEGLIGIBLE_REFLECTION:
        return direct(terminals, impedance, mhz)
    admittance = 1 / impedance
    if admittance.real < 1 / _COAX_OHMS:
        total_susceptance = math.sqrt(admittance.real / _COAX_OHMS - admittance.real**2)
        susceptance = total_susceptance - admittance.imag
        reactance = total_susceptance * _COAX_OHMS / admittance.real
        places = f"{_RADIO} {terminals}"  # LN puts its shunt part across the second place
    else:
        total_reactance = math.sqrt(impedance.real * _COAX_OHMS - impedance.real**2)
        reactance = total_reactance - impedance.imag
        susceptance = total_reactance / (impedance.real * _COAX_OHMS)
        places = f"{terminals} {_RADIO}"
    series = _coil_or_capacitor("series", reactance, mhz, "in series")
    shunt = _coil_or_capacitor("shunt", -1 / susceptance, mhz, "across")
    # LN has an inductance and a capacitance for each branch, and 0 leaves one out.
    fields = " ".join(
        f"{part.name} 0" if part.quantity == "uH" else f"0 {part.name}" for part in (series, shunt)
    )
    cards = f"' L network to 50 ohm coax\nLN {places} {fields} {_COIL_Q}"
    return Feed(f"{cards}\n{_source_cards(_RADIO, _COAX_OHMS)}", (series, shunt))


def _coil_or_capacitor(name: str, reactance: float, mhz: float, where: str) -> Variable:
    """Return the variable for the part that has this reactance in ohms."""
    if reactance >= 0:
        return Variable(
            name, henries(reactance, mhz), f"matching coil, {where}", quantity="uH", digits=4
        )
    return Variable(
        name, farads(-reactance, mhz), f"matching capacitor, {where}", quantity="pF", digits=4
    )


def henries(ohms: float, mhz: float) -> float:
    """Return the inductance that has this reactance: L = X / (2 pi f)."""
    return ohms / (2e6 * math.pi * mhz)


def farads(ohms: float, mhz: float) -> float:
    """Return the capacitance whose reactance is of this size: C = 1 / (2 pi f X)."""
    return 1 / (2e6 * math.pi * mhz * ohms)


def wavelength_m(mhz: float) -> float:
    """Return the wavelength in free space."""
    return LIGHT_SPEED / (mhz * 1e6)
