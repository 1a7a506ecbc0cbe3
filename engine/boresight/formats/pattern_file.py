"""A pattern with the wires that made it, as the 3-D pane shows it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.formats import archive
from boresight.model.requests import PatternRequest, Steps

SUFFIX = ".bpat"
VERSION = 1
_KIND = "Boresight pattern file"


@dataclass(frozen=True, eq=False)
class SavedPattern:
    """What a pattern file holds."""

    title: str
    pattern: Pattern
    wires: Array  # (n, 2, 3), metres
    unit: str = "dBi"  # of its gains; see `reception.gain_unit`


def write(path: Path | str, saved: SavedPattern, durable: bool = True) -> None:
    """Write a pattern file. Without `durable`, it need not survive a power cut."""
    pattern = saved.pattern
    header = {
        "title": saved.title,
        "frequency_mhz": pattern.frequency_mhz,
        "over_ground": pattern.over_ground,
        "gain_factor": pattern.gain_factor * pattern.directivity_factor,
        "unit": saved.unit,
        "range_m": pattern.request.range_m,
    }
    arrays = {name: getattr(pattern, name) for name in ("theta_deg", "phi_deg", "e_theta", "e_phi")}
    archive.write(path, _KIND, VERSION, header, arrays | {"wires": saved.wires}, durable)


def read(path: Path | str) -> SavedPattern:
    """Return what a pattern file holds, or raise `DeckError` if it is damaged or too new."""
    with archive.reading(path, _KIND, VERSION) as (header, arrays):
        theta, phi = (arrays[name].astype(float).ravel() for name in ("theta_deg", "phi_deg"))
        e_theta, e_phi = (
            arrays[name].astype(complex).reshape(len(phi), len(theta))
            for name in ("e_theta", "e_phi")
        )
        wires = arrays["wires"].astype(float).reshape(-1, 2, 3)
        if not all(np.isfinite(values).all() for values in (theta, phi, e_theta, e_phi, wires)):
            raise ValueError
        request = PatternRequest(_steps_of(theta), _steps_of(phi), range_m=float(header["range_m"]))
        pattern = Pattern(
            theta,
            phi,
            e_theta,
            e_phi,
            float(header["gain_factor"]),
            float(header["frequency_mhz"]),
            bool(header["over_ground"]),
            request,
        )
        return SavedPattern(str(header["title"]), pattern, wires, str(header.get("unit", "dBi")))


def _steps_of(angles: Array) -> Steps:
    return Steps(first=angles[0], step=angles[1] - angles[0], count=len(angles))
