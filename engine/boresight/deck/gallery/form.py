"""What a user may say about a design, checked and completed with defaults."""

import math
import re
from dataclasses import dataclass

from boresight.deck.expressions import evaluate, gauge_radius
from boresight.deck.gallery.design import Design, Footing, Sizing
from boresight.deck.gallery.feeds import wavelength_m
from boresight.deck.settings import UNITS, Units
from boresight.model.ground import SOILS, Medium
from boresight.problems import Refusal, fault

LOWEST_MHZ, HIGHEST_MHZ = 0.1, 3000.0
PERFECT, FREE_SPACE = "Perfect ground", "Free space"

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}

_FREE_SPACE_FROM_MHZ = 100.0  # on a mast there, the ground is too many wavelengths away to matter
_THINNEST = 5e-5  # m
_CLEARANCE = 12  # radii, from the ground
_GAUGE = re.compile(r"(?i)#\s*(\d{1,2})|(\d{1,2})\s*awg|awg\s*(\d{1,2})")
_WIRES = ("#14", "#16", "#18", "#20", "#22", "#24", "#26", "#28", "#30", "#34", "#38")
_METRIC_TUBES = ("50mm", "40mm", "30mm", "25mm", "20mm", "12mm", "10mm", "6mm", "4mm", "2mm", "1mm")
_INCH_TUBES = ("2in", "1.5in", "1in", "0.75in", "0.5in", "0.375in", "0.25in", "0.125in", "#14")


@dataclass(frozen=True)
class Form:
    """The fields as they are typed. An empty one takes a default that suits the frequency."""

    frequency_mhz: float
    height: str = ""  # "10", in `units`, or with a unit of its own: "33ft", "0.5wl"
    wire: str = ""  # a gauge or a diameter: "#14", "2mm", "0.5in"
    soil: str = ""  # one of `soils_for`, or a permittivity and S/m: "13,0.005"
    units: Units = "m"  # of the deck's lengths


@dataclass(frozen=True)
class Conditions:
    """A form with every field settled."""

    sizing: Sizing
    units: Units
    gauge: str  # such as "#14", or empty if the wire was given by its diameter
    ground: str  # the soil's name, `PERFECT` or `FREE_SPACE`
    soil: Medium | None

    @property
    def imperial(self) -> bool:
        return self.units in ("ft", "in")


def soils_for(design: Design) -> list[str]:
    """Return the names of the grounds that a design can have."""
    return {
        Footing.ANY: [*SOILS, PERFECT, FREE_SPACE],
        Footing.GROUND: [*SOILS, PERFECT],
        Footing.SOIL: [*SOILS],
        Footing.PLANE: [PERFECT],
    }[design.footing]


def with_defaults(design: Design, form: Form) -> Form:
    """Return the form with its empty fields filled in. Raises `DeckError` for a bad frequency."""
    if not LOWEST_MHZ <= form.frequency_mhz <= HIGHEST_MHZ:
        raise fault(0, f"the frequency must be from {LOWEST_MHZ:g} to {HIGHEST_MHZ:g} MHz")
    if form.units not in UNITS:
        raise fault(0, f"the units are one of {', '.join(UNITS)}, not {form.units!r}")
    wavelength, height = wavelength_m(form.frequency_mhz), form.height.strip()
    soil = form.soil.strip() or _default_soil(design, form)
    if design.height and not height:
        height = _shown(design.height.default(wavelength), form, 2)
    wire = form.wire.strip() or _default_wire(design, wavelength, form.units in ("ft", "in"))
    return Form(form.frequency_mhz, height, wire, soil, form.units)


def conditions_of(design: Design, form: Form) -> Conditions:
    """Return what the form asks for, or raise a `DeckError` that says which field is wrong."""
    form = with_defaults(design, form)
    gauge, radius = _wire(design, form)
    sizing = Sizing(form.frequency_mhz, _height(design, form), radius)
    if design.height and sizing.height < _CLEARANCE * radius:
        least = _shown(_CLEARANCE * radius, form)
        raise fault(0, f"with so thick a wire, the height must be at least {least}")
    return Conditions(sizing, form.units, gauge, *_ground(design, form.soil))


def _default_soil(design: Design, form: Form) -> str:
    if design.footing == Footing.PLANE:
        return PERFECT
    aloft = design.footing == Footing.ANY and design.usual_mhz[1] > _FREE_SPACE_FROM_MHZ
    if aloft and form.frequency_mhz >= _FREE_SPACE_FROM_MHZ and not form.height.strip():
        return FREE_SPACE
    return "Average"


def _default_wire(design: Design, wavelength: float, imperial: bool) -> str:
    """Return the stock size nearest to what suits the design, of those that are thin enough."""
    stock = (
        (*(_INCH_TUBES if imperial else _METRIC_TUBES), *_WIRES[2:]) if design.tubing else _WIRES
    )
    diameters = {size: _diameter(size, "mm", wavelength)[1] for size in stock}
    fitting = [size for size in stock if diameters[size] <= 0.8 * design.thickest * wavelength]
    # Tube thickens about as the root of the wavelength: 25 mm on 20 metres, and 10 mm on 2.
    wanted = 0.006 * math.sqrt(wavelength) if design.tubing else diameters[stock[0]]
    return min(fitting or stock[-1:], key=lambda size: abs(math.log(diameters[size] / wanted)))


def _length(text: str, bare_unit: str, wavelength: float) -> float:
    sizes = {**METRES, "wavelengths": wavelength, "wl": wavelength, "λ": wavelength}
    found = re.fullmatch(r"(.*?)\s*([^\W\d]*)", text.lower())
    if not found or (found[2] or bare_unit) not in sizes:
        raise Refusal("its unit is none of m, cm, mm, ft, in and wl")
    return evaluate(found[1], {}) * sizes[found[2] or bare_unit]


def _shown(metres: float, form: Form, digits: int = 3) -> str:
    size = METRES.get(form.units) or wavelength_m(form.frequency_mhz)
    value = float(f"{metres / size:.{digits}g}")
    return f"{value:g} {'wl' if form.units == 'wavelengths' else form.units}"


def _diameter(text: str, bare_unit: str, wavelength: float) -> tuple[str, float]:
    if found := _GAUGE.fullmatch(text):
        gauge = found[found.lastindex or 0]
        return f"#{gauge}", 2 * gauge_radius(gauge)
    return "", _length(text, bare_unit, wavelength)


def _wire(design: Design, form: Form) -> tuple[str, float]:
    wavelength, unit = (
        wavelength_m(form.frequency_mhz),
        "in" if form.units in ("ft", "in") else "mm",
    )
    try:
        gauge, diameter = _diameter(form.wire, unit, wavelength)
    except Refusal:
        example = "give a gauge such as #14, or a diameter such as 2mm or 0.5in"
        raise fault(0, f"the wire cannot be {form.wire[:40]!r}; {example}") from None
    thickest = design.thickest * wavelength
    if not _THINNEST <= diameter <= thickest:
        span = f"{_THINNEST / METRES[unit]:.2g} to {thickest / METRES[unit]:.3g} {unit}"
        where = f"for this design at {form.frequency_mhz:g} MHz"
        raise fault(0, f"the wire's diameter must be from {span} {where}")
    return gauge, diameter / 2


def _height(design: Design, form: Form) -> float:
    if design.height is None:
        if form.height:
            raise fault(0, "this design stands on the ground, so it takes no height")
        return 0.0
    wavelength = wavelength_m(form.frequency_mhz)
    try:
        height = _length(form.height, form.units, wavelength)
    except Refusal:
        example = "give a length such as 10m, 33ft or 0.5wl"
        raise fault(0, f"the height cannot be {form.height[:40]!r}; {example}") from None
    least, most = design.height.least * wavelength, design.height.most * wavelength
    if not 0.995 * least <= height <= 1.005 * most:  # the limits are shown rounded
        span = f"{_shown(least, form)} to {_shown(most, form)} at {form.frequency_mhz:g} MHz"
        raise fault(0, f"the height of {design.height.of} must be from {span}")
    return height


def _ground(design: Design, text: str) -> tuple[str, Medium | None]:
    def key(name: str) -> str:
        return re.sub(r"[\s_-]|ground|soil|space", "", name.lower())

    allowed = soils_for(design)
    name = next((name for name in (*SOILS, PERFECT, FREE_SPACE) if key(name) == key(text)), None)
    if name in allowed:
        return name, SOILS.get(name)
    if design.footing == Footing.PLANE:
        raise fault(0, "this design stands on a metal sheet, so it takes no soil")
    choices = f"choose among {', '.join(allowed).lower()}, or give figures such as 13,0.005"
    if name:
        raise fault(0, f"this design needs soil, not {name.lower()}; {choices}")
    try:
        permittivity, conductivity = map(float, text.replace(",", " ").split())
    except ValueError:
        raise fault(0, f"the soil cannot be {text[:40]!r}; {choices}") from None
    if not (1 < permittivity <= 100 and 0 < conductivity <= 10):
        limits = "a permittivity above 1 and up to 100, and a conductivity above 0 and up to 10 S/m"
        raise fault(0, f"the soil needs {limits}")
    return "Soil", Medium(permittivity, conductivity)
