"""Closed loops, large and small.

A full-wave loop resonates when it is about 5% more than a wavelength round, so the large loops
start at about that size. They show 100 ohms or more, which suits a quarter-wave section of coax.
"""

import math

from boresight.constants import ETA
from boresight.deck.gallery import feeds
from boresight.deck.gallery.design import Design, Height, Sizing
from boresight.deck.gallery.draft import SLIGHTLY, Draft, Variable
from boresight.solver_names import NEC2

_BOTTOM_HEIGHT = Height("the bottom wire", usual=0.3, least=0.01, practical=(3.0, 10.0))
_TOO_TALL = "it would need a very tall support; try a horizontal loop"


def _square_loop(size: Sizing) -> Draft:
    """Draft an upright square, 1.06 wavelengths round, fed at the middle of its bottom wire."""
    variables = (
        Variable("side", 0.265 * size.wavelength, "of the square", trim=SLIGHTLY),
        Variable("height", size.height, "of the bottom wire"),
    )
    wires = """
        SY half=side/2, top=height+side
        GW 1 11 0 -half height 0 half height radius
        GW 2 11 0 half height 0 half top radius
        GW 3 11 0 half top 0 -half top radius
        GW 4 11 0 -half top 0 -half height radius
    """
    return Draft(variables, wires, terminals="1 6", matcher=feeds.quarter_wave)


def _delta_loop(size: Sizing) -> Draft:
    """Draft an equilateral triangle, 1.065 wavelengths round, with its apex at the top."""
    variables = (
        Variable("side", 0.355 * size.wavelength, "of the triangle", trim=SLIGHTLY),
        Variable("height", size.height, "of the bottom wire"),
    )
    wires = """
        SY half=side/2, apex=height+side*sin(60)
        GW 1 15 0 -half height 0 half height radius
        GW 2 15 0 half height 0 0 apex radius
        GW 3 15 0 0 apex 0 -half height radius
    """
    return Draft(variables, wires, terminals="1 8", matcher=feeds.quarter_wave)


def _horizontal_loop(size: Sizing) -> Draft:
    """Draft a level square, about 1.05 wavelengths round, fed at the middle of one side."""
    variables = (
        Variable("side", 0.262 * size.wavelength, "of the square", trim=SLIGHTLY),
        Variable("height", size.height, "above the ground"),
    )
    wires = """
        SY half=side/2
        GW 1 11 -half -half height -half half height radius
        ' The other three sides
        GR 1 4
    """
    return Draft(variables, wires, terminals="1 6", matcher=feeds.quarter_wave)


def _magnetic_loop(size: Sizing) -> Draft:
    """Draft an upright ring that is fed at the bottom and tuned by a capacitor at the top.

    It is under a fifth of a wavelength round, so that its current is nearly uniform, and at most 4
    m across. The capacitor starts at nine tenths of what would resonate with the ring's inductance,
    since the ring has some capacitance of its own.
    """
    across = min(0.06 * size.wavelength, 4.0)
    # A ring of radius b, of wire of radius a, has the inductance mu b (ln(8 b / a) - 2),
    # and omega mu is 2 pi eta / wavelength.
    reactance = ETA * math.pi * across / size.wavelength * (math.log(4 * across / size.radius) - 2)
    variables = (
        Variable("across", across, "the loop's diameter", digits=2),
        Variable("height", size.height, "of the bottom"),
        Variable(
            "cap",
            0.9 * feeds.farads(reactance, size.mhz),
            "tuning",
            trim=(0.3, 1.5),
            quantity="pF",
            digits=7,
        ),
    )
    wires = """
        ' A ring with segment 1 at the bottom
        GA 1 16 across/2 -101.25 258.75 radius
        GM 0 0 0 0 0 0 0 height+across/2
    """
    parts = "' The capacitor, with a Q of 2000\nLQ 0 1 9 9 0 0 cap 0 2000"
    return Draft(variables, wires, terminals="1 1", matcher=feeds.coupling_loop, parts=parts)


DESIGNS = (
    Design(
        "square-loop",
        "Square loop",
        "An upright full-wave square fed at the bottom, with a little more gain than a dipole.",
        _square_loop,
        height=_BOTTOM_HEIGHT,
        beam="broadside",
        usual_mhz=(3, float("inf")),
        why_unsuitable=_TOO_TALL,
    ),
    Design(
        "delta-loop",
        "Delta loop",
        "A full-wave triangle that hangs from one support, fed at the middle of its base.",
        _delta_loop,
        height=_BOTTOM_HEIGHT,
        beam="broadside",
        usual_mhz=(3, float("inf")),
        why_unsuitable=_TOO_TALL,
    ),
    Design(
        "horizontal-loop",
        "Horizontal loop",
        "A level full-wave square that, hung low, sends its power upwards for regional contacts.",
        _horizontal_loop,
        height=Height("the loop", usual=0.17, least=0.02, practical=(0.0, 15.0)),
        beam="up",
        usual_mhz=(0, 30),
        why_unsuitable="what it sends upwards does not come back from the ionosphere",
    ),
    Design(
        "magnetic-loop",
        "Magnetic loop",
        "A small ring of tube tuned by a capacitor: it fits anywhere, but its band is very narrow.",
        _magnetic_loop,
        height=Height("the bottom", usual=0.1, least=0.003, practical=(1.5, 2.0)),
        beam="broadside",
        tubing=True,
        usual_mhz=(0, 150),
        why_unsuitable="it would be the size of a coin, and its capacitor too small to make",
        max_diameter_wl=0.005,
        # Its resistance is so small that the Galerkin solver's mesh shifts the tuning by more than
        # that. NEC-2's method has no mesh of its own, and agrees on the frequency to 0.5%.
        solver=NEC2,
    ),
)
