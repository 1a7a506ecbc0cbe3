"""The columns of numbers that a PL card writes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from boresight.constants import Array
from boresight.files import replacing, require_replaceable
from boresight.formats.reception import gain_unit
from boresight.formats.report.layout import parts, polar
from boresight.model.requests import PlotFile
from boresight.problems import Refusal, fault
from boresight.results import Results, RunResult

VERSION = 1
_SIGNATURE = b"# Boresight plot file"
_CURRENTS, _NEAR_FIELDS, _FAR_FIELDS = 1, 2, 3  # the values of PL's first field


def write_all(results: Results, folder: Path) -> None:
    """Write each file that the deck's PL cards name into `folder`, or raise `DeckError`."""
    wanted: dict[str, list[tuple[PlotFile, RunResult]]] = {}
    for result in results.runs:
        if plot := result.run.listing.plot:
            wanted.setdefault(plot.name, []).append((plot, result))
    for name, listed in wanted.items():
        line = next(plot.line for plot, _ in listed)
        try:
            require_replaceable(folder / name, _SIGNATURE, "a Boresight plot file")
            with replacing(folder / name) as stream:
                stream.write(_SIGNATURE + b" %d\n" % VERSION)
                for plot, result in listed:
                    for table in _tables(plot, result):
                        header = f"{result.frequency_mhz:g} MHz: {', '.join(table)}"
                        numbers = np.column_stack([np.ravel(c) for c in table.values()])
                        np.savetxt(stream, numbers, "%13.5E", header=header)
        except Refusal as refusal:
            raise fault(line, f"PL: {refusal}") from None
        except OSError as error:
            raise fault(line, f"PL: {name} cannot be written ({error.strerror})") from None


def _complex(name: str, values: Array, as_polar: bool) -> dict[str, Array]:
    labels = ("magnitude", "phase") if as_polar else ("real", "imaginary")
    columns = polar(values) if as_polar else parts(values)
    return {f"{name} {label}": column for label, column in zip(labels, columns, strict=True)}


def _tables(plot: PlotFile, result: RunResult) -> Iterator[dict[str, Array]]:
    """Yield the tables that a PL card asks of one run, each as its columns by their titles."""
    table, form, component, extra = plot.options
    if table == _CURRENTS:
        yield _complex("current", result.currents_a, form in (2, 3))
    for near in result.near_fields if table == _NEAR_FIELDS else ():
        columns = {axis: near.points[:, i] for i, axis in enumerate("xyz") if extra in (0, i + 1)}
        for i, axis in enumerate("xyz"):
            if component in (0, i + 1, 4):
                columns |= _complex(axis, near.vectors[:, i], form == 2)
        yield columns | ({"peak": near.peak} if component > 4 or component < 0 else {})
    for pattern in result.patterns if table == _FAR_FIELDS else ():
        theta, phi = np.meshgrid(pattern.theta_deg, pattern.phi_deg)
        columns = {1: {"theta": theta}, 2: {"phi": phi}}.get(form, {"theta": theta, "phi": phi})
        for i, (name, field) in enumerate(
            (("E theta", pattern.e_theta), ("E phi", pattern.e_phi)), 1
        ):
            if component == i:
                columns |= _complex(name, field, True)
        for i, part in enumerate(("vertical", "horizontal", "total"), 1):
            if extra in (i, 4):
                columns[f"{part} {gain_unit(result.run, in_ascii=True)}"] = pattern.gain_db(part)
        yield columns
    for wave in result.ground_waves if table == _FAR_FIELDS else ():
        height, phi = np.meshgrid(wave.request.height.values, wave.request.phi.values)
        others = {2: ("E phi", wave.e_phi), 3: ("E radial", wave.e_radial)}
        name, field = others.get(component, ("E theta", wave.e_theta))
        yield ({"phi": phi} if form == 2 else {"z": height}) | _complex(name, field, True)
