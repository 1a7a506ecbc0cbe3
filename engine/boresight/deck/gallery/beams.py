"""Antennas with one main lobe. All but the helix beam along +x.

A parasitic element is trimmed until its current has the phase that the design calls for, which
keeps the pattern the same whatever the thickness and the height.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from boresight.deck.gallery import feeds
from boresight.deck.gallery.design import Design, Height, RequiredGround, Sizing
from boresight.deck.gallery.draft import (
    SLIGHTLY,
    WIDELY,
    Draft,
    Goal,
    Impedance,
    Phase,
    RearNull,
    Resonance,
    Variable,
    number,
)

_BOOM_HEIGHT = Height("the boom", usual=0.7, least=0.2, practical=(4.0, 25.0))
_FROM_40_METRES = (6.0, float("inf"))
_TOO_BIG_TO_TURN = "it would be too big to hold up and turn; try a four-square"
_HAIRPIN = "' Hairpin: shorted 300 ohm line on the feed\nCL 1 11 -1 0 300 hairpin"


def _boom_height_variable(size: Sizing) -> Variable:
    return Variable("height", size.height, "of the boom")


def _element_card(tag: int, x: str, length: str) -> str:
    """Return the GW card of an element along y. `x` and `length` are expressions of the deck."""
    return f"GW {tag} 21 {x} -{length}/2 height {x} {length}/2 height radius"


def _element_length(size: Sizing, reactance: float) -> float:
    """Return roughly the length of a lone element that has this reactance, to start trimming.

    Each half is taken as an open line of impedance Z = 120 (ln(wavelength / 4a) - 1) ohms, so that
    X = 50 + pi Z (length / wavelength - 1/2) near a half wave.
    """
    ohms_per_wavelength = math.pi * 120 * (math.log(size.wavelength / (4 * size.radius)) - 1)
    return size.wavelength * (0.5 + (reactance - 50) / ohms_per_wavelength)


class _Parasitic(NamedTuple):
    """A reflector or a director of a Yagi."""

    x: float  # wavelengths ahead of the driven element
    reactance: float  # ohms, by itself; trimming only starts from it
    degrees: float  # by which its current leads the driven element's


def _yagi(size: Sizing, elements: dict[str, _Parasitic], driven_reactance: float) -> Draft:
    """Draft a Yagi from its parasitic elements, which are keyed by their symbols' names.

    The spacings stay as given, and every length is trimmed. The driven element starts short of
    resonance, at `driven_reactance` ohms. That capacitive reactance and the inductive hairpin
    across the feed form an L network, which trimming brings to 50 ohms.
    """
    lengths = [
        Variable("driven", _element_length(size, driven_reactance), "tip to tip", trim=SLIGHTLY)
    ]
    places = []
    wires = [_element_card(1, "0", "driven")]
    phases = []
    for tag, (name, (x, reactance, degrees)) in enumerate(elements.items(), start=2):
        length = _element_length(size, reactance)
        lengths.append(Variable(name, length, "tip to tip", trim=SLIGHTLY))
        remark = f"{'ahead of' if x > 0 else 'behind'} the driven element"
        places.append(Variable(f"{name}_at", abs(x) * size.wavelength, remark, digits=4))
        sign = "-" if x < 0 else ""
        wires.append(_element_card(tag, f"{sign}{name}_at", name))
        phases.append(Phase(tag, degrees))
    variables = (*lengths, *places, _boom_height_variable(size))
    stub = Variable("hairpin", 0.028 * size.wavelength, "matching stub", trim=WIDELY, digits=4)
    goals: tuple[Goal, ...] = (Impedance(), *phases)
    return Draft(
        (*variables, stub),
        "\n".join(wires),
        terminals="1 11",
        matcher=feeds.direct,
        goals=goals,
        parts=_HAIRPIN,
    )


def _yagi_2(size: Sizing) -> Draft:
    """Draft a Yagi with a reflector an eighth of a wave behind the driven element.

    The rear is weakest when the lead of the reflector's current and the 45 degrees of the spacing
    add up to about 180.
    """
    elements = {"reflector": _Parasitic(x=-0.125, reactance=60, degrees=143)}
    return _yagi(size, elements, driven_reactance=-45)


def _yagi_3(size: Sizing) -> Draft:
    """Draft a Yagi with nearly equal spacings, on a boom of a third of a wavelength.

    Its phases give about 7.9 dBi in free space before loss, and 18 dB or more front to back.
    """
    elements = {
        "reflector": _Parasitic(x=-0.17, reactance=70, degrees=130),
        "director": _Parasitic(x=0.16, reactance=-45, degrees=-138),
    }
    return _yagi(size, elements, driven_reactance=-15)


def _yagi_6(size: Sizing) -> Draft:
    """Draft a Yagi on a boom of 1.1 wavelengths, whose directors shorten towards the front.

    Its phases give about 11.8 dBi in free space before loss, and 25 dB or more front to back.
    """
    elements = {
        "reflector": _Parasitic(x=-0.15, reactance=60, degrees=122),
        "director1": _Parasitic(x=0.132, reactance=-20, degrees=-129),
        "director2": _Parasitic(x=0.382, reactance=-29, degrees=110),
        "director3": _Parasitic(x=0.67, reactance=-42, degrees=-21),
        "director4": _Parasitic(x=0.965, reactance=-73, degrees=-147),
    }
    return _yagi(size, elements, driven_reactance=-6)


def _moxon(size: Sizing) -> Draft:
    """Draft L. A. Moxon's rectangle: two elements whose ends are bent towards each other.

    Each element is a little under a half wave with its two tails. The width and the gap between the
    tips follow rules of thumb that are linear in the logarithm of the wire's diameter in
    wavelengths. The tails are trimmed for resonance, and for a phase of the reflector's current
    that cancels the rear.
    """
    wavelength = size.wavelength
    # Thicker tips couple more strongly, so they stand further apart.
    log_diameter = math.log10(2 * size.radius / wavelength)
    variables = (
        Variable("width", (0.338 - 0.006 * log_diameter) * wavelength, "side to side", digits=4),
        Variable("front_tail", 0.052 * wavelength, "driven element's ends", trim=(0.4, 1.6)),
        Variable("rear_tail", 0.069 * wavelength, "reflector's ends", trim=(0.4, 1.6)),
        Variable("gap", (0.031 + 0.005 * log_diameter) * wavelength, "between the tips", digits=3),
        _boom_height_variable(size),
    )
    wires = """
        SY half=width/2, tip=-front_tail-gap
        SY rear=tip-rear_tail
        ' The driven element
        GW 1 21 0 -half height 0 half height radius
        GW 3 4 -front_tail -half height 0 -half height radius
        GW 4 4 0 half height -front_tail half height radius
        ' The reflector
        GW 2 21 rear -half height rear half height radius
        GW 5 4 tip -half height rear -half height radius
        GW 6 4 rear half height tip half height radius
    """
    return Draft(
        variables,
        wires,
        terminals="1 11",
        matcher=feeds.direct,
        goals=(Resonance(), Phase(tag=2, degrees=132)),
    )


def _square_cards(tags: tuple[int, int, int, int], x: str, half: str) -> str:
    """Return the GW cards of an upright square that is centred on the boom.

    `x` and `half`, which is half of a side, are expressions of the deck. The first tag is the
    bottom.
    """
    low, high = f"height-{half}", f"height+{half}"
    corners = [f"-{half} {low}", f"{half} {low}", f"{half} {high}", f"-{half} {high}"]
    sides = zip(tags, corners, [*corners[1:], corners[0]], strict=True)
    return "\n".join(f"GW {tag} 11 {x} {start} {x} {end} radius" for tag, start, end in sides)


def _quad(size: Sizing) -> Draft:
    """Draft two full-wave squares, 0.15 wavelength apart, fed at the middle of the bottom.

    The driven square starts at 1.02 wavelengths round, and the reflector about 7% larger. They are
    trimmed for resonance, and for a phase of the reflector's current that cancels the rear.
    """
    variables = (
        Variable("driven", 0.255 * size.wavelength, "side of the square", trim=SLIGHTLY),
        Variable("reflector", 0.272 * size.wavelength, "side of the square", trim=SLIGHTLY),
        Variable("spacing", 0.15 * size.wavelength, "between the squares", digits=3),
        _boom_height_variable(size),
    )
    wires = f"""
        SY d=driven/2, r=reflector/2
        ' The driven element
        {_square_cards((1, 3, 4, 5), "0", "d")}
        ' The reflector
        {_square_cards((2, 6, 7, 8), "-spacing", "r")}
    """
    return Draft(
        variables,
        wires,
        terminals="1 6",
        matcher=feeds.quarter_wave,
        goals=(Resonance(), Phase(tag=2, degrees=130)),
    )


def _log_periodic(size: Sizing) -> Draft:
    """Draft a log-periodic dipole array for an octave, fed at its shortest element.

    Each element is tau times as long as the one behind it, and stands ahead of it by 2 sigma times
    that one's length (R. L. Carrel, "Analysis and design of the log-periodic dipole antenna",
    1961). The longest is 20% over a half wave at the frequency. Thirteen elements bring the
    shortest to 0.28 wavelength at twice the frequency, so the elements that radiate lie within the
    array over the whole octave. The small sigma keeps the boom under half a wavelength. Nothing is
    trimmed.
    """
    count = 13
    variables = (
        Variable("longest", 0.6 * size.wavelength, "the rear element", digits=4),
        number("tau", 0.885, "each length over the last"),
        number("sigma", 0.06, "spacing over twice the length"),
        number("boom", 250, "ohms of the line along it"),
        Variable("stub", 0.06 * size.wavelength, "shorted, at the rear", digits=3),
        _boom_height_variable(size),
    )
    wires = ["SY apex=2*sigma*longest/(1-tau)", _element_card(1, "0", "longest")]
    for tag in range(2, count + 1):
        wires.append(f"SY l{tag}=longest*tau^{tag - 1}, x{tag}=apex*(1-tau^{tag - 1})")
        wires.append(_element_card(tag, f"x{tag}", f"l{tag}"))
    # A negative impedance on a TL card crosses the line.
    lines = "\n".join(f"TL {tag} 11 {tag + 1} 11 -boom 0" for tag in range(1, count))
    parts = f"' The line crosses between elements\n{lines}\nCL 1 11 -1 0 boom stub"
    return Draft(
        variables,
        "\n".join(wires),
        terminals=f"{count} 11",
        matcher=feeds.transformer,
        goals=(),
        parts=parts,
    )


def _helix(size: Sizing) -> Draft:
    """Draft a helix for the axial mode, on a short stem over a metal sheet.

    That mode needs a circumference of about a wavelength and a pitch angle of 12 to 14 degrees (J.
    D. Kraus, Antennas, 1950). Here they are 1.05 wavelengths and 12.3 degrees. The band is wide, so
    nothing is trimmed, and an L network matches it.
    """
    variables = (
        number("turns", 6, "how many"),
        Variable("across", 0.335 * size.wavelength, "the helix's diameter", digits=3),
        Variable("pitch", 0.23 * size.wavelength, "from turn to turn", digits=3),
        Variable("stem", 0.04 * size.wavelength, "up from the sheet", digits=2),
    )
    wires = """
        SY r=across/2
        GH 2 16*turns pitch turns*pitch r r r r radius
        GM 0 0 0 0 0 0 0 stem
        GW 1 1 r 0 0 r 0 stem radius
    """
    return Draft(variables, wires, terminals="1 1", matcher=feeds.l_network, goals=(), earthed=True)


def _beverage(size: Sizing) -> Draft:
    """Draft a long, low wire that is earthed at both ends and terminated at the far one.

    A wave that travels along a wire of length L has a null behind it at the elevation e where L (1
    + cos e) is a whole number of wavelengths. At 1.56 wavelengths, that is about three for 25
    degrees. The termination starts near the wire's impedance as a line over the ground, and is
    trimmed to deepen that null.
    """
    variables = (
        Variable("length", 1.56 * size.wavelength, "of the level wire", digits=3),
        Variable("height", size.height, "of the level wire"),
        Variable("rod", min(2.0, 0.1 * size.wavelength), "depth of each earth rod", digits=2),
        number("load", 400, "ohms at the far end", trim=(0.1, 2.5)),
    )
    wires = """
        GW 1 3 0 0 0 0 0 height radius
        GW 2 45 0 0 height length 0 height radius
        GW 3 3 length 0 height length 0 0 radius
        ' The earth rods
        GW 4 3 0 0 -rod 0 0 0 radius
        GW 5 3 length 0 0 length 0 -rod radius
    """
    parts = "' The termination\nLD 4 3 2 2 load 0"
    return Draft(
        variables,
        wires,
        terminals="1 2",
        matcher=feeds.transformer,
        goals=(RearNull(elevation=25),),
        parts=parts,
    )


def _yagi_design(count: int, summary: str, draft: Callable[[Sizing], Draft]) -> Design:
    return Design(
        f"yagi-{count}",
        f"Yagi, {count} elements",
        summary,
        draft,
        height=_BOOM_HEIGHT,
        beam="+x",
        tubing=True,
        usual_mhz=_FROM_40_METRES,
        why_unsuitable=_TOO_BIG_TO_TURN,
        max_diameter_wl=0.02,
    )


DESIGNS = (
    _yagi_design(
        2, "A driven element and a reflector on a short boom, with a hairpin match.", _yagi_2
    ),
    _yagi_design(
        3,
        "The classic beam: reflector, driven element and director, with a hairpin match.",
        _yagi_3,
    ),
    _yagi_design(6, "Four directors on a boom of about a wavelength, for a narrow beam.", _yagi_6),
    Design(
        "moxon",
        "Moxon",
        "Two elements with their ends bent together: small, deaf behind, and close to 50 ohms.",
        _moxon,
        height=_BOOM_HEIGHT,
        beam="+x",
        usual_mhz=_FROM_40_METRES,
        why_unsuitable=_TOO_BIG_TO_TURN,
        max_diameter_wl=0.01,
    ),
    Design(
        "quad",
        "Quad, 2 elements",
        "A full-wave square of wire with a slightly larger one behind it as a reflector.",
        _quad,
        height=_BOOM_HEIGHT,
        beam="+x",
        usual_mhz=_FROM_40_METRES,
        why_unsuitable=_TOO_BIG_TO_TURN,
    ),
    Design(
        "log-periodic",
        "Log-periodic",
        "Thirteen dipoles on a crossed line, which keep one beam from this frequency to twice it.",
        _log_periodic,
        height=_BOOM_HEIGHT,
        beam="+x",
        tubing=True,
        usual_mhz=_FROM_40_METRES,
        why_unsuitable=_TOO_BIG_TO_TURN,
    ),
    Design(
        "helix",
        "Helix",
        "Six turns on a metal sheet, beaming right-hand circular polarisation along their axis.",
        _helix,
        height=None,
        beam="up",
        tubing=True,
        required_ground=RequiredGround.METAL_SHEET,
        usual_mhz=(100, float("inf")),
        why_unsuitable="it would be too big to build, at a wavelength and a half long; try a Yagi",
        max_diameter_wl=0.02,
    ),
    Design(
        "beverage",
        "Beverage",
        "A long, low, terminated wire for receiving: its gain is poor, but it hears one way only.",
        _beverage,
        height=Height("the wire", usual=0.025, least=0.003, most=0.1, practical=(0.0, 2.5)),
        beam="+x",
        required_ground=RequiredGround.SOIL,
        usual_mhz=(0, 15),
        why_unsuitable="its loss would bury weak signals in the receiver's own noise; try a Yagi",
        max_diameter_wl=0.004,
    ),
)
