"""A draft as the text of a deck that a person can read and change."""

import textwrap

from boresight.deck.expressions import UNITS
from boresight.deck.gallery.design import Design, RequiredGround
from boresight.deck.gallery.draft import Draft, Feed, Variable
from boresight.deck.gallery.form import FREE_SPACE, PERFECT, Conditions
from boresight.deck.settings import remark_line, with_settings
from boresight.deck.units import METRES, LengthUnit, gauge_of

_WIDTH = 42  # of the comments, so that they fit the window's editor
_UNIT_SIZES = {"pF": 1e-12, "uH": 1e-6, "number": 1.0}  # for quantities other than length
_COPPER, _ALUMINIUM = "5.8e7", "2.5e7"  # S/m; the alloy is 6061-T6
_GN_SOMMERFELD, _GN_MININEC = 2, 3


def caveat(design: Design, mhz: float) -> str:
    """Return why the design makes little sense at this frequency, or "" if it makes sense."""
    lowest, highest = design.usual_mhz
    if lowest <= mhz <= highest:
        return ""
    side = f"below {lowest:g}" if mhz < lowest else f"above {highest:g}"
    return f"this design makes little sense {side} MHz: {design.why_unsuitable}"


def deck_text(
    design: Design, conditions: Conditions, draft: Draft, feed: Feed, exact: bool = False
) -> str:
    """Return the whole deck. With `exact` its trimmed variables are not rounded."""
    mhz = conditions.sizing.mhz
    heading = [f"{design.title}, for {mhz:.10g} MHz", *textwrap.wrap(design.summary, _WIDTH)]
    if design.beam == "+x":
        heading.append("It beams along +x.")
    symbols = [
        _symbol(variable, conditions, exact=exact and variable.trim is not None)
        for variable in draft.variables
    ]
    symbols.append(_radius_symbol(design, conditions))
    symbols += [_symbol(variable, conditions) for variable in feed.variables]
    column = max(len(assignment) for assignment, _ in symbols)
    metal, conductivity = ("aluminium", _ALUMINIUM) if design.tubing else ("copper", _COPPER)
    note = caveat(design, mhz)
    blocks = [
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
    # A block may be empty, or hold several cards that are indented as they were in the source.
    lines = (line.strip() for block in blocks for line in block.split("\n"))
    text = "".join(f"{line}\n" for line in lines if line)
    # GN 3 is MININEC ground only in 4nec2's dialect.
    dialect = "4nec2" if draft.earthed and conditions.soil else None
    return with_settings(text, solver=design.solver, dialect=dialect, units=conditions.unit.name)


def _rounded(value: float, digits: int) -> str:
    """Return a value to so many significant digits, written as 1200 rather than 1.2e+03."""
    return f"{float(f'{value:.{digits}g}'):.15g}"


def _symbol(variable: Variable, conditions: Conditions, exact: bool = False) -> tuple[str, str]:
    """Return the assignment and the remark of a variable's card."""
    if variable.quantity == "length":
        # Cards have no unit for metres or for wavelengths, so both are written as bare metres.
        unit: str = conditions.unit.name if conditions.unit.name in UNITS else ""
        size = METRES.get(unit, 1.0)
    else:
        unit = "" if variable.quantity == "number" else variable.quantity
        size = _UNIT_SIZES[variable.quantity]
    figure = _rounded(variable.value / size, 12 if exact else variable.digits)
    return f"{variable.name}={figure}{unit}", variable.remark


def _radius_symbol(design: Design, conditions: Conditions) -> tuple[str, str]:
    """Return the assignment and the remark of the card for `radius`, as a gauge if it is one."""
    radius = conditions.sizing.radius
    if gauge := gauge_of(radius):
        return f"radius=#{gauge}", "of that wire gauge"
    unit = LengthUnit("in" if conditions.unit.fine.name == "in" else "mm")
    kind = "tube" if design.tubing else "wire"
    return f"radius={unit.number(radius, 5)}{unit.name}", f"of {unit.text(2 * radius)} {kind}"


def _ground_cards(design: Design, conditions: Conditions, draft: Draft) -> list[str]:
    """Return the GE card that ends the geometry, and the GN card."""
    if draft.earthed:
        end = "GE 1"
    elif design.required_ground == RequiredGround.SOIL:
        end = "GE -1"  # its wires pass through the surface, and must not be joined to the ground
    else:
        end = "GE 0"
    if conditions.ground == FREE_SPACE:
        return [end, "GN -1 ' free space"]
    soil = conditions.soil
    if soil is None:
        on_sheet = design.required_ground == RequiredGround.METAL_SHEET
        name = "the sheet" if on_sheet else PERFECT.lower()
        return [end, f"GN 1 ' {name}"]
    name = conditions.ground.lower()
    if not name.endswith(("water", "soil")):
        name += " soil"
    # Wires cannot end on Sommerfeld ground, so an earthed design has MININEC's and loss resistors.
    kind = _GN_MININEC if draft.earthed else _GN_SOMMERFELD
    return [end, f"GN {kind} 0 0 0 {soil.permittivity:g} {soil.conductivity:g} ' {name}"]
