"""Antennas with one main lobe. All but the helix beam along +x.

A parasitic element is trimmed until its current has the phase that the design calls for, which
keeps the pattern the same whatever the thickness and the height.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from boresight.deck.gallery import feeds
from boresight.deck.gallery.design import Design, Footing, Height, Sizing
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


def _boom_height(size: Sizing) -> Variable:
    return Variable("height", size.height, "of the boom")


def _element(tag: int, x: str, length: str) -> str:
    return f"GW {tag} 21 {x} -{length}/2 height {x} {length}/2 height radius"


def _element_length(size: Sizing, reactance: float) -> float:
    """Return roughly the length of a lone element that has this reactance, to start trimming.

    Each half is taken as an open line of impedance Z = 120 (ln(wavelength / 4a) - 1) ohms, so that
    X = 50 + pi Z (length / wavelength - 1/2) near a half wave.
    """
    ohms_a_wavelength = math.pi * 120 * (math.log(size.wavelength / (4 * size.radius)) - 1)
    return size.wavelength * (0.5 + (reactance - 50) / ohms_a_wavelength)


class _Parasitic(NamedTuple):
    x: float  # wavelengths ahead of the driven element
    reactance: float  # ohms, by itself; trimming only starts from it
    degrees: float  # by which its current leads the driven element's


def _yagi(size: Sizing, elements: dict[str, _Parasitic], driven_ohms: float) -> Draft:
    lengths = [Variable("driven", _element_length(size, driven_ohms), "tip to tip", SLIGHTLY)]
    places, wires, phases = [], [_element(1, "0", "driven")], []
    for tag, (name, (x, reactance, degrees)) in enumerate(elements.items(), 2):
        lengths.append(Variable(name, _element_length(size, reactance), "tip to tip", SLIGHTLY))
        remark = f"{'ahead of' if x > 0 else 'behind'} the driven element"
        places.append(Variable(f"{name}_at", abs(x) * size.wavelength, remark, digits=4))
        wires.append(_element(tag, f"{'-' * (x < 0)}{name}_at", name))
        phases.append(Phase(tag, degrees))
    variables = (*lengths, *places, _boom_height(size))
    stub = Variable("hairpin", 0.028 * size.wavelength, "matching stub", WIDELY, digits=4)
    goals: tuple[Goal, ...] = (Impedance(), *phases)
    return Draft((*variables, stub), "\n".join(wires), "1 11", feeds.direct, goals, _HAIRPIN)


def _yagi_2(size: Sizing) -> Draft:
    return _yagi(size, {"reflector": _Parasitic(-0.125, 60, 143)}, -45)


def _yagi_3(size: Sizing) -> Draft:
    elements = {"reflector": _Parasitic(-0.17, 70, 130), "director": _Parasitic(0.16, -45, -138)}
    return _yagi(size, elements, -15)


def _yagi_6(size: Sizing) -> Draft:
    elements = {
        "reflector": _Parasitic(-0.15, 60, 122),
        "director1": _Parasitic(0.132, -20, -129),
        "director2": _Parasitic(0.382, -29, 110),
        "director3": _Parasitic(0.67, -42, -21),
        "director4": _Parasitic(0.965, -73, -147),
    }
    return _yagi(size, elements, -6)


def _moxon(size: Sizing) -> Draft:
    wavelength = size.wavelength
    # Thicker tips couple more strongly, so they stand further apart.
    thickness = math.log10(2 * size.radius / wavelength)
    variables = (
        Variable("width", (0.338 - 0.006 * thickness) * wavelength, "side to side", digits=4),
        Variable("front_tail", 0.052 * wavelength, "driven element's ends", (0.4, 1.6)),
        Variable("rear_tail", 0.069 * wavelength, "reflector's ends", (0.4, 1.6)),
        Variable("gap", (0.031 + 0.005 * thickness) * wavelength, "between the tips", digits=3),
        _boom_height(size),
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
    return Draft(variables, wires, "1 11", feeds.direct, (Resonance(), Phase(2, 132)))


def _square(tags: tuple[int, int, int, int], x: str, half: str) -> str:
    low, high = f"height-{half}", f"height+{half}"
    corners = [f"-{half} {low}", f"{half} {low}", f"{half} {high}", f"-{half} {high}"]
    sides = zip(tags, corners, [*corners[1:], corners[0]], strict=True)
    return "\n".join(f"GW {tag} 11 {x} {start} {x} {end} radius" for tag, start, end in sides)


def _quad(size: Sizing) -> Draft:
    variables = (
        Variable("driven", 0.255 * size.wavelength, "side of the square", SLIGHTLY),
        Variable("reflector", 0.272 * size.wavelength, "side of the square", SLIGHTLY),
        Variable("spacing", 0.15 * size.wavelength, "between the squares", digits=3),
        _boom_height(size),
    )
    wires = f"""
        SY d=driven/2, r=reflector/2
        ' The driven element
        {_square((1, 3, 4, 5), "0", "d")}
        ' The reflector
        {_square((2, 6, 7, 8), "-spacing", "r")}
    """
    return Draft(variables, wires, "1 6", feeds.quarter_wave, (Resonance(), Phase(2, 130)))


def _log_periodic(size: Sizing) -> Draft:
    count = 13
    variables = (
        Variable("longest", 0.6 * size.wavelength, "the rear element", digits=4),
        number("tau", 0.885, "each length over the last"),
        number("sigma", 0.06, "spacing over twice the length"),
        number("boom", 250, "ohms of the line along it"),
        Variable("stub", 0.06 * size.wavelength, "shorted, at the rear", digits=3),
        _boom_height(size),
    )
    wires = ["SY apex=2*sigma*longest/(1-tau)", _element(1, "0", "longest")]
    for tag in range(2, count + 1):
        wires.append(f"SY l{tag}=longest*tau^{tag - 1}, x{tag}=apex*(1-tau^{tag - 1})")
        wires.append(_element(tag, f"x{tag}", f"l{tag}"))
    lines = "\n".join(f"TL {tag} 11 {tag + 1} 11 -boom 0" for tag in range(1, count))
    parts = f"' The line crosses between elements\n{lines}\nCL 1 11 -1 0 boom stub"
    return Draft(variables, "\n".join(wires), f"{count} 11", feeds.transformer, (), parts)


def _helix(size: Sizing) -> Draft:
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
    return Draft(variables, wires, "1 1", feeds.l_network, (), earthed=True)


def _beverage(size: Sizing) -> Draft:
    variables = (
        Variable("length", 1.56 * size.wavelength, "of the level wire", digits=3),
        Variable("height", size.height, "of the level wire"),
        Variable("rod", min(2.0, 0.1 * size.wavelength), "depth of each earth rod", digits=2),
        number("load", 400, "ohms at the far end", (0.1, 2.5)),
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
    return Draft(variables, wires, "1 2", feeds.transformer, (RearNull(25),), parts)


def _yagi_design(count: int, summary: str, draft: Callable[[Sizing], Draft]) -> Design:
    return Design(
        f"yagi-{count}",
        f"Yagi, {count} elements",
        summary,
        draft,
        _BOOM_HEIGHT,
        "+x",
        tubing=True,
        usual_mhz=_FROM_40_METRES,
        elsewhere=_TOO_BIG_TO_TURN,
        thickest=0.02,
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
        _BOOM_HEIGHT,
        "+x",
        usual_mhz=_FROM_40_METRES,
        elsewhere=_TOO_BIG_TO_TURN,
        thickest=0.01,
    ),
    Design(
        "quad",
        "Quad, 2 elements",
        "A full-wave square of wire with a slightly larger one behind it as a reflector.",
        _quad,
        _BOOM_HEIGHT,
        "+x",
        usual_mhz=_FROM_40_METRES,
        elsewhere=_TOO_BIG_TO_TURN,
    ),
    Design(
        "log-periodic",
        "Log-periodic",
        "Thirteen dipoles on a crossed line, which keep one beam from this frequency to twice it.",
        _log_periodic,
        _BOOM_HEIGHT,
        "+x",
        tubing=True,
        usual_mhz=_FROM_40_METRES,
        elsewhere=_TOO_BIG_TO_TURN,
    ),
    Design(
        "helix",
        "Helix",
        "Six turns on a metal sheet, beaming right-hand circular polarisation along their axis.",
        _helix,
        None,
        "up",
        tubing=True,
        footing=Footing.PLANE,
        usual_mhz=(100, float("inf")),
        elsewhere="it would be too big to build, at a wavelength and a half long; try a Yagi",
        thickest=0.02,
    ),
    Design(
        "beverage",
        "Beverage",
        "A long, low, terminated wire for receiving: its gain is poor, but it hears one way only.",
        _beverage,
        Height("the wire", usual=0.025, least=0.003, most=0.1, practical=(0.0, 2.5)),
        "+x",
        footing=Footing.SOIL,
        usual_mhz=(0, 15),
        elsewhere="its loss would bury weak signals in the receiver's own noise; try a Yagi",
        thickest=0.004,
    ),
)
