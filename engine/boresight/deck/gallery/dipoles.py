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

_TWO_BANDS = (Resonance(), Resonance(2))
_WIRE_HEIGHT = Height("the wire", usual=0.5, least=0.02)


def _height(size: Sizing) -> Variable:
    return Variable("height", size.height, "above the ground")


def _dipole(size: Sizing) -> Draft:
    length = Variable("length", 0.48 * size.wavelength, "tip to tip", SLIGHTLY)
    wires = "GW 1 21 0 -length/2 height 0 length/2 height radius"
    return Draft((length, _height(size)), wires, "1 11", feeds.direct)


def _inverted_v(size: Sizing) -> Draft:
    leg = 0.232 * size.wavelength
    # Under a low apex the legs are flatter, so that the ends stay well clear of the ground.
    droop = min(40, math.floor(math.degrees(math.asin(min(1, 0.7 * size.height / leg)))))
    variables = (
        Variable("leg", leg, "each sloping wire", SLIGHTLY),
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
    return Draft(variables, wires, "1 1", feeds.direct)


def _folded_dipole(size: Sizing) -> Draft:
    spacing = max(0.004 * size.wavelength, 12 * size.radius)
    variables = (
        Variable("length", 0.475 * size.wavelength - spacing, "tip to tip", SLIGHTLY),
        Variable("spacing", spacing, "between the wires", digits=2),
        _height(size),
    )
    wires = """
        SY tip=length/2, top=height+spacing
        GW 1 31 0 -tip height 0 tip height radius
        GW 2 31 0 -tip top 0 tip top radius
        ' The joins at the ends
        GW 3 1 0 -tip height 0 -tip top radius
        GW 4 1 0 tip height 0 tip top radius
    """
    return Draft(variables, wires, "-1 1", feeds.direct, parts="' 4:1 balun\nXF -1 1 1 16 50 200")


def _off_centre_fed(size: Sizing) -> Draft:
    variables = (
        Variable("length", 0.48 * size.wavelength, "tip to tip", SLIGHTLY),
        number("share", 0.2, "of it on the short side", (0.5, 2.0)),
        _height(size),
    )
    wires = """
        SY short=share*length, long=length-short
        SY gap=length/80
        GW 1 1 0 -gap height 0 gap height radius
        GW 2 8 0 -short height 0 -gap height radius
        GW 3 28 0 gap height 0 long height radius
    """
    parts = "' 4:1 balun\nXF -1 1 1 1 50 200"
    return Draft(variables, wires, "-1 1", feeds.direct, (Impedance(),), parts)


def _end_fed(size: Sizing) -> Draft:
    # The end of a thick wire never reaches the 2,450 ohms of the usual 49:1 transformer.
    reachable_ohms = 900 + 550 * (math.log(size.wavelength / size.radius) - 7.2)
    turns = min(7, math.floor(math.sqrt(reachable_ohms / 50)))
    variables = (
        Variable("length", 0.46 * size.wavelength, "the radiator", (0.85, 1.12)),
        Variable("tail", 0.06 * size.wavelength, "the counterpoise", (0.4, 2.5), digits=4),
        _height(size),
        number("ratio", turns**2, "transformer's impedance ratio"),
        Variable("gap", 0.012 * size.wavelength, "the part of the tail that is fed", digits=2),
    )
    wires = """
        GW 1 1 0 -gap height 0 0 height radius
        GW 2 35 0 0 height 0 length height radius
        GW 3 4 0 -tail height 0 -gap height radius
    """
    parts = "' Step-up transformer\nXF -1 1 1 1 50 50*ratio"
    return Draft(variables, wires, "-1 1", feeds.direct, (Impedance(),), parts)


def _fan_dipole(size: Sizing) -> Draft:
    variables = (
        Variable("long", 0.232 * size.wavelength, f"leg for {size.mhz:g} MHz", SLIGHTLY),
        Variable("short", 0.118 * size.wavelength, f"leg for {2 * size.mhz:g} MHz", SLIGHTLY),
        number("spread", 25, "degrees between the legs"),
        _height(size),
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
    return Draft(variables, wires, "1 1", feeds.direct, _TWO_BANDS)


def _trap_dipole(size: Sizing) -> Draft:
    upper, trap_ohms = 2 * size.mhz, 250
    variables = (
        Variable("inner", 0.119 * size.wavelength, "feed to trap", (0.7, 1.3)),
        Variable("outer", 0.08 * size.wavelength, "trap to tip", (0.4, 1.6)),
        _height(size),
        Variable(
            "coil", feeds.henries(trap_ohms, upper), f"trap, for {upper:g} MHz", None, "uH", 4
        ),
        Variable("cap", feeds.farads(trap_ohms, upper), "across the coil", None, "pF", 4),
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
    return Draft(variables, wires, "1 11", feeds.direct, _TWO_BANDS, parts)


def _doublet(size: Sizing) -> Draft:
    variables = (
        Variable("length", 0.55 * size.wavelength, "tip to tip", digits=3),
        _height(size),
        Variable("feeder", size.height, "down to the tuner"),
    )
    wires = "GW 1 25 0 -length/2 height 0 length/2 height radius"
    parts = "' 450 ohm window line\nCL -1 1 1 13 450 feeder 0.91 0.0009"
    return Draft(variables, wires, "-1 1", feeds.l_network, (), parts)


DESIGNS = (
    Design(
        "dipole",
        "Dipole",
        "A level half-wave wire fed at its centre: the antenna that others are measured against.",
        _dipole,
        _WIRE_HEIGHT,
        "broadside",
        thickest=0.02,
    ),
    Design(
        "inverted-v",
        "Inverted V",
        "A dipole that hangs from one support, with sloping legs that bring it near to 50 ohms.",
        _inverted_v,
        Height("the apex", usual=0.5, least=0.04),
        "broadside",
    ),
    Design(
        "folded-dipole",
        "Folded dipole",
        "Two half-wave wires joined at their ends, for a wider band and four times the impedance.",
        _folded_dipole,
        _WIRE_HEIGHT,
        "broadside",
    ),
    Design(
        "off-centre-fed",
        "Off-centre-fed dipole",
        "A half-wave wire fed through a 4:1 balun at the point where it shows 200 ohms.",
        _off_centre_fed,
        _WIRE_HEIGHT,
        "broadside",
    ),
    Design(
        "end-fed",
        "End-fed half wave",
        "A half-wave wire fed at one end through a step-up transformer, with a short counterpoise.",
        _end_fed,
        _WIRE_HEIGHT,
        "broadside",
        thickest=0.004,
    ),
    Design(
        "fan-dipole",
        "Fan dipole",
        "Two dipoles on one feed, resonant at this frequency and at twice it.",
        _fan_dipole,
        Height("the top wire", usual=0.5, least=0.07),
        "broadside",
        thickest=0.004,
    ),
    Design(
        "trap-dipole",
        "Trap dipole",
        "One shortened wire for this frequency and for twice it, where traps cut off its ends.",
        _trap_dipole,
        _WIRE_HEIGHT,
        "broadside",
        usual_mhz=(0, 55),
        elsewhere="its traps would need parts too small to make; a fan dipole does the same job",
        thickest=0.004,
    ),
    Design(
        "doublet",
        "Doublet",
        "A centre-fed wire on window line to a tuner, which can be reset for any higher band.",
        _doublet,
        _WIRE_HEIGHT,
        "broadside",
        usual_mhz=(0, 55),
        elsewhere="window line and tuners are seldom used there; a dipole on coax is simpler",
    ),
)
