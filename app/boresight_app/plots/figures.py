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
_HIGHEST_SWR = 10.0


def plotted_angles(shown: ShownCut, angles: Array) -> Array:
    """Turn a cut's angles into those on the chart's axis, or back again."""
    if shown.cut.plane == "azimuth":
        return (90 - angles) % 360 if shown.by_bearing else angles
    return 90 - angles if shown.by_elevation else angles


def of_cut(shown: ShownCut, distance: float | None = None, unit: LengthUnit = METRE) -> Figure:
    """Chart a cut's gain, or its field in V/m at a `distance` in metres."""
    lines = cut_text.lines(shown, distance)
    top = max(max(float(line.y.max()) for line in lines), 1e-30 if distance else -200)
    floor = 0.0 if distance else top - FLOOR_DB
    for i, line in enumerate(lines):
        order = np.argsort(x := plotted_angles(shown, line.x))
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
    span = (float(lines[0].x[0]), float(lines[0].x[-1]))
    axis, wide = f"{cut_text.axis_name(shown)} (degrees)", span[1] - span[0] >= 90
    return Figure(
        [Chart(name, lines, (floor, top))],
        axis,
        title,
        span if wide else None,
        degrees=wide,
        readings=readings,
    )


class PinnedWave(NamedTuple):
    """A pin's ground wave, with the name and the colour index in which it is drawn."""

    name: str
    colour: int
    at: Array
    fields: Array


@dataclass(frozen=True, eq=False)
class Waves:
    """The ground wave along a line of points, or at one."""

    path: WavePath
    at: Array  # (n,), the coordinate that varies
    fields: Array  # (3, n) sizes of E_theta, E_phi and E_radial in V/m
    pinned: Sequence[PinnedWave]
    space_wave: float  # V/m in the beam at that distance, against which round-off is judged


def of_waves(waves: Waves, unit: LengthUnit = METRE) -> Figure:
    """Chart the parts of a ground wave, with lengths in `unit`."""
    size = 1.0 if waves.path.along == "azimuth" else unit.metres
    path, names, single = waves.path, ("E-theta", "E-phi", "E-radial"), len(waves.at) == 1
    lines = [
        Line(name, waves.at / size, field, i)
        for i, (name, field) in enumerate(zip(names, waves.fields, strict=True))
    ]
    main = int(waves.fields.max(axis=1).argmax())
    lines += [
        Line(pin.name, pin.at / size, pin.fields[main], pin.colour, True) for pin in waves.pinned
    ]
    held = {
        "distance": f"{unit.text(path.distance, 6)} away",
        "height": f"{unit.text(path.height, 6)} up",
        "azimuth": f"φ = {path.phi:g}°",
    }
    places = (text for name, text in held.items() if single or name != path.along)
    title = f"Ground wave, {', '.join(places)}" + f"; pins show {names[main]}" * bool(waves.pinned)
    top, far = max(float(line.y.max()) for line in lines), path.along == "distance"
    if single or top <= ROUND_OFF * waves.space_wave:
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
    if far:  # a part that is only round-off would stretch the scale
        lines = [line for line in lines if line.y.max() > 1e-6 * top]
    chart = Chart("Field (V/m, peak)", lines, None if far else (0, top))
    degrees = path.along == "azimuth" and np.ptp(waves.at) >= 90
    return Figure([chart], axis, title, logarithmic=far, degrees=degrees)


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
            for second, (name, y) in enumerate(named.items()):
                if y is not None and np.isfinite(y).any():
                    text = name if i == 0 else "" if second else curve.name
                    lines[quantity].append(
                        Line(text, curve.at, y, curve.colour if i else second, i > 0, len(y) < 12)
                    )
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
    if not (curves and (found := bandwidth(curves[0].at, curves[0].ohms, reference))):
        return []
    resonance, band = Reading("Resonance", "none here"), Reading("2:1 band", "none here")
    if resonances := found.resonances_mhz:
        best = min(resonances, key=lambda mhz: abs(mhz - found.least_swr_mhz))
        among = f" (1 of {len(resonances)})" * (len(resonances) > 1)
        resonance = Reading(f"Resonance{among}", f"{best:.5g} MHz")
    if found.band_mhz:
        low, high = found.band_mhz
        width = f"{1e3 * (high - low):.3g} kHz" if high - low < 0.9995 else f"{high - low:.4g} MHz"
        name = f"2:1 band, {'over ' * found.band_is_cut_off}{width}"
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
    return [Line(c.name, c.at, c.ohms, c.colour, i > 0) for i, c in enumerate(curves) if len(c.at)]


def of_convergence(sweep: Sweep) -> Figure:
    """Chart the resistance, reactance and gain at each step of a convergence test."""
    ohms, gain = sweep.impedance_ohm(), sweep.gain_dbi
    values = {"R (Ω)": ohms.real, "X (Ω)": ohms.imag, "Gain (dBi)": gain}
    charts = []
    for i, (name, y) in enumerate(values.items()):
        if np.isfinite(y).any():
            least = 0.2 if y is gain else 0.04 * float(np.nanmax(abs(ohms)))
            charts.append(Chart(name, [Line(name, sweep.at, y, i, dotted=True)], least_span=least))
    return Figure(charts, "Segments")
