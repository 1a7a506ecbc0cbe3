"""Moving the ends of wires."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from boresight.constants import Array
from boresight.deck.building.formulas import Formula, LengthStyle, usable_unit, written_unit
from boresight.deck.building.layout import End, Layout, Wire
from boresight.deck.building.revision import Revision
from boresight.deck.building.variables import Dependence, Field, Values, write_variables
from boresight.deck.card_fields import GW
from boresight.problems import Refusal

_RESOLUTION = 2e-5  # of the shortest segment, which is a fiftieth of the gap that still joins


def style_of(layout: Layout, wire: Wire, unit: str = "") -> LengthStyle:
    """Return the style for a wire's lengths: in `unit` if its card allows, or else its own."""
    # The shortest of all, since the wire may be joined to that one.
    finest = _RESOLUTION * layout.shortest / wire.scale
    card_unit = written_unit(layout, wire.card) if wire.scale == 1 else ""
    return LengthStyle(usable_unit(layout, unit, wire.scale) or card_unit, finest)


def require_ends(layout: Layout, wires: Iterable[Wire]) -> None:
    """Raise `Refusal` if any of the wires is not given by its two ends, as an arc is not."""
    for wire in wires:
        if not layout.has_ends(wire):
            raise Refusal(
                f"wire {layout.name(wire)} is not given by its two ends; change its card, on line "
                f"{wire.card.line}"
            )


def end_fields(layout: Layout, end: End) -> list[Field]:
    """Return the three fields that hold the x, y and z of a wire's end."""
    return [Field(layout.wires[end.wire].card, index) for index in GW.ENDS[end.side]]


def _on_cards(layout: Layout, points: Mapping[End, Array]) -> dict[Field, tuple[Wire, float]]:
    """Return the numbers that put the ends at the points.

    Of copies of one end, the first decides.
    """
    wanted: dict[Field, tuple[Wire, float]] = {}
    for end, point in points.items():
        wire = layout.wires[end.wire]
        numbers = wire.placement.on_card(point).tolist()
        for field, number in zip(end_fields(layout, end), numbers, strict=True):
            wanted.setdefault(field, (wire, number))
    return wanted


def write_ends(
    revision: Revision,
    points: Mapping[End, Array],
    unit: str = "",
    tuned: tuple[Dependence, Values] | None = None,
) -> None:
    """Put ends at points in metres. A field with symbols keeps them, and gains a constant.

    `tuned` gives the variables that the same revision changes, so that the fields allow for them.
    """
    layout, styles = revision.layout, dict[int, LengthStyle]()
    require_ends(layout, (layout.wires[end.wire] for end in points))
    for field, (wire, number) in _on_cards(layout, points).items():
        card, index = field
        if card.line not in styles:
            styles[card.line] = style_of(layout, wire, unit)
        formula, present = Formula.of(layout, card, index), card[index]
        symbols = {}
        if formula.terms:
            symbols = dict(layout.symbols_at(card.line))
            if tuned:
                dependence, values = tuned
                symbols = dict(dependence.symbols_at(card.line, values))
                present = float(dependence.evaluate([field], values)[0])
        if not abs(number - present) <= styles[card.line].resolution:
            revision.set(card, {index: formula.text(number, symbols, styles[card.line])})


def with_ends_dragged(
    layout: Layout, points: Mapping[End, Array], unit: str = "", held: Sequence[End] = ()
) -> str:
    """Move ends to points in metres, and with them the ends that are joined to them.

    Coordinates that are made of symbols move by a change to those, so whatever else uses the
    symbols follows, but for the ends that are `held`.
    """
    targets = dict(points)
    for end, point in points.items():
        targets |= {other: point for other in layout.joined(end) if other not in targets}
    targets |= {end: layout.ends[end] for end in held if end not in targets}
    require_ends(layout, (layout.wires[end.wire] for end in targets))
    revision, tuned = Revision(layout), None
    if wanted := _symbolic_fields(layout, targets):
        dependence = Dependence(layout)
        finest = min(style_of(layout, layout.wires[end.wire]).resolution for end in targets)
        # The wires' far ends stay if the variables allow it, as a dipole's `-half half` does not.
        far = [End(end.wire, 1 - end.side) for end in points]
        with_far_ends_still = (
            _symbolic_fields(layout, {end: layout.ends[end] for end in far}) | wanted
        )
        values = dependence.fitted(with_far_ends_still, finest) or dependence.fitted(wanted, finest)
        if values:
            write_variables(revision, values)
            targets |= _left_behind(layout, layout.of(revision.plain_text), targets)
            tuned = dependence, values
    write_ends(revision, targets, unit, tuned)
    return revision.text


def _symbolic_fields(layout: Layout, points: Mapping[End, Array]) -> dict[Field, float]:
    """Return the values that put ends at points, for those of their fields that use symbols."""
    numbers = _on_cards(layout, points).items()
    return {field: number for field, (_, number) in numbers if layout.is_formula(*field)}


def _left_behind(layout: Layout, after: Layout, placed: Mapping[End, Array]) -> dict[End, Array]:
    """Return where to put the ends whose neighbours a change of variables has carried off."""
    if len(after.wires) != len(layout.wires):
        raise Refusal("that would leave a wire with no length")
    moves = np.linalg.norm(after.ends - layout.ends, axis=2)
    found = {}
    for row, side in np.argwhere(moves > 0).tolist():
        carried = End(row, side)
        if carried in placed:
            continue
        for other in layout.joined(carried):
            if (
                not moves[other]
                and other not in placed
                and layout.has_ends(layout.wires[other.wire])
            ):
                found[other] = after.ends[carried]
    return found


def moving_side(layout: Layout, wire: Wire) -> int:
    """Return the end that moves when a wire's length is set: end 2, unless only end 1 is free."""
    first, second = (layout.is_free(End(wire.row, side)) for side in (0, 1))
    return 0 if first and not second else 1


def stretched_ends(layout: Layout, wire: Wire, metres: float) -> dict[End, Array]:
    """Return where its ends go to give a wire a length.

    One that is free at both keeps its centre.
    """
    if metres <= 0:
        raise Refusal("a length must be above 0")
    if wire.card.name != "GW":
        raise Refusal(f"wire {layout.name(wire)} is not straight; change its card")
    ends, factor = layout.ends[wire.row], metres / layout.length(wire)
    if all(layout.is_free(End(wire.row, side)) for side in (0, 1)):
        sides, pivot = [0, 1], ends.mean(axis=0)
    else:
        moving = moving_side(layout, wire)
        sides, pivot = [moving], ends[1 - moving]
    return {End(wire.row, side): pivot + factor * (ends[side] - pivot) for side in sides}


def with_length(layout: Layout, wires: Sequence[Wire], metres: float, unit: str = "") -> str:
    """Give each wire a length, as if its end were dragged along it."""
    points: dict[End, Array] = {}
    for wire in wires:
        points |= stretched_ends(layout, wire, metres)
    held = [End(wire.row, side) for wire in wires for side in (0, 1)]
    return with_ends_dragged(layout, points, unit, held)


def mixed_fields(
    layout: Layout, wire: Wire, weights: Array, numbers: Array, line: int, style: LengthStyle
) -> list[str]:
    """Return n fields for a card on `line`, which have the values `numbers` (n,).

    They keep the symbols of the wire's card: each is the sum of that card's six coordinates times a
    row of `weights` (n, 6), and a constant.
    """
    card = wire.card
    if not card.computed:
        return [style.number(number) for number in numbers.tolist()]
    formulas = [Formula.of(layout, card, index) for index in GW.COORDINATES]
    symbols = layout.symbols_at(line)
    if any(symbols.get(name) != value for name, value in layout.symbols_at(card.line).items()):
        formulas = [Formula()] * len(formulas)  # its symbols mean something else there
    return [
        Formula.sum(zip(row, formulas, strict=True)).text(number, symbols, style)
        for row, number in zip(weights.tolist(), numbers.tolist(), strict=True)
    ]
