"""Vertical antennas, alone and phased."""

from boresight.deck.gallery import feeds
from boresight.deck.gallery.design import Design, Height, RequiredGround, Sizing
from boresight.deck.gallery.draft import (
    SLIGHTLY,
    WIDELY,
    Draft,
    Impedance,
    Phase,
    Variable,
    number,
)

_RADIALS_HEIGHT = Height("the radials", usual=0.05, least=0.005, practical=(2.0, 3.0))
_TOO_SMALL_FOR_THE_GROUND = (
    "an antenna so small would be lost among whatever stands on the ground; "
    "put a ground plane or a Yagi on a mast"
)


def _raised_radials(size: Sizing) -> Draft:
    """Draft an upright and four level radials, each just under a quarter wave.

    Raised radials are part of the resonant antenna, but only the upright is trimmed. The resistance
    is well under 50 ohms, so an L network matches it.
    """
    variables = (
        Variable("mast", 0.245 * size.wavelength, "the upright", trim=SLIGHTLY),
        Variable("radial", 0.245 * size.wavelength, "each radial", digits=3),
        number("radials", 4, "how many"),
        Variable("height", size.height, "of the radials"),
    )
    wires = """
        GW 2 12 0 0 height radial 0 height radius
        GR 0 radials
        GW 1 12 0 0 height 0 0 height+mast radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.l_network)


def _buried_radials(size: Sizing) -> Draft:
    """Draft an upright of just under a quarter wave, on sixteen buried radials.

    The soil damps buried radials, so their length is not critical, and a fifth of a wavelength is
    taken. They lie 5 cm deep, or less where the wave is short, but at least four diameters down.
    """
    depth = max(min(0.05, 0.02 * size.wavelength), 8 * size.radius)
    variables = (
        Variable("mast", 0.24 * size.wavelength, "the upright", trim=SLIGHTLY),
        Variable("radial", 0.2 * size.wavelength, "each radial", digits=2),
        number("radials", 16, "how many"),
        Variable("depth", depth, "of the radials", digits=2),
    )
    wires = """
        GW 2 10 0 0 -depth radial 0 -depth radius
        GR 0 radials
        ' Up through the surface
        GW 3 1 0 0 -depth 0 0 0 radius
        GW 1 15 0 0 0 0 0 mast radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.direct)


def _ground_plane(size: Sizing) -> Draft:
    """Draft a whip and four sloping radials, each a little under a quarter wave.

    Radials that slope radiate with the whip, and a droop of 40 degrees raises the resistance to
    about 50 ohms.
    """
    variables = (
        Variable("whip", 0.228 * size.wavelength, "the upright", trim=SLIGHTLY),
        Variable("radial", 0.24 * size.wavelength, "each radial", digits=3),
        number("droop", 40, "degrees below level"),
        Variable("height", size.height, "of the feed"),
    )
    wires = """
        SY out=radial*cos(droop)
        SY low=height-radial*sin(droop)
        GW 2 11 0 0 height out 0 low radius
        GR 0 4
        GW 1 11 0 0 height 0 0 height+whip radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.direct)


def _five_eighths(size: Sizing) -> Draft:
    """Draft a whip of just under five eighths of a wave, on four quarter-wave radials.

    At about that length the gain at the horizon is greatest; a longer whip puts its power into a
    high lobe. It is not resonant, so nothing is trimmed, and the L network cancels its reactance.
    """
    variables = (
        Variable("whip", 0.61 * size.wavelength, "the upright", digits=3),
        Variable("radial", 0.25 * size.wavelength, "each radial", digits=3),
        Variable("height", size.height, "of the radials"),
    )
    wires = """
        GW 2 11 0 0 height radial 0 height radius
        GR 0 4
        GW 1 27 0 0 height 0 0 height+whip radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.l_network, goals=())


def _inverted_l(size: Sizing) -> Draft:
    """Draft a wire of just over a quarter wave that bends at the given height.

    The level top takes whatever length the upright leaves, and is trimmed. The four radials are
    just under a quarter wave long, and 2 m up, or less where the wave is short.
    """
    base = min(2.0, 0.02 * size.wavelength)
    top = 0.255 * size.wavelength - (size.height - base)
    variables = (
        Variable("top", top, "the level wire", trim=(0.1, 2.0)),
        Variable("height", size.height, "of the bend"),
        Variable("base", base, "height of the radials", digits=2),
        Variable("radial", 0.245 * size.wavelength, "each radial", digits=3),
    )
    wires = """
        ' Four raised radials
        GW 3 12 0 0 base radial*cos(45) radial*sin(45) base radius
        GR 0 4
        GW 1 9 0 0 base 0 0 height radius
        GW 2 6 0 0 height 0 top height radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.l_network)


def _j_pole(size: Sizing) -> Draft:
    """Draft a half-wave radiator on top of one leg of a shorted quarter-wave stub.

    The stub's resistance rises from nothing at the short to that of the radiator's end at the top,
    so a point near the bottom shows 50 ohms. The stub's length and that tap are trimmed together.
    The legs are at least five diameters apart.
    """
    spacing = max(0.012 * size.wavelength, 10 * size.radius)
    variables = (
        Variable("radiator", 0.465 * size.wavelength, "above the stub", digits=3),
        Variable("stub", 0.24 * size.wavelength, "the short leg", trim=SLIGHTLY),
        Variable("tap", 0.018 * size.wavelength, "feed, above the bottom", trim=(0.25, 4.0)),
        Variable("spacing", spacing, "between the legs", digits=2),
        Variable("height", size.height, "of the bottom"),
    )
    wires = """
        SY feed=height+tap, mouth=height+stub
        GW 1 1 0 0 feed 0 spacing feed radius
        GW 2 1 0 0 height 0 spacing height radius
        ' The long leg
        GW 3 1 0 0 height 0 0 feed radius
        GW 4 14 0 0 feed 0 0 mouth radius
        GW 5 25 0 0 mouth 0 0 mouth+radiator radius
        ' The short leg
        GW 6 1 0 spacing height 0 spacing feed radius
        GW 7 14 0 spacing feed 0 spacing mouth radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.direct, goals=(Impedance(),))


def _half_square(size: Sizing) -> Draft:
    """Draft two hanging wires of about a quarter wave, joined by a top of about a half wave.

    The top puts the two uprights in phase, and its own radiation largely cancels. The current is
    greatest at the corners, so one of them is fed. The uprights are trimmed.
    """
    variables = (
        Variable("leg", 0.265 * size.wavelength, "each upright", trim=(0.8, 1.13)),
        Variable("span", 0.49 * size.wavelength, "the top wire", digits=3),
        Variable("height", size.height, "of the top wire"),
    )
    wires = """
        SY end=span/2, low=height-leg
        GW 1 13 0 -end height 0 -end low radius
        GW 2 23 0 -end height 0 end height radius
        GW 3 13 0 end height 0 end low radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.direct)


def _four_square(size: Sizing) -> Draft:
    """Draft four uprights of about a quarter wave, on a square with quarter-wave sides.

    The currents are to be equal, with the two sides lagging the rear by 90 degrees and the front by
    180. Quarter-wave lines force each mast's current to follow the voltage at their far end,
    whatever the mast's impedance. The front's line is a half wave longer, and an L network delays
    the sides. Only that network's coil and capacitor are trimmed, from 60 and 45 ohms.
    """
    velocity = 0.82  # the velocity factor of foam coax
    variables = (
        Variable("mast", 0.24 * size.wavelength, "each upright", digits=3),
        Variable("side", 0.25 * size.wavelength, "of the square", digits=3),
        number("loss", 5, "ohms in each set of radials"),
        Variable("line", velocity * size.wavelength / 4, "quarter wave of foam coax"),
        Variable(
            "lag_l",
            feeds.henries(60, size.mhz),
            "phasing coil",
            trim=WIDELY,
            quantity="uH",
            digits=4,
        ),
        Variable(
            "lag_c",
            feeds.farads(45, size.mhz),
            "phasing capacitor",
            trim=WIDELY,
            quantity="pF",
            digits=4,
        ),
    )
    wires = """
        SY corner=side/sqr(2)
        ' The rear, the two sides and the front
        GW 1 12 -corner 0 0 -corner 0 mast radius
        GW 2 12 0 -corner 0 0 -corner mast radius
        GW 3 12 0 corner 0 0 corner mast radius
        GW 4 12 corner 0 0 corner 0 mast radius
    """
    parts = f"""
        LD 4 1 1 1 loss 0
        LD 4 2 1 1 loss 0
        LD 4 3 1 1 loss 0
        LD 4 4 1 1 loss 0
        ' The rear, and the front half a wave later
        CL -1 1 1 1 75 line {velocity}
        CL -1 1 4 1 75 3*line {velocity}
        ' The sides lag the rear by 90 degrees
        LN -1 1 -1 2 lag_l 0 0 lag_c
        CL -1 2 2 1 75 line {velocity}
        CL -1 2 3 1 75 line {velocity}
    """
    goals = (Phase(tag=2, degrees=-90, equal=True),)
    return Draft(
        variables,
        wires,
        terminals="-1 1",
        matcher=feeds.l_network,
        goals=goals,
        parts=parts,
        earthed=True,
    )


DESIGNS = (
    Design(
        "vertical-raised-radials",
        "Vertical, raised radials",
        "A quarter-wave upright on four level radials that are held clear of the soil.",
        _raised_radials,
        height=_RADIALS_HEIGHT,
        beam="all round",
    ),
    Design(
        "vertical-buried-radials",
        "Vertical, buried radials",
        "A quarter-wave upright on sixteen radials in the soil, whose loss is solved in full.",
        _buried_radials,
        height=None,
        beam="all round",
        required_ground=RequiredGround.SOIL,
        usual_mhz=(0, 30),
        why_unsuitable=_TOO_SMALL_FOR_THE_GROUND,
        max_diameter_wl=0.004,
    ),
    Design(
        "ground-plane",
        "Ground plane",
        "A quarter-wave whip on a mast, with four sloping radials that bring it near to 50 ohms.",
        _ground_plane,
        height=Height("the feed", usual=0.3, least=0.17),
        beam="all round",
        usual_mhz=(6, float("inf")),
        why_unsuitable="it would need a very tall mast; a vertical on raised radials does not",
    ),
    Design(
        "five-eighths",
        "Five-eighths vertical",
        "A longer whip on four radials, matched at its base, for more gain near the horizon.",
        _five_eighths,
        height=_RADIALS_HEIGHT,
        beam="all round",
        tubing=True,
        usual_mhz=(6, float("inf")),
        why_unsuitable="it would be as tall as a broadcast mast; try an inverted L",
    ),
    Design(
        "inverted-l",
        "Inverted L",
        "A quarter-wave wire that goes up as far as it can and then along, on raised radials.",
        _inverted_l,
        height=Height("the bend", usual=0.17, least=0.06, most=0.23, practical=(0.0, 18.0)),
        beam="all round",
        usual_mhz=(0, 30),
        why_unsuitable="a whole quarter wave stands up easily there, so the bend gains nothing",
        max_diameter_wl=0.004,
    ),
    Design(
        "j-pole",
        "J-pole",
        "An upright half wave, fed at its end by a tapped quarter-wave stub, with no radials.",
        _j_pole,
        height=Height("the bottom", usual=0.25, least=0.01, practical=(3.0, 5.0)),
        beam="all round",
        tubing=True,
        usual_mhz=(14, float("inf")),
        why_unsuitable="it would be far too tall, at three quarters of a wave; try an inverted L",
    ),
    Design(
        "half-square",
        "Half square",
        "Two hanging quarter waves joined by a half wave and fed at a corner, for low angles.",
        _half_square,
        height=Height("the top wire", usual=0.35, least=0.305),
        beam="broadside",
        usual_mhz=(3, float("inf")),
        why_unsuitable="it would need two very tall supports; try an inverted L",
    ),
    Design(
        "four-square",
        "Four-square",
        "Four quarter-wave uprights, phased by lines and an L network to beam along a diagonal.",
        _four_square,
        height=None,
        beam="+x",
        required_ground=RequiredGround.SOIL_OR_PERFECT,
        usual_mhz=(0, 30),
        why_unsuitable=_TOO_SMALL_FOR_THE_GROUND,
    ),
)
