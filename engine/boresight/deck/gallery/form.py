"""What a user may say about a design, checked and completed with defaults."""

import math
import re
from dataclasses import dataclass, replace

from boresight.deck.gallery.design import Design, RequiredGround, Sizing
from boresight.deck.settings import UNITS, Units
from boresight.deck.units import LengthUnit
from boresight.model.ground import SOILS, Medium
from boresight.problems import Refusal, fault

LOWEST_MHZ, HIGHEST_MHZ = 0.1, 3000.0
PERFECT, FREE_SPACE = "Perfect ground", "Free space"
MOST_QUOTED = 40  # characters of what was typed that a message repeats

_FREE_SPACE_FROM_MHZ = 100.0  # on a mast there, the ground is too many wavelengths away to matter
_LEAST_DIAMETER = 5e-5  # m
_CLEARANCE_RADII = 12  # the least height of a wire above the ground
_ROUNDING = 1.005  # a limit is shown to three figures, and what is shown must be allowed
_THICKEST_GAUGE = 6  # a bare number from this up could be a gauge
_WIRES = ("#14", "#16")
_THIN_WIRES = ("#18", "#20", "#22", "#24", "#26", "#28", "#30", "#34", "#38")
_METRIC_TUBES = ("50mm", "40mm", "30mm", "25mm", "20mm", "12mm", "10mm", "6mm", "4mm", "2mm", "1mm")
_INCH_TUBES = ("2in", "1.5in", "1in", "0.75in", "0.5in", "0.375in", "0.25in", "0.125in", "#14")


@dataclass(frozen=True)
class Form:
    """The fields as they are typed. An empty one takes a default that suits the frequency."""

    frequency_mhz: float  # to tune the design for
    height: str = ""  # "10", in `units`, or with a unit of its own: "33ft", "0.5wl"
    wire: str = ""  # a gauge or a diameter: "#14", "2mm", "0.5in"
    soil: str = ""  # one of `soils_for`, or a permittivity and S/m: "13,0.005"
    units: Units = "m"  # of the deck's lengths

    @property
    def unit(self) -> LengthUnit:
        """The unit in which its lengths are read and shown."""
        return LengthUnit.named(self.units, self.frequency_mhz)


@dataclass(frozen=True)
class Conditions:
    """A form with every field settled."""

    sizing: Sizing
    unit: LengthUnit
    ground: str  # the soil's name, `PERFECT` or `FREE_SPACE`
    soil: Medium | None  # None for perfect ground and for free space


def soils_for(design: Design) -> list[str]:
    """Return the names of the grounds that a design can have."""
    return {
        RequiredGround.ANY: [*SOILS, PERFECT, FREE_SPACE],
        RequiredGround.SOIL_OR_PERFECT: [*SOILS, PERFECT],
        RequiredGround.SOIL: [*SOILS],
        RequiredGround.METAL_SHEET: [PERFECT],
    }[design.required_ground]


def with_defaults(design: Design, form: Form) -> Form:
    """Return the form with its empty fields filled in. Raises `DeckError` for a bad frequency."""
    if not LOWEST_MHZ <= form.frequency_mhz <= HIGHEST_MHZ:
        raise fault(0, f"the frequency must be from {LOWEST_MHZ:g} to {HIGHEST_MHZ:g} MHz")
    if form.units not in UNITS:
        raise fault(0, f"the units are one of {', '.join(UNITS)}, not {form.units!r}")
    unit = form.unit
    height = form.height.strip()
    soil = form.soil.strip() or _default_soil(design, form)
    if design.height and not height:
        height = unit.text(design.height.default(unit.wavelength), digits=2)
    return replace(
        form, height=height, wire=form.wire.strip() or _default_wire(design, unit), soil=soil
    )


def conditions_of(design: Design, form: Form) -> Conditions:
    """Return what the form asks for, or raise a `DeckError` that says which field is wrong."""
    form = with_defaults(design, form)
    radius = _checked_radius(design, form)
    sizing = Sizing(form.frequency_mhz, _checked_height(design, form, radius), radius)
    ground, soil = _checked_ground(design, form.soil)
    return Conditions(sizing, form.unit, ground, soil)


def _default_soil(design: Design, form: Form) -> str:
    """Return the ground for a form that names none, which is usually average soil."""
    if design.required_ground == RequiredGround.METAL_SHEET:
        return PERFECT
    _, highest_mhz = design.usual_mhz
    goes_on_mast = (
        design.required_ground == RequiredGround.ANY and highest_mhz > _FREE_SPACE_FROM_MHZ
    )
    if goes_on_mast and form.frequency_mhz >= _FREE_SPACE_FROM_MHZ and not form.height.strip():
        return FREE_SPACE
    return "Average"


def _default_wire(design: Design, unit: LengthUnit) -> str:
    """Return the stock size nearest to what suits the design, of those that are thin enough."""
    tubes = _INCH_TUBES if unit.fine.name == "in" else _METRIC_TUBES
    stock = (*tubes, *_THIN_WIRES) if design.tubing else (*_WIRES, *_THIN_WIRES)
    diameters = {size: 2 * unit.read_radius(size) for size in stock}
    thickest = 0.8 * design.max_diameter_wl * unit.wavelength  # well inside the design's limit
    fitting = [size for size in stock if diameters[size] <= thickest]
    # Tube thickens about as the root of the wavelength: 30 mm on 20 metres, and 10 mm on 2.
    wanted = 0.006 * math.sqrt(unit.wavelength) if design.tubing else diameters[_WIRES[0]]
    return min(fitting, key=lambda size: abs(math.log(diameters[size] / wanted)))


def _checked_radius(design: Design, form: Form) -> float:
    """Return the radius in metres of the form's wire, or raise `DeckError`."""
    fine = form.unit.fine  # the unit for diameters
    typed = form.wire
    could_be_gauge = typed.isdecimal() and int(typed) >= _THICKEST_GAUGE
    # Metric tube is known by its diameter, so there a bare number has only one meaning.
    is_metric_tube = design.tubing and fine.name == "mm"
    if could_be_gauge and not is_metric_tube:
        either = f"write {typed}awg for a gauge, or {typed}mm for a diameter"
        raise fault(0, f"the wire {typed[:MOST_QUOTED]!r} has two meanings; {either}")
    try:
        radius = fine.read_radius(typed)
    except Refusal:
        example = "give a gauge such as #14, or a diameter above 0 such as 2mm or 0.5in"
        raise fault(0, f"the wire cannot be {typed[:MOST_QUOTED]!r}; {example}") from None
    thickest = design.max_diameter_wl * fine.wavelength
    if not _LEAST_DIAMETER / _ROUNDING <= 2 * radius <= thickest * _ROUNDING:
        span = f"{fine.text(_LEAST_DIAMETER, digits=3)} to {fine.text(thickest, digits=3)}"
        where = f"for this design at {form.frequency_mhz:g} MHz"
        raise fault(0, f"the wire's diameter must be from {span} {where}")
    return radius


def _checked_height(design: Design, form: Form, radius: float) -> float:
    """Return the form's height in metres, or 0 if the design takes none, or raise `DeckError`."""
    if design.height is None:
        if form.height:
            raise fault(0, "this design stands on the ground, so it takes no height")
        return 0.0
    unit = form.unit
    try:
        height = unit.read(form.height)
    except Refusal:
        example = "give a length such as 10m, 33ft or 0.5wl"
        raise fault(0, f"the height cannot be {form.height[:MOST_QUOTED]!r}; {example}") from None
    least = max(design.height.least * unit.wavelength, _CLEARANCE_RADII * radius)
    most = design.height.most * unit.wavelength
    if not least / _ROUNDING <= height <= most * _ROUNDING:
        span = f"{unit.text(least, digits=3)} to {unit.text(most, digits=3)}"
        where = f"at {form.frequency_mhz:g} MHz"
        raise fault(0, f"the height of {design.height.of} must be from {span} {where}")
    return height


def _checked_ground(design: Design, text: str) -> tuple[str, Medium | None]:
    """Return the name and the soil of the ground that `text` asks for, or raise `DeckError`.

    The text is a ground's name, however it is spaced, or a permittivity and a conductivity.
    """

    def bare_name(name: str) -> str:
        return re.sub(r"[\s_-]|ground|soil|space", "", name.lower())

    allowed = soils_for(design)
    known = (*SOILS, PERFECT, FREE_SPACE)
    name = next((name for name in known if bare_name(name) == bare_name(text)), None)
    if name in allowed:
        return name, SOILS.get(name)
    if design.required_ground == RequiredGround.METAL_SHEET:
        raise fault(0, "this design stands on a metal sheet, so it takes no soil")
    choices = f"choose among {', '.join(allowed).lower()}, or give figures such as 13,0.005"
    if name:
        raise fault(0, f"this design needs soil, not {name.lower()}; {choices}")
    try:
        permittivity, conductivity = map(float, text.replace(",", " ").split())
    except ValueError:
        raise fault(0, f"the soil cannot be {text[:MOST_QUOTED]!r}; {choices}") from None
    if not (1 < permittivity <= 100 and 0 < conductivity <= 10):
        limits = "a permittivity above 1 and up to 100, and a conductivity above 0 and up to 10 S/m"
        raise fault(0, f"the soil needs {limits}")
    return "Soil", Medium(permittivity, conductivity)
