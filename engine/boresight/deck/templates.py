"""Six plain decks that are sized for a frequency by fixed factors, with no solve.

`boresight.deck.gallery` has many more designs, which are trimmed by solving.
"""

from collections.abc import Callable

from boresight.constants import LIGHT_SPEED
from boresight.problems import fault

Size = Callable[[float], str]  # wavelengths to metres, as text

_SOIL = "GN 2 0 0 0 13 0.005"


def _dipole(metres: Size) -> str:
    return f"""CM Half-wave dipole in free space
CE
SY half={metres(0.2425)}, radius={metres(5e-5)}
GW 1 21 0 -half 0 0 half 0 radius
GE 0
EX 0 1 11 0 1 0
Z0 75"""


def _inverted_v(metres: Size) -> str:
    return f"""CM Inverted V over average soil
CE
SY leg={metres(0.2367)}, apex={metres(0.5)}, droop=40
SY radius={metres(5e-5)}, feed={metres(0.01)}
SY out=feed+leg*cos(droop), low=apex-leg*sin(droop)
GW 1 12 0 -out low 0 -feed apex radius
GW 2 1 0 -feed apex 0 feed apex radius
GW 3 12 0 feed apex 0 out low radius
GE 0
{_SOIL}
EX 0 2 1 0 1 0"""


def _vertical(metres: Size) -> str:
    return f"""CM Quarter-wave vertical on four raised radials, over average soil
CE
SY height={metres(0.2495)}, radial={metres(0.246)}, base={metres(0.05)}
SY radius={metres(5e-5)}
GW 1 12 0 0 base radial 0 base radius
GR 1 4
GW 10 12 0 0 base 0 0 base+height radius
GE 0
{_SOIL}
EX 0 10 1 0 1 0
Z0 35"""


def _yagi(metres: Size) -> str:
    return f"""CM Three-element Yagi in free space, beaming along +x
CE
SY reflector={metres(0.2485)}, driven={metres(0.2395)}, director={metres(0.2215)}
SY behind={metres(0.15)}, ahead={metres(0.15)}, radius={metres(6e-4)}
GW 1 15 -behind -reflector 0 -behind reflector 0 radius
GW 2 15 0 -driven 0 0 driven 0 radius
GW 3 15 ahead -director 0 ahead director 0 radius
GE 0
EX 0 2 8 0 1 0
Z0 35"""


def _quad(metres: Size) -> str:
    return f"""CM Full-wave square loop in free space, fed at the bottom
CE
SY side={metres(0.264)}, radius={metres(5e-5)}
SY h=side/2
GW 1 11 0 -h -h 0 h -h radius
GW 2 11 0 h -h 0 h h radius
GW 3 11 0 h h 0 -h h radius
GW 4 11 0 -h h 0 -h -h radius
GE 0
EX 0 1 6 0 1 0
Z0 125"""


def _helix(metres: Size) -> str:
    return f"""CM Right-hand axial-mode helix on a ground plane, beaming up
CE
SY turns=6, pitch={metres(0.22)}, coil={metres(0.17)}
SY stem={metres(0.04)}, radius={metres(0.003)}
GH 2 96 pitch turns*pitch coil coil coil coil radius
GM 0 0 0 0 0 0 0 stem
GW 1 1 coil 0 0 coil 0 stem radius
GE 1
GN 1
EX 0 1 1 0 1 0
Z0 200"""


TEMPLATES: dict[str, Callable[[Size], str]] = {
    "Dipole": _dipole,
    "Inverted V": _inverted_v,
    "Vertical on radials": _vertical,
    "Yagi": _yagi,
    "Quad loop": _quad,
    "Helix": _helix,
}


def template(name: str, frequency_mhz: float) -> str:
    """Return the text of one of `TEMPLATES`, with its dimensions as symbols in metres."""
    if not 1e-3 <= frequency_mhz <= 1e6:
        raise fault(0, "the frequency must be from 0.001 to 1,000,000 MHz")
    wavelength = LIGHT_SPEED / (frequency_mhz * 1e6)
    body = TEMPLATES[name](lambda size: f"{size * wavelength:.4g}")
    return f"{body}\nFR 0 1 0 0 {frequency_mhz:g} 0\nEN\n"
