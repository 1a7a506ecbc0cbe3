"""Changes to the whole model: its height, its size for a frequency, and its segmentation."""

import math
from collections.abc import Mapping

import numpy as np

from boresight import limits
from boresight.constants import LIGHT_SPEED
from boresight.deck.building import places
from boresight.deck.building.ends import style_of
from boresight.deck.building.formulas import Formula, Style, usable_unit, written_unit
from boresight.deck.building.layout import END_FIELDS, SEGMENTS, Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.building.variables import Dependence, Field, Values, write_variables
from boresight.deck.building.wires import wavelength, with_segments
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card
from boresight.deck.units import METRES
from boresight.problems import Refusal

_GM_Z_SHIFT = 7
_FREQUENCY, _FREQUENCY_STEP = 4, 5
_LEAST_RADII = 4  # in a segment's length, below which the thin-wire kernel fails
_SCALED_CARDS = ("GN", "GD", "LD", "LQ", "IS", "TL", "CL", "LN", "ZS", "ZP")


def top_of(layout: Layout) -> float:
    """Return the height of the model's highest point in metres."""
    structure = layout.deck.models[layout.model].structure
    if not len(structure):
        raise Refusal("there are no wires yet")
    return float(structure.points[:, 2].max())


def _require_own(layout: Layout) -> None:
    top_of(layout)
    if layout.drawing.stored:
        raise Refusal("part of this model is a stored structure; change the deck that stores it")


def _write(
    revision: Revision,
    wanted: Mapping[Field, tuple[float, Style]],
    dependence: Dependence,
    values: Values,
    scales: bool,
) -> None:
    """Write new variables, and then whichever fields still lack their wanted values."""
    layout = revision.layout
    write_variables(revision, values)
    for field, (number, style) in wanted.items():
        card, index = field
        formula, now = Formula.of(layout, card, index), card[index]
        symbols = dependence.symbols_at(card.line, values) if formula.terms else {}
        if formula.terms:
            now = float(dependence.evaluate([field], values)[0])
        if scales and now == card[index] != 0:
            formula = Formula.sum([(number / now, formula)])
        if not abs(number - now) <= style.resolution:
            revision.set(card, {index: formula.text(number, symbols, style)})


def with_height_changed(layout: Layout, rise: float, unit: str = "") -> str:
    """Raise the whole model by some metres, through a variable for its height if it has one."""
    _require_own(layout)
    revision, geometry = Revision(layout), layout.drawing.geometry
    upright = all(
        wire.card.name == "GW" and wire.placement.transform.matrix[2, 2] > 1 - 1e-12
        for wire in layout.wires
    )
    wanted: dict[Field, tuple[float, Style]] = {}
    last = geometry[-1]
    if upright and not any(card.name in ("SP", "SM") for card in geometry):
        for wire in layout.wires:
            style = style_of(layout, wire, unit)
            for _, _, z in END_FIELDS:
                wanted[Field(wire.card, z)] = wire.card[z] + rise / wire.scale, style
    elif last.name == "GM" and not any((last[1], *last.values[8:])):
        style = Style(usable_unit(layout, unit), 1e-7 * abs(rise))
        wanted[Field(last, _GM_Z_SHIFT)] = last[_GM_Z_SHIFT] + rise, style
    else:
        shift = Style(usable_unit(layout, unit), 1e-7 * abs(rise)).number(rise)
        revision.add_geometry([f"GM 0 0 0 0 0 0 0 {shift}"] if rise else [])
    dependence, scale = Dependence(layout), layout.wires[0].scale if upright and layout.wires else 1
    values = dependence.nearest(
        {field: number for field, (number, _) in wanted.items() if layout.is_formula(*field)},
        lambda variable: [variable.value + rise / scale / METRES.get(variable.unit.lower(), 1.0)],
    )
    _write(revision, wanted, dependence, values, scales=False)
    return revision.text


def _powers(layout: Layout, card: Card, diameters: bool) -> dict[int, int]:
    """Return, for each field that scales, the power of the model's size that it varies as."""
    if card.name == "FR":
        return {_FREQUENCY: -1} | ({} if card[0] else {_FREQUENCY_STEP: -1})
    if card.name == "SP" and not card[1]:  # a centre, two angles and an area
        return {2: 1, 3: 1, 4: 1, 7: 2}
    if card.name == "LP":  # the coefficients of each power of s come in pairs
        return {index: (index - 4) // 2 for index in range(6, len(card.values))}
    kind, nec4 = CARDS[card.name], card.name == "GH" and layout.deck.usage.nec4_helix(card)
    if kind.section != "geometry" and card.name not in _SCALED_CARDS:
        return {}
    powers = {}
    for index, field in enumerate(kind.fields_for(card[0], nec4)):
        thickness = "wire radius" in field.name or field.name == "outer radius"
        thickness |= card.name == "GC" and "radius" in field.name
        reactance = card.name in ("ZS", "ZP") and card[4] == 3
        if field.unit in ("m", "H", "F") and not reactance and (diameters or not thickness):
            powers[index] = 1
        elif field.unit in ("MHz", "ohm/m"):
            powers[index] = -1
    return powers


def with_frequency_scaled(layout: Layout, mhz: float, diameters: bool = True) -> str:
    """Resize the model so that it does at a new frequency what it did at its first.

    Lines, coils and capacitors are scaled too. The soil and the metal stay as they are.
    """
    _require_own(layout)
    if not limits.is_frequency(mhz):
        raise Refusal("the frequency must be above 0")
    drawing, revision = layout.drawing, Revision(layout)
    given = [card for card in drawing.control if card.name == "FR" and not card.broken]
    factor = (given[0][_FREQUENCY] if given else LIGHT_SPEED / 1e6) / mhz
    if not given:
        revision.insert(revision.place_for(["FR"]), [f"FR 0 1 0 0 {mhz:.10g} 0"])
    wanted = {}
    for card in (*drawing.geometry, *drawing.control):
        wire = layout.by_line.get(card.line, [None])[0]
        unit = written_unit(layout, card) if wire and wire.scale == 1 else ""
        finest = style_of(layout, wire).resolution * factor if wire else math.inf
        for index, power in ({} if card.broken else _powers(layout, card, diameters)).items():
            if number := card[index] * factor**power:
                share = 1e-9 if card.name == "FR" else 1e-6
                style = Style(unit, min(finest, share * abs(number)))
                wanted[Field(card, index)] = number, style
    dependence = Dependence(layout)
    values = dependence.nearest(
        {field: number for field, (number, _) in wanted.items() if layout.is_formula(*field)},
        lambda variable: [variable.value * factor, variable.value / factor],
    )
    _write(revision, wanted, dependence, values, scales=True)
    return revision.text


def _fitting_count(layout: Layout, wire: Wire, longest: float, centre_fed: bool) -> int:
    """Enough segments, in a number that keeps the junctions along a wire and a central feed."""
    length, radius = layout.length(wire), float(layout.segments.radius[wire.span].max())
    count = math.ceil(length / longest - 1e-6)
    count = max(min(count, int(length / (_LEAST_RADII * radius))), 1)
    if wire.card.name != "GW":  # fewer would change a curve's shape
        count = max(count, wire.segments)
    joints = np.flatnonzero(layout.meeting[wire.span, 0][1:] > 2) + 1
    multiple = wire.segments // math.gcd(wire.segments, *joints.tolist())
    count = math.ceil(count / multiple) * multiple
    return count + multiple if centre_fed and not count % 2 and multiple % 2 else count


def with_automatic_segments(layout: Layout, per_wavelength: float) -> str:
    """Give all wires segments of about one length, at the highest frequency.

    Wires that GC tapers stay as they are, as does a count that is a symbol and is enough.
    """
    _require_own(layout)
    if not 4 <= per_wavelength <= 10_000:
        raise Refusal("choose from 4 to 10,000 segments a wavelength")
    spots = (
        places.spot_of(layout, card, field)
        for card in layout.drawing.control
        for field in places.tag_fields(layout, card)
    )
    centre_fed = {
        spot.wire.card.line
        for spot in spots
        if spot and spot.side is None and math.isclose(spot.fraction, 0.5)
    }
    in_air, counts = wavelength(layout), {}
    runs = layout.deck.models[layout.model].runs
    ground, k = runs[0].setup.ground if runs else None, 2 * math.pi / in_air
    in_soil = in_air * k / abs(ground.soil.wavenumber(k)) if ground and ground.present else in_air
    for line, alike in layout.by_line.items():
        wire = alike[0]
        if line in layout.tapers or wire.segments != wire.card.whole(SEGMENTS):
            continue
        buried = layout.segments.below_ground[wire.span].any()
        longest = (in_soil if buried else in_air) / per_wavelength
        count = _fitting_count(layout, wire, longest, line in centre_fed)
        joined_along = any((layout.meeting[each.span, 0][1:] > 2).any() for each in alike[1:])
        if joined_along:
            count = math.ceil(count / wire.segments) * wire.segments
        if count > wire.segments or not layout.is_formula(wire.card, SEGMENTS):
            counts[wire] = count
    return with_segments(layout, counts)
