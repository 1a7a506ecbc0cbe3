"""The columns of numbers that a PL card writes.

The card's four fields are `table`, `form`, `component` and `extra`. The first chooses the currents,
the near fields or the far fields, and what the other three mean depends on that choice.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from boresight.constants import Array
from boresight.fields.ground_wave import GroundWave
from boresight.fields.near_field import NearField
from boresight.fields.pattern import Pattern
from boresight.files import replacing, require_replaceable
from boresight.formats.reception import gain_unit
from boresight.formats.report.layout import parts, polar
from boresight.model.requests import PlotFile
from boresight.problems import Refusal, fault
from boresight.results import Results, RunResult

VERSION = 1
_SIGNATURE = b"# Boresight plot file"

# The values of `table`.
_CURRENTS, _NEAR_FIELDS, _FAR_FIELDS = 1, 2, 3
# The values of `form` that give magnitude and phase, in place of real and imaginary parts.
_POLAR_CURRENTS = (2, 3)
_POLAR_NEAR_FIELD = 2
# The values of `form` that list a far field against one angle only.
_AGAINST_THETA, _AGAINST_PHI = 1, 2
# The values of `component` for a far field.
_E_THETA, _E_PHI, _E_RADIAL = 1, 2, 3
# Where 1, 2 and 3 choose one of three axes or gains, this chooses them all.
_ALL_THREE = 4
_NOT_GIVEN = 0

_Table = dict[str, Array]  # its columns, by their titles


def write_all(results: Results, folder: Path) -> None:
    """Write each file that the deck's PL cards name into `folder`, or raise `DeckError`."""
    plots_by_file: dict[str, list[tuple[PlotFile, RunResult]]] = {}
    for result in results.runs:
        if plot := result.run.listing.plot:
            plots_by_file.setdefault(plot.name, []).append((plot, result))
    for name, plots in plots_by_file.items():
        line = next(plot.line for plot, _ in plots)
        try:
            require_replaceable(folder / name, _SIGNATURE, "a Boresight plot file")
            with replacing(folder / name) as stream:
                stream.write(_SIGNATURE + b" %d\n" % VERSION)
                for plot, result in plots:
                    for table in _tables(plot, result):
                        header = f"{result.frequency_mhz:g} MHz: {', '.join(table)}"
                        numbers = np.column_stack([np.ravel(column) for column in table.values()])
                        np.savetxt(stream, numbers, "%13.5E", header=header)
        except Refusal as refusal:
            raise fault(line, f"PL: {refusal}") from None
        except OSError as error:
            raise fault(line, f"PL: {name} cannot be written ({error.strerror})") from None


def _complex_columns(name: str, values: Array, as_polar: bool) -> _Table:
    labels = ("magnitude", "phase") if as_polar else ("real", "imaginary")
    columns = polar(values) if as_polar else parts(values)
    return {f"{name} {label}": column for label, column in zip(labels, columns, strict=True)}


def _tables(plot: PlotFile, result: RunResult) -> Iterator[_Table]:
    """Yield the tables that a PL card asks of one run."""
    table, form, component, extra = plot.options
    if table == _CURRENTS:
        yield _complex_columns("current", result.currents_a, as_polar=form in _POLAR_CURRENTS)
    elif table == _NEAR_FIELDS:
        for near in result.near_fields:
            yield _near_field_table(near, form, component, coordinate=extra)
    elif table == _FAR_FIELDS:
        unit = gain_unit(result.run, in_ascii=True)
        for pattern in result.patterns:
            yield _pattern_table(pattern, form, component, gain=extra, unit=unit)
        for wave in result.ground_waves:
            yield _ground_wave_table(wave, form, component)


def _near_field_table(near: NearField, form: int, component: int, coordinate: int) -> _Table:
    """Return the chosen coordinates of the points, and the chosen components of the field.

    Both choices count x, y and z from 1. A `component` outside 0 to 4 gives the peak field instead.
    """
    columns = {}
    for number, (axis, positions) in enumerate(zip("xyz", near.points.T, strict=True), 1):
        if coordinate in (number, _NOT_GIVEN):
            columns[axis] = positions
    for number, (axis, field) in enumerate(zip("xyz", near.vectors.T, strict=True), 1):
        if component in (number, _NOT_GIVEN, _ALL_THREE):
            columns |= _complex_columns(axis, field, as_polar=form == _POLAR_NEAR_FIELD)
    if not _NOT_GIVEN <= component <= _ALL_THREE:
        columns["peak"] = near.peak
    return columns


def _pattern_table(pattern: Pattern, form: int, component: int, gain: int, unit: str) -> _Table:
    """Return the chosen angles, component of the field, and gains.

    `gain` counts the vertical, horizontal and total gains from 1, and `unit` is theirs.
    """
    theta, phi = np.meshgrid(pattern.theta_deg, pattern.phi_deg)
    if form == _AGAINST_THETA:
        columns = {"theta": theta}
    elif form == _AGAINST_PHI:
        columns = {"phi": phi}
    else:
        columns = {"theta": theta, "phi": phi}
    if component == _E_THETA:
        columns |= _complex_columns("E theta", pattern.e_theta, as_polar=True)
    elif component == _E_PHI:
        columns |= _complex_columns("E phi", pattern.e_phi, as_polar=True)
    for number, part in enumerate(("vertical", "horizontal", "total"), 1):
        if gain in (number, _ALL_THREE):
            columns[f"{part} {unit}"] = pattern.gain_db(part)
    return columns


def _ground_wave_table(wave: GroundWave, form: int, component: int) -> _Table:
    """Return one component of the field, by default E theta, against phi or else height."""
    height, phi = np.meshgrid(wave.request.height.values, wave.request.phi.values)
    columns = {"phi": phi} if form == _AGAINST_PHI else {"z": height}
    if component == _E_PHI:
        return columns | _complex_columns("E phi", wave.e_phi, as_polar=True)
    if component == _E_RADIAL:
        return columns | _complex_columns("E radial", wave.e_radial, as_polar=True)
    return columns | _complex_columns("E theta", wave.e_theta, as_polar=True)
