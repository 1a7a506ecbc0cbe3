"""The frequency, the ground and the metal of a model's first run."""

import re
from collections.abc import Mapping

from boresight import limits
from boresight.deck import lexer
from boresight.deck.building.layout import Layout
from boresight.deck.building.revision import Revision
from boresight.deck.building.variables import write_variables
from boresight.deck.card_codes import LOAD_CARDS, GroundContact, LoadType, covers_all_wires
from boresight.deck.card_fields import FR, GE, GN, LD
from boresight.deck.cards import Card
from boresight.deck.controls import GROUND_TYPES, ground
from boresight.deck.dialect import Dialect
from boresight.deck.editing import number_text, variables
from boresight.model.ground import SOILS, Ground, GroundKind, Medium
from boresight.model.loads import METALS
from boresight.problems import Refusal

# The grounds whose number on GN has another meaning in a dialect, or none.
_NOT_ON_GN = {
    Dialect.NEC4: (GroundKind.MININEC,),
    Dialect.NEC5: (GroundKind.FRESNEL, GroundKind.MININEC),
}


def _first(layout: Layout, *names: str) -> Card | None:
    return next((c for c in layout.drawing.control if c.name in names and not c.broken), None)


def _set(revision: Revision, card: Card, index: int, value: float) -> None:
    """Set a field, or the variable that stands alone in it."""
    layout = revision.layout
    if value == card[index]:
        return
    name = layout.text(card, index).lower()
    defined = [symbol for symbol in layout.deck.symbols if symbol.name.lower() == name]
    if len(defined) == 1 and (as_variables := variables(defined)) and not as_variables[0].unit:
        write_variables(revision, {as_variables[0]: value})
    else:
        revision.set(card, {index: number_text(value)})


def _reword(
    revision: Revision, card: Card, presets: Mapping[str, object], old: object, new: object
) -> None:
    """Where a card's comment names the soil or the metal that it had, have it name the new one."""
    names = {value: re.sub(r" \d.*", "", name.lower()) for name, value in presets.items()}
    line = revision.line(card.line)
    start = lexer.comment_start(lexer.tidy(line))
    if old in names and old != new:
        named = re.compile(rf"(?i)\b{re.escape(names[old])}\b")
        revision.replace(
            card.line, [line[:start] + named.sub(names.get(new, "other"), line[start:])]
        )


def frequency_of(layout: Layout) -> float:
    """Return the model's first frequency, in MHz."""
    card = _first(layout, "FR")
    return card[FR.FREQUENCY] if card else layout.deck.frequency_mhz


def with_frequency(layout: Layout, mhz: float) -> str:
    """Set the frequency, or the first one of a sweep."""
    if not limits.is_frequency(mhz):
        raise Refusal("the frequency must be above 0")
    revision = Revision(layout)
    if card := _first(layout, "FR"):
        _set(revision, card, FR.FREQUENCY, mhz)
    else:
        revision.insert(revision.place_for(["FR"]), [f"FR 0 1 0 0 {number_text(mhz)} 0"])
    return revision.text


def ground_of(layout: Layout) -> Ground:
    """Return the ground of the first run or, if there is no run, of the first GN card."""
    if runs := layout.deck.models[layout.model].runs:
        return runs[0].setup.ground
    try:
        card = _first(layout, "GN")
        return ground(card, layout.deck.dialect, frequency_of(layout)) if card else Ground()
    except Refusal:
        return Ground()


def with_ground(layout: Layout, kind: GroundKind, soil: Medium | None = None) -> str:
    """Set the ground, and let wires that end on it join it. With no `soil`, the deck's stays."""
    revision, card, number = Revision(layout), _first(layout, "GN"), GROUND_TYPES[kind]
    dialect, has_soil = layout.deck.dialect, kind not in (GroundKind.FREE, GroundKind.PERFECT)
    if kind in _NOT_ON_GN.get(dialect, ()):
        raise Refusal(f"the GN card of {dialect} cannot ask for {kind}; choose another dialect")
    if not has_soil:
        soil = None
    elif not soil and not (card and card[GN.PERMITTIVITY] >= 1):
        soil = SOILS["Average"]
    if card:
        if card[GN.TYPE] != number:
            revision.set(card, {GN.TYPE: str(number)})
        if soil:
            _set(revision, card, GN.PERMITTIVITY, soil.permittivity)
            _set(revision, card, GN.CONDUCTIVITY, soil.conductivity)
            _reword(revision, card, SOILS, ground_of(layout).soil, soil)
    elif kind != GroundKind.FREE:
        medium = f" 0 0 0 {soil.permittivity:.10g} {soil.conductivity:.10g}" if soil else ""
        revision.insert(revision.place_for(["GN"]), [f"GN {number}{medium}"])
    if revision.has_end():
        end = layout.drawing.end
        says_no_ground = end[GE.GROUND] == GroundContact.NO_GROUND
        if kind == GroundKind.FREE and not says_no_ground:
            revision.set(end, {GE.GROUND: str(GroundContact.NO_GROUND)})
        elif kind != GroundKind.FREE and says_no_ground and not ground_of(layout).present:
            revision.set(end, {GE.GROUND: str(GroundContact.JOINED)})
    return revision.text


def _is_metal(card: Card) -> bool:
    return card.name == "LD" and card[LD.TYPE] == LoadType.CONDUCTIVITY


def is_metal_of_all(card: Card) -> bool:
    """Say whether a card is an LD 5 that gives every wire its conductivity."""
    return _is_metal(card) and covers_all_wires(card) and not card.broken


def metal_of(layout: Layout) -> float | None:
    """Return the conductivity of all the wires in S/m: 0 with no loss, and None if they differ."""
    cards = list(filter(_is_metal, layout.drawing.control))
    if not cards:
        return 0.0
    return cards[0][LD.CONDUCTIVITY] if all(map(is_metal_of_all, cards)) else None


def with_metal(layout: Layout, conductivity: float) -> str:
    """Make all the wires of one metal, in S/m, or lossless with 0."""
    revision, found = Revision(layout), False
    for card in layout.drawing.control:
        if is_metal_of_all(card) and conductivity:
            _set(revision, card, LD.CONDUCTIVITY, conductivity)
            _reword(revision, card, METALS, card[LD.CONDUCTIVITY], conductivity)
            found = True
        elif _is_metal(card):
            revision.remove(card)
    if conductivity and not found:
        revision.insert(revision.place_for(LOAD_CARDS), [f"LD 5 0 0 0 {conductivity:.6g}"])
    return revision.text
