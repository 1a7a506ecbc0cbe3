"""Moving, turning, scaling, mirroring and copying some of a model's wires."""

from collections.abc import Sequence

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.deck.building import places
from boresight.deck.building.ends import mixed_fields, moving_side, require_ends, style_of
from boresight.deck.building.formulas import LengthStyle, usable_unit
from boresight.deck.building.layout import End, Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.building.wires import NewWires, originals, radius_text
from boresight.deck.card_codes import covers_all_wires, is_source
from boresight.deck.card_fields import GC, GW, LD
from boresight.deck.cards import Card
from boresight.geometry.transforms import Transform, reflection, rotation
from boresight.problems import Refusal

_Z_AXIS = 2


def about(pivot: Array, matrix: Array | None = None, scale: float = 1.0) -> Transform:
    """Return a turn, a reflection or a scaling that leaves a point where it is."""
    matrix = np.eye(3) if matrix is None else matrix
    return Transform(matrix, pivot - scale * matrix @ pivot, scale)


def turn(axis: int, degrees: float, pivot: Array) -> Transform:
    """Return a rotation about an axis through `pivot` (3,), in metres.

    It is anticlockwise as seen from the positive end of axis 0 (x), 1 (y) or 2 (z).
    """
    angles = [degrees if each == axis else 0.0 for each in range(3)]
    return about(pivot, rotation(*angles))


def mirror(axis: int, pivot: Array) -> Transform:
    """Return a reflection in the plane through `pivot` normal to axis 0 (x), 1 (y) or 2 (z)."""
    return about(pivot, reflection(axis))


def centre_of(layout: Layout, wires: Sequence[Wire]) -> Array:
    """Return the middle of the box round some wires' ends."""
    points = layout.ends[[wire.row for wire in wires]].reshape(-1, 3)
    return np.asarray((points.min(axis=0) + points.max(axis=0)) / 2)


def _linear(transform: Transform) -> Array:
    """Return the matrix (3, 3) of a transform with its scale, and without its shift."""
    return transform.scale * transform.matrix


def _for_both_ends(matrix: Array) -> Array:
    """Return the matrix (6, 6) that applies a matrix (3, 3) to each end of a wire."""
    both = np.zeros((6, 6))
    both[:3, :3] = both[3:, 3:] = matrix
    return both


def with_transformed(
    layout: Layout, wires: Sequence[Wire], transform: Transform, unit: str = ""
) -> str:
    """Move wires, and no others. Their coordinates go on following the symbols that they use."""
    if not 1e-9 < transform.scale < 1e9:
        raise Refusal("the factor must be above 0")
    revision, drawn = Revision(layout), originals(layout, wires)
    require_ends(layout, drawn)
    for wire in drawn:
        card, placed = wire.card, _linear(wire.placement.transform)
        if card.name == "CW" and not np.allclose(_linear(transform)[_Z_AXIS], [0, 0, 1]):
            raise Refusal(f"wire {layout.name(wire)} hangs, so it can only move or turn about z")
        # The card's numbers come before any GM or GS, so the transform is taken into their frame.
        weights = _for_both_ends(placed.T @ _linear(transform) @ placed / wire.scale**2)
        numbers = wire.placement.on_card(transform.points(layout.ends[wire.row])).ravel()
        style = style_of(layout, wire, unit)
        style = LengthStyle(style.unit, style.resolution * min(transform.scale, 1.0))
        texts = mixed_fields(layout, wire, weights, numbers, card.line, style)
        changes = zip(GW.COORDINATES, texts, numbers.tolist(), strict=True)
        revision.set(
            card, {i: text for i, text, new in changes if abs(new - card[i]) > style.resolution}
        )
    return revision.text


def with_copies(
    layout: Layout,
    wires: Sequence[Wire],
    transforms: Sequence[Transform],
    unit: str = "",
    sources: bool = False,
) -> str:
    """Add a copy of some wires for each transform, with their loads and the lines among them."""
    if not wires:
        raise Refusal("select some wires first, in Model or in the table of wires")
    require_ends(layout, wires)
    added = len(transforms) * sum(wire.segments for wire in wires)
    limits.require_count(len(layout.segments) + added, limits.SEGMENTS, "segments")
    revision, place, cards = Revision(layout), NewWires(layout), []
    tags = iter(layout.free_tags(len(wires) * len(transforms)))
    copies: list[dict[int, int]] = []  # for each transform, the new tag by the wire's row
    for transform in transforms:
        copies.append({wire.row: next(tags) for wire in wires})
        for wire in wires:
            cards += _copied_wire(layout, wire, transform, copies[-1][wire.row], place, unit)
    place.write(revision, cards)
    for card in layout.drawing.control:
        if sources or not is_source(card):
            lines = [line for new in copies for line in _copied_control(revision, card, new)]
            revision.insert(card.line + 1, lines)
    return revision.text


def _copied_wire(
    layout: Layout, wire: Wire, transform: Transform, tag: int, place: NewWires, unit: str
) -> list[str]:
    """Return the GW card, and any GC, of a transformed copy of a wire, to be written at `place`."""
    card, old_style = wire.card, style_of(layout, wire)
    if card.name == "CW":
        raise Refusal(f"wire {layout.name(wire)} hangs; copy it with a GM card")
    card_unit = usable_unit(layout, unit or old_style.unit, place.scale)
    style = LengthStyle(card_unit, old_style.resolution * wire.scale / place.scale)
    weights = _linear(transform) @ _linear(wire.placement.transform) / place.scale
    numbers = transform.points(layout.ends[wire.row]).ravel() / place.scale
    texts = mixed_fields(layout, wire, _for_both_ends(weights), numbers, place.line, style)
    # These two are copied as they are written, unless they would mean something else there.
    count, radius = ("".join(layout.text(card, i).split()) for i in (GW.SEGMENTS, GW.RADIUS))
    symbols_differ = layout.symbols_at(card.line) is not layout.symbols_at(place.line)
    if symbols_differ:
        count = str(card.whole(GW.SEGMENTS))
    if card[GW.RADIUS] and (symbols_differ or wire.scale != place.scale):
        radius = radius_text(layout, card[GW.RADIUS] * wire.scale, place.scale)
    lines = [f"GW {tag} {count} {' '.join(texts)} {radius}"]
    if not card[GW.RADIUS]:
        taper, ratio = layout.tapers[card.line], wire.scale / place.scale
        sizes = [size * ratio for size in taper.values_in(GC.SIZES)]
        values = [*taper.values[: GC.SIZES.start], *sizes]
        lines.append("GC " + " ".join(f"{value:.10g}" for value in values))
    return lines


def _copied_control(revision: Revision, card: Card, new_tags: dict[int, int]) -> list[str]:
    """Return the cards that put a source, a load or a line on the copies of its wires too."""
    layout, line = revision.layout, revision.layout.lines[card.line - 1]
    if fields := places.tag_fields(layout, card):
        changes: dict[int, str] = {}
        for field in fields:
            position = places.position_of(layout, card, field)
            if card.name == "CP" or not position or position.wire.row not in new_tags:
                return []
            changes |= places.fields_on_copy(layout, card, field, new_tags[position.wire.row])
        return [revision.with_fields(line, card.line, changes)]
    chosen = places.named_segments(layout, card) if places.is_load(card) else None
    if chosen is None or covers_all_wires(card):
        return []
    lines = []
    for row, tag in new_tags.items():
        wire = layout.wires[row]
        numbers = chosen[(chosen >= wire.first) & (chosen < wire.span.stop)] - wire.first + 1
        if len(numbers):
            first, last = (0, 0) if len(numbers) == wire.segments else (numbers[0], numbers[-1])
            changes = {LD.TAG: str(tag), LD.FIRST_SEGMENT: str(first), LD.LAST_SEGMENT: str(last)}
            lines.append(revision.with_fields(line, card.line, changes))
    return lines


def with_stack(
    layout: Layout, wires: Sequence[Wire], count: int, step: Array, unit: str = ""
) -> str:
    """Make `count` of some wires in all, `step` metres apart and each fed as the first is."""
    if count < 2 or not step.any():
        raise Refusal("a stack needs at least two of the antenna, and a distance between them")
    limits.require_count(count, limits.SEGMENTS, "copies")
    shifts = [Transform(shift=step * number) for number in range(1, count)]
    return with_copies(layout, wires, shifts, unit, sources=True)


def with_radials(layout: Layout, wires: Sequence[Wire], count: int, unit: str = "") -> str:
    """Repeat a radial evenly round the vertical through its inner end, to make `count` in all."""
    if count < 2 or not wires:
        raise Refusal("select the first radial, and ask for at least two")
    limits.require_count(count, limits.SEGMENTS, "radials")
    first = wires[0]
    hub = layout.ends[End(first.row, 1 - moving_side(layout, first))]
    points = layout.ends[[wire.row for wire in wires]]
    if np.allclose(points[..., :2], hub[:2]):
        raise Refusal("that wire is vertical; draw one radial, and select that")
    turns = [turn(_Z_AXIS, 360 * number / count, hub) for number in range(1, count)]
    return with_copies(layout, wires, turns, unit)
