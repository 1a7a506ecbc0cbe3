"""A cut's lines, titles and read-outs, for the polar and the rectangular plot."""

from dataclasses import replace

import numpy as np

from boresight.analysis.cuts import Cut, apart, nearest
from boresight.constants import NO_FIELD_DB
from boresight.fields.pattern import Pattern
from boresight_app import wording
from boresight_app.core.cuts import ShownCut
from boresight_app.plots.canvas import Line
from boresight_app.plots.readings import Reading

_CIRCULAR_NAMES = {"right": "Right-hand", "left": "Left-hand"}
_COLOURS = {"total": 0, "vertical": 1, "horizontal": 2, "right": 0, "left": 1}


def gain_unit(part: str, unit: str = "dBi") -> str:
    """Return the unit of one polarisation's gain, given that of the total."""
    return "dBic" if part in _CIRCULAR_NAMES and unit == "dBi" else unit


def part_name(part: str) -> str:
    """Return the name that the user sees for a polarisation, such as "Right-hand" for "right"."""
    return _CIRCULAR_NAMES.get(part, part.capitalize())


def polarisation(pattern: Pattern, index: int) -> list[str]:
    """Return a list that holds the axial ratio and sense at a point, or is empty if unknown."""
    sense = str(pattern.sense.ravel()[index]).lower()
    return [f"axial ratio {pattern.axial_ratio.ravel()[index]:.3f}, {sense}"] if sense else []


def _gain_or_field(cut: Cut, part: str, distance: float | None) -> np.ndarray:
    return cut.gain_db(part) if distance is None else cut.field(part, distance)


def lines(shown: ShownCut, distance: float | None = None) -> list[Line]:
    """Return a curve for each polarisation and pin that is shown, against the angle in degrees.

    The values are gains in dB, or fields in V/m if a `distance` in metres is given.
    """
    model_lines = [
        Line(
            part_name(part),
            shown.cut.angles,
            _gain_or_field(shown.cut, part, distance),
            _COLOURS[part],
        )
        for part in shown.parts
    ]
    if shown.pinned and len(model_lines) == 1:
        model_lines = [replace(model_lines[0], label="Current")]
    return model_lines + [
        Line(name, cut.angles, _gain_or_field(cut, shown.main_part, distance), colour, dashed=True)
        for name, colour, cut in shown.pinned
    ]


def elevation_of(theta: float) -> float:
    """Turn θ, down from the zenith, into elevation above the horizon. Both are in degrees."""
    return 90 - float(apart(theta, 0))


def bearing_of(phi: float) -> float:
    """Turn φ, anticlockwise from +x, into a bearing, clockwise from +y. Both are in degrees."""
    return (90 - phi) % 360


def fixed_angle_label(shown: ShownCut) -> str:
    """Name the angle that the cut holds fixed, for a label beside its slider."""
    fixed = shown.cut.fixed
    if shown.cut.plane == "azimuth":
        return f"elev. {elevation_of(fixed):g}°" if shown.by_elevation else f"θ {fixed:g}°"
    return f"brg {bearing_of(fixed):g}°" if shown.by_bearing else f"φ {fixed:g}°"


def title(shown: ShownCut) -> str:
    """Return the heading of a cut's plot, which says where the cut is taken."""
    cut = shown.cut
    if cut.plane == "elevation":
        place = f"bearing {bearing_of(cut.fixed):g}°" if shown.by_bearing else f"φ = {cut.fixed:g}°"
    elif shown.by_elevation:
        place = f"{elevation_of(cut.fixed):g}° elevation"
    else:
        place = f"θ = {cut.fixed:g}°"
    heading = f"{cut.plane.capitalize()} cut at {place}, {cut.pattern.frequency_mhz:.7g} MHz"
    return f"{heading}, directive gain" if cut.pattern.request.directive else heading


def axis_name(shown: ShownCut) -> str:
    """Name the angle that varies along the cut, in the convention that the user has chosen."""
    if shown.cut.plane == "azimuth":
        return "Bearing, clockwise from +y" if shown.by_bearing else "φ, anticlockwise from +x"
    return "Elevation" if shown.by_elevation else "θ, down from the zenith"


def angle_label(shown: ShownCut, angle: float) -> float:
    """Turn an angle along the cut into the bearing or elevation, if it is labelled that way."""
    if shown.cut.plane == "azimuth":
        return bearing_of(angle) if shown.by_bearing else angle
    return elevation_of(angle) if shown.by_elevation else angle


def direction(shown: ShownCut, angle: float) -> str:
    """Name the direction at an angle along the cut, such as "bearing 30°"."""
    if shown.cut.plane == "azimuth":
        return f"{'bearing' if shown.by_bearing else 'φ'} {angle_label(shown, angle):g}°"
    elevation = f"elevation {elevation_of(angle):g}°"
    return elevation if shown.by_elevation else f"{elevation} (θ {angle:g}°)"


def readings(shown: ShownCut) -> list[Reading]:
    """Return a cut's key figures. Only a cut through the pattern's peak has a take-off angle."""
    found = shown.figures
    peak = wording.decibels(found.peak_db, gain_unit(shown.main_part, shown.unit))
    if found.peak_db <= NO_FIELD_DB:
        return [Reading("In this cut", peak)]
    width = Reading("Beamwidth", f"{found.beamwidth_deg:.1f}°" if found.beamwidth_deg else "-")
    figures = [Reading("Peak" if shown.through_peak else "Peak of this cut", peak)]
    if shown.cut.plane == "elevation":
        name = "Take-off" if shown.through_peak else "At elevation"
        return [*figures, Reading(name, f"{found.take_off_deg:g}°"), width]
    heading = f"{angle_label(shown, found.peak_angle % 360):g}°"
    return [
        *figures,
        width,
        Reading("F/B", wording.decibels(found.front_to_back_db, digits=1)),
        Reading("Worst F/B", wording.decibels(found.worst_front_to_back_db, digits=1)),
        Reading("Bearing" if shown.by_bearing else "Towards φ", heading),
    ]


def value_text(shown: ShownCut, line: Line, angle: float, distance: float | None) -> str:
    """Return a curve's gain or field, with its unit, at the point nearest to `angle` degrees."""
    value = float(line.y[nearest(line.x, angle)])
    return (
        f"{value:.4g} V/m"
        if distance
        else wording.decibels(value, gain_unit(shown.main_part, shown.unit))
    )


def read_out(shown: ShownCut, angle: float, distance: float | None = None) -> str:
    """Describe the direction and every curve's value at the point nearest to `angle` degrees."""
    index = nearest(shown.cut.angles, angle)
    angle = float(shown.cut.angles[index])
    parts = [
        f"{line.label} {value_text(shown, line, angle, distance)}"
        for line in lines(shown, distance)
    ]
    parts += polarisation(shown.cut.pattern, index)
    return f"{direction(shown, angle)}: {' · '.join(parts)}"
