"""What each card's fields mean. Parsing, messages, the editor and the manual all read this."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from boresight.model.ground import SOILS
from boresight.model.loads import METALS


@dataclass(frozen=True)
class Field:
    """The description of one field of a card: its name, its unit and the values that it takes."""

    name: str  # empty for a field that is not used
    unit: str = ""
    choices: Mapping[float, str] = field(default_factory=dict)
    segment: bool = False  # takes a place along the wire, such as 50%
    node: bool = False  # also takes the beginning or the end of a segment, such as 6b or 6e


Fields = tuple[Field, ...]
Section = Literal["geometry", "control", "anywhere"]


@dataclass(frozen=True)
class CardType:
    """The description of one kind of card, such as GW, with its help text and its fields."""

    title: str
    help: str
    fields: Fields = ()
    section: Section = "control"
    # Other sets of fields, by the value of the first field, or under "NEC-4".
    forms: Mapping[int | str, Fields] = field(default_factory=dict)
    names_file: bool = False  # whether a file's name may follow the numbers

    @property
    def integers(self) -> int:
        """How many fields at the start are whole numbers."""
        return 2 if self.section == "geometry" else 4

    def fields_for(self, first: float = 0, nec4: bool = False) -> Fields:
        """Return the fields of a card whose first value is `first`, in NEC-4's form if asked."""
        form = "NEC-4" if nec4 and "NEC-4" in self.forms else int(first)
        return self.forms.get(form, self.fields)


def _each(unit: str, *names: str) -> Fields:
    """Return a field for each name, all in one unit."""
    return tuple(Field(name, unit) for name in names)


def _point(suffix: str = "") -> Fields:
    return _each("m", *(f"{axis}{suffix}" for axis in "xyz"))


def _choice(name: str, *labels: str, first: int = 0) -> Field:
    """Return a field that picks one of the labels by number, counting from `first`."""
    return Field(name, choices=dict(enumerate(labels, first)))


def _place(suffix: str = "", node: bool = True) -> Fields:
    """Return the two fields that name a place on a wire: its tag and its segment."""
    return Field(f"tag{suffix}"), Field(f"segment{suffix}", segment=True, node=node)


_UNUSED = Field("")
_WIRE = _each("", "tag", "segments")
_RANGE = (Field("tag"), Field("first segment", segment=True), Field("last segment", segment=True))
_LUMPED_RANGE = (Field("tag"), *(replace(one, node=True) for one in _RANGE[1:]))
_TWO_PLACES = (*_place(" 1"), *_place(" 2"))
_RADIUS = Field("wire radius", "m")
_MEDIUM = (Field("permittivity"), Field("conductivity", "S/m"))
_CLIFF = (
    Field("second permittivity"),
    Field("second conductivity", "S/m"),
    *_each("m", "distance to edge", "drop"),
)
_TAPER = (_choice("type", "Ratio", "First length", "First and last lengths"), _UNUSED)
_TAPER_RADII = _each("m", "first radius", "last radius")
_SHAPE = _choice("shape", "By normal and area", "Rectangle", "Triangle", "Quadrilateral")
_EX_TYPE = _choice(
    "type",
    "Voltage source",
    "Plane wave, linear",
    "Plane wave, right-hand",
    "Plane wave, left-hand",
    "Current element",
    "Voltage source, slope discontinuity",
    "Current source",
)
_PLANE_WAVE = (
    _EX_TYPE,
    *_each("", "theta count", "phi count"),
    _UNUSED,
    *_each("deg", "theta", "phi", "polarisation angle", "theta step", "phi step"),
    Field("axial ratio"),
)
_LD_TYPE = _choice(
    "type",
    "Remove all loads",
    "Series RLC",
    "Parallel RLC",
    "Series RLC per metre",
    "Parallel RLC per metre",
    "Fixed impedance",
    "Wire conductivity",
    "Trap",
    "Insulation",
    first=-1,
)
_LC = (Field("inductance", "H"), Field("capacitance", "F"))
_CIRCUIT = _choice("circuit", "Series", "Parallel", "Trap: R and L across C", "Fixed R + jX")
_Q_FACTORS = _each("", "coil Q", "capacitor Q")
_WITH_Q = (
    Field("resistance", "ohm"),
    *_LC,
    *_Q_FACTORS,
    Field("frequency of the resistance", "MHz"),
)
LAPLACE_TERMS = 12
_PER_METRE = (
    *(_LD_TYPE, *_RANGE),
    *(Field("resistance", "ohm/m"), Field("inductance", "H/m"), Field("capacitance", "F/m")),
)
_METAL = Field("conductivity", "S/m", {value: name for name, value in METALS.items()})
_GN_TYPE = _choice(
    "type",
    "Free space",
    "Reflection coefficients",
    "Perfect",
    "Sommerfeld",
    "MININEC (Sommerfeld in NEC-4)",
    first=-1,
)
_RP_MODE = _choice(
    "mode",
    "Far field",
    "Ground wave",
    "Linear cliff",
    "Circular cliff",
    "Radial screen",
    "Screen and linear cliff",
    "Screen and circular cliff",
)
_XNDA = Field("XNDA", choices={1000: "Gains", 1001: "Gains and average", 1002: "Average only"})
_GRID = _choice("grid", "Rectangular", "Spherical")
_NEAR = (_GRID, *_each("", "x count", "y count", "z count"), *_point(), *_point(" step"))
_NEAR_SPHERE = (
    *(_GRID, *_each("", "r count", "phi count", "theta count")),
    *(Field("r", "m"), *_each("deg", "phi", "theta")),
    *(Field("r step", "m"), *_each("deg", "phi step", "theta step")),
)
_ALONG_LINE = (_UNUSED, Field("points"), _UNUSED, _UNUSED, *_point("1"), *_point("2"))
_IGNORED = "A NEC-4 card that is ignored, with a note."

SOIL_FIELDS = {"GN": 4, "GD": 4, "UM": 4}  # where a permittivity and a conductivity start
SOIL_PRESETS = {name: (soil.permittivity, soil.conductivity) for name, soil in SOILS.items()}

CARDS: dict[str, CardType] = {
    "CM": CardType("Comment", "Text that heads the report.", section="anywhere"),
    "CE": CardType("End of comments", "Optional. It may hold text too.", section="anywhere"),
    "SY": CardType(
        "Symbols",
        "`SY a=1, b=a*2` names values for the lines below. Names ignore case and may be redefined.",
        section="anywhere",
    ),
    "GW": CardType(
        "Wire",
        "A straight wire in equal segments. With radius 0, a GC card must follow.",
        (*_WIRE, *_point("1"), *_point("2"), _RADIUS),
        "geometry",
    ),
    "GC": CardType(
        "Taper",
        "Tapers the segments and radius of the GW above. Type 2 chooses the number of segments.",
        (*_TAPER, Field("length ratio"), *_TAPER_RADII),
        "geometry",
        {
            1: (*_TAPER, _UNUSED, *_TAPER_RADII, Field("first length", "m")),
            2: (*_TAPER, _UNUSED, *_TAPER_RADII, *_each("m", "first length", "last length")),
        },
    ),
    "GA": CardType(
        "Arc",
        "An arc round the origin in the x-z plane, with angles from +x towards +z.",
        (*_WIRE, Field("arc radius", "m"), *_each("deg", "first angle", "last angle"), _RADIUS),
        "geometry",
    ),
    "GH": CardType(
        "Helix",
        "A helix up the z axis. A negative length (NEC-2) or number of turns (NEC-4) makes it "
        "left-handed. A last field of 0 or 1 marks NEC-4's form, which also draws flat spirals.",
        (
            *_WIRE,
            *_each("m", "turn spacing", "length", "first x radius", "first y radius"),
            *_each("m", "last x radius", "last y radius", "wire radius"),
        ),
        "geometry",
        {
            "NEC-4": (
                *(*_WIRE, Field("turns"), *_each("m", "length", "first radius", "last radius")),
                *_each("m", "first wire radius", "last wire radius"),
                _choice("spiral", "Logarithmic", "Archimedes"),
            )
        },
    ),
    "CW": CardType(
        "Catenary",
        "A hanging wire, given its height or sag at a horizontal distance, or its length.",
        (
            *(*_WIRE, *_point("1"), *_point("2"), _RADIUS),
            _choice("mode", "Height at a distance", "Sag at a distance", "Length", first=1),
            *_each("m", "distance or length", "height or sag"),
        ),
        "geometry",
    ),
    "GM": CardType(
        "Move or copy",
        "Turns about x, y and z, then shifts, everything from the first tag on (0: all). "
        "With 0 copies it moves the wires. A first tag of `2.005` means tags 2 to 5.",
        (
            *_each("", "tag step", "copies"),
            *_each("deg", "about x", "about y", "about z"),
            *_point(" shift"),
            *_each("", "first tag", "first segment", "last tag", "last segment"),
        ),
        "geometry",
    ),
    "GR": CardType(
        "Repeat round z",
        "Repeats the structure evenly round the z axis.",
        _each("", "tag step", "occurrences"),
        "geometry",
    ),
    "GX": CardType(
        "Reflect",
        "Adds mirror images. Three digits, each 0 or 1, reflect along x, y and z.",
        _each("", "tag step", "axes"),
        "geometry",
    ),
    "GS": CardType(
        "Scale",
        (
            "Scales all the above, or a range of tags. With no "
            "factor, `GS 1` is feet and `GS 2` inches."
        ),
        _each("", "first tag", "last tag", "factor"),
        "geometry",
    ),
    "SP": CardType(
        "Patch",
        "A patch of a closed surface. Shape 0 gives its centre, then the elevation and azimuth of "
        "its normal and its area in place of corner 2. Other shapes go on in an SC card.",
        (_UNUSED, _SHAPE, *_point("1"), *_point("2")),
        "geometry",
    ),
    "SM": CardType(
        "Sheet of patches",
        "A rectangle of patches. An SC card gives its third corner.",
        (*_each("", "patches from 1 to 2", "patches from 2 to 3"), *_point("1"), *_point("2")),
        "geometry",
    ),
    "SC": CardType(
        "Patch corners",
        "The other corners of an SP or SM. A further SC adds a patch on the last one's far edge.",
        (_UNUSED, _SHAPE, *_point("3"), *_point("4")),
        "geometry",
    ),
    "GF": CardType(
        "Read stored structure",
        "`GF name`, as the first geometry card, starts from what `WG name` stored, with its "
        "frequency, ground and loads.",
        (_UNUSED,),
        "geometry",
        names_file=True,
    ),
    "GE": CardType(
        "End of geometry",
        "Says whether wires that end at z = 0 join the ground. GN chooses the ground itself.",
        (_choice("ground", "Ends not joined", "No ground", "Ends join the ground", first=-1),),
        "geometry",
    ),
    "FR": CardType(
        "Frequency",
        "One frequency or a sweep. The next RP or XQ runs the sweep; later ones see only its last "
        "frequency. Without FR the frequency is 299.8 MHz.",
        (
            *(_choice("stepping", "Add", "Multiply"), Field("count"), _UNUSED, _UNUSED),
            *(Field("frequency", "MHz"), Field("step", "MHz or ratio")),
        ),
    ),
    "GN": CardType(
        "Ground",
        "The ground below z = 0. With radials (type 0 only), the two fields after the soil are the "
        "radius of the screen and of its wires. A negative conductivity is the imaginary part of "
        "the permittivity.",
        (_GN_TYPE, Field("radials"), _UNUSED, _UNUSED, *_MEDIUM, *_CLIFF),
        forms={-1: (_GN_TYPE,)},
        names_file=True,
    ),
    "GD": CardType(
        "Second ground",
        "A second medium beyond a cliff, which only the far field sees.",
        (
            _choice("cliff", "As the RP mode says", "Linear", "Circular"),
            *(_UNUSED, _UNUSED, _UNUSED, *_MEDIUM, *_CLIFF[2:]),
        ),
    ),
    "UM": CardType(
        "Medium",
        "Puts the wires in an endless medium, which may be lossy. It cannot have a ground.",
        (_UNUSED, _UNUSED, _UNUSED, _UNUSED, *_MEDIUM),
    ),
    "EX": CardType(
        "Excitation",
        "A source, in peak volts or amperes; 0 V means 1 V. With tag 0, segments count through the "
        "whole structure. EX cards in a row act together, and a later group replaces them.",
        (_EX_TYPE, *_place(), _UNUSED, *_each("V", "real", "imaginary")),
        forms={
            **dict.fromkeys((1, 2, 3), _PLANE_WAVE),
            4: (
                *(_EX_TYPE, _UNUSED, _UNUSED, _UNUSED, *_point()),
                *(*_each("deg", "elevation", "azimuth"), Field("moment", "A m")),
            ),
            6: (_EX_TYPE, *_place(), _UNUSED, *_each("A", "real", "imaginary")),
        },
    ),
    "LD": CardType(
        "Load",
        "Loads segments; 0 for both segments means the whole tag, and tag 0 too every wire. An R, "
        "L or C of 0 is absent. LD cards in a row add up, and a later group replaces them.",
        (_LD_TYPE, *_LUMPED_RANGE, Field("resistance", "ohm"), *_LC),
        forms={
            -1: (_LD_TYPE,),
            **dict.fromkeys((2, 3), _PER_METRE),
            4: (_LD_TYPE, *_LUMPED_RANGE, *_each("ohm", "resistance", "reactance")),
            5: (_LD_TYPE, *_RANGE, _METAL, Field("permeability")),
            6: (_LD_TYPE, *_LUMPED_RANGE, Field("Q"), *_LC),
            7: (_LD_TYPE, *_RANGE, Field("permittivity"), Field("outer radius", "m")),
        },
    ),
    "LQ": CardType(
        "Load with Q",
        "Boresight's own. A lumped load whose coil and capacitor each have |X| / Q in series, at "
        "every frequency. A value of 0 is absent. Given a frequency, the resistance rises as the "
        "root of the frequency. It belongs with the LD cards.",
        (_CIRCUIT, *_LUMPED_RANGE, *_WITH_Q),
        forms={3: (_CIRCUIT, *_LUMPED_RANGE, *_each("ohm", "resistance", "reactance"))},
    ),
    "LP": CardType(
        "Laplace load",
        "Boresight's own. A lumped load of (a0 + a1 s + ...) / (b0 + b1 s + ...) ohms, where s is "
        "j omega in radians a second. It belongs with the LD cards.",
        (_UNUSED, *_LUMPED_RANGE, *(Field(f"{c}{n}") for n in range(LAPLACE_TERMS) for c in "ab")),
    ),
    "IS": CardType(
        "Sheath",
        "Insulation round wires in the air. A first field of -1 removes it.",
        (_UNUSED, *_RANGE, *_MEDIUM, Field("outer radius", "m")),
    ),
    "TL": CardType(
        "Transmission line",
        "A lossless line between two segments. A negative impedance crosses it, and length 0 is "
        "the straight distance. TL and NT cards in a row act together.",
        (
            *(*_TWO_PLACES, Field("impedance", "ohm"), Field("length", "m")),
            *_each("S", "shunt G 1", "shunt B 1", "shunt G 2", "shunt B 2"),
        ),
    ),
    "NT": CardType(
        "Network",
        (
            "A two-port between two segments, by its admittances. "
            "`NT 0 -1` removes networks and lines."
        ),
        (*_TWO_PLACES, *_each("S", "G11", "B11", "G12", "B12", "G22", "B22")),
    ),
    "CL": CardType(
        "Cable",
        "Boresight's own. A line as for TL, with a velocity factor (0 means 1) and a matched loss "
        "of k1 sqrt(f) + k2 f, with f in MHz. A stub ends on circuit node 0 if it is shorted, and "
        "on an unused node if it is open. It belongs with the TL and NT cards.",
        (
            *(*_TWO_PLACES, Field("impedance", "ohm"), Field("length", "m")),
            *(Field("velocity factor"), *_each("dB/m at 1 MHz", "k1", "k2")),
        ),
    ),
    "XF": CardType(
        "Transformer",
        "Boresight's own. An ideal transformer that makes impedance 2 look like impedance 1. A "
        "negative impedance reverses it. It belongs with the TL and NT cards.",
        (*_TWO_PLACES, *_each("ohm", "impedance 1", "impedance 2", "resistance of winding 1")),
    ),
    "LN": CardType(
        "L network",
        "Boresight's own. L and C in series between two places, and L and C in parallel across "
        "the second. A value of 0 is absent. It belongs with the TL and NT cards.",
        (
            *(*_TWO_PLACES, Field("series inductance", "H"), Field("series capacitance", "F")),
            *(Field("shunt inductance", "H"), Field("shunt capacitance", "F"), *_Q_FACTORS),
        ),
    ),
    "ZS": CardType(
        "Series part",
        "Boresight's own. A part as for LQ, in series between two places. In a fixed circuit, the "
        "field after the resistance is the reactance in ohms. It belongs with the TL and NT cards.",
        (*_TWO_PLACES, _CIRCUIT, *_WITH_Q),
    ),
    "ZP": CardType(
        "Shunt part",
        "Boresight's own. A part as for ZS, across one place.",
        (*_place(), _UNUSED, _UNUSED, _CIRCUIT, *_WITH_Q),
    ),
    "EK": CardType(
        "Extended kernel",
        "For thick wires, whose segments are shorter than 8 radii.",
        (_choice("kernel", "Thin wire", "Extended", first=-1),),
    ),
    "KH": CardType(
        "Interaction range",
        "Segments further apart than this act on each other as current elements. It starts at 1.",
        (_UNUSED, _UNUSED, _UNUSED, _UNUSED, Field("range", "wavelengths")),
    ),
    "CP": CardType(
        "Coupling",
        "Lists the greatest coupling between each pair of the segments that CP cards name. "
        "A deck with no source gets 1 V on the first.",
        (*_place(" 1", node=False), *_place(" 2", node=False)),
    ),
    "RP": CardType(
        "Radiation pattern",
        "Solves, and lists the far field. Theta runs down from the zenith, and phi anticlockwise "
        "from +x. XNDA: X is 0 for major and minor axes, 1 for vertical and horizontal; N, 1 to 5, "
        "adds a normalised gain; D is 1 for directive gain; A is 1 for the average too, 2 for it "
        "alone.",
        (
            *(_RP_MODE, *_each("", "theta count", "phi count"), _XNDA),
            *_each("deg", "theta", "phi", "theta step", "phi step"),
            *(Field("range", "m"), Field("normalise to", "dB")),
        ),
        forms={
            1: (
                *(_RP_MODE, *_each("", "height count", "phi count"), _UNUSED),
                *(Field("height", "m"), Field("phi", "deg")),
                *(Field("height step", "m"), Field("phi step", "deg"), Field("distance", "m")),
            )
        },
    ),
    "NE": CardType(
        "Near electric field",
        "Solves, and lists the field on a grid. In a sweep it waits for the next RP or XQ.",
        _NEAR,
        forms={1: _NEAR_SPHERE},
    ),
    "NH": CardType("Near magnetic field", "As NE.", _NEAR, forms={1: _NEAR_SPHERE}),
    "LE": CardType("Electric field on a line", "As NE, at even steps along a line.", _ALONG_LINE),
    "LH": CardType("Magnetic field on a line", "As NH, at even steps along a line.", _ALONG_LINE),
    "XQ": CardType(
        "Solve",
        "Solves the model. A deck with no RP, NE, NH or XQ is solved as if XQ came last.",
        (_choice("cuts", "None", "x-z plane", "y-z plane", "Both planes"),),
    ),
    "PT": CardType(
        "Print currents",
        "Chooses the currents that the report lists.",
        (
            _choice(
                "style",
                *("All", "None", "These segments", "Receiving pattern"),
                *("Receiving pattern, also normalised", "Normalised only"),
                first=-2,
            ),
            *_RANGE,
        ),
    ),
    "PQ": CardType(
        "Print charges",
        "Lists the charge on segments.",
        (_choice("style", "None", "These segments", first=-1), *_RANGE),
    ),
    "PL": CardType(
        "Plot file",
        "Writes columns of numbers to a file beside the deck, named last on the card or after the "
        "deck.",
        (
            _choice("table", "None", "Currents", "Near fields", "Patterns"),
            *_each("", "form", "component", "extra"),
        ),
        names_file=True,
    ),
    "WG": CardType(
        "Store structure",
        "`WG name` stores the factored structure beside the deck, for a GF card to read.",
        names_file=True,
    ),
    "Z0": CardType(
        "Reference impedance", "For SWR. Also spelled ZO.", (Field("impedance", "ohm"),)
    ),
    "JN": CardType("Junction rule", _IGNORED, section="anywhere"),
    "VC": CardType("End caps", _IGNORED, section="anywhere"),
    "PS": CardType("Print segment lengths", _IGNORED, section="anywhere"),
    "NX": CardType("Next structure", "Starts another model in the same deck."),
    "EN": CardType("End", "Optional. Text after it is ignored.", section="anywhere"),
}

ALIASES = {"ZO": "Z0"}
IGNORED = frozenset(name for name, card in CARDS.items() if card.help == _IGNORED)
