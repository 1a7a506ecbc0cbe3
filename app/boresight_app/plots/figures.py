"""Results laid out as charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from boresight.analysis.bandwidth import bandwidth
from boresight.analysis.cuts import WavePath
from boresight.analysis.matching import swr
from boresight.analysis.sweeps import Sweep
from boresight.constants import NO_FIELD_DB, Array
from boresight.deck.units import METRE, LengthUnit
from boresight_app import wording
from boresight_app.core.cuts import ShownCut
from boresight_app.plots import cut_text
from boresight_app.plots.canvas import Line
from boresight_app.plots.charts import Chart, Figure
from boresight_app.plots.readings import ROUND_OFF, Reading, field_text
from boresight_app.plots.scales import FLOOR_DB

QUANTITIES = ("R and X", "SWR", "Gain and F/B")
_HIGHEST_SWR = 10.0  # the SWR axis ends here, or at twice the least SWR if that is more
_WIDE_DEG = 90  # an axis of angles that spans this much has its ticks at multiples of 30°
_FEW_POINTS = 12  # a sweep with fewer has a dot at each point
_WAVE_PARTS = ("E-theta", "E-phi", "E-radial")


def plotted_angles(shown: ShownCut, angles: Array) -> Array:
    """Turn a cut's angles into those on the chart's axis, or back again."""
    if shown.cut.plane == "azimuth":
        return (90 - angles) % 360 if shown.by_bearing else angles
    return 90 - angles if shown.by_elevation else angles


def of_cut(shown: ShownCut, distance: float | None = None, unit: LengthUnit = METRE) -> Figure:
    """Chart a cut's gain, or its field in V/m at a `distance` in metres."""
    lines = cut_text.lines(shown, distance)
    lowest_top = 1e-30 if distance else -200  # so that a cut with no field still has a scale
    top = max(max(float(line.y.max()) for line in lines), lowest_top)
    floor = 0.0 if distance else top - FLOOR_DB
    for i, line in enumerate(lines):
        x = plotted_angles(shown, line.x)
        order = np.argsort(x)
        lines[i] = replace(line, x=x[order], y=np.maximum(line.y, floor)[order], dotted=len(x) < 3)
    name = (
        f"Field at {unit.text(distance, 6)} (V/m, peak)"
        if distance
        else f"Gain ({cut_text.gain_unit(shown.main_part, shown.unit)})"
    )
    title, readings = cut_text.title(shown), cut_text.readings(shown)
    if shown.figures.peak_db <= NO_FIELD_DB and not shown.pinned:
        return Figure(title=title, readings=readings)
    if len(lines[0].x) == 1:  # a single direction
        angle = float(shown.cut.angles[0])
        values = [
            Reading(line.label, cut_text.value_text(shown, line, angle, distance))
            for line in cut_text.lines(shown, distance)
        ]
        return Figure(title=f"{title}, {cut_text.direction(shown, angle)}", readings=values)
    first, last = float(lines[0].x[0]), float(lines[0].x[-1])
    wide = last - first >= _WIDE_DEG
    return Figure(
        [Chart(name, lines, (floor, top))],
        x_label=f"{cut_text.axis_name(shown)} (degrees)",
        title=title,
        x_range=(first, last) if wide else None,
        degrees=wide,
        readings=readings,
    )


class PinnedWave(NamedTuple):
    """A pin's ground wave, with the name and the colour index in which it is drawn."""

    name: str
    colour: int
    at: Array  # as in `Waves`
    fields: Array


@dataclass(frozen=True, eq=False)
class Waves:
    """The ground wave along a line of points, or at one."""

    path: WavePath
    at: Array  # (n,), the coordinate that varies
    fields: Array  # (3, n) sizes of E_theta, E_phi and E_radial in V/m
    pinned: Sequence[PinnedWave]
    space_wave: float  # V/m in the beam at that distance, against which round-off is judged


def _wave_title(waves: Waves, unit: LengthUnit) -> str:
    """Head a ground wave's chart with the coordinates that do not vary along it."""
    path = waves.path
    coordinates = {
        "distance": f"{unit.text(path.distance, 6)} away",
        "height": f"{unit.text(path.height, 6)} up",
        "azimuth": f"φ = {path.phi:g}°",
    }
    if len(waves.at) != 1:
        del coordinates[path.along]
    return f"Ground wave, {', '.join(coordinates.values())}"


def of_waves(waves: Waves, unit: LengthUnit = METRE) -> Figure:
    """Chart the parts of a ground wave, with lengths in `unit`. Pins show only the strongest."""
    path = waves.path
    x_unit = 1.0 if path.along == "azimuth" else unit.metres
    lines = [
        Line(name, waves.at / x_unit, field, colour)
        for colour, (name, field) in enumerate(zip(_WAVE_PARTS, waves.fields, strict=True))
    ]
    main_part = int(waves.fields.max(axis=1).argmax())
    lines += [
        Line(pin.name, pin.at / x_unit, pin.fields[main_part], pin.colour, dashed=True)
        for pin in waves.pinned
    ]
    title = _wave_title(waves, unit)
    if waves.pinned:
        title += f"; pins show {_WAVE_PARTS[main_part]}"
    top = max(float(line.y.max()) for line in lines)
    if len(waves.at) == 1 or top <= ROUND_OFF * waves.space_wave:
        strongest = max(top, waves.space_wave)
        values = [
            Reading(line.label, field_text(float(line.y.max()), "V/m", strongest)) for line in lines
        ]
        return Figure(title=title, readings=values)
    axis = {
        "azimuth": "φ, anticlockwise from +x (degrees)",
        "height": f"Height ({unit.symbol})",
        "distance": f"Distance ({unit.symbol})",
    }[path.along]
    logarithmic = path.along == "distance"
    if logarithmic:  # a part that is only round-off would stretch the scale
        lines = [line for line in lines if line.y.max() > 1e-6 * top]
    chart = Chart("Field (V/m, peak)", lines, None if logarithmic else (0, top))
    degrees = path.along == "azimuth" and np.ptp(waves.at) >= _WIDE_DEG
    return Figure([chart], axis, title, logarithmic=logarithmic, degrees=degrees)


@dataclass(frozen=True, eq=False)
class Curve:
    """The impedance in ohms, and perhaps the gain and F/B in dB, at each point `at` of a sweep."""

    name: str
    at: Array
    ohms: Array
    gain: Array | None = None
    front_to_back: Array | None = None
    colour: int = 0

    @classmethod
    def of(cls, name: str, sweep: Sweep, source: int = 0, colour: int = 0) -> "Curve":
        """Take a curve from a sweep, with the impedance at the source that has this index."""
        return cls(
            name,
            sweep.at,
            sweep.impedance_ohm(source),
            sweep.gain_dbi,
            sweep.front_to_back_db,
            colour,
        )


def _lines_of(curve: Curve, values: dict[str, Array | None], is_model: bool) -> list[Line]:
    """Make a curve's lines on one chart from named values, such as R and X, that are known.

    The model's lines each have that name and a colour of their own. Another curve's are dashed and
    share its colour, so only the first of them is labelled, with the curve's name.
    """
    lines = []
    for index, (name, y) in enumerate(values.items()):
        if y is None or not np.isfinite(y).any():
            continue
        dotted = len(y) < _FEW_POINTS
        if is_model:
            lines.append(Line(name, curve.at, y, colour=index, dotted=dotted))
        else:
            label = curve.name if index == 0 else ""
            lines.append(Line(label, curve.at, y, curve.colour, dashed=True, dotted=dotted))
    return lines


def of_curves(
    curves: Sequence[Curve],
    quantities: Sequence[str],
    reference: float,
    axis: str,
    unit: str = "dBi",
) -> Figure:
    """Make a chart for each of `quantities`, which are names from `QUANTITIES`.

    The first curve is the model's own, and the others are dashed. SWR is against `reference` ohms,
    `axis` labels x, and `unit` is that of the gain.
    """
    lines: dict[str, list[Line]] = {name: [] for name in QUANTITIES}
    for i, curve in enumerate(curves):
        values: dict[str, dict[str, Array | None]] = {
            "R and X": {"R": curve.ohms.real, "X": curve.ohms.imag},
            "SWR": {"SWR": swr(curve.ohms, reference)},
            "Gain and F/B": {"Gain": curve.gain, "F/B": curve.front_to_back},
        }
        for quantity, named in values.items():
            lines[quantity] += _lines_of(curve, named, is_model=i == 0)
    ratios = np.concatenate([line.y for line in lines["SWR"]] or [np.array([2.0])])
    top = min(float(np.nanmax(ratios)), max(_HIGHEST_SWR, 2 * float(np.nanmin(ratios))))
    charts = {
        "R and X": Chart("R and X (Ω)", lines["R and X"], level=0),
        "SWR": Chart(f"SWR on {reference:g} Ω", lines["SWR"], (1, max(top, 1.5)), level=2),
        "Gain and F/B": Chart(f"Gain ({unit}), F/B (dB)", lines["Gain and F/B"], least_span=1),
    }
    wanted = [charts[quantity] for quantity in quantities]
    return Figure([chart for chart in wanted if chart.lines] or wanted, axis)


def match_readings(curves: Sequence[Curve], reference: float) -> list[Reading]:
    """Return the first curve's resonance, least SWR and 2:1 band, against `reference` ohms."""
    found = bandwidth(curves[0].at, curves[0].ohms, reference) if curves else None
    if not found:
        return []
    resonance, band = Reading("Resonance", "none here"), Reading("2:1 band", "none here")
    if resonances := found.resonances_mhz:
        best = min(resonances, key=lambda mhz: abs(mhz - found.least_swr_mhz))
        among = f" (1 of {len(resonances)})" if len(resonances) > 1 else ""
        resonance = Reading(f"Resonance{among}", f"{best:.5g} MHz")
    if found.band_mhz:
        low, high = found.band_mhz
        # From 0.9995 MHz, three digits of kHz would round to 1e+03.
        width = f"{1e3 * (high - low):.3g} kHz" if high - low < 0.9995 else f"{high - low:.4g} MHz"
        name = f"2:1 band, over {width}" if found.band_is_cut_off else f"2:1 band, {width}"
        band = Reading(name, f"{low:.5g}–{high:.5g} MHz")
    least = Reading(f"Least SWR, {found.least_swr_mhz:.5g} MHz", wording.ratio(found.least_swr))
    return [resonance, least, band]


def of_sweep(
    curves: Sequence[Curve], quantities: Sequence[str], reference: float, unit: str = "dBi"
) -> Figure:
    """Chart curves against MHz, with the first one's match read out and its 2:1 band shaded."""
    figure = of_curves(curves, quantities, reference, "Frequency (MHz)", unit)
    found = bandwidth(curves[0].at, curves[0].ohms, reference)
    charts = [replace(chart, shaded=found.band_mhz if found else None) for chart in figure.charts]
    return replace(figure, charts=charts, readings=match_readings(curves, reference))


def smith_lines(curves: Sequence[Curve]) -> list[Line]:
    """Return each curve's impedances as a line for the Smith chart, dashed after the first."""
    return [
        Line(curve.name, curve.at, curve.ohms, curve.colour, dashed=i > 0)
        for i, curve in enumerate(curves)
        if len(curve.at)
    ]


def of_convergence(sweep: Sweep) -> Figure:
    """Chart the resistance, reactance and gain at each step of a convergence test."""
    ohms, gain = sweep.impedance_ohm(), sweep.gain_dbi
    values = {"R (Ω)": ohms.real, "X (Ω)": ohms.imag, "Gain (dBi)": gain}
    charts = []
    for i, (name, y) in enumerate(values.items()):
        if np.isfinite(y).any():
            # A change well under 0.2 dB, or 4% of the impedance, should look flat.
            least = 0.2 if y is gain else 0.04 * float(np.nanmax(abs(ohms)))
            charts.append(Chart(name, [Line(name, sweep.at, y, i, dotted=True)], least_span=least))
    return Figure(charts, "Segments")
