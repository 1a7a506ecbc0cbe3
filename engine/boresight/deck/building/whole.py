"""Changes to the whole model: its height, its size for a frequency, and its segmentation."""

import math
from collections.abc import Mapping

import numpy as np

from boresight import limits
from boresight.constants import LIGHT_SPEED
from boresight.deck.building import places
from boresight.deck.building.ends import style_of
from boresight.deck.building.formulas import Formula, LengthStyle, usable_unit, written_unit
from boresight.deck.building.layout import Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.building.variables import Dependence, Field, Values, write_variables
from boresight.deck.building.wires import wavelength, with_segments
from boresight.deck.card_codes import CircuitType, PatchShape
from boresight.deck.card_fields import FR, GM, GW, LP, SP, ZS
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card
from boresight.deck.units import METRES
from boresight.problems import Refusal

_LEAST_RADII = 4  # in a segment's length, below which the thin-wire kernel fails
_SCALED_CARDS = ("GN", "GD", "LD", "LQ", "IS", "TL", "CL", "LN", "ZS", "ZP")


def top_of(layout: Layout) -> float:
    """Return the height of the model's highest point in metres."""
    structure = layout.deck.models[layout.model].structure
    if not len(structure):
        raise Refusal("there are no wires yet")
    return float(structure.points[:, 2].max())


def _require_editable(layout: Layout) -> None:
    top_of(layout)  # refuses a model that has no wires
    if layout.drawing.stored:
        raise Refusal("part of this model is a stored structure; change the deck that stores it")


def _write(
    revision: Revision,
    wanted: Mapping[Field, tuple[float, LengthStyle]],
    dependence: Dependence,
    values: Values,
    scales: bool,
) -> None:
    """Write new variables, and then whichever fields still lack their wanted values.

    Such a field keeps its symbols. With `scales` they are multiplied, and otherwise a constant is
    added.
    """
    layout = revision.layout
    write_variables(revision, values)
    for field, (number, style) in wanted.items():
        card, index = field
        formula, present = Formula.of(layout, card, index), card[index]
        symbols = dependence.symbols_at(card.line, values) if formula.terms else {}
        if formula.terms:
            present = float(dependence.evaluate([field], values)[0])
        if scales and present == card[index] != 0:
            formula = Formula.sum([(number / present, formula)])
        if not abs(number - present) <= style.resolution:
            revision.set(card, {index: formula.text(number, symbols, style)})


def with_height_changed(layout: Layout, rise: float, unit: str = "") -> str:
    """Raise the whole model by some metres, through a variable for its height if it has one.

    Straight wires that no card has tilted get new z coordinates. Any other model is raised by a GM
    card: its last, if that moves everything, or else a new one.
    """
    _require_editable(layout)
    revision, geometry = Revision(layout), layout.drawing.geometry
    upright = all(
        wire.card.name == "GW" and wire.placement.transform.matrix[2, 2] > 1 - 1e-12
        for wire in layout.wires
    )
    wanted: dict[Field, tuple[float, LengthStyle]] = {}
    last = geometry[-1]
    if upright and not any(card.name in ("SP", "SM") for card in geometry):
        for wire in layout.wires:
            style = style_of(layout, wire, unit)
            for _, _, z in GW.ENDS:
                wanted[Field(wire.card, z)] = wire.card[z] + rise / wire.scale, style
    elif last.name == "GM" and not (last[GM.COPIES] or any(last.values_in(GM.RANGE))):
        style = LengthStyle(usable_unit(layout, unit), 1e-7 * abs(rise))
        wanted[Field(last, GM.Z_SHIFT)] = last[GM.Z_SHIFT] + rise, style
    else:
        shift = LengthStyle(usable_unit(layout, unit), 1e-7 * abs(rise)).number(rise)
        revision.add_geometry([f"GM 0 0 0 0 0 0 0 {shift}"] if rise else [])
    dependence = Dependence(layout)
    scale = layout.wires[0].scale if upright and layout.wires else 1
    values = dependence.nearest(
        {field: number for field, (number, _) in wanted.items() if layout.is_formula(*field)},
        lambda variable: [variable.value + rise / scale / METRES.get(variable.unit.lower(), 1.0)],
    )
    _write(revision, wanted, dependence, values, scales=False)
    return revision.text


def _powers(layout: Layout, card: Card, diameters: bool) -> dict[int, int]:
    """Return, for each field that scales, the power of the model's size that it varies as."""
    if card.name == "FR":
        return {FR.FREQUENCY: -1} if card[FR.MULTIPLIES] else {FR.FREQUENCY: -1, FR.STEP: -1}
    if card.name == "SP" and card[SP.SHAPE] == PatchShape.BY_NORMAL:
        return dict.fromkeys(SP.CENTRE, 1) | {SP.AREA: 2}
    if card.name == "LP":  # the coefficients of s^n come in pairs, and vary as the size^n
        coefficients = range(LP.FIRST_COEFFICIENT, len(card.values))
        return {index: count // 2 for count, index in enumerate(coefficients) if count // 2}
    card_type = CARDS[card.name]
    if card_type.section != "geometry" and card.name not in _SCALED_CARDS:
        return {}
    nec4 = card.name == "GH" and layout.deck.usage.nec4_helix(card)
    # A fixed reactance stands in the field for henries, and does not scale.
    is_fixed = card.name in ("ZS", "ZP") and card[ZS.CIRCUIT] == CircuitType.IMPEDANCE
    powers = {}
    for index, field in enumerate(card_type.fields_for(card.values[0], nec4)):
        is_thickness = "wire radius" in field.name or field.name == "outer radius"
        is_thickness |= card.name == "GC" and "radius" in field.name
        if field.unit in ("m", "H", "F") and not is_fixed and (diameters or not is_thickness):
            powers[index] = 1
        elif field.unit in ("MHz", "ohm/m"):
            powers[index] = -1
    return powers


def with_frequency_scaled(layout: Layout, mhz: float, diameters: bool = True) -> str:
    """Resize the model so that it does at a new frequency what it did at its first.

    Lines, coils and capacitors are scaled too. The soil and the metal stay as they are.
    """
    _require_editable(layout)
    if not limits.is_frequency(mhz):
        raise Refusal("the frequency must be above 0")
    drawing, revision = layout.drawing, Revision(layout)
    given = [card for card in drawing.control if card.name == "FR" and not card.broken]
    factor = (given[0][FR.FREQUENCY] if given else LIGHT_SPEED / 1e6) / mhz
    if not given:
        revision.insert(revision.place_for(["FR"]), [f"FR 0 1 0 0 {mhz:.10g} 0"])
    wanted = {}
    for card in (*drawing.geometry, *drawing.control):
        if card.broken:
            continue
        wire = layout.by_line.get(card.line, [None])[0]
        unit = written_unit(layout, card) if wire and wire.scale == 1 else ""
        finest = style_of(layout, wire).resolution * factor if wire else math.inf
        for index, power in _powers(layout, card, diameters).items():
            if number := card[index] * factor**power:
                precision = 1e-9 if card.name == "FR" else 1e-6
                style = LengthStyle(unit, min(finest, precision * abs(number)))
                wanted[Field(card, index)] = number, style
    dependence = Dependence(layout)
    values = dependence.nearest(
        {field: number for field, (number, _) in wanted.items() if layout.is_formula(*field)},
        lambda variable: [variable.value * factor, variable.value / factor],
    )
    _write(revision, wanted, dependence, values, scales=True)
    return revision.text


def _junctions_along(layout: Layout, wire: Wire) -> list[int]:
    """Return after how many of its segments other wires join a wire, between its two ends."""
    ends_meeting = layout.meeting[wire.span, 0][1:]  # at the start of each segment but the first
    return list((np.flatnonzero(ends_meeting > 2) + 1).tolist())


def _fitting_count(layout: Layout, wire: Wire, longest: float, centre_fed: bool) -> int:
    """Return the number of segments that makes each no longer than `longest` metres.

    It is fewer if they would be too short for the radius. It keeps a node at each junction along
    the wire, and a segment at the centre of a wire that is fed there.
    """
    length, radius = layout.length(wire), float(layout.segments.radius[wire.span].max())
    count = math.ceil(length / longest - 1e-6)
    count = max(min(count, int(length / (_LEAST_RADII * radius))), 1)
    if wire.card.name != "GW":  # fewer would change a curve's shape
        count = max(count, wire.segments)
    multiple = wire.segments // math.gcd(wire.segments, *_junctions_along(layout, wire))
    count = math.ceil(count / multiple) * multiple
    can_be_made_odd = count % 2 == 0 and multiple % 2 == 1
    return count + multiple if centre_fed and can_be_made_odd else count


def with_automatic_segments(layout: Layout, per_wavelength: float) -> str:
    """Give all wires segments of about one length, at the highest frequency.

    Wires that GC tapers stay as they are, as does a count that is a symbol and is enough.
    """
    _require_editable(layout)
    if not 4 <= per_wavelength <= 10_000:
        raise Refusal("choose from 4 to 10,000 segments a wavelength")
    positions = (
        places.position_of(layout, card, field)
        for card in layout.drawing.control
        for field in places.tag_fields(layout, card)
    )
    centre_fed = {
        position.wire.card.line
        for position in positions
        if position and position.side is None and math.isclose(position.fraction, 0.5)
    }
    runs = layout.deck.models[layout.model].runs
    ground = runs[0].setup.ground if runs else None
    in_air = wavelength(layout)
    k = 2 * math.pi / in_air
    in_soil = in_air * k / abs(ground.soil.wavenumber(k)) if ground and ground.present else in_air
    counts = {}
    for line, (wire, *copies) in layout.by_line.items():
        if line in layout.tapers or wire.segments != wire.card.whole(GW.SEGMENTS):
            continue
        buried = layout.segments.below_ground[wire.span].any()
        longest = (in_soil if buried else in_air) / per_wavelength
        count = _fitting_count(layout, wire, longest, line in centre_fed)
        if any(_junctions_along(layout, copy) for copy in copies):  # keep all their nodes
            count = math.ceil(count / wire.segments) * wire.segments
        if count > wire.segments or not layout.is_formula(wire.card, GW.SEGMENTS):
            counts[wire] = count
    return with_segments(layout, counts)
