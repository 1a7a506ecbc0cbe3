"""Results as CSV, with units in the header and a decimal point in every locale."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.formats.reception import gain_unit, plane_wave
from boresight.model.run import Run
from boresight.results import RunResult

Columns = Mapping[str, Array | float | str]  # by heading


def as_text(text: str) -> str:
    """Return text in a form that a spreadsheet does not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return as_text(value)
    return f"{value:.9g}" if value == value else ""  # only NaN is unequal to itself


def table(parts: Iterable[Columns]) -> str:
    """Return CSV with the rows of each part in turn. A single value is repeated down its column."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for index, columns in enumerate(parts):
        if index == 0:
            writer.writerow(map(as_text, columns))
        full_columns = np.broadcast_arrays(*map(np.asarray, columns.values()))
        flat = [column.ravel().tolist() for column in full_columns]
        writer.writerows(map(_cell, row) for row in zip(*flat, strict=True))
    return stream.getvalue()


def polar_columns(name: str, unit: str, values: Array) -> dict[str, Array]:
    """Return the columns of magnitude and of phase in degrees for some complex values."""
    return {f"{name} ({unit})": abs(values), f"{name} phase (deg)": np.degrees(np.angle(values))}


def _position_columns(points: Array) -> dict[str, Array]:
    return {f"{axis} (m)": points[:, i] for i, axis in enumerate("xyz")}


def arrival_columns(runs: Sequence[Run]) -> list[dict[str, float]]:
    """Return the columns that give each run's plane wave, or none if no run has one."""
    waves = [plane_wave(run) for run in runs]
    if not any(waves):
        return [{} for _ in waves]
    return [
        {
            "arrival theta (deg)": wave.theta if wave else np.nan,
            "arrival phi (deg)": wave.phi if wave else np.nan,
            "polarisation eta (deg)": wave.eta if wave else np.nan,
        }
        for wave in waves
    ]


def gain_heading(runs: Sequence[Run]) -> str:
    """Return the unit of these runs' gains in ASCII, which every spreadsheet reads."""
    units = dict.fromkeys(gain_unit(run, in_ascii=True) for run in runs)
    return " or ".join(units) or "dBi"


def _with_arrivals(results: Iterable[RunResult]) -> Iterable[tuple[RunResult, dict[str, float]]]:
    """Pair each result with the columns that give its plane wave."""
    results = list(results)
    return zip(results, arrival_columns([result.run for result in results]), strict=True)


def patterns(found: Iterable[Pattern], runs: Sequence[Run] = ()) -> str:
    """Return patterns as CSV, with a row for each direction.

    `runs` holds the run of each pattern. Without it, they are taken as transmitting.
    """
    found = list(found)
    unit = gain_heading(runs)
    arrivals = arrival_columns(runs) or [{} for _ in found]
    circular_unit = unit.replace("dBi", "dBic")
    return table(
        {
            "frequency (MHz)": pattern.frequency_mhz,
            "theta (deg)": pattern.theta_deg,
            "phi (deg)": pattern.phi_deg[:, None],
            **{
                f"{part} ({unit})": pattern.gain_db(part)
                for part in ("total", "vertical", "horizontal")
            },
            **{f"{part} ({circular_unit})": pattern.gain_db(part) for part in ("right", "left")},
            "axial ratio": pattern.axial_ratio,
            "tilt (deg)": pattern.tilt_deg,
            "sense": pattern.sense,
            "range (m)": pattern.request.range_m or 1.0,
            **polar_columns("E theta", "V/m", pattern.e_theta),
            **polar_columns("E phi", "V/m", pattern.e_phi),
            **arrival,
        }
        for pattern, arrival in zip(found, arrivals, strict=True)
    )


def currents(results: Iterable[RunResult]) -> str:
    """Return the results' currents as CSV, with a row for each segment."""

    def columns(result: RunResult, arrival: Columns) -> Columns:
        segments = result.run.setup.structure.segments
        return {
            "frequency (MHz)": result.frequency_mhz,
            "segment": np.arange(1, len(segments) + 1),
            "tag": segments.tag,
            "tag segment": segments.number_in_tag,
            **_position_columns(segments.centre),
            "length (m)": segments.length,
            "real (A)": result.currents_a.real,
            "imaginary (A)": result.currents_a.imag,
            **polar_columns("current", "A", result.currents_a),
            **arrival,
        }

    return table(columns(result, arrival) for result, arrival in _with_arrivals(results))


def _component_columns(vectors: Array) -> dict[str, Array]:
    """Return the magnitude and phase of the x, y and z parts of a complex field (points, 3)."""
    columns: dict[str, Array] = {}
    for axis, component in zip("xyz", vectors.T, strict=True):
        columns |= polar_columns(f"{axis} part", "V/m or A/m", component)
    return columns


def near_fields(results: Iterable[RunResult]) -> str:
    """Return the results' near fields as CSV, or "" if they have none."""
    return table(
        {
            "frequency (MHz)": result.frequency_mhz,
            "field": "H" if near.request.magnetic else "E",
            **_position_columns(near.points),
            **_component_columns(near.vectors),
            "peak (V/m or A/m)": near.peak,
            **arrival,
        }
        for result, arrival in _with_arrivals(results)
        for near in result.near_fields
    )


def ground_waves(results: Iterable[RunResult]) -> str:
    """Return the results' ground waves as CSV, or "" if they have none."""
    return table(
        {
            "frequency (MHz)": result.frequency_mhz,
            "distance (m)": wave.request.distance,
            "phi (deg)": wave.request.phi.values[:, None],
            "height (m)": wave.request.height.values,
            **polar_columns("E theta", "V/m", wave.e_theta),
            **polar_columns("E phi", "V/m", wave.e_phi),
            **polar_columns("E radial", "V/m", wave.e_radial),
            **arrival,
        }
        for result, arrival in _with_arrivals(results)
        for wave in result.ground_waves
    )
