"""The dipole and its kin. Wires run along y, so that they radiate along x."""

import math

from boresight.deck.gallery import feeds
from boresight.deck.gallery.design import Design, Height, Sizing
from boresight.deck.gallery.draft import (
    SLIGHTLY,
    Draft,
    Impedance,
    Resonance,
    Variable,
    number,
)

_TWO_BANDS = (Resonance(), Resonance(multiple=2))  # the frequency, and twice it
_WIRE_HEIGHT = Height("the wire", usual=0.5, least=0.02)


def _height_variable(size: Sizing) -> Variable:
    return Variable("height", size.height, "above the ground")


def _dipole(size: Sizing) -> Draft:
    """Draft a half wave, less about 4% because a real wire resonates a little short."""
    length = Variable("length", 0.48 * size.wavelength, "tip to tip", trim=SLIGHTLY)
    wires = "GW 1 21 0 -length/2 height 0 length/2 height radius"
    return Draft((length, _height_variable(size)), wires, terminals="1 11", matcher=feeds.direct)


def _inverted_v(size: Sizing) -> Draft:
    """Draft a dipole whose legs slope down from a short level wire that holds the feed.

    The legs and that wire together start at about the length of a dipole. A droop of 40 degrees
    brings the resistance down from about 70 ohms to about 50.
    """
    leg = 0.232 * size.wavelength
    # Under a low apex the legs are flatter, so that the ends stay well clear of the ground.
    greatest_drop = 0.7 * size.height
    steepest = math.degrees(math.asin(min(1, greatest_drop / leg)))
    droop = min(40, math.floor(steepest))
    variables = (
        Variable("leg", leg, "each sloping wire", trim=SLIGHTLY),
        Variable("height", size.height, "of the apex"),
        number("droop", droop, "degrees below level"),
        Variable("gap", 0.02 * size.wavelength, "level wire at the feed", digits=2),
    )
    wires = """
        SY out=gap/2+leg*cos(droop)
        SY low=height-leg*sin(droop)
        GW 1 1 0 -gap/2 height 0 gap/2 height radius
        GW 2 11 0 -out low 0 -gap/2 height radius
        GW 3 11 0 gap/2 height 0 out low radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.direct)


def _folded_dipole(size: Sizing) -> Draft:
    """Draft two half-wave wires, one above the other, that are joined at their ends.

    Wires of one thickness share the current equally, which gives four times a dipole's resistance,
    so it is fed through a 4:1 balun. The joins add to the length, so the spacing is taken off it.
    The wires are at least six diameters apart.
    """
    spacing = max(0.004 * size.wavelength, 12 * size.radius)
    variables = (
        Variable("length", 0.475 * size.wavelength - spacing, "tip to tip", trim=SLIGHTLY),
        Variable("spacing", spacing, "between the wires", digits=2),
        _height_variable(size),
    )
    wires = """
        SY tip=length/2, top=height+spacing
        GW 1 31 0 -tip height 0 tip height radius
        GW 2 31 0 -tip top 0 tip top radius
        ' The joins at the ends
        GW 3 1 0 -tip height 0 -tip top radius
        GW 4 1 0 tip height 0 tip top radius
    """
    return Draft(
        variables,
        wires,
        terminals="-1 1",
        matcher=feeds.direct,
        parts="' 4:1 balun\nXF -1 1 1 16 50 200",
    )


def _off_centre_fed(size: Sizing) -> Draft:
    """Draft a half wave that is fed where it shows 200 ohms, through a 4:1 balun.

    The current is nearly a sine, so a feed at a share s of the length sees about 70 / sin^2(pi s)
    ohms, which is 200 at s = 0.2. The length and the share are trimmed together for 50 ohms at the
    balun.
    """
    variables = (
        Variable("length", 0.48 * size.wavelength, "tip to tip", trim=SLIGHTLY),
        number("share", 0.2, "of it on the short side", trim=(0.5, 2.0)),
        _height_variable(size),
    )
    wires = """
        SY short=share*length, long=length-short
        SY gap=length/80
        GW 1 1 0 -gap height 0 gap height radius
        GW 2 8 0 -short height 0 -gap height radius
        GW 3 28 0 gap height 0 long height radius
    """
    parts = "' 4:1 balun\nXF -1 1 1 1 50 200"
    return Draft(
        variables, wires, terminals="-1 1", matcher=feeds.direct, goals=(Impedance(),), parts=parts
    )


def _end_fed(size: Sizing) -> Draft:
    """Draft a wire of nearly a half wave, fed through a transformer against a short tail.

    The tail stands for the counterpoise. Moving the feed from the end lowers its resistance, so the
    two lengths are trimmed together for 50 ohms at the transformer. That has the usual turns ratio
    of 7, or the greatest whole one that the wire's resistance can reach.
    """
    # The end of a thick wire never reaches the 2,450 ohms of the usual 49:1 transformer. This
    # rule of thumb for what it can reach is linear in ln(wavelength / radius).
    reachable_ohms = 900 + 550 * (math.log(size.wavelength / size.radius) - 7.2)
    turns = min(7, math.floor(math.sqrt(reachable_ohms / 50)))
    variables = (
        Variable("length", 0.46 * size.wavelength, "the radiator", trim=(0.85, 1.12)),
        Variable("tail", 0.06 * size.wavelength, "the counterpoise", trim=(0.4, 2.5), digits=4),
        _height_variable(size),
        number("ratio", turns**2, "transformer's impedance ratio"),
        Variable("gap", 0.012 * size.wavelength, "the part of the tail that is fed", digits=2),
    )
    wires = """
        GW 1 1 0 -gap height 0 0 height radius
        GW 2 35 0 0 height 0 length height radius
        GW 3 4 0 -tail height 0 -gap height radius
    """
    parts = "' Step-up transformer\nXF -1 1 1 1 50 50*ratio"
    return Draft(
        variables, wires, terminals="-1 1", matcher=feeds.direct, goals=(Impedance(),), parts=parts
    )


def _fan_dipole(size: Sizing) -> Draft:
    """Draft two dipoles on one short feed wire, for the frequency and for twice it.

    Each leg starts a little under a quarter wave of its band. The short legs slope away below the
    long ones to lessen their coupling, and both are trimmed together, since some coupling remains.
    """
    variables = (
        Variable("long", 0.232 * size.wavelength, f"leg for {size.mhz:g} MHz", trim=SLIGHTLY),
        Variable("short", 0.118 * size.wavelength, f"leg for {2 * size.mhz:g} MHz", trim=SLIGHTLY),
        number("spread", 25, "degrees between the legs"),
        _height_variable(size),
        Variable("gap", 0.015 * size.wavelength, "common wire at the feed", digits=2),
    )
    wires = """
        GW 1 1 0 -gap/2 height 0 gap/2 height radius
        ' The lower band
        GW 2 16 0 -gap/2-long height 0 -gap/2 height radius
        GW 3 16 0 gap/2 height 0 gap/2+long height radius
        ' The upper band
        SY out=gap/2+short*cos(spread)
        SY low=height-short*sin(spread)
        GW 4 8 0 -out low 0 -gap/2 height radius
        GW 5 8 0 gap/2 height 0 out low radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.direct, goals=_TWO_BANDS)


def _trap_dipole(size: Sizing) -> Draft:
    """Draft a dipole for twice the frequency, with a trap and a further wire on each end.

    The traps resonate at twice the frequency, where they cut off the outer wires, so `inner` is
    about a quarter wave there. Their coil and capacitor are chosen to have 250 ohms each at
    resonance. On the lower band a trap acts as a loading coil, so each side is less than a quarter
    wave.
    """
    upper_mhz = 2 * size.mhz
    trap_ohms = 250
    variables = (
        Variable("inner", 0.119 * size.wavelength, "feed to trap", trim=(0.7, 1.3)),
        Variable("outer", 0.08 * size.wavelength, "trap to tip", trim=(0.4, 1.6)),
        _height_variable(size),
        Variable(
            "coil",
            feeds.henries(trap_ohms, upper_mhz),
            f"trap, for {upper_mhz:g} MHz",
            quantity="uH",
            digits=4,
        ),
        Variable(
            "cap", feeds.farads(trap_ohms, upper_mhz), "across the coil", quantity="pF", digits=4
        ),
        Variable("body", 0.01 * size.wavelength, "length of a trap", digits=2),
    )
    wires = """
        SY past=inner+body, tip=past+outer
        GW 1 21 0 -inner height 0 inner height radius
        ' The traps
        GW 2 1 0 -past height 0 -inner height radius
        GW 3 1 0 inner height 0 past height radius
        ' The ends, for the lower band
        GW 4 7 0 -tip height 0 -past height radius
        GW 5 7 0 past height 0 tip height radius
    """
    parts = "' Traps with a Q of 200\nLD 6 2 1 1 200 coil cap\nLD 6 3 1 1 200 coil cap"
    return Draft(
        variables, wires, terminals="1 11", matcher=feeds.direct, goals=_TWO_BANDS, parts=parts
    )


def _doublet(size: Sizing) -> Draft:
    """Draft a centre-fed wire of a little over a half wave, on window line to the ground.

    The tuner matches whatever the line presents, so the length is not critical and nothing is
    trimmed. The line has a velocity factor of 0.91, and loses 0.0009 dB/m at 1 MHz.
    """
    variables = (
        Variable("length", 0.55 * size.wavelength, "tip to tip", digits=3),
        _height_variable(size),
        Variable("feeder", size.height, "down to the tuner"),
    )
    wires = "GW 1 25 0 -length/2 height 0 length/2 height radius"
    parts = "' 450 ohm window line\nCL -1 1 1 13 450 feeder 0.91 0.0009"
    return Draft(variables, wires, terminals="-1 1", matcher=feeds.l_network, goals=(), parts=parts)


DESIGNS = (
    Design(
        "dipole",
        "Dipole",
        "A level half-wave wire fed at its centre: the antenna that others are measured against.",
        _dipole,
        height=_WIRE_HEIGHT,
        beam="broadside",
        max_diameter_wl=0.02,
    ),
    Design(
        "inverted-v",
        "Inverted V",
        "A dipole that hangs from one support, with sloping legs that bring it near to 50 ohms.",
        _inverted_v,
        height=Height("the apex", usual=0.5, least=0.04),
        beam="broadside",
    ),
    Design(
        "folded-dipole",
        "Folded dipole",
        "Two half-wave wires joined at their ends, for a wider band and four times the impedance.",
        _folded_dipole,
        height=_WIRE_HEIGHT,
        beam="broadside",
    ),
    Design(
        "off-centre-fed",
        "Off-centre-fed dipole",
        "A half-wave wire fed through a 4:1 balun at the point where it shows 200 ohms.",
        _off_centre_fed,
        height=_WIRE_HEIGHT,
        beam="broadside",
    ),
    Design(
        "end-fed",
        "End-fed half wave",
        "A half-wave wire fed at one end through a step-up transformer, with a short counterpoise.",
        _end_fed,
        height=_WIRE_HEIGHT,
        beam="broadside",
        max_diameter_wl=0.004,
    ),
    Design(
        "fan-dipole",
        "Fan dipole",
        "Two dipoles on one feed, resonant at this frequency and at twice it.",
        _fan_dipole,
        height=Height("the top wire", usual=0.5, least=0.07),
        beam="broadside",
        max_diameter_wl=0.004,
    ),
    Design(
        "trap-dipole",
        "Trap dipole",
        "One shortened wire for this frequency and for twice it, where traps cut off its ends.",
        _trap_dipole,
        height=_WIRE_HEIGHT,
        beam="broadside",
        usual_mhz=(0, 55),
        why_unsuitable=(
            "its traps would need parts too small to make; a fan dipole does the same job"
        ),
        max_diameter_wl=0.004,
    ),
    Design(
        "doublet",
        "Doublet",
        "A centre-fed wire on window line to a tuner, which can be reset for any higher band.",
        _doublet,
        height=_WIRE_HEIGHT,
        beam="broadside",
        usual_mhz=(0, 55),
        why_unsuitable="window line and tuners are seldom used there; a dipole on coax is simpler",
    ),
)
