"""Results as CSV, with units in the header and a decimal point in every locale."""

import csv
import io
from collections.abc import Iterable, Mapping

import numpy as np

from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.results import RunResult

Columns = Mapping[str, Array | float | str]


def as_text(text: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return as_text(value)
    return f"{value:.9g}" if value == value else ""


def table(parts: Iterable[Columns]) -> str:
    """The rows of each part in turn; a single value is repeated down its column."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for index, columns in enumerate(parts):
        if index == 0:
            writer.writerow(map(as_text, columns))
        flat = [c.ravel().tolist() for c in np.broadcast_arrays(*map(np.asarray, columns.values()))]
        writer.writerows(map(_cell, row) for row in zip(*flat, strict=True))
    return stream.getvalue()


def _polar(name: str, unit: str, values: Array) -> dict[str, Array]:
    return {f"{name} ({unit})": abs(values), f"{name} phase (deg)": np.degrees(np.angle(values))}


def _position(points: Array) -> dict[str, Array]:
    return {f"{axis} (m)": points[:, i] for i, axis in enumerate("xyz")}


def patterns(found: Iterable[Pattern]) -> str:
    return table(
        {
            "frequency (MHz)": pattern.frequency_mhz,
            "theta (deg)": pattern.theta_deg,
            "phi (deg)": pattern.phi_deg[:, None],
            **{
                f"{part} (dBi)": pattern.gain_db(part)
                for part in ("total", "vertical", "horizontal")
            },
            **{f"{part} (dBic)": pattern.gain_db(part) for part in ("right", "left")},
            "axial ratio": pattern.axial_ratio,
            "tilt (deg)": pattern.tilt_deg,
            "sense": pattern.sense,
            "range (m)": pattern.request.range_m or 1.0,
            **_polar("E theta", "V/m", pattern.e_theta),
            **_polar("E phi", "V/m", pattern.e_phi),
        }
        for pattern in found
    )


def currents(results: Iterable[RunResult]) -> str:
    def columns(result: RunResult) -> Columns:
        segments = result.run.setup.structure.segments
        return {
            "frequency (MHz)": result.frequency_mhz,
            "segment": np.arange(1, len(segments) + 1),
            "tag": segments.tag,
            "tag segment": segments.number_in_tag,
            **_position(segments.centre),
            "length (m)": segments.length,
            "real (A)": result.currents_a.real,
            "imaginary (A)": result.currents_a.imag,
            **_polar("current", "A", result.currents_a),
        }

    return table(map(columns, results))


def near_fields(results: Iterable[RunResult]) -> str:
    return table(
        {
            "frequency (MHz)": result.frequency_mhz,
            "field": "H" if near.request.magnetic else "E",
            **_position(near.points),
            **{
                name: column
                for i, axis in enumerate("xyz")
                for name, column in _polar(f"{axis} part", "V/m or A/m", near.vectors[:, i]).items()
            },
            "peak (V/m or A/m)": near.peak,
        }
        for result in results
        for near in result.near_fields
    )


def ground_waves(results: Iterable[RunResult]) -> str:
    return table(
        {
            "frequency (MHz)": result.frequency_mhz,
            "distance (m)": wave.request.distance,
            "phi (deg)": wave.request.phi.values[:, None],
            "height (m)": wave.request.height.values,
            **_polar("E theta", "V/m", wave.e_theta),
            **_polar("E phi", "V/m", wave.e_phi),
            **_polar("E radial", "V/m", wave.e_radial),
        }
        for result in results
        for wave in result.ground_waves
    )
