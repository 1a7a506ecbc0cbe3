"""Names for the fields of cards, so that code says `card[GW.RADIUS]` and not `card[8]`.

Each class is named after its card. An attribute is the index of one field, counted from 0, or a
range of neighbouring fields for `Card.values_in`. They are all looked up by name in the card table,
which stays the only place that knows the order. `card_codes` names the numbers that fields hold.

A place on a wire takes two fields: a tag, and then a segment. It goes by the index of its tag.
"""

from boresight.deck.card_table import CARDS


def _field(card: str, name: str, form: int | str | None = None) -> int:
    """Return the index of a named field, in the card's usual form or in one of its `forms`."""
    fields = CARDS[card].fields if form is None else CARDS[card].forms[form]
    return [field.name for field in fields].index(name)


def _fields(card: str, first: str, last: str, form: int | str | None = None) -> range:
    """Return the indices from one named field to another, with both included."""
    return range(_field(card, first, form), _field(card, last, form) + 1)


class GW:
    """A straight wire. GA, GH and CW have the same tag and segments, and CW has all of these."""

    TAG = _field("GW", "tag")
    SEGMENTS = _field("GW", "segments")
    END_1 = _fields("GW", "x1", "z1")
    END_2 = _fields("GW", "x2", "z2")
    ENDS = (END_1, END_2)
    COORDINATES = _fields("GW", "x1", "z2")
    RADIUS = _field("GW", "wire radius")


class GC:
    """The taper of the wire above."""

    TYPE = _field("GC", "type")
    LENGTH_RATIO = _field("GC", "length ratio")
    RADII = _fields("GC", "first radius", "last radius")
    FIRST_LENGTH = _field("GC", "first length", form=2)
    LAST_LENGTH = _field("GC", "last length", form=2)
    SIZES = _fields("GC", "first radius", "last length", form=2)  # all that are in metres


class GA:
    """An arc."""

    WIRE_RADIUS = _field("GA", "wire radius")


class GH:
    """A helix, in NEC-2's form unless the name says otherwise."""

    FIRST_RADII = _fields("GH", "first x radius", "first y radius")
    LAST_RADII = _fields("GH", "last x radius", "last y radius")
    WIRE_RADIUS = _field("GH", "wire radius")
    NEC4_RADII = _fields("GH", "first radius", "last radius", form="NEC-4")
    NEC4_WIRE_RADII = _fields("GH", "first wire radius", "last wire radius", form="NEC-4")
    NEC4_SPIRAL = _field("GH", "spiral", form="NEC-4")


class CW:
    """A hanging wire, whose other fields are those of `GW`."""

    MODE = _field("CW", "mode")
    SHAPE = _fields("CW", "distance or length", "height or sag")


class GM:
    """A move or a copy. GR and GX have the same tag step."""

    TAG_STEP = _field("GM", "tag step")
    COPIES = _field("GM", "copies")
    ANGLES = _fields("GM", "about x", "about z")
    SHIFT = _fields("GM", "x shift", "z shift")
    Z_SHIFT = _field("GM", "z shift")
    FIRST_TAG = _field("GM", "first tag")
    LAST_TAG = _field("GM", "last tag")
    RANGE = _fields("GM", "first tag", "last segment")
    NEC4_RANGE = _fields("GM", "first segment", "last segment")  # those that NEC-2 lacks


class GR:
    """Copies round the z axis."""

    OCCURRENCES = _field("GR", "occurrences")


class GX:
    """Mirror images."""

    AXES = _field("GX", "axes")


class GS:
    """A scaling."""

    FIRST_TAG = _field("GS", "first tag")
    LAST_TAG = _field("GS", "last tag")
    FACTOR = _field("GS", "factor")
    UNIT = FIRST_TAG  # with no factor, NEC-4 reads it as 1 for feet and 2 for inches


class SP:
    """A patch. SC has the same shape field, and SC and SM have their corners in the same place."""

    SHAPE = _field("SP", "shape")
    CORNERS = _fields("SP", "x1", "z2")
    # A patch that is given by its normal has these in place of two corners.
    CENTRE = _fields("SP", "x1", "z1")
    AREA = _field("SP", "z2")


class SM:
    """A sheet of patches."""

    ACROSS = _field("SM", "patches from 1 to 2")
    ALONG = _field("SM", "patches from 2 to 3")


class GE:
    """The end of the geometry."""

    GROUND = _field("GE", "ground")


class FR:
    """The frequencies."""

    MULTIPLIES = _field("FR", "stepping")  # 0 adds the step, and 1 multiplies by it
    COUNT = _field("FR", "count")
    FREQUENCY = _field("FR", "frequency")
    STEP = _field("FR", "step")


class GN:
    """The ground."""

    TYPE = _field("GN", "type")
    RADIALS = _field("GN", "radials")
    PERMITTIVITY = _field("GN", "permittivity")
    CONDUCTIVITY = _field("GN", "conductivity")
    SECOND_PERMITTIVITY = _field("GN", "second permittivity")
    CLIFF = _fields("GN", "second permittivity", "drop")
    # The first two fields of the cliff mean something else with radials, and in NEC-5.
    SCREEN_RADII = NEC5_PERMEABILITY = _fields("GN", "second permittivity", "second conductivity")


class GD:
    """A second ground."""

    EDGE = _field("GD", "cliff")
    CLIFF = _fields("GD", "permittivity", "drop")


class UM:
    """An endless medium."""

    PERMITTIVITY = _field("UM", "permittivity")
    CONDUCTIVITY = _field("UM", "conductivity")


class EX:
    """A source or an incident field."""

    TYPE = _field("EX", "type")
    TAG = _field("EX", "tag")
    SEGMENT = _field("EX", "segment")
    NEC5_END = SEGMENT + 1  # which end of the segment is meant; NEC-5's LD has it here too
    REAL = _field("EX", "real")
    IMAGINARY = _field("EX", "imaginary")
    THETA_COUNT = _field("EX", "theta count", form=1)
    PHI_COUNT = _field("EX", "phi count", form=1)


class LD:
    """A load. LQ, LP, IS, PT and PQ name their range of segments in the same fields."""

    TYPE = _field("LD", "type")
    TAG = _field("LD", "tag")
    FIRST_SEGMENT = _field("LD", "first segment")
    LAST_SEGMENT = _field("LD", "last segment")
    RANGE = _fields("LD", "tag", "last segment")
    VALUES = _fields("LD", "resistance", "capacitance")
    RESISTANCE = _field("LD", "resistance")
    INDUCTANCE = _field("LD", "inductance")
    CAPACITANCE = _field("LD", "capacitance")
    REACTANCE = _field("LD", "reactance", form=4)
    CONDUCTIVITY = _field("LD", "conductivity", form=5)
    TRAP_Q = _field("LD", "Q", form=6)


class LQ:
    """A load with Q, whose R, L, C and X are where `LD` has them."""

    CIRCUIT = _field("LQ", "circuit")
    VALUES = _fields("LQ", "resistance", "frequency of the resistance")
    COIL_Q = _field("LQ", "coil Q")
    CAPACITOR_Q = _field("LQ", "capacitor Q")


class LP:
    """A Laplace load."""

    FIRST_COEFFICIENT = _field("LP", "a0")


class NT:
    """A two-port. TL, CL, XF, LN, ZS and CP name the same two places, and ZP the first."""

    TAG_1 = _field("NT", "tag 1")
    SEGMENT_1 = _field("NT", "segment 1")
    TAG_2 = _field("NT", "tag 2")
    SEGMENT_2 = _field("NT", "segment 2")
    PLACES = (TAG_1, TAG_2)
    ADMITTANCES = _fields("NT", "G11", "B22")


class TL:
    """A lossless line."""

    IMPEDANCE = _field("TL", "impedance")
    LENGTH = _field("TL", "length")
    SHUNTS = _fields("TL", "shunt G 1", "shunt B 2")


class CL:
    """A cable, whose impedance and length are where `TL` has them."""

    VELOCITY_FACTOR = _field("CL", "velocity factor")
    CONDUCTOR_LOSS = _field("CL", "k1")
    DIELECTRIC_LOSS = _field("CL", "k2")


class XF:
    """A transformer."""

    IMPEDANCES = _fields("XF", "impedance 1", "impedance 2")
    IMPEDANCE_2 = _field("XF", "impedance 2")
    RESISTANCE = _field("XF", "resistance of winding 1")


class LN:
    """An L network."""

    SERIES_INDUCTANCE = _field("LN", "series inductance")
    SERIES_CAPACITANCE = _field("LN", "series capacitance")
    SHUNT_INDUCTANCE = _field("LN", "shunt inductance")
    SHUNT_CAPACITANCE = _field("LN", "shunt capacitance")
    COIL_Q = _field("LN", "coil Q")
    CAPACITOR_Q = _field("LN", "capacitor Q")


class ZS:
    """A series part. ZP, the shunt part, has the same fields."""

    CIRCUIT = _field("ZS", "circuit")
    VALUES = _fields("ZS", "resistance", "frequency of the resistance")
    RESISTANCE = _field("ZS", "resistance")
    INDUCTANCE = _field("ZS", "inductance")
    CAPACITANCE = _field("ZS", "capacitance")
    COIL_Q = _field("ZS", "coil Q")
    CAPACITOR_Q = _field("ZS", "capacitor Q")
    REACTANCE = INDUCTANCE  # of a fixed impedance


class EK:
    """The choice of kernel."""

    KERNEL = _field("EK", "kernel")


class KH:
    """The interaction range."""

    RANGE = _field("KH", "range")


class RP:
    """A radiation pattern, or the ground wave."""

    MODE = _field("RP", "mode")
    THETA_COUNT = _field("RP", "theta count")
    PHI_COUNT = _field("RP", "phi count")
    XNDA = _field("RP", "XNDA")
    HEIGHT_COUNT = _field("RP", "height count", form=1)


class NE:
    """The near field on a grid. NH has the same fields."""

    GRID = _field("NE", "grid")
    COUNTS = _fields("NE", "x count", "z count")
    FIRST_POINT = _fields("NE", "x", "z")
    STEPS = _fields("NE", "x step", "z step")


class LE:
    """The near field along a line. LH has the same fields."""

    POINTS = _field("LE", "points")
    FIRST_POINT = _fields("LE", "x1", "z1")
    LAST_POINT = _fields("LE", "x2", "z2")


class XQ:
    """A request to solve."""

    CUTS = _field("XQ", "cuts")


class PT:
    """The choice of currents to list. PQ, for the charges, has the same fields."""

    STYLE = _field("PT", "style")
    FIRST_SEGMENT = _field("PT", "first segment")


class PL:
    """A plot file."""

    TABLE = _field("PL", "table")
    OPTIONS = _fields("PL", "table", "extra")


class Z0:
    """The reference impedance."""

    IMPEDANCE = _field("Z0", "impedance")
