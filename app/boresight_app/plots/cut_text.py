"""A cut's lines, titles and read-outs, for the polar and the rectangular plot."""

import numpy as np

from boresight.analysis.cuts import Cut, apart, nearest
from boresight.fields.pattern import Pattern
from boresight_app import wording
from boresight_app.plots.canvas import Line
from boresight_app.state.cuts import ShownCut

_NAMES = {"right": "Right-hand", "left": "Left-hand"}
_COLOURS = {"total": 0, "vertical": 1, "horizontal": 2, "right": 0, "left": 1}


def gain_unit(part: str) -> str:
    return "dBic" if part in _NAMES else "dBi"


def part_name(part: str) -> str:
    return _NAMES.get(part, part.capitalize())


def polarisation(pattern: Pattern, index: int) -> list[str]:
    sense = str(pattern.sense.ravel()[index]).lower()
    return [f"axial ratio {pattern.axial_ratio.ravel()[index]:.3f}, {sense}"] if sense else []


def _values(cut: Cut, part: str, distance: float | None) -> np.ndarray:
    return cut.gain_db(part) if distance is None else cut.field(part, distance)


def lines(shown: ShownCut, distance: float | None = None) -> list[Line]:
    """Gains, or fields at a distance."""
    own = [
        Line(part_name(part), shown.cut.angles, _values(shown.cut, part, distance), _COLOURS[part])
        for part in shown.parts
    ]
    if shown.pinned and len(own) == 1:
        own = [Line("Current", own[0].x, own[0].y, own[0].colour)]
    first = max(line.colour for line in own) + 1
    return own + [
        Line(name, cut.angles, _values(cut, shown.main_part, distance), first + i, dashed=True)
        for i, (name, cut) in enumerate(shown.pinned)
    ]


def elevation_of(theta: float) -> float:
    return 90 - float(apart(theta, 0))


def bearing_of(phi: float) -> float:
    return (90 - phi) % 360


def title(shown: ShownCut) -> str:
    cut, compass = shown.cut, shown.choice.compass
    if cut.plane == "azimuth":
        where = (
            f"Azimuth cut at {elevation_of(cut.fixed):g}° elevation"
            + f" (θ = {cut.fixed:g}°)" * (not compass)
        )
    else:
        where = (
            f"Elevation cut at bearing {bearing_of(cut.fixed):g}°"
            if compass
            else f"Elevation cut at φ = {cut.fixed:g}°"
        )
    directive = ", directive gain" * cut.pattern.request.directive
    return f"{where}, {cut.pattern.frequency_mhz:.7g} MHz{directive}"


def axis_name(shown: ShownCut) -> str:
    if shown.cut.plane == "azimuth":
        return "Bearing, clockwise from +y" if shown.choice.compass else "φ, anticlockwise from +x"
    return "Elevation" if shown.choice.compass else "θ, down from the zenith"


def direction(shown: ShownCut, angle: float) -> str:
    if shown.cut.plane == "azimuth":
        return f"bearing {bearing_of(angle):g}°" if shown.choice.compass else f"φ {angle:g}°"
    return f"elevation {elevation_of(angle):g}°" + f" (θ {angle:g}°)" * (not shown.choice.compass)


def figures(shown: ShownCut) -> str:
    found = shown.figures
    peak = wording.decibels(found.peak_db, gain_unit(shown.main_part))
    parts = [
        f"Peak {peak}"
        + f" at {direction(shown, found.peak_angle)}" * (shown.cut.plane == "azimuth"),
        f"take-off {found.take_off_deg:g}°",
        f"beamwidth {f'{found.beamwidth_deg:.1f}°' if found.beamwidth_deg else '-'}",
        f"F/B (180°) {wording.decibels(found.front_to_back_db, digits=1)}",
        f"worst F/B (rear half) {wording.decibels(found.worst_front_to_back_db, digits=1)}",
    ]
    return f"{' · '.join(parts[:3])}\n{' · '.join(parts[3:])}"


def read_out(shown: ShownCut, angle: float, distance: float | None = None) -> str:
    at, pattern, parts = nearest(shown.cut.angles, angle), shown.cut.pattern, []
    for line in lines(shown, distance):
        value = float(line.y[nearest(line.x, shown.cut.angles[at])])
        number = (
            f"{value:.4g} V/m" if distance else wording.decibels(value, gain_unit(shown.main_part))
        )
        parts.append(f"{line.label} {number}")
    parts += polarisation(pattern, at)
    return f"{direction(shown, float(shown.cut.angles[at]))}: {' · '.join(parts)}"
