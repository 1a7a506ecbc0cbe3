"""Results laid out as charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from boresight.analysis.cuts import WavePath
from boresight.analysis.matching import swr
from boresight.analysis.sweeps import Sweep
from boresight.constants import Array
from boresight_app.plots import cut_text
from boresight_app.plots.canvas import Line
from boresight_app.plots.charts import Chart, Figure
from boresight_app.plots.scales import FLOOR_DB
from boresight_app.state.cuts import ShownCut

QUANTITIES = ("R and X", "SWR", "Gain and F/B")
_HIGHEST_SWR = 10.0


def plotted_angles(shown: ShownCut, angles: Array) -> Array:
    """Its own inverse."""
    if not shown.choice.compass:
        return angles
    return (90 - angles) % 360 if shown.cut.plane == "azimuth" else 90 - angles


def of_cut(shown: ShownCut, distance: float | None = None) -> Figure:
    """Gain, or the field at a distance."""
    lines = cut_text.lines(shown, distance)
    top = max(max(float(line.y.max()) for line in lines), 1e-30 if distance else -200)
    floor = 0.0 if distance else top - FLOOR_DB
    for i, line in enumerate(lines):
        order = np.argsort(x := plotted_angles(shown, line.x))
        lines[i] = replace(line, x=x[order], y=np.maximum(line.y, floor)[order], dotted=len(x) < 3)
    name = (
        f"Field at {distance:g} m (V/m, peak)"
        if distance
        else f"Gain ({cut_text.gain_unit(shown.main_part)})"
    )
    span = (float(lines[0].x[0]), float(lines[0].x[-1]))
    axis, wide = f"{cut_text.axis_name(shown)} (degrees)", span[1] - span[0] >= 90
    return Figure(
        [Chart(name, lines, (floor, top))],
        axis,
        cut_text.title(shown),
        span if wide else None,
        degrees=wide,
    )


@dataclass(frozen=True, eq=False)
class Waves:
    path: WavePath
    at: Array
    fields: Array  # (3, n)
    pinned: Sequence[tuple[str, Array, Array]]  # a name, then as `at` and `fields`


def of_waves(waves: Waves) -> Figure:
    path, names = waves.path, ("E-theta", "E-phi", "E-radial")
    lines = [
        Line(name, waves.at, field, i)
        for i, (name, field) in enumerate(zip(names, waves.fields, strict=True))
    ]
    main = int(waves.fields.max(axis=1).argmax())
    lines += [
        Line(name, at, fields[main], 3 + i, True)
        for i, (name, at, fields) in enumerate(waves.pinned)
    ]
    held = {
        "distance": f"{path.distance:g} m away",
        "height": f"{path.height:g} m up",
        "azimuth": f"φ = {path.phi:g}°",
    }
    title = f"Ground wave, {', '.join(text for name, text in held.items() if name != path.along)}"
    title += f"; pins show {names[main]}" * bool(waves.pinned)
    axis = {
        "azimuth": "φ, anticlockwise from +x (degrees)",
        "height": "Height (m)",
        "distance": "Distance (m)",
    }[path.along]
    top, far = max(max(float(line.y.max()) for line in lines), 1e-30), path.along == "distance"
    if far:  # a part that is only round-off would stretch the scale
        lines = [line for line in lines if line.y.max() > 1e-6 * top]
    chart = Chart("Field (V/m, peak)", lines, None if far else (0, top))
    return Figure(
        [chart],
        axis,
        title,
        logarithmic=far,
        degrees=path.along == "azimuth" and np.ptp(waves.at) >= 90,
    )


@dataclass(frozen=True, eq=False)
class Curve:
    """One sweep among those that are laid over each other."""

    name: str
    at: Array
    ohms: Array
    gain: Array | None = None
    front_to_back: Array | None = None

    @classmethod
    def of(cls, name: str, sweep: Sweep, source: int = 0) -> "Curve":
        return cls(
            name, sweep.at, sweep.impedance_ohm(source), sweep.gain_dbi, sweep.front_to_back_db
        )


def of_curves(
    curves: Sequence[Curve], quantities: Sequence[str], reference: float, axis: str
) -> Figure:
    """The first curve is the model's own; the others are dashed."""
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
                        Line(text, curve.at, y, i + 1 if i else second, i > 0, len(y) < 12)
                    )
    ratios = np.concatenate([line.y for line in lines["SWR"]] or [np.array([2.0])])
    top = min(float(np.nanmax(ratios)), max(_HIGHEST_SWR, 2 * float(np.nanmin(ratios))))
    charts = {
        "R and X": Chart("R and X (Ω)", lines["R and X"]),
        "SWR": Chart(f"SWR on {reference:g} Ω", lines["SWR"], (1, max(top, 1.5))),
        "Gain and F/B": Chart("Gain (dBi), F/B (dB)", lines["Gain and F/B"]),
    }
    return Figure([charts[quantity] for quantity in quantities], axis)


def smith_lines(curves: Sequence[Curve]) -> list[Line]:
    return [
        Line(c.name, c.at, c.ohms, i + 1 if i else 0, i > 0)
        for i, c in enumerate(curves)
        if len(c.at)
    ]


def of_convergence(sweep: Sweep) -> Figure:
    ohms = sweep.impedance_ohm()
    values = {"R (Ω)": ohms.real, "X (Ω)": ohms.imag, "Gain (dBi)": sweep.gain_dbi}
    charts = []
    for i, (name, y) in enumerate(values.items()):
        if np.isfinite(y).any():
            # A least span, so that a change too small to matter looks flat.
            least = 0.1 if i == 2 else 0.02 * float(np.nanmax(abs(ohms)))
            middle, half = (
                float(np.nanmax(y) + np.nanmin(y)) / 2,
                max(float(np.nanmax(y) - np.nanmin(y)) * 0.6, least),
            )
            charts.append(
                Chart(
                    name, [Line(name, sweep.at, y, i, dotted=True)], (middle - half, middle + half)
                )
            )
    return Figure(charts, "Segments")
