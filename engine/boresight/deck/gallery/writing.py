"""A draft as the text of a deck that a person can read and change."""

import textwrap

from boresight.deck.expressions import UNITS
from boresight.deck.gallery.design import Design, Footing
from boresight.deck.gallery.draft import Draft, Feed, Variable
from boresight.deck.gallery.form import FREE_SPACE, PERFECT, Conditions
from boresight.deck.settings import remark_line, with_settings
from boresight.deck.units import METRES, LengthUnit, gauge_of

_WIDTH = 42  # of the comments, so that they fit the window's editor
_PARTS = {"pF": 1e-12, "uH": 1e-6, "number": 1.0}
_COPPER, _ALUMINIUM = "5.8e7", "2.5e7"  # S/m; the alloy is 6061-T6


def caveat(design: Design, mhz: float) -> str:
    """Return why the design makes little sense at this frequency, or "" if it makes sense."""
    lowest, highest = design.usual_mhz
    if lowest <= mhz <= highest:
        return ""
    side = f"below {lowest:g}" if mhz < lowest else f"above {highest:g}"
    return f"this design makes little sense {side} MHz: {design.elsewhere}"


def deck_text(
    design: Design, conditions: Conditions, draft: Draft, feed: Feed, exact: bool = False
) -> str:
    """Return the whole deck. With `exact` its trimmed variables are not rounded."""
    mhz = conditions.sizing.mhz
    heading = [
        f"{design.title}, for {mhz:.10g} MHz",
        *textwrap.wrap(design.summary, _WIDTH),
        *(["It beams along +x."] if design.beam == "+x" else []),
    ]
    symbols = [_symbol(v, conditions, exact and bool(v.trim)) for v in draft.variables]
    symbols += [_radius(design, conditions), *(_symbol(v, conditions) for v in feed.variables)]
    column = max(len(assignment) for assignment, _ in symbols)
    metal, conductivity = ("aluminium", _ALUMINIUM) if design.tubing else ("copper", _COPPER)
    note = caveat(design, mhz)
    lines = [
        *(f"CM {line}" for line in heading),
        remark_line("note", note) if note else "",
        "CE",
        *(f"SY {assignment:{column}} ' {remark}" for assignment, remark in symbols),
        draft.wires,
        *_ground_cards(design, conditions, draft),
        f"LD 5 0 0 0 {conductivity} ' {metal}",
        draft.parts,
        feed.cards,
        f"FR 0 1 0 0 {mhz:.10g} 0",
        "EN",
    ]
    text = "".join(f"{line.strip()}\n" for line in "\n".join(lines).split("\n") if line.strip())
    # GN 3 is MININEC ground only in 4nec2's dialect.
    dialect = "4nec2" if draft.earthed and conditions.soil else None
    return with_settings(text, solver=design.solver, dialect=dialect, units=conditions.unit.name)


def _figure(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):.15g}"


def _symbol(variable: Variable, conditions: Conditions, exact: bool = False) -> tuple[str, str]:
    """Return the assignment and the remark of a variable's card."""
    if variable.quantity == "length":
        # Cards have no unit for metres or for wavelengths, so both are written as bare metres.
        unit: str = conditions.unit.name if conditions.unit.name in UNITS else ""
        size = METRES.get(unit, 1.0)
    else:
        unit = "" if variable.quantity == "number" else variable.quantity
        size = _PARTS[variable.quantity]
    figure = _figure(variable.value / size, 12 if exact else variable.digits)
    return f"{variable.name}={figure}{unit}", variable.remark


def _radius(design: Design, conditions: Conditions) -> tuple[str, str]:
    radius = conditions.sizing.radius
    if gauge := gauge_of(radius):
        return f"radius=#{gauge}", "of that wire gauge"
    unit = LengthUnit("in" if conditions.unit.fine.name == "in" else "mm")
    kind = "tube" if design.tubing else "wire"
    return f"radius={unit.number(radius, 5)}{unit.name}", f"of {unit.text(2 * radius)} {kind}"


def _ground_cards(design: Design, conditions: Conditions, draft: Draft) -> list[str]:
    end = "GE 1" if draft.earthed else "GE -1" if design.footing == Footing.SOIL else "GE 0"
    if conditions.ground == FREE_SPACE:
        return [end, "GN -1 ' free space"]
    if conditions.soil is None:
        return [
            end,
            f"GN 1 ' {'the sheet' if design.footing == Footing.PLANE else PERFECT.lower()}",
        ]
    soil, name = conditions.soil, conditions.ground.lower()
    name += "" if name.endswith(("water", "soil")) else " soil"
    # Wires cannot end on Sommerfeld ground, so an earthed design has MININEC's and loss resistors.
    kind = 3 if draft.earthed else 2
    return [end, f"GN {kind} 0 0 0 {soil.permittivity:g} {soil.conductivity:g} ' {name}"]
