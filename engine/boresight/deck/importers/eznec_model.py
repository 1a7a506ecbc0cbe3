"""A model in EZNEC's own terms, which `eznec_file` reads and `eznec` writes as a deck.

All lengths are in metres.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

SHORTED_STUB, OPEN_STUB = -1, -2  # in place of a wire's number


class Ground(StrEnum):
    """What lies under the antenna. For a real ground, this is the method that EZNEC uses."""

    FREE_SPACE = "F"
    PERFECT = "P"
    SOMMERFELD = "H"  # EZNEC's "high accuracy"
    REFLECTION = "R"  # by reflection coefficients, EZNEC's "fast"
    MININEC = "M"


class SourceKind(StrEnum):
    """The types of source, by their letters. A split one is shared by two segments that meet."""

    VOLTAGE = "V"
    CURRENT = "I"
    SPLIT_VOLTAGE = "W"
    SPLIT_CURRENT = "J"


class RlcKind(StrEnum):
    """The ways of connecting a resistor, a coil and a capacitor, by their letters."""

    SERIES = "S"
    PARALLEL = "P"
    TRAP = "T"  # R and L in series, across C


class PlotKind(StrEnum):
    """The types of plot, by their letters."""

    AZIMUTH = "A"
    ELEVATION = "E"
    THREE_DIMENSIONAL = "3"


class Position(NamedTuple):
    """A place on a wire, as a percentage of the way from its first end."""

    wire: int  # counted from 1
    percent: float


class Medium(NamedTuple):
    """A soil: its S/m and relative permittivity, and for a second soil its edge and height."""

    conductivity: float
    permittivity: float
    boundary: float
    height: float


class Insulation(NamedTuple):
    """The coat on a wire."""

    permittivity: float
    thickness: float
    loss_tangent: float


class Metal(NamedTuple):
    """What a wire is made of. The permeability is relative."""

    resistivity: float  # ohm metres; 0 is lossless
    permeability: float


class Wire(NamedTuple):
    """A straight wire in equal segments."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    diameter: float
    gauge: int  # AWG, or -1
    segments: int
    metal: Metal
    insulation: Insulation | None


class Source(NamedTuple):
    """A source, with its size in RMS volts or amperes, and its phase."""

    position: Position
    rms: float
    degrees: float
    kind: SourceKind


class FixedImpedance(NamedTuple):
    """An impedance that is the same at every frequency, in ohms."""

    resistance: float
    reactance: float


class Rlc(NamedTuple):
    """A circuit of a resistor, a coil and a capacitor. A part whose value is 0 is absent."""

    kind: RlcKind
    ohms: float
    inductance: float  # H
    capacitance: float  # F
    mhz: float  # at which `ohms` holds, if it rises as the root of the frequency; otherwise 0


class Laplace(NamedTuple):
    """An impedance that is a ratio of polynomials in s = j omega, with rising powers of s."""

    numerator: tuple[float, ...]
    denominator: tuple[float, ...]


class Load(NamedTuple):
    """An impedance in series with a wire."""

    position: Position
    circuit: FixedImpedance | Rlc | Laplace


class Line(NamedTuple):
    """A transmission line, or a stub if one end has `SHORTED_STUB` or `OPEN_STUB` for its wire."""

    ends: tuple[Position, Position]
    impedance: float  # negative if it is reversed
    length: float  # 0 for the straight distance, and negative for degrees
    velocity_factor: float
    loss: float  # dB/m
    loss_mhz: float  # at which the loss holds


class Transformer(NamedTuple):
    """A transformer, given by the ohms that it matches at each of its two ends."""

    ends: tuple[Position, Position]
    impedances: tuple[float, ...]


class LNetwork(NamedTuple):
    """A matching network of one series branch and one shunt branch."""

    ends: tuple[Position, Position]
    series: FixedImpedance | Rlc
    shunt: FixedImpedance | Rlc  # across the second end


class Plot(NamedTuple):
    """The pattern that the model was set to plot. Angles are in degrees."""

    kind: PlotKind
    angle: float  # the cut's fixed elevation or azimuth
    step: float
    span: tuple[float, ...] | None  # the first and last angles of a partial cut


class Sweep(NamedTuple):
    """The frequencies of a sweep, in MHz."""

    start: float
    stop: float
    step: float


@dataclass(frozen=True)
class EznecModel:
    """Everything that is read from a file, in EZNEC's own terms."""

    title: str
    frequency_mhz: float
    units: str  # M metres, L millimetres, F feet, I inches, W wavelengths
    ground: Ground
    media: list[Medium]  # one or two for a real ground, and otherwise none
    radial_boundary: bool  # False only if two media meet along a straight line, and not a circle
    wires: list[Wire]
    sources: list[Source]
    loads: list[Load]
    lines: list[Line]
    transformers: list[Transformer]
    l_networks: list[LNetwork]
    virtual_wire: int  # the number of the wire whose segments are only circuit nodes, or 0
    plot: Plot
    sweep: Sweep | None
    other_reference_ohms: float  # the reference for SWR that EZNEC offers besides 50 ohms
    for_nec5: bool  # whether it was set to run on NEC-5
    extended_ground: bool  # NEC-4's other Sommerfeld ground
